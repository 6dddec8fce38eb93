//! Sustains a sound under a playhead that stands still.

use super::reader::{Reader, Splice};
use crate::engine::scene::Scene;

const LONGEST_FADE_MS: f64 = 15.0;

/// One period, looped, would buzz like an organ, so each jump goes back a random way into the
/// steady part of the note.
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
    let least = (period + drift.max(5.0 * scene.ms)).max(2.0 * scene.ratio * scene.shortest_fade());
    let most = scene.steady_span(Some(period)) + drift;
    let size = least + (most - least).max(0.0) * random.f64();
    let fade = scene.fade_for(size - period / 2.0).min(longest_fade);
    let window = reader.position..reader.position + (fade * scene.ratio).max(period);
    // A little over a period, so that it holds one good match wherever it falls.
    let jumps = -size - 0.6 * period..-size + 0.6 * period;
    let found = scene.aligner().best(window, jumps);
    Some(Splice::aligned(reader, &found, fade))
}
