//! Loops that tell something of a signal.

use crate::engine::dsp::kernels::lanes::{LANES, Lanes};

#[inline(always)]
pub fn dot<V: Lanes>(a: &[f32], b: &[f32]) -> f32 {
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
    a_last
        .iter()
        .zip(b_last)
        .fold(sum.total(), |sum, (a, b)| sum + a * b)
}

#[inline(always)]
pub fn dot_and_energy<V: Lanes>(a: &[f32], b: &[f32]) -> [f32; 2] {
    let (a, b) = (a.as_chunks::<LANES>().0, b.as_chunks::<LANES>().0);
    let (mut products, mut energies) = ([V::splat(0.0); 4], [V::splat(0.0); 4]);
    let mut add = |turn: usize, a, b| {
        let (a, b) = (V::load(a), V::load(b));
        (products[turn], energies[turn]) = (
            products[turn].add_product(a, b),
            energies[turn].add_product(b, b),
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
    let ([a, b, c, d], [e, f, g, h]) = (products, energies);
    a.add(b).add(c.add(d)).totals(e.add(f).add(g.add(h)))
}

#[inline(always)]
pub fn peaks<V: Lanes>(values: &[f32], floor: f32, out: &mut [u16]) -> usize {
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
            found |= u64::from(at.exceeds(after.max(V::splat(floor))) & !before.exceeds(at))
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
pub fn sum_and_energy<V: Lanes>(values: &[f32]) -> [f32; 2] {
    let (pairs, rest) = values.as_chunks::<{ 2 * LANES }>();
    let (mut sums, mut energies) = ([V::splat(0.0); 2], [V::splat(0.0); 2]);
    for pair in pairs {
        for turn in 0..2 {
            let x = V::load(&pair.as_chunks().0[turn]);
            (sums[turn], energies[turn]) = (sums[turn].add(x), energies[turn].add_product(x, x));
        }
    }
    let mut totals = sums[0].add(sums[1]).totals(energies[0].add(energies[1]));
    for x in rest {
        totals = [totals[0] + x, totals[1] + x * x];
    }
    totals
}

#[inline(always)]
pub fn copy_within_range<V: Lanes>(values: &[f32], sizes: [f32; 2], out: &mut [f32]) -> bool {
    let (least, most) = (V::splat(sizes[0]), V::splat(sizes[1]));
    let mut last = [0.0; LANES];
    match values.last_chunk() {
        // It may overlap the last whole row.
        Some(row) => last = *row,
        None => last[..values.len()].copy_from_slice(values),
    }
    let last = V::load(&last).if_within(least, most);
    match out.last_chunk_mut() {
        Some(row) => *row = last.to_array(),
        None => out.copy_from_slice(&last.to_array()[..values.len()]),
    }
    let mut energy = last.mul(last);
    let rows = values[..values.len().saturating_sub(1)].as_chunks().0;
    for (out, row) in out.as_chunks_mut().0.iter_mut().zip(rows) {
        let kept = V::load(row).if_within(least, most);
        (*out, energy) = (kept.to_array(), energy.max(kept.mul(kept)));
    }
    energy.exceeds(V::splat(0.0)) != 0
}

#[inline(always)]
pub fn highest_around<V: Lanes>(centre: f32, values: &[f32]) -> f32 {
    let (mut low, mut high) = (V::splat(centre), V::splat(centre));
    let Some(last) = values.last_chunk() else {
        return values
            .iter()
            .fold(0.0, |most, x| (x - centre).abs().max(most));
    };
    for row in values.as_chunks().0.iter().chain([last]) {
        (low, high) = (low.min(V::load(row)), high.max(V::load(row)));
    }
    let ways = high.sub(V::splat(centre)).max(V::splat(centre).sub(low));
    (ways.to_array().into_iter()).fold(0.0, |most, way| if way > most { way } else { most })
}
