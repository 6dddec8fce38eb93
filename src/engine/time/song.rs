//! The host's song position, turned into the frames of input at which the playhead resyncs.

use std::collections::VecDeque;

use super::grid::{Grid, Grids};
use super::playhead::MAX_LAG_S;
use super::transport::Transport;
use crate::engine::controls::{Control, Resync};
use crate::engine::dsp::{Format, LONG_AGO, resident_queue};

/// More than a position's rounding, and less than any seek.
const JUMP_S: f64 = 0.002;
/// A grid line is noticed up to a tick late, and later still while the tempo is changing.
const LINE_WINDOW_S: f64 = 0.005;
/// A resync starts this early, so that its crossfade is over by the downbeat.
const FADE_S: f64 = 0.01;
/// After a seek, Freeze waits this long for new sound to hold: a little more than it draws on.
const RECAPTURE_S: f64 = 0.15;
/// Two resyncs nearer than this are one. It bounds how many can wait in the look-ahead.
const MIN_GAP_S: f64 = 0.02;

/// Why the playhead has to return to the present. Of two that come together, the greater counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    Line,
    /// A start, stop, loop or seek.
    Seek,
}

/// The frames from the last line of this mode to `now`.
fn since_line(grid: &Grid, now: i64, mode: Resync) -> Option<f64> {
    let spacing = match mode {
        Resync::Phrase | Resync::Manual => return None,
        Resync::Beat => grid.pulse,
        Resync::Bar => grid.bar,
        Resync::TwoBars => 2.0 * grid.bar,
        Resync::FourBars => 4.0 * grid.bar,
    };
    Some(grid.beats_at(now).rem_euclid(spacing) / grid.beats_per_frame)
}

#[derive(Clone, Copy)]
struct Mark {
    frame: i64,
    cause: Cause,
}

pub(crate) struct Song {
    format: Format,
    grid: Grid,
    pub grids: Grids,
    /// The frame of the last report, and what it said.
    last: (i64, Transport),
    /// Resyncs that have entered with the input, and are yet to be heard.
    marks: VecDeque<Mark>,
    last_line: i64,
}

impl Song {
    pub fn new(format: Format, max_latency_s: f64) -> Self {
        let wait_s = max_latency_s + f64::from(Control::Offset.spec().range().1) / 1000.0;
        let marks = resident_queue(
            ((wait_s + RECAPTURE_S) / MIN_GAP_S) as usize + 2,
            Mark {
                frame: 0,
                cause: Cause::Line,
            },
        );
        Self {
            format,
            grid: Grid::new(format),
            grids: Grids::new(format, max_latency_s + MAX_LAG_S),
            last: Default::default(),
            marks,
            last_line: LONG_AGO,
        }
    }

    pub fn clear(&mut self) {
        self.grid = Grid::new(self.format);
        (self.last, self.last_line) = (Default::default(), LONG_AGO);
        self.marks.clear();
        self.grids.clear();
    }

    /// Whether `host` is a start, stop, loop or seek.
    pub fn breaks(&self, now: i64, host: &Transport) -> bool {
        let (then, last) = &self.last;
        let elapsed_s = (now - then) as f64 / self.format.rate;
        // Some hosts repeat one position for several blocks, or for ever.
        let jumped = |(a, b): (f64, f64)| a != b && (b - a - elapsed_s).abs() > JUMP_S;
        host.playing != last.playing
            || host.playing && last.position_s.zip(host.position_s).is_some_and(jumped)
    }

    /// Takes a report that comes with frame `now` of the input, and tells of frame `about`.
    pub fn follow(&mut self, now: i64, about: i64, host: &Transport) {
        if now > 0 && self.breaks(now, host) {
            // A start and a stop come with their audio, whatever position is given for them.
            let is_jump = host.playing == self.last.1.playing;
            self.mark(Mark {
                frame: if is_jump { about } else { now },
                cause: Cause::Seek,
            });
        }
        if *host != self.last.1 {
            self.grid.follow(about, host, self.format.rate);
            self.grids.add(self.grid);
            self.last = (now, *host);
        }
    }

    /// Whether no resync can come before the host's next report.
    pub fn is_uneventful(&self, mode: Resync) -> bool {
        self.marks.is_empty() && matches!(mode, Resync::Phrase | Resync::Manual)
    }

    /// Why the playhead has to be at `present` now, if so. Called each tick that is not uneventful,
    /// with the grid known up to frame `now` of the input.
    #[inline]
    pub fn resyncs(&mut self, now: i64, present: i64, mode: Resync, frozen: bool) -> Option<Cause> {
        if self.is_uneventful(mode) {
            return None;
        }
        let frames = |seconds| self.format.frames(seconds) as i64;
        let (window, gap) = (frames(LINE_WINDOW_S), frames(MIN_GAP_S));
        let (fade, recapture) = (frames(FADE_S), frames(RECAPTURE_S));
        if let Some(since) = since_line(&self.grid, now, mode).map(|since| since.round() as i64)
            && since < window
            && now - self.last_line > gap
        {
            self.last_line = now - since;
            self.mark(Mark {
                frame: now - since,
                cause: Cause::Line,
            });
        }
        let &Mark { frame, cause } = self.marks.front()?;
        let is_seek = cause == Cause::Seek;
        if present >= frame + if frozen && is_seek { recapture } else { 0 } {
            self.marks.pop_front();
        }
        (present >= frame - fade && (is_seek || !frozen)).then_some(cause)
    }

    fn mark(&mut self, mark: Mark) {
        let full = self.marks.len() == self.marks.capacity();
        let gap = self.format.frames(MIN_GAP_S) as i64;
        match self.marks.back_mut() {
            Some(last) if full || mark.frame - last.frame < gap => {
                *last = Mark {
                    frame: mark.frame.max(last.frame),
                    cause: mark.cause.max(last.cause),
                };
            }
            _ => self.marks.push_back(mark),
        }
    }
}
