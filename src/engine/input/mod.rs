//! The input, which is stored and analysed once, however many voices read it.
//!
//! May use: `dsp`.

mod align;
mod analysis;
mod band;
mod centre;
mod history;
mod lowered;
mod timing;
mod transform;

pub(super) use align::Match;
pub use analysis::Epoch;
pub(crate) use analysis::{Finding, Report};
pub(super) use analysis::{
    HIGHEST_PITCH_HZ, LOWEST_PITCH_HZ, MAX_GUIDE_PER_TICK, Voicing, is_same_note,
};
pub(super) use band::Band;
pub(super) use history::History;
pub(super) use timing::{TIGHT_WINDOW_MS, Timing};
pub(super) use transform::Transform;

use super::dsp::{Earlier, Format, Memo, Ring, interpolation};
use align::Aligner;
use analysis::Analysis;
use lowered::Lowered;

/// The history and its analysis, which follows it when asked to.
pub(crate) struct Input {
    pub history: History,
    pub analysis: Analysis,
    lowered: Option<Box<Lowered>>,
    /// What has been measured of the pulses: their periods, and their centres.
    memos: [Memo; 2],
    format: Format,
    /// How many frames past its position a read can look.
    reach: i64,
}

impl Input {
    pub fn new(format: Format, seconds: f64) -> Self {
        Self {
            history: History::new(format, seconds),
            analysis: Analysis::new(format, seconds),
            lowered: Lowered::new(format, seconds).map(Box::new),
            memos: [Memo::new(), Memo::new()],
            format,
            reach: interpolation::reach(format) as i64,
        }
    }

    pub fn clear(&mut self) {
        self.history.clear();
        self.analyse_afresh(0);
    }

    /// Forgets all that is known, and has the analysis go on from the tick that holds `frame`.
    pub fn analyse_afresh(&mut self, frame: i64) {
        self.analysis.forget_the_singer();
        self.go_on_from(frame, Earlier::Forgotten);
    }

    /// Has the analysis pass over silence, to the tick that holds `frame`. What is known stays.
    pub fn pass_over(&mut self, frame: i64) {
        self.go_on_from(frame, Earlier::Kept);
    }

    fn go_on_from(&mut self, frame: i64, earlier: Earlier) {
        let start = frame.max(0) & -(self.format.tick() as i64);
        self.analysis.restart(start, earlier);
        self.memos.iter_mut().for_each(Memo::clear);
        if let Some(lowered) = &mut self.lowered {
            lowered.restart(start, earlier);
        }
    }

    /// Keeps all that is known around `frame` for ever, for a Freeze that outlasts the history.
    pub fn keep(&mut self, frame: i64) {
        self.history.keep(frame);
        self.analysis.keep(frame);
    }

    /// Has the [band](Self::band) ready around a playhead at `position`.
    #[inline(always)]
    pub fn follow(&mut self, position: f64) {
        if let Some(lowered) = &mut self.lowered {
            lowered.follow(&self.history, position as i64);
        }
    }

    /// The most that may be written at once.
    pub fn left_in_tick(&self) -> usize {
        let tick = self.format.tick();
        tick - (self.history.end() as usize & (tick - 1))
    }

    /// Analyses the whole ticks that have been written, or as many as `rounds` estimates take.
    pub fn analyse(&mut self, rounds: usize, report: Report) {
        let end = self.history.end() & -(self.format.tick() as i64);
        for _ in 0..rounds {
            if end == self.analysis.end() {
                break;
            }
            self.analysis.update(&self.history, end, report);
            if let Some(lowered) = &mut self.lowered {
                lowered.update(&self.history, self.analysis.end());
            }
        }
    }

    /// Analyses the ticks since the last estimate, unless the next is due.
    pub fn top_up(&mut self) {
        if self.history.end() < self.analysis.next_estimate {
            self.analyse(1, &mut drop);
        }
    }

    /// The frames in a whole tick.
    pub fn tick(&self) -> f64 {
        self.format.tick() as f64
    }

    /// Frames per millisecond.
    pub fn ms(&self) -> f64 {
        self.format.ms()
    }

    /// Frames per second, by way of [`Self::ms`]. At some odd rates that rounds differently from the
    /// format's own.
    pub fn rate(&self) -> f64 {
        1000.0 * self.ms()
    }

    /// The last position that a reader may be at now.
    pub fn limit(&self) -> f64 {
        self.limit_before(self.history.end())
    }

    /// The same in any signal that the resampler reads, which goes up to `end`.
    pub fn limit_before(&self, end: i64) -> f64 {
        (end - self.reach - interpolation::SLACK_FRAMES as i64) as f64
    }

    pub fn band(&self) -> Band<'_> {
        let stride = self.format.band_stride() as f64;
        Band {
            channels: (self.lowered.as_ref()).map_or(self.history.channels(), |it| &it.rings),
            stride,
            analysis: &self.analysis,
            memos: &self.memos,
            ms: self.format.ms() / stride,
        }
    }

    /// The channel that is analysed.
    pub fn followed(&self) -> &Ring<f32> {
        &self.history.channels()[self.analysis.levels.loudest]
    }

    pub fn aligner(&self) -> Aligner<'_> {
        Aligner {
            guide: &self.analysis.guide,
            audio: self.followed(),
            stride: self.analysis.guide.stride as f64,
        }
    }
}
