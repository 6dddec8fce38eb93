//! The period of the very sound that is being played. Vibrato can move by 4 cents a millisecond, so
//! the tracker's intervals are too late and too rough to correct it by; they say where to look.

use crate::engine::input::Input;

/// As many periods as fit in this are timed together, since one of a high voice's is too short to
/// time to a cent.
const SPAN_MS: f64 = 4.0;
/// The least that is compared. More would smooth the vibrato that is to be measured.
const WINDOW_MS: f64 = 7.0;
/// A poorer match than this does not time a period well enough to tune by.
const LEAST_LIKENESS: f32 = 0.7;
/// In Live the measure is some milliseconds old, and is carried on along its slope.
const SLOPE_MEMORY_S: f64 = 0.007;
/// Faster than any vibrato, so a leap between notes is not carried on.
const STEEPEST_OCTAVES_PER_S: f64 = 5.0;
/// In a low voice this much is compared instead, so that it always holds a whole pulse.
const WINDOW_PERIODS: f64 = 1.1;
/// To each side of the tracker's interval: more than it errs by, and short of a second harmonic's
/// peak.
const SEARCH_PERIODS: f64 = 0.2;

/// A period in frames, and the frame that the sound which gave it is centred on.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    pub period: f64,
    pub centre: f64,
    pub likeness: f32,
}

/// Times the period as near to `position` as the input reaches. A voice that `goes_on` need not be
/// as clear as one that starts.
pub(super) fn time_period(input: &Input, position: f64, goes_on: bool) -> Option<Timing> {
    let voice = input.analysis.voicing_near(position)?;
    if !voice.is_clear() && !goes_on {
        return None;
    }
    let periods = (SPAN_MS * input.ms() / voice.period).round().max(1.0);
    let (lag, reach) = (periods * voice.period, SEARCH_PERIODS * voice.period);
    let len = (WINDOW_MS * input.ms()).max(WINDOW_PERIODS * voice.period);
    let end = (position + (lag + len) / 2.0).min(input.limit());
    let found = input
        .aligner()
        .best(end - len..end, -lag - reach..-lag + reach);
    (found.likeness >= LEAST_LIKENESS && (found.jump + lag).abs() <= 2.0 * reach).then(|| Timing {
        period: -found.jump / periods,
        likeness: found.likeness,
        centre: end - (lag + len) / 2.0,
    })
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
        let Some(Timing { period, centre, .. }) = time_period(input, position, last.is_some())
        else {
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
