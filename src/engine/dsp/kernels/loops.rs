//! The hot loops, written once for any kind of [`Lanes`].
//!
//! Each first cuts its work down to what its slices hold, so that the loads need no checks. Each
//! output is computed the same way wherever it falls, so that results do not depend on block size.

use super::lanes::{LANES, Lanes};
use super::{Line, PHASE_BITS, Walk, phase};

#[inline(always)]
pub(super) fn dot<V: Lanes>(a: &[f32], b: &[f32]) -> f32 {
    let len = a.len().min(b.len());
    let (a_wide, a_rest) = a[..len].as_chunks::<{ 4 * LANES }>();
    let (b_wide, b_rest) = b[..len].as_chunks::<{ 4 * LANES }>();
    // Four sums in turn hide the latency of the multiply-add.
    let mut sums = [V::splat(0.0); 4];
    for (a, b) in a_wide.iter().zip(b_wide) {
        for ((sum, a), b) in sums.iter_mut().zip(a.as_chunks().0).zip(b.as_chunks().0) {
            *sum = sum.add_product(V::load(a), V::load(b));
        }
    }
    let mut sum = sums[0].add(sums[1]).add(sums[2].add(sums[3]));
    let ((a_rest, a_last), (b_rest, b_last)) = (a_rest.as_chunks(), b_rest.as_chunks());
    for (a, b) in a_rest.iter().zip(b_rest) {
        sum = sum.add_product(V::load(a), V::load(b));
    }
    let x = sum.to_array();
    let whole = ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
    a_last
        .iter()
        .zip(b_last)
        .fold(whole, |sum, (a, b)| sum + a * b)
}

