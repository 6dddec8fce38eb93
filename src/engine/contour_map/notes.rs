//! Cuts a contour into held notes. A gap or a step holds every frequency, and would ring if mapped.

use std::ops::Range;

/// Values in a cycle of the slowest vibrato, 4 Hz.
pub(super) const CYCLE: usize = 25;
const SHORTEST: usize = 30;
/// Semitones between two values. No vibrato is this fast, so it is a leap or a tracking error.
const LEAP: f64 = 1.2;
/// Semitones between the cycles on each side of a slide: under the smallest interval.
const STEP: f64 = 0.7;
/// A slide between notes takes about a tenth of a second.
const HALF_SLIDE: usize = 5;
/// Semitones by which an end must lie outside the rest of its note to be a scoop or a fall.
const SCOOP: f64 = 0.3;

/// `pitches` are NaN where there is no voice.
pub(super) fn held(pitches: &[f64]) -> Vec<Range<usize>> {
    let (mut notes, mut start) = (Vec::new(), 0);
    for run in pitches.chunk_by(|a, b| (a - b).abs() < LEAP) {
        let mut from = start;
        for change in changes(run) {
            notes.push(from..start + change.start);
            from = start + change.end;
        }
        start += run.len();
        notes.push(from..start);
    }
    let is_long = |note: &Range<usize>| note.len() >= SHORTEST;
    let long = notes.into_iter().filter(is_long);
    long.map(|note| without_scoops(pitches, note))
        .filter(is_long)
        .collect()
}

/// The lowest and the highest.
pub(super) fn extent(pitches: &[f64]) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), &pitch: &f64| (low.min(pitch), high.max(pitch));
    pitches
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

/// Unlike a mean, this does not move with a vibrato, whatever part of a second cycle it covers.
pub(super) fn centre(pitches: &[f64]) -> f64 {
    let (low, high) = extent(pitches);
    low.midpoint(high)
}

/// The slides from one note to the next.
fn changes(run: &[f64]) -> Vec<Range<usize>> {
    const REACH: usize = CYCLE + HALF_SLIDE;
    let mut steps = vec![0.0; run.len()];
    for (step, around) in steps.iter_mut().skip(REACH).zip(run.windows(2 * REACH)) {
        *step = centre(&around[REACH + HALF_SLIDE..]) - centre(&around[..CYCLE]);
    }
    let is_change = |&n: &usize| {
        let size = steps[n].abs();
        // A slow bend moves as far, but goes on moving on either side.
        let stands_out = || size > 2.0 * steps[n - REACH].abs().max(steps[n + REACH - 1].abs());
        size > STEP
            && (size > LEAP || stands_out())
            && steps[n - CYCLE..n + CYCLE]
                .iter()
                .all(|step| step.abs() <= size)
    };
    let slide = |n: usize| {
        let moves = |&k: &usize| (run[k] - run[k - 1]) * steps[n] > 0.0;
        let (start, end) = (n - HALF_SLIDE, n + HALF_SLIDE);
        let back = (n + 1 - CYCLE..start).rev().take_while(moves).count();
        start - back..end + (end..n + CYCLE).take_while(moves).count()
    };
    (0..run.len()).filter(is_change).map(slide).collect()
}

fn without_scoops(pitches: &[f64], Range { mut start, mut end }: Range<usize>) -> Range<usize> {
    // Looking past the next few values keeps a scoop from being compared with itself.
    const SKIP: usize = SHORTEST - CYCLE;
    let strays = |pitch: f64, rest: &[f64]| {
        let (low, high) = extent(rest);
        pitch < low - SCOOP || pitch > high + SCOOP
    };
    while end - start >= SHORTEST && strays(pitches[start], &pitches[start + SKIP..][..CYCLE]) {
        start += 1;
    }
    while end - start >= SHORTEST && strays(pitches[end - 1], &pitches[end - SHORTEST..][..CYCLE]) {
        end -= 1;
    }
    start..end
}
