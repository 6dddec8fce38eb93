//! Times the periods of the row to a fraction of a frame. Epochs err by a hundredth of a period, which
//! is too rough to lay grains or to tune by. A period is timed when it is first asked for, and that
//! serves every voice.

use super::analysis::is_same_note;
use super::band::Band;

/// This much is compared on each side of a pulse, which is the part of its grain that is loud.
const HALF_WINDOW_PERIODS: f64 = 0.75;
/// In a high voice that would be too few guide samples to match.
const LEAST_HALF_WINDOW_MS: f64 = 2.5;
/// It is centred this far before the epoch, so that it ends before the next pulse starts.
const EARLY_PERIODS: f64 = 0.2;
/// Where the input ends sooner, a period or this much will do, and is less out of date.
pub(crate) const TIGHT_WINDOW_MS: f64 = 5.0;
/// As many periods as fit in this are timed together, since one of a high voice's is too short to
/// time to a cent.
const SPAN_MS: f64 = 3.0;

/// In frames.
#[derive(Clone, Copy)]
pub(crate) struct Timing {
    pub period: f64,
    /// The pulse that ends it.
    pub end: f64,
    /// The middle of the sound that it was timed by, and from -1 to 1, how well that repeats.
    pub centre: f64,
    pub likeness: f32,
}

impl Band<'_> {
    /// The period at `frame`, or the newest if that has not come yet. None where there is no voice.
    pub fn period_at(self, frame: f64) -> Option<Timing> {
        let (pulse, newest) = (self.pulse_after(frame)?, self.followed().end() as f64);
        let (rough, span) = (pulse.period, SPAN_MS * self.ms);
        let periods = f64::from(((span / rough + 0.5) as u32).max(1));
        let half = (HALF_WINDOW_PERIODS * rough).max(LEAST_HALF_WINDOW_MS * self.ms);
        let middle = pulse.at - EARLY_PERIODS * rough + (periods - 1.0) * rough / 2.0;
        let end = (middle + half).min(newest);
        let start = (middle - half).min(end - rough.max(TIGHT_WINDOW_MS * self.ms));
        // Near the input's end, a match depends on where that is.
        let room = (newest - end).min(span) as usize;
        let kind = (room << 8 | self.followed_index()) << 1 | usize::from(pulse.is_anchored);
        let key = [start.to_bits(), rough.to_bits(), kind as u64];
        let [period, likeness] = self.memos[0].get(key, || {
            let found =
                (self.aligner()).polish(start..end, -periods * rough, rough, pulse.is_anchored);
            let period = Some(-found.jump / periods).filter(|&it| is_same_note(it, rough));
            [period.unwrap_or(rough) as f32, found.likeness]
        });
        Some(Timing {
            period: period.into(),
            end: pulse.at,
            centre: (start + end - periods * rough) / 2.0,
            likeness,
        })
    }
}