#[inline(always)]
pub(super) fn dot_and_energy<V: Lanes>(a: &[f32], b: &[f32]) -> [f32; 2] {
    let (a, b) = (a.as_chunks::<LANES>().0, b.as_chunks::<LANES>().0);
    let mut sums = [V::splat(0.0); LANES];
    let mut add = |turn: usize, a, b| {
        let (a, b) = (V::load(a), V::load(b));
        (sums[turn], sums[4 + turn]) = (
            sums[turn].add_product(a, b),
            sums[4 + turn].add_product(b, b),
        );
    };
    let ((a_wide, a_rest), (b_wide, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    for (a, b) in a_wide.iter().zip(b_wide) {
        for turn in 0..4 {
            add(turn, &a[turn], &b[turn]);
        }
    }
    for (a, b) in a_rest.iter().zip(b_rest) {
        add(0, a, b);
    }
    let x = V::sums(sums).to_array();
    [(x[0] + x[1]) + (x[2] + x[3]), (x[4] + x[5]) + (x[6] + x[7])]
}

#[inline(always)]
pub(super) fn correlate<V: Lanes>(pattern: &[f32], signal: &[f32], out: &mut [f32]) {
    let len = out
        .len()
        .min((signal.len() + 1).saturating_sub(pattern.len()));
    debug_assert!(len == out.len() && len.is_multiple_of(LANES));
    let out = &mut out[..len];
    let done = correlate_rows::<V, 8>(pattern, signal, out, 0);
    let done = correlate_rows::<V, 4>(pattern, signal, out, done);
    let done = correlate_rows::<V, 2>(pattern, signal, out, done);
    correlate_rows::<V, 1>(pattern, signal, out, done);
}

#[inline(always)]
fn correlate_rows<V: Lanes, const ROWS: usize>(
    pattern: &[f32],
    signal: &[f32],
    out: &mut [f32],
    mut done: usize,
) -> usize {
    while done + ROWS * LANES <= out.len() {
        let mut sums = [V::splat(0.0); ROWS];
        for (tap, &weight) in pattern.iter().enumerate() {
            for (row, sum) in sums.iter_mut().enumerate() {
                // SAFETY: `correlate` has cut `out` so that `signal` holds a pattern from each index.
                let values = unsafe { V::load_at(signal, done + row * LANES + tap) };
                *sum = sum.add_product(V::splat(weight), values);
            }
        }
        for (out, sum) in out[done..].as_chunks_mut().0.iter_mut().zip(sums) {
            *out = sum.to_array();
        }
        done += ROWS * LANES;
    }
    done
}

#[inline(always)]
pub(super) fn decimate<V: Lanes>(filter: &[f32], signal: &[f32], stride: usize, out: &mut [f32]) {
    let Some(last) = signal.len().checked_sub(filter.len()) else {
        return;
    };
    for (group, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
        let mut rows = [V::splat(0.0); LANES];
        for (chunk, weights) in filter.as_chunks().0.iter().enumerate() {
            for (row, sum) in rows.iter_mut().enumerate() {
                let start = ((group * LANES + row) * stride).min(last);
                // SAFETY: `signal` holds a whole filter from any start up to `last`.
                let values = unsafe { V::load_at(signal, start + chunk * LANES) };
                *sum = sum.add_product(V::load(weights), values);
            }
        }
        *out = V::sums(rows).to_array();
    }
}

#[inline(always)]
pub(super) fn all_pole<V: Lanes>(inverse: &[f32], samples: &mut [f32]) {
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
        let mut sums = [
            V::load(&out.map(|x| -x)),
            V::splat(0.0),
            V::splat(0.0),
            V::splat(0.0),
        ];
        let (odd, fours) = past[start - order..].as_rchunks::<4>();
        // SAFETY: `back` is from 1 to `order`, and `inverse` goes on for eight values past that.
        let term = |sum: V, x: f32, back: usize| {
            sum.add_product(V::splat(x), unsafe { V::load_at(inverse, back) })
        };
        for (index, &x) in odd.iter().enumerate() {
            sums[0] = term(sums[0], x, order - index);
        }
        for (index, four) in fours.iter().enumerate() {
            for turn in 0..4 {
                sums[turn] = term(sums[turn], four[turn], order - odd.len() - 4 * index - turn);
            }
        }
        let drive = sums[0].add(sums[1]).add(sums[2].add(sums[3])).to_array();
        let mut halves = [V::splat(0.0); 2];
        for (n, x) in drive.into_iter().enumerate() {
            // SAFETY: `response` has eight values from any index up to seven.
            halves[n % 2] = halves[n % 2]
                .add_product(V::splat(x), unsafe { V::load_at(&response, LANES - 1 - n) });
        }
        *out = halves[0].add(halves[1]).to_array();
    }
}

#[inline(always)]
pub(super) fn peaks<V: Lanes>(values: &[f32], floor: f32, out: &mut [u16]) -> usize {
    let mut count = 0;
    let mut list = |start: usize, mut found: u64| {
        while found != 0 && count < out.len() {
            out[count] = (start + 1) as u16 + found.trailing_zeros() as u16;
            (count, found) = (count + 1, found & (found - 1));
        }
    };
    let mut done = 0;
    while done + LANES + 2 <= values.len() {
        // Gathering 64 lanes before listing any leaves fewer branches to mispredict.
        let (start, mut found) = (done, 0);
        while done + LANES + 2 <= values.len() && done - start < 64 {
            // SAFETY: the loop's condition leaves room for a load two places on.
            let (before, at, after) = unsafe {
                (
                    V::load_at(values, done),
                    V::load_at(values, done + 1),
                    V::load_at(values, done + 2),
                )
            };
            found |=
                u64::from(at.exceeds(after) & !before.exceeds(at) & at.exceeds(V::splat(floor)))
                    << (done - start);
            done += LANES;
        }
        list(start, found);
    }
    let is_peak = |x: &[f32]| (x[1] > x[2]) & (x[1] >= x[0]) & (x[1] > floor);
    list(
        done,
        values[done..]
            .windows(3)
            .enumerate()
            .map(|(index, x)| u64::from(is_peak(x)) << index)
            .sum(),
    );
    count
}

#[inline(always)]
pub(super) fn interpolate<V: Lanes>(table: &[Line], signal: &[f32], walk: Walk, out: &mut [f32]) {
    interpolate_channels::<V, 1>(table, [signal], steps(walk), [out]);
}

#[inline(always)]
pub(super) fn interpolate_pair<V: Lanes>(
    table: &[Line],
    signals: [&[f32]; 2],
    walk: Walk,
    outs: [&mut [f32]; 2],
) {
    interpolate_channels::<V, 2>(table, signals, steps(walk), outs);
}

#[inline(always)]
pub(super) fn interpolate_at<V: Lanes>(
    table: &[Line],
    signal: &[f32],
    origin: i64,
    positions: &[i64],
    out: &mut [f32],
) {
    let mut positions = positions.iter();
    interpolate_channels::<V, 1>(
        table,
        [signal],
        || origin + positions.next().unwrap_or(&0),
        [out],
    );
}

#[inline(always)]
fn steps(
    Walk {
        mut position,
        mut step,
        acceleration,
    }: Walk,
) -> impl FnMut() -> i64 {
    move || {
        let now = position;
        (position, step) = (position + step, step + acceleration);
        now
    }
}

#[inline(always)]
fn interpolate_channels<V: Lanes, const CHANNELS: usize>(
    table: &[Line],
    signals: [&[f32]; CHANNELS],
    next: impl FnMut() -> i64,
    outs: [&mut [f32]; CHANNELS],
) {
    // A constant length lets the compiler unroll the filter.
    match table.len() >> PHASE_BITS {
        2 => interpolate_lines::<V, CHANNELS, 2>(table, signals, next, outs),
        3 => interpolate_lines::<V, CHANNELS, 3>(table, signals, next, outs),
        4 => interpolate_lines::<V, CHANNELS, 4>(table, signals, next, outs),
        5 => interpolate_lines::<V, CHANNELS, 5>(table, signals, next, outs),
        6 => interpolate_lines::<V, CHANNELS, 6>(table, signals, next, outs),
        7 => interpolate_lines::<V, CHANNELS, 7>(table, signals, next, outs),
        8 => interpolate_lines::<V, CHANNELS, 8>(table, signals, next, outs),
        lines => debug_assert!(false, "no filter has {lines} lines"),
    }
}

#[inline(always)]
fn interpolate_lines<V: Lanes, const CHANNELS: usize, const LINES: usize>(
    table: &[Line],
    signals: [&[f32]; CHANNELS],
    mut next: impl FnMut() -> i64,
    mut outs: [&mut [f32]; CHANNELS],
) {
    let shortest = signals
        .iter()
        .fold(usize::MAX, |len, signal| len.min(signal.len()));
    let Some(last) = shortest.checked_sub(LINES * LANES) else {
        return;
    };
    let Some(filters) = table
        .as_chunks::<LINES>()
        .0
        .first_chunk::<{ 1 << PHASE_BITS }>()
    else {
        return;
    };

    for group in 0..outs.iter().fold(usize::MAX, |len, out| len.min(out.len())) / LANES {
        let mut rows = [[V::splat(0.0); LANES]; CHANNELS];
        for row in 0..LANES {
            let position = next();
            let (start, (phase, past)) = (((position >> 32) as usize).min(last), phase(position));
            for (index, line) in filters[phase].iter().enumerate() {
                let weights =
                    V::load(&line.weights).add_product(V::load(&line.slopes), V::splat_whole(past));
                for (rows, signal) in rows.iter_mut().zip(signals) {
                    // SAFETY: each signal holds a whole filter from any start up to `last`.
                    rows[row] = rows[row].add_product(weights, unsafe {
                        V::load_at(signal, start + index * LANES)
                    });
                }
            }
        }
        for (out, rows) in outs.iter_mut().zip(rows) {
            out.as_chunks_mut().0[group] = V::sums(rows).to_array();
        }
    }
}
