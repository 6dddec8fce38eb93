//! Loops that read a signal between its samples.

use super::filters::correlate_into;
use crate::engine::dsp::kernels::lanes::{LANES, Lanes};
use crate::engine::dsp::kernels::operands::{Line, MAX_TAPS, PHASE_BITS, Walk, phase};

#[inline(always)]
pub fn interpolate<V: Lanes>(table: &[Line], signal: &[f32], walk: Walk, out: &mut [f32]) {
    interpolate_channels::<V, 1>(table, [signal], steps(walk), [out]);
}

#[inline(always)]
pub fn interpolate_pair<V: Lanes>(
    table: &[Line],
    signals: [&[f32]; 2],
    walk: Walk,
    outs: [&mut [f32]; 2],
) {
    interpolate_channels::<V, 2>(table, signals, steps(walk), outs);
}

#[inline(always)]
pub fn interpolate_at<V: Lanes>(
    table: &[Line],
    signal: &[f32],
    origin: i64,
    positions: &[i64],
    out: &mut [f32],
) {
    let mut rows = positions.as_chunks::<LANES>().0.iter();
    interpolate_channels::<V, 1>(
        table,
        [signal],
        #[inline(always)]
        || rows.next().unwrap_or(&[0; LANES]).map(|at| origin + at),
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
    let ((phase, past), lines) = (phase(position), table.len() >> PHASE_BITS);
    let mut filter = [[0.0; LANES]; MAX_TAPS / LANES];
    for (row, line) in filter.iter_mut().zip(&table[lines * phase..][..lines]) {
        let weights =
            V::load(&line.weights).add_product(V::load(&line.slopes), V::splat(past as f32));
        *row = weights.mul(V::splat(gain.unwrap_or(1.0))).to_array();
    }
    correlate_into::<V>(filter[..lines].as_flattened(), signal, gain.is_some(), out);
}

/// The walk's positions, eight at a time.
#[inline(always)]
fn steps(walk: Walk) -> impl FnMut() -> [i64; LANES] {
    let (mut positions, mut strides) = ([0; LANES], [0; LANES]);
    for lane in 0..LANES {
        positions[lane] = walk.after(lane as i64).position;
        strides[lane] = walk.after((lane + LANES) as i64).position - positions[lane];
    }
    #[inline(always)]
    move || {
        let now = positions;
        for lane in 0..LANES {
            positions[lane] += strides[lane];
            strides[lane] += (LANES * LANES) as i64 * walk.acceleration;
        }
        now
    }
}

/// Where eight outputs are read. Working these out in a pass of their own vectorises.
#[derive(Clone, Copy, Default)]
struct Places {
    starts: [u32; LANES],
    /// In bytes from the start of the table.
    filters: [u32; LANES],
    pasts: [f32; LANES],
}

#[inline(always)]
fn interpolate_channels<V: Lanes, const CHANNELS: usize>(
    table: &[Line],
    signals: [&[f32]; CHANNELS],
    mut next: impl FnMut() -> [i64; LANES],
    mut outs: [&mut [f32]; CHANNELS],
) {
    let lines = table.len() >> PHASE_BITS;
    let shortest = signals[0].len().min(signals[CHANNELS - 1].len());
    let Some(last) = shortest.checked_sub(lines * LANES) else {
        return;
    };
    let mut all = [Places::default(); LANES];
    let groups = outs[0].len().min(outs[CHANNELS - 1].len()) / LANES;
    let mut done = 0;
    while done < groups {
        let places = &mut all[..(groups - done).min(LANES)];
        for places in places.iter_mut() {
            let positions = next();
            for lane in 0..LANES {
                let (phase, past) = phase(positions[lane]);
                places.starts[lane] = ((positions[lane] >> 32) as u32).min(last as u32);
                places.filters[lane] = phase as u32 * (lines * size_of::<Line>()) as u32;
                places.pasts[lane] = past as f32;
            }
        }
        let outs = outs
            .each_mut()
            .map(|out| &mut out.as_chunks_mut().0[done..][..places.len()]);
        // A constant length lets the compiler unroll the filter.
        // SAFETY: the table has `lines` for each phase, and no start is past `last`.
        unsafe {
            match lines {
                2 => filter_at::<V, CHANNELS, 2>(table, signals, places, outs),
                3 => filter_at::<V, CHANNELS, 3>(table, signals, places, outs),
                4 => filter_at::<V, CHANNELS, 4>(table, signals, places, outs),
                5 => filter_at::<V, CHANNELS, 5>(table, signals, places, outs),
                6 => filter_at::<V, CHANNELS, 6>(table, signals, places, outs),
                7 => filter_at::<V, CHANNELS, 7>(table, signals, places, outs),
                8 => filter_at::<V, CHANNELS, 8>(table, signals, places, outs),
                _ => debug_assert!(false, "no filter has {lines} lines"),
            }
        }
        done += places.len();
    }
}

/// # Safety
/// At each of the places, the table has `LINES` lines and each signal as many taps.
#[inline(always)]
unsafe fn filter_at<V: Lanes, const CHANNELS: usize, const LINES: usize>(
    table: &[Line],
    signals: [&[f32]; CHANNELS],
    places: &[Places],
    outs: [&mut [[f32; LANES]]; CHANNELS],
) {
    // Eight sums at a time fit the registers, so two channels take two turns.
    let per_turn = LANES / CHANNELS;
    for (group, places) in places.iter().enumerate() {
        for turn in 0..CHANNELS {
            let mut rows = [V::splat(0.0); LANES];
            for row in 0..per_turn {
                let lane = turn * per_turn + row;
                let (start, past) = (places.starts[lane] as usize, V::splat(places.pasts[lane]));
                // SAFETY, of both: the caller vouches for the bounds.
                let filter = unsafe { table.as_ptr().byte_add(places.filters[lane] as usize) };
                for index in 0..LINES {
                    let line = unsafe { &*filter.add(index) };
                    let weights = V::load(&line.weights).add_product(V::load(&line.slopes), past);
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
            let sums = V::sums(rows).to_array();
            for channel in 0..CHANNELS {
                outs[channel][group][turn * per_turn..][..per_turn]
                    .copy_from_slice(&sums[channel * per_turn..][..per_turn]);
            }
        }
    }
}
