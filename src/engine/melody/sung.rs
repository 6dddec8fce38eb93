//! The period of the very sound that is being played. Vibrato can move by 4 cents a millisecond, so
//! the row's timed periods are carried on to where the playhead is.

use crate::engine::input::{Input, Timing, is_same_note};

/// A poorer match than this does not time a period well enough to tune by.
const LEAST_LIKENESS: f32 = 0.7;
/// In Live the measure is some milliseconds old, and is carried on along its slope.
const SLOPE_MEMORY_S: f64 = 0.007;
/// Faster than any vibrato, so a leap between notes is not carried on.
const STEEPEST_OCTAVES_PER_S: f64 = 5.0;

/// The period as near to `position` as the input reaches, between those of the row on each side. A
/// voice that `goes_on` need not be as clear as one that starts.
pub(super) fn period_at(input: &Input, position: f64, goes_on: bool) -> Option<Timing> {
    let (band, voice) = (input.band(), input.analysis.voice_at(position)?);
    let is_good = |it: &Timing| it.likeness >= LEAST_LIKENESS && (goes_on || voice.is_clear());
    let at = position / band.stride;
    let mut own = band.period_at(at).filter(is_good)?;
    let beyond = own.end + if at < own.centre { -1.5 } else { 0.5 } * own.period;
    let other = band.period_at(beyond).filter(is_good);
    if let Some(other) = other.filter(|it| is_same_note(it.period, own.period)) {
        let share = ((at - own.centre) / (other.centre - own.centre + 1e-9)).clamp(0.0, 1.0);
        own.period += share * (other.period - own.period);
        own.centre += share * (other.centre - own.centre);
    }
    (own.period, own.centre) = (own.period * band.stride, own.centre * band.stride);
    Some(own)
}

#[derive(Clone, Copy, Default)]
pub(super) struct Sung {
    /// The last measure, in octaves, and where in the input it was centred.
    last: Option<(f64, f64)>,
    /// Slow sums of the change in pitch and in place, whose ratio is the slope.
    changes: (f64, f64),
}

impl Sung {
    pub fn period(&mut self, input: &Input, position: f64, seconds: f64) -> Option<f64> {
        let last = self.last.take();
        let Some(Timing { period, centre, .. }) = period_at(input, position, last.is_some()) else {
            self.changes = (0.0, 0.0);
            return None;
        };
        let octaves = period.log2();
        self.last = Some((octaves, centre));
        if let Some((before, then)) = last.filter(|(_, then)| centre > *then) {
            let keep = (1.0 - seconds / SLOPE_MEMORY_S).max(0.0);
            self.changes = (
                keep * self.changes.0 + octaves - before,
                keep * self.changes.1 + centre - then,
            );
        }
        let steepest = STEEPEST_OCTAVES_PER_S / input.rate();
        let slope = (self.changes.0 / (self.changes.1 + input.ms())).clamp(-steepest, steepest);
        Some((octaves + slope * (position - centre)).exp2())
    }
}
