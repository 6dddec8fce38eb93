//! Sustains a sound under a playhead that stands still.

use super::reader::{Placing, Reader, Splice};
use crate::engine::voice::scene::Scene;

/// Two readers that were heard together for longer would beat like a chorus.
const LONGEST_FADE_MS: f64 = 15.0;
/// A jump is a period and at least this, so that a high voice is not spliced all the time.
const SHORTEST_JUMP_MS: f64 = 5.0;
/// To each side: a little over a period in all, so that it holds one good match wherever it falls.
const SEARCH_PERIODS: f64 = 0.6;

/// One period, looped, would buzz like an organ, so each jump goes back a random way into the
/// steady part of the note.
#[inline(never)]
pub(super) fn sustain(
    scene: &Scene,
    reader: Reader,
    period: f64,
    random: &mut fastrand::Rng,
) -> Option<Splice> {
    let longest_fade = LONGEST_FADE_MS * scene.ms / scene.ratio;
    let drift = reader.position - scene.aim.position;
    if drift < 0.0 && !scene.presses(reader, longest_fade) {
        return None;
    }
    let least = (period + drift.max(SHORTEST_JUMP_MS * scene.ms))
        .max(2.0 * scene.ratio * scene.shortest_fade());
    let most = scene.steady_span(Some(period)) + drift;
    let size = least + (most - least).max(0.0) * random.f64();
    let fade = scene.fade_for(size - period / 2.0).min(longest_fade);
    let window = reader.position..reader.position + (fade * scene.ratio).max(period);
    let jumps = -size - SEARCH_PERIODS * period..-size + SEARCH_PERIODS * period;
    let found = scene.input.aligner().best(window, jumps);
    Some(Splice::aligned(reader, &found, fade, Placing::Search))
}
