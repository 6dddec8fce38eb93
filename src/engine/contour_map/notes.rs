//! Cuts a contour into held notes. A gap or a step holds every frequency, and would ring if mapped.

use std::ops::Range;

/// Values in a cycle of the slowest vibrato, 4 Hz.
pub(super) const CYCLE: usize = 25;
const SHORTEST: usize = 30;
/// Semitones between two values. No vibrato is this fast, so it is a leap or a tracking error.
const LEAP: f64 = 1.2;
/// Semitones between the centres of two cycles in a row, a little under the smallest interval.
const STEP: f64 = 0.7;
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
    let mut steps = vec![0.0; run.len()];
    for (step, cycles) in steps.iter_mut().skip(CYCLE).zip(run.windows(2 * CYCLE)) {
        *step = centre(&cycles[CYCLE..]) - centre(&cycles[..CYCLE]);
    }
    let is_greatest = |&n: &usize| {
        let is_smaller = |step: &f64| step.abs() <= steps[n].abs();
        steps[n].abs() > STEP && steps[n - CYCLE..n + CYCLE].iter().all(is_smaller)
    };
    let slide = |n: usize| {
        let moves = |&k: &usize| (run[k] - run[k - 1]) * steps[n] > 0.0;
        let back = (n + 1 - CYCLE..n).rev().take_while(moves).count();
        n - back..n + (n..n + CYCLE).take_while(moves).count()
    };
    (0..run.len()).filter(is_greatest).map(slide).collect()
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
