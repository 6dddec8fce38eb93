//! For how long sound can go on after the input has ended. Every length includes the latency.

use super::playhead::MAX_LAG_S;
use crate::engine::controls::{Harmony, Method, Settings};
use crate::engine::dsp::Format;

/// How long sound can go on behind the playhead: a period of the lowest voice and a crossfade. At
/// the worst Pitch and Stretch it measures 25 ms.
const VOICE_RING_S: f64 = 0.05;
/// The same for a harmony voice, which Humanise makes up to 45 ms later.
const HARMONY_RING_S: f64 = 0.1;
/// The same for the frames of Poly's filterbank, which measure 142 ms.
const POLY_RING_S: f64 = 0.2;
/// A tail that grows with the lag does so in these steps, so that a host hears of few changes.
const STEP_S: f64 = 0.05;

/// The tail that any input could leave at these settings, without Freeze.
pub(crate) fn longest(format: Format, settings: &Settings) -> usize {
    let late_s = if settings.stretch > 1.0 || settings.replays() {
        MAX_LAG_S
    } else {
        settings.latest_offset_s()
    };
    of(format, settings, settings.alters_voice().then_some(late_s))
}

/// The tail of a last sound that will be heard `late_s` late, or untouched if that is `None`.
pub(crate) fn of(format: Format, settings: &Settings, late_s: Option<f64>) -> usize {
    // Whatever is later than the longest lag is dropped.
    let stepped = |late_s: f64| (late_s.clamp(0.0, MAX_LAG_S) / STEP_S - 1e-6).ceil() * STEP_S;
    let ring_s = match settings.engine {
        Method::Voice if settings.harmony == Harmony::Off => VOICE_RING_S,
        Method::Voice => HARMONY_RING_S,
        Method::Poly => POLY_RING_S,
    };
    let extra_s = late_s.map_or(0.0, |late_s| stepped(late_s) + ring_s);
    settings.latency_frames(format) + format.frames(extra_s)
}
