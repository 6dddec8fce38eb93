//! The smoother's loop, around a low-pass filter of one pole.

use super::blends::frames;
use crate::engine::dsp::kernels::lanes::{LANES, Lanes};
use crate::engine::dsp::kernels::operands::{OnePole, Pull};

/// A [`OnePole`] in registers. Sums of its last two, four and eight inputs, each with a share less
/// than the next, make up all that is new to it in eight frames.
#[derive(Clone, Copy)]
struct Running<V> {
    shares: [f32; 4],
    ones: V,
    twos: V,
    fours: V,
    outputs: V,
}

impl<V: Lanes> Running<V> {
    #[inline(always)]
    fn new(filter: &OnePole) -> Self {
        let (shares, ones, none) = (filter.shares, V::load(&filter.inputs), V::splat(0.0));
        let twos = ones.add_product(V::splat(shares[0]), ones.delayed::<1>(none));
        Self {
            shares,
            ones,
            twos,
            fours: twos.add_product(V::splat(shares[1]), twos.delayed::<2>(none)),
            outputs: V::load(&filter.outputs),
        }
    }

    /// The inputs are [scaled](OnePole::gain) already.
    #[inline(always)]
    fn next(&mut self, ones: V) -> V {
        let twos = ones.add_product(V::splat(self.shares[0]), ones.delayed::<1>(self.ones));
        let fours = twos.add_product(V::splat(self.shares[1]), twos.delayed::<2>(self.twos));
        let eights = fours.add_product(V::splat(self.shares[2]), fours.delayed::<4>(self.fours));
        (self.ones, self.twos, self.fours) = (ones, twos, fours);
        self.outputs = eights.add_product(V::splat(self.shares[3]), self.outputs);
        self.outputs
    }
}

/// Adds to `len` frames of `values` what the filter makes of the `input` for each row of them.
#[inline(always)]
fn add_filtered<V: Lanes>(
    filter: &mut OnePole,
    len: usize,
    values: &mut [[f32; LANES]],
    mut input: impl FnMut(usize, V) -> V,
) {
    let (mut running, rows) = (Running::<V>::new(filter), (len / LANES).min(values.len()));
    for row in 0..rows {
        let own = V::load(&values[row]);
        values[row] = own.add(running.next(input(row, own))).to_array();
    }
    (filter.inputs, filter.outputs) = (running.ones.to_array(), running.outputs.to_array());
    if let Some(last) = values.get_mut(rows) {
        let own = V::load(last);
        *last = own.add(running.next(input(rows, own))).to_array();
        for (old, new) in [
            (&mut filter.inputs, running.ones),
            (&mut filter.outputs, running.outputs),
        ] {
            let both = [*old, new.to_array()];
            old.copy_from_slice(&both.as_flattened()[len % LANES..][..LANES]);
        }
    }
}

#[inline(always)]
pub fn pull<V: Lanes>(pull: &Pull, filter: &mut OnePole, len: usize, own: &mut [f32]) {
    match pull.futures {
        Some(futures) => pull_rows::<V, true>(pull, futures, filter, len, own),
        None => pull_rows::<V, false>(pull, [&[]; 2], filter, len, own),
    }
}

#[inline(always)]
fn pull_rows<V: Lanes, const HAS_FUTURES: bool>(
    pull: &Pull,
    futures: [&[f32]; 2],
    filter: &mut OnePole,
    len: usize,
    own: &mut [f32],
) {
    let (pasts, gain, speed) = (pull.pasts, filter.gain(), V::splat(pull.speed));
    let mut weights = [[0.0; 4]; 2];
    for side in 0..2 {
        if pasts[side].len() <= own.len() || HAS_FUTURES && futures[side].len() < own.len() {
            return debug_assert!(false, "a neighbour is too short");
        }
        let [earlier, later, coming] = pull.weights[side];
        weights[side] = [
            gain * earlier,
            gain * later,
            gain * coming,
            -gain * (earlier + later + coming),
        ];
    }
    let mut frames = frames::<V>(pull.offset);
    add_filtered::<V>(
        filter,
        len,
        own.as_chunks_mut().0,
        #[inline(always)]
        |row, own| {
            let (at, mut sides) = (row * LANES, [own; 2]);
            for side in 0..2 {
                let [earlier, later, coming, all] = weights[side];
                // SAFETY, of each: their lengths have been checked.
                sides[side] = own
                    .mul(V::splat(all))
                    .add_product(unsafe { V::load_at(pasts[side], at) }, V::splat(earlier))
                    .add_product(unsafe { V::load_at(pasts[side], at + 1) }, V::splat(later));
                if HAS_FUTURES {
                    let future = unsafe { V::load_at(futures[side], at) };
                    sides[side] = sides[side].add_product(future, V::splat(coming));
                }
            }
            let share = frames.mul(speed).min(V::splat(1.0));
            frames = frames.add(V::splat(LANES as f32));
            sides[0].add_product(share, sides[1].sub(sides[0]))
        },
    );
}
