//! Brings the reader to a point of a time map on time. Elsewhere it may stray by some milliseconds.

use super::jump::by_periods;
use super::reader::{Reader, Splice, Wait};
use crate::engine::voice::scene::Scene;

/// A reader sets its course this long before, which leaves time to end one fade and make another.
const APPROACH_MS: f64 = 12.0;
/// A fast one has only down to this share of that, or it would play too much again.
const LEAST_APPROACH_SHARE: f64 = 0.5;
/// Noise hides a joint, so a short fade will do.
const FADE_MS: f64 = 2.5;
/// An error that is not worth a splice.
const ON_TIME_MS: f64 = 0.3;
/// A voice moves by whole periods. A little over half, so that one jump is not undone by the next.
const ON_TIME_PERIODS: f64 = 0.55;

/// The pin that is being approached, and the frames until it is due.
pub(super) fn ahead(scene: &Scene) -> Option<(f64, f64)> {
    let pin = scene.aim.pin?;
    let share = scene.ratio.recip().clamp(LEAST_APPROACH_SHARE, 1.0);
    (pin.frames < share * APPROACH_MS * scene.ms).then_some((pin.position, pin.frames))
}

/// The splice that puts `reader` on course, or a wait if it is. None unless a pin is near.
pub(super) fn meet(
    scene: &Scene,
    reader: Reader,
    is_on_detour: bool,
) -> Option<Result<Splice, Wait>> {
    let (pin, time) = ahead(scene)?;
    let (place, fade) = (pin - scene.ratio * time, FADE_MS * scene.ms);
    if place > scene.latest_landing() || scene.presses(reader, fade) {
        return None;
    }
    let (jump, analysis) = (place - reader.position, &scene.input.analysis);
    let voice = (analysis.voice_at(reader.position.min(place)))
        .filter(|voice| voice.is_sure && !is_on_detour && analysis.last_onset(pin + fade) < place);
    Some(match voice {
        Some(voice) if jump.abs() > ON_TIME_PERIODS * voice.period => {
            let jump = (jump / voice.period).round() * voice.period;
            let room = scene.latest_landing() - reader.position;
            Ok(by_periods(scene, reader, voice, jump, room).0)
        }
        None if is_on_detour || jump.abs() > ON_TIME_MS * scene.ms => {
            Ok(Splice::unaligned(scene, place, fade.min(time)))
        }
        _ => Err(Wait::BRIEFLY),
    })
}
