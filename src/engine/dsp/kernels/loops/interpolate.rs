//! Loops that read a signal between its samples.

use std::num::Wrapping;

use super::filters::correlate_into;
use crate::engine::dsp::kernels::lanes::{LANES, Lanes};
use crate::engine::dsp::kernels::line::Line;
use crate::engine::dsp::kernels::operands::{MAX_TAPS, PHASE_BITS, PLACE_BITS, Walk};

/// The outputs whose places are worked out together.
const BATCH_FRAMES: usize = 64;
/// Of a [`Walk`]'s units, those that choose no filter. Without them a position fits in 32 bits, in a
/// signal of up to 4,096 frames.
const DROPPED_BITS: u32 = 32 - PHASE_BITS - PLACE_BITS;

#[inline(always)]
pub fn interpolate<V: Lanes>(table: &[Line], signal: &[f32], walk: &Walk, out: &mut [f32]) {
    interpolate_channels::<V, 1>(
        table,
        [signal],
        |done, batch| steps(walk, done, batch),
        [out],
    );
}

#[inline(always)]
pub fn interpolate_pair<V: Lanes>(
    table: &[Line],
    signals: [&[f32]; 2],
    walk: &Walk,
    outs: [&mut [f32]; 2],
) {
    interpolate_channels::<V, 2>(table, signals, |done, batch| steps(walk, done, batch), outs);
}

#[inline(always)]
pub fn interpolate_at<V: Lanes>(
    table: &[Line],
    signal: &[f32],
    origin: i64,
    positions: &[i64],
    out: &mut [f32],
) {
    interpolate_channels::<V, 1>(
        table,
        [signal],
        #[inline(always)]
        |done, batch| {
            for (short, position) in batch.iter_mut().zip(positions.get(done..).unwrap_or(&[])) {
                *short = ((origin + position) >> DROPPED_BITS) as u32;
            }
        },
        [out],
    );
}

#[inline(always)]
pub fn delay<V: Lanes>(table: &[Line], signal: &[f32], position: i64, out: &mut [f32]) {
    delay_into::<V>(table, signal, position, None, out);
}

#[inline(always)]
pub fn add_delayed<V: Lanes>(
    table: &[Line],
    signal: &[f32],
    position: i64,
    gain: f32,
    out: &mut [f32],
) {
    delay_into::<V>(table, signal, position, Some(gain), out);
}

/// With a gain, it adds to what `out` holds.
#[inline(always)]
fn delay_into<V: Lanes>(
    table: &[Line],
    signal: &[f32],
    position: i64,
    gain: Option<f32>,
    out: &mut [f32],
) {
    let (position, lines) = ((position >> DROPPED_BITS) as u32, table.len() >> PHASE_BITS);
    let (phase, place) = (phase(position) as usize, Line::place(position));
    let (mut filter, scale) = (
        [[0.0; LANES]; MAX_TAPS / LANES],
        Line::GAIN * gain.unwrap_or(1.0),
    );
    for (row, line) in filter.iter_mut().zip(&table[lines * phase..][..lines]) {
        *row = V::taps(line, place).mul(V::splat(scale)).to_array();
    }
    correlate_into::<V>(filter[..lines].as_flattened(), signal, gain.is_some(), out);
}

/// A batch of the walk's positions, after so many are `done`. The bits that are dropped are summed
/// apart, so each is what [`Walk::after`] gives.
#[inline(always)]
fn steps(walk: &Walk, done: usize, batch: &mut [u32]) {
    let Walk {
        position,
        step,
        acceleration,
    } = walk.after(done as i64);
    let terms = [position, step, acceleration];
    let high = terms.map(|it| Wrapping((it >> DROPPED_BITS) as u32));
    let low = terms.map(|it| Wrapping(it as u32 % (1 << DROPPED_BITS)));
    for (position, n) in batch.iter_mut().zip(0u32..) {
        // The compiler makes a quicker loop of its own for a steady walk.
        let gains = if acceleration == 0 {
            0
        } else {
            n * n.wrapping_sub(1) / 2
        };
        let (steps, gains) = (Wrapping(n), Wrapping(gains));
        let sum = |[at, step, gain]: [Wrapping<u32>; 3]| at + steps * step + gains * gain;
        *position = (sum(high) + (sum(low) >> DROPPED_BITS as usize)).0;
    }
}

#[inline(always)]
fn phase(position: u32) -> u32 {
    (position >> PLACE_BITS) % (1 << PHASE_BITS)
}

