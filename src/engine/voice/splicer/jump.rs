//! Places a jump of whole periods: from epoch to epoch with a small polish, or by a wide search where
//! the epochs are in doubt.

use std::ops::Range;

use super::reader::{Guess, Placing, Reader, Splice};
use crate::engine::input::{Match, TIGHT_WINDOW_MS, Voicing};
use crate::engine::voice::scene::Scene;

/// To each side of the contour's jump: more than it errs by, and short of a second harmonic's peak.
const SEARCH_PERIODS: f64 = 0.18;
/// A period shorter than this may be half the true one, where a formant lifts the second harmonic.
const DOUBTFUL_PERIOD_MS: f64 = 4.0;
/// The least that is compared to place a repeat. Over less, noise looks periodic by chance.
const REPEAT_WINDOW_MS: f64 = 15.0;
/// Noise that is skipped does not buzz, so less will do, and follows a glide more closely.
const SKIP_WINDOW_MS: f64 = 10.0;
/// A long jump compares all that it fades across, and a little on each side.
const WINDOW_JUMPS: f64 = 1.25;
/// Bounds the work, and still holds over a period of the lowest voice.
const LONGEST_WINDOW_MS: f64 = 30.0;
/// The likeness that a jump needs in a sure voice. Below it, the voice has ended since it was
/// tracked.
pub(super) const POOR_LIKENESS: f32 = 0.4;
/// A skip leaves room for a period that is half a semitone longer than was tracked.
pub(super) const SKIP_SLACK_PERIODS: f64 = 0.03;
/// A guess is checked this far into its fade. By then most of its sound has come, and the two sides
/// are not yet equally loud.
const CHECK_SHARE: f32 = 0.3;
/// This much of the error is made up for, since the second measure has one of its own.
const AMENDED_SHARE: f64 = 0.8;

/// A splice of about `jump` in this `voice`. A skip goes no further than `room`.
pub(super) fn by_periods(
    scene: &Scene,
    reader: Reader,
    voice: Voicing,
    jump: f64,
    room: f64,
) -> (Splice, Match) {
    let (size, period, aligner) = (jump.abs(), voice.period, scene.input.aligner());
    let middle = reader.position + scene.aim.way() * scene.fade_for(size) * scene.ratio / 2.0;
    let (window, is_stale) = window(
        scene,
        Guess {
            middle,
            jump,
            period,
        },
    );
    let periods = (jump / period + 0.5f64.copysign(jump)) as i32;
    let placed = (scene.input.analysis.row.jump(middle, periods, period))
        .filter(|jump| voice.is_sure && jump + SKIP_SLACK_PERIODS * period < room)
        .map(|jump| aligner.polish(window.clone(), jump, period, true))
        .filter(|found| found.likeness > POOR_LIKENESS);
    let placing = match (&placed, voice.is_sure) {
        (Some(_), _) => Placing::Epochs,
        (None, true) => Placing::Search,
        (None, false) => Placing::Voiceless,
    };
    let found = placed.unwrap_or_else(|| {
        let further = f64::from(period < DOUBTFUL_PERIOD_MS * scene.ms) * period;
        let shortest = size - SEARCH_PERIODS * period;
        let longest = (size + SEARCH_PERIODS * period + further).min(room);
        aligner.best(
            window,
            if jump < 0.0 {
                -longest..-shortest
            } else {
                shortest..longest
            },
        )
    });
    let jump = found.jump;
    let splice = Splice {
        guess: (is_stale && voice.is_sure).then_some(Guess {
            middle,
            jump,
            period,
        }),
        ..Splice::aligned(reader, &found, scene.fade_for(jump.abs()), placing)
    };
    (splice, found)
}

/// How much longer a `guess` should have been, once its fade has made enough `progress` to tell.
pub(super) fn check(scene: &Scene, guess: Guess, progress: f32) -> Option<f64> {
    (progress >= CHECK_SHARE).then(|| {
        let (window, _) = window(scene, guess);
        let found = (scene.input.aligner()).polish(window, guess.jump, guess.period, true);
        AMENDED_SHARE * (found.jump - guess.jump) * f64::from(found.likeness > 0.0)
    })
}

/// The sound to be compared, and whether it runs past the input. It is then moved back, so a shorter
/// one is less out of date.
fn window(
    scene: &Scene,
    Guess {
        middle,
        jump,
        period,
    }: Guess,
) -> (Range<f64>, bool) {
    let least_ms = if jump < 0.0 {
        REPEAT_WINDOW_MS
    } else {
        SKIP_WINDOW_MS
    };
    let len = (WINDOW_JUMPS * jump.abs()).clamp(least_ms * scene.ms, LONGEST_WINDOW_MS * scene.ms);
    let known = 2.0 * (scene.limit - middle - jump.max(0.0));
    let len = len.min(known.max(period).max(TIGHT_WINDOW_MS * scene.ms));
    (middle - len / 2.0..middle + len / 2.0, known < len)
}
