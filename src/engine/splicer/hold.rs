//! Sustains a sound under a playhead that stands still.

use super::scene::{Reader, Scene, Splice};

/// How much of the sound before the playhead may be drawn on.
pub(super) const HOLD_MS: f64 = 120.0;
const LONGEST_FADE_MS: f64 = 15.0;
/// 20 cents
const PITCH_TOLERANCE: f64 = 0.012;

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
    let most = steady_span(scene, Some(period)) + drift;
    let size = least + (most - least).max(0.0) * random.f64();
    let fade = scene.fade_for(size - period / 2.0).min(longest_fade);
    let window = reader.position..reader.position + (fade * scene.ratio).max(period);
    // A little over a period, so that it holds one good match wherever it falls.
    let jumps = -size - 0.6 * period..-size + 0.6 * period;
    Some(scene.aligner().best(window, jumps).splice(reader, fade))
}

/// How far back from the playhead the level, and the period if there is one, stay the same.
pub(crate) fn steady_span(scene: &Scene, period: Option<f64>) -> f64 {
    let (analysis, end, shortest) = (scene.analysis, scene.aim.position, 10.0 * scene.ms);
    let step = period.map_or(shortest, |period| period * (shortest / period).ceil());
    let power = |back: f64| analysis.mean_power(end - back - step, end - back);
    // 2 dB for a note, and 5 dB for noise, whose level is never still.
    let (level, tolerance) = (power(0.0), if period.is_some() { 1.6 } else { 3.0 });
    let is_steady = |back: f64| {
        let same_pitch = |period: f64| {
            analysis
                .period_near(end - back)
                .is_some_and(|then| (then / period - 1.0).abs() < PITCH_TOLERANCE)
        };
        (level / tolerance..level * tolerance).contains(&power(back))
            && period.is_none_or(same_pitch)
    };
    let steps = (1..(HOLD_MS * scene.ms / step) as u32)
        .take_while(|&n| is_steady(f64::from(n) * step))
        .count();
    (steps + 1) as f64 * step
}
