//! Loops that filter a signal.

use std::ops::Range;

use crate::engine::dsp::kernels::lanes::{LANES, Lanes};

#[inline(always)]
pub fn correlate<V: Lanes>(pattern: &[f32], signal: &[f32], out: &mut [f32]) {
    correlate_into::<V>(pattern, signal, false, out);
}

/// It `adds` to what `out` holds, or else replaces that.
#[inline(always)]
pub(super) fn correlate_into<V: Lanes>(
    pattern: &[f32],
    signal: &[f32],
    adds: bool,
    out: &mut [f32],
) {
    let len = out
        .len()
        .min((signal.len() + 1).saturating_sub(pattern.len()));
    debug_assert!(len == out.len() && len.is_multiple_of(LANES));
    let (mut rows, mut signal) = (out[..len].as_chunks_mut::<LANES>().0, signal);
    while !rows.is_empty() {
        // A few rows alone would wait for each other's multiply-adds, so none are left over.
        // More than eight would not fit in the registers.
        let count = match rows.len() {
            count @ ..=8 => count,
            count @ ..=16 => count / 2,
            _ => 8,
        };
        let out;
        (out, rows) = rows.split_at_mut(count);
        // SAFETY: `out` has been cut so that `signal` holds a pattern from each index.
        unsafe {
            match count {
                1 => correlate_rows::<V, 1>(pattern, signal, adds, out),
                2 => correlate_rows::<V, 2>(pattern, signal, adds, out),
                3 => correlate_rows::<V, 3>(pattern, signal, adds, out),
                4 => correlate_rows::<V, 4>(pattern, signal, adds, out),
                5 => correlate_rows::<V, 5>(pattern, signal, adds, out),
                6 => correlate_rows::<V, 6>(pattern, signal, adds, out),
                7 => correlate_rows::<V, 7>(pattern, signal, adds, out),
                _ => correlate_rows::<V, 8>(pattern, signal, adds, out),
            }
        }
        signal = &signal[(count * LANES).min(signal.len())..];
    }
}

/// # Safety
/// `signal` holds a pattern from each index of the `ROWS` rows.
#[inline(always)]
unsafe fn correlate_rows<V: Lanes, const ROWS: usize>(
    pattern: &[f32],
    signal: &[f32],
    adds: bool,
    out: &mut [[f32; LANES]],
) {
    let mut sums = [V::splat(0.0); ROWS];
    if adds {
        for (sum, out) in sums.iter_mut().zip(&*out) {
            *sum = V::load(out);
        }
    }
    let mut tap = 0;
    // SAFETY, of each: the taps that are added lie within the pattern.
    while tap + 2 * LANES <= pattern.len() {
        let left = (pattern.len() - tap) / LANES;
        if left == 2 || left == 4 {
            unsafe { add_taps::<V, ROWS, 2>(pattern, signal, tap..tap + LANES, &mut sums) };
            tap += 2 * LANES;
        } else {
            unsafe { add_taps::<V, ROWS, 3>(pattern, signal, tap..tap + LANES, &mut sums) };
            tap += 3 * LANES;
        }
    }
    unsafe { add_taps::<V, ROWS, 1>(pattern, signal, tap..pattern.len(), &mut sums) };
    for (out, sum) in out.iter_mut().zip(sums) {
        *out = sum.to_array();
    }
}

/// Adds each of `taps`, and the `LINES - 1` that follow it at steps of eight. Those meet the same
/// values a row later, so one load serves them all.
///
/// # Safety
/// The pattern has those taps, and `signal` holds a pattern from each index of the rows.
#[inline(always)]
unsafe fn add_taps<V: Lanes, const ROWS: usize, const LINES: usize>(
    pattern: &[f32],
    signal: &[f32],
    taps: Range<usize>,
    sums: &mut [V; ROWS],
) {
    for tap in taps {
        let mut weights = [V::splat(0.0); LINES];
        for line in 0..LINES {
            // SAFETY, of both: the caller vouches for the bounds.
            weights[line] = V::splat(unsafe { *pattern.get_unchecked(tap + line * LANES) });
        }
        for step in 0..ROWS + LINES - 1 {
            let values = unsafe { V::load_at(signal, tap + step * LANES) };
            for line in 0..LINES {
                if let Some(sum) = sums.get_mut(step.wrapping_sub(line)) {
                    *sum = sum.add_product(weights[line], values);
                }
            }
        }
    }
}

#[inline(always)]
pub fn decimate<V: Lanes>(filter: &[f32], signal: &[f32], stride: usize, out: &mut [f32]) {
    let lines = filter.as_chunks::<LANES>().0;
    for (group, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
        let first = group * LANES * stride;
        let Some(signal) = signal.get(first..first + (LANES - 1) * stride + filter.len()) else {
            return debug_assert!(false, "the signal is too short");
        };
        let mut rows = [V::splat(0.0); LANES];
        for (line, weights) in lines.iter().enumerate() {
            for row in 0..LANES {
                // SAFETY: `signal` holds a whole filter from each of the eight starts.
                let values = unsafe { V::load_at(signal, row * stride + line * LANES) };
                rows[row] = rows[row].add_product(V::load(weights), values);
            }
        }
        *out = V::sums(rows).to_array();
    }
}

#[inline(always)]
pub fn all_pole<V: Lanes>(inverse: &[f32], samples: &mut [f32]) {
    let Some(order) = inverse.len().checked_sub(1 + LANES) else {
        return;
    };
    // The negated impulse response, after seven zeros.
    let mut response = [0.0; 2 * LANES - 1];
    response[LANES - 1] = -1.0;
    for n in 1..LANES {
        response[LANES - 1 + n] = -(1..=n)
            .map(|k| inverse[k] * response[LANES - 1 + n - k])
            .sum::<f32>();
    }
    // Eight frames at once: first what the past adds to each, then what they add to each other.
    for start in (order..(samples.len() + 1).saturating_sub(LANES)).step_by(LANES) {
        let (past, rest) = samples.split_at_mut(start);
        let out = &mut rest.as_chunks_mut().0[0];
        let mut sums = [V::splat(0.0); 4];
        // The oldest come first, since the newest have only just been made.
        let (odd, rows) = past[start - order..].as_rchunks::<LANES>();
        // SAFETY: `back` is from 1 to `order`, and `inverse` goes on for eight values past that.
        let term = |sum: V, x: f32, back: usize| {
            sum.add_product(V::splat(x), unsafe { V::load_at(inverse, back) })
        };
        for (index, &x) in odd.iter().enumerate() {
            sums[0] = term(sums[0], x, order - index);
        }
        let mut back = rows.len() * LANES;
        for row in rows {
            for n in 0..LANES {
                sums[(n + 1) % 4] = term(sums[(n + 1) % 4], row[n], back - n);
            }
            back -= LANES;
        }
        let drive = sums[0]
            .add(sums[1])
            .add(sums[2].add(sums[3].sub(V::load(out))))
            .to_array();
        let mut parts = [V::splat(0.0); 4];
        for n in 0..LANES {
            // SAFETY: `response` has eight values from any index up to seven.
            let response = unsafe { V::load_at(&response, LANES - 1 - n) };
            parts[n % 4] = parts[n % 4].add_product(V::splat(drive[n]), response);
        }
        *out = parts[0]
            .add(parts[1])
            .add(parts[2].add(parts[3]))
            .to_array();
    }
}
