//! Cuts a contour into held notes. A gap or a step holds every frequency, and would ring if mapped.

use std::ops::Range;

/// A cycle of the slowest vibrato, 4 Hz.
pub(super) const CYCLE_VALUES: usize = 25;
/// A note has to hold more than a cycle to show a vibrato.
const SHORTEST_VALUES: usize = 30;
/// Between two values. No vibrato is this fast, so it is a leap or a tracking error.
const LEAP_SEMITONES: f64 = 1.2;
/// Between the cycles on each side of a slide: under the smallest interval.
const STEP_SEMITONES: f64 = 0.7;
/// A slide between notes takes about a tenth of a second.
const HALF_SLIDE_VALUES: usize = 5;
/// An end that lies this far outside the rest of its note is a scoop or a fall. A vibrato's depth
/// varies by less.
const SCOOP_SEMITONES: f64 = 0.3;
/// A change of note moves this much more than the contour on either side. A slow bend moves as far,
/// but goes on moving.
const STANDS_OUT_RATIO: f64 = 2.0;

/// `pitches` are NaN where there is no voice.
pub(super) fn held(pitches: &[f64]) -> Vec<Range<usize>> {
    let (mut notes, mut start) = (Vec::new(), 0);
    for run in pitches.chunk_by(|a, b| (a - b).abs() < LEAP_SEMITONES) {
        let mut from = start;
        for change in changes(run) {
            notes.push(from..start + change.start);
            from = start + change.end;
        }
        start += run.len();
        notes.push(from..start);
    }
    let is_long = |note: &Range<usize>| note.len() >= SHORTEST_VALUES;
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
    /// Values from the middle of a slide to the far end of the cycle beside it.
    const REACH: usize = CYCLE_VALUES + HALF_SLIDE_VALUES;
    let mut steps = vec![0.0; run.len()];
    for (step, around) in steps.iter_mut().skip(REACH).zip(run.windows(2 * REACH)) {
        *step = centre(&around[REACH + HALF_SLIDE_VALUES..]) - centre(&around[..CYCLE_VALUES]);
    }
    let is_change = |&n: &usize| {
        let size = steps[n].abs();
        let stands_out =
            || size > STANDS_OUT_RATIO * steps[n - REACH].abs().max(steps[n + REACH - 1].abs());
        size > STEP_SEMITONES
            && (size > LEAP_SEMITONES || stands_out())
            && steps[n - CYCLE_VALUES..n + CYCLE_VALUES]
                .iter()
                .all(|step| step.abs() <= size)
    };
    let slide = |n: usize| {
        let moves = |&k: &usize| (run[k] - run[k - 1]) * steps[n] > 0.0;
        let (start, end) = (n - HALF_SLIDE_VALUES, n + HALF_SLIDE_VALUES);
        let back = (n + 1 - CYCLE_VALUES..start)
            .rev()
            .take_while(moves)
            .count();
        start - back..end + (end..n + CYCLE_VALUES).take_while(moves).count()
    };
    (0..run.len()).filter(is_change).map(slide).collect()
}

fn without_scoops(pitches: &[f64], Range { mut start, mut end }: Range<usize>) -> Range<usize> {
    /// Looking past this many values keeps a scoop from being compared with itself.
    const SKIP: usize = SHORTEST_VALUES - CYCLE_VALUES;
    let strays = |pitch: f64, rest: &[f64]| {
        let (low, high) = extent(rest);
        pitch < low - SCOOP_SEMITONES || pitch > high + SCOOP_SEMITONES
    };
    while end - start >= SHORTEST_VALUES
        && strays(pitches[start], &pitches[start + SKIP..][..CYCLE_VALUES])
    {
        start += 1;
    }
    while end - start >= SHORTEST_VALUES
        && strays(
            pitches[end - 1],
            &pitches[end - SHORTEST_VALUES..][..CYCLE_VALUES],
        )
    {
        end -= 1;
    }
    start..end
}
