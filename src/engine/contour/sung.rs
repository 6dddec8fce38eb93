//! The period of the very sound that is being played. Vibrato can move by 4 cents a millisecond, so
//! the tracker's intervals are too late and too rough to correct it by; they say where to look.

use crate::engine::scene::Scene;

/// As many periods as fit in this are timed together.
const SPAN_MS: f64 = 4.0;
const WINDOW_MS: f64 = 6.0;
const LEAST_LIKENESS: f32 = 0.6;
/// In Live the measure is some milliseconds old, and is carried on along its slope.
const SLOPE_MEMORY_S: f64 = 0.008;
/// Octaves a second. Faster than any vibrato, so a leap between notes is not carried on.
const STEEPEST: f64 = 5.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Sung {
    /// The last measure, in octaves, and where in the input it was centred.
    last: Option<(f64, f64)>,
    /// Slow sums of the change in pitch and in place, whose ratio is the slope.
    changes: (f64, f64),
}

impl Sung {
    pub fn period(&mut self, scene: &Scene, position: f64, seconds: f64) -> Option<f64> {
        let last = self.last.take();
        let voice = scene.analysis.voice_near(position)?;
        let periods = (SPAN_MS * scene.ms / voice.period).round().max(1.0);
        let (lag, reach) = (periods * voice.period, 0.2 * voice.period);
        let len = (WINDOW_MS * scene.ms).max(1.5 * voice.period);
        let end = (position + (lag + len) / 2.0).min(scene.limit);
        let found = scene
            .aligner()
            .best(end - len..end, -lag - reach..-lag + reach);
        if found.likeness < LEAST_LIKENESS
            || !voice.is_clear() && last.is_none()
            || (found.jump + lag).abs() > 2.0 * reach
        {
            self.changes = (0.0, 0.0);
            return None;
        }

        let (octaves, centre) = ((-found.jump / periods).log2(), end - (lag + len) / 2.0);
        self.last = Some((octaves, centre));
        if let Some((before, then)) = last.filter(|(_, then)| centre > *then) {
            let keep = (1.0 - seconds / SLOPE_MEMORY_S).max(0.0);
            self.changes = (
                keep * self.changes.0 + octaves - before,
                keep * self.changes.1 + centre - then,
            );
        }
        let steepest = STEEPEST / scene.rate();
        let slope = (self.changes.0 / (self.changes.1 + scene.ms)).clamp(-steepest, steepest);
        Some((octaves + slope * (position - centre)).exp2())
    }
}