/// What the filter needs of each output. Working these out in a pass of their own vectorises.
struct Reads<'a> {
    starts: &'a mut [u32; BATCH_FRAMES],
    /// In bytes from the start of the table.
    filters: &'a mut [u32; BATCH_FRAMES],
    places: &'a mut [u32; BATCH_FRAMES],
}

#[inline(always)]
fn interpolate_channels<V: Lanes, const CHANNELS: usize>(
    table: &[Line],
    signals: [&[f32]; CHANNELS],
    batch: impl Fn(usize, &mut [u32]),
    mut outs: [&mut [f32]; CHANNELS],
) {
    let lines = table.len() >> PHASE_BITS;
    let shortest = signals[0].len().min(signals[CHANNELS - 1].len());
    let Some(last) = shortest.checked_sub(lines * LANES) else {
        return;
    };
    let groups = outs[0].len().min(outs[CHANNELS - 1].len()) / LANES;
    let (starts, filters, places) = (&mut [0; _], &mut [0; _], &mut [0; _]);
    let reads = Reads {
        starts,
        filters,
        places,
    };
    let mut done = 0;
    while done < groups {
        let count = (groups - done).min(BATCH_FRAMES / LANES);
        batch(done * LANES, &mut reads.places[..count * LANES]);
        for n in 0..count * LANES {
            let position = reads.places[n];
            reads.starts[n] = (position >> (PHASE_BITS + PLACE_BITS)).min(last as u32);
            reads.filters[n] = phase(position) * (lines * size_of::<Line>()) as u32;
            reads.places[n] = Line::place(position);
        }
        let reads = &reads;
        let outs = outs
            .each_mut()
            .map(|out| &mut out.as_chunks_mut().0[done..][..count]);
        // A constant length lets the compiler unroll the filter.
        // SAFETY: the table has `lines` for each phase, and no start is past `last`.
        unsafe {
            match lines {
                2 => filter_at::<V, CHANNELS, 2>(table, signals, reads, outs),
                3 => filter_at::<V, CHANNELS, 3>(table, signals, reads, outs),
                4 => filter_at::<V, CHANNELS, 4>(table, signals, reads, outs),
                5 => filter_at::<V, CHANNELS, 5>(table, signals, reads, outs),
                6 => filter_at::<V, CHANNELS, 6>(table, signals, reads, outs),
                7 => filter_at::<V, CHANNELS, 7>(table, signals, reads, outs),
                8 => filter_at::<V, CHANNELS, 8>(table, signals, reads, outs),
                _ => debug_assert!(false, "no filter has {lines} lines"),
            }
        }
        done += count;
    }
}

/// # Safety
/// At each of the `reads`, the table has `LINES` lines and each signal as many taps.
#[inline(always)]
unsafe fn filter_at<V: Lanes, const CHANNELS: usize, const LINES: usize>(
    table: &[Line],
    signals: [&[f32]; CHANNELS],
    reads: &Reads,
    outs: [&mut [[f32; LANES]]; CHANNELS],
) {
    // Eight sums at a time fit the registers, so two channels take two turns.
    let per_turn = LANES / CHANNELS;
    for group in 0..outs[0].len().min(BATCH_FRAMES / LANES) {
        for turn in 0..CHANNELS {
            let mut rows = [V::splat(0.0); LANES];
            for row in 0..per_turn {
                let lane = group * LANES + turn * per_turn + row;
                let start = reads.starts[lane] as usize;
                // SAFETY, of each: the caller vouches for the bounds.
                let filter = unsafe { table.as_ptr().byte_add(reads.filters[lane] as usize) };
                for index in 0..LINES {
                    let weights = V::taps(unsafe { &*filter.add(index) }, reads.places[lane]);
                    for channel in 0..CHANNELS {
                        let values = unsafe { V::load_at(signals[channel], start + index * LANES) };
                        let sum = &mut rows[channel * per_turn + row];
                        *sum = if index == 0 {
                            weights.mul(values)
                        } else {
                            sum.add_product(weights, values)
                        };
                    }
                }
            }
            let sums = V::sums(rows).mul(V::splat(Line::GAIN)).to_array();
            for channel in 0..CHANNELS {
                outs[channel][group][turn * per_turn..][..per_turn]
                    .copy_from_slice(&sums[channel * per_turn..][..per_turn]);
            }
        }
    }
}
