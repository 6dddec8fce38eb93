//! Aligns a live take, within what Look-ahead shows of it.

use super::bands::{Bands, Powers};
use super::course::Course;
use super::ear::LATE_HOPS;
use super::finder::{Finder, Sight};
use crate::engine::controls::{Control, LookAhead, Settings};
use crate::engine::dsp::{Format, Ring};

/// Between a hop's end and its being played pass half a window, up to a hop until the next, the
/// ticks of work, and the time by which the playhead is told early.
const SPARE_HOPS: usize = 4;

/// Each tick goes [`write`](Self::write) in any pieces, and then [`listen`](Self::listen).
pub(crate) struct Stream {
    format: Format,
    /// Of the guide and of the take, with their powers once measured.
    bands: [Bands; 2],
    powers: [Option<Powers>; 2],
    finder: Finder,
    furthest: Sight,
    course: Course,
    /// The course at each hop.
    lags: Ring<f32>,
    /// For how many hops both have sung without a match.
    unmatched_hops: usize,
}

impl Stream {
    /// It uses no more of any Look-ahead than it has `room` for.
    pub fn new(format: Format, room: LookAhead) -> Self {
        let bands = [Bands::new(format), Bands::new(format)];
        let longest = Settings {
            look_ahead: room,
            ..Settings::default()
        };
        let (hop, offset_s) = (bands[0].hop, Control::Offset.spec().range().1 / 1000.0);
        let sight = sight(format, hop, &longest);
        Self {
            format,
            bands,
            powers: [None; 2],
            finder: Finder::new(sight),
            furthest: sight,
            course: Course::default(),
            lags: Ring::new(format.frames(offset_s.into()) / hop + 4 * SPARE_HOPS, 1),
            unmatched_hops: 0,
        }
    }

    /// Forgets all that it has heard.
    pub fn clear(&mut self) {
        self.restart(self.finder.sight());
    }

    fn restart(&mut self, sight: Sight) {
        self.bands.iter_mut().for_each(Bands::clear);
        self.finder.restart(sight, [&[]; 2]);
        self.lags.clear();
        (self.powers, self.course, self.unmatched_hops) = Default::default();
    }

    /// Takes Look-ahead, and starts afresh if that has changed.
    pub fn set(&mut self, settings: &Settings) {
        let sight = sight(self.format, self.bands[0].hop, settings);
        let sight = std::cmp::min_by_key(sight, self.furthest, |it| it.delay());
        if sight != self.finder.sight() {
            self.restart(sight);
        }
    }

    /// Appends `len` frames, which are at most a tick, of one or two channels of each.
    pub fn write(&mut self, guide: [&[f32]; 2], take: [&[f32]; 2], len: usize) {
        self.bands[0].history.write_mono(guide, len);
        self.bands[1].history.write_mono(take, len);
    }

    /// Does a tick's part of the work: the bands of one voice, or a step of the finder.
    #[inline]
    pub fn listen(&mut self) {
        match self.powers.iter().position(Option::is_none) {
            Some(side) => self.powers[side] = self.bands[side].next(),
            None => self.step(),
        }
    }

    fn step(&mut self) {
        let [guide, take] = self
            .powers
            .each_mut()
            .map(|it| it.take().unwrap_or_default());
        if let Some(found) = self.finder.step([&guide, &take]) {
            self.lags.push(self.course.follow(found));
            self.unmatched_hops = usize::from(!found.is_trusted)
                * (self.unmatched_hops + usize::from(found.is_shared()));
        }
    }

    /// The offset, in seconds, for the instant that lies so many frames before the next one.
    #[inline]
    pub fn offset_s(&self, frames_ago: f64) -> f64 {
        let bands = &self.bands[0];
        let frame = bands.history.end() as f64 - frames_ago - bands.first_centre();
        let place = (frame / bands.hop as f64)
            .min((self.lags.end() - 1) as f64)
            .max(-1.0);
        let hop = (place + 1.0) as i64 - 1;
        let [from, to] =
            [hop, (hop + 1).min(self.lags.end() - 1)].map(|it| f64::from(self.lags.at(it)));
        -(from + (to - from) * (place - hop as f64)) * bands.hop as f64 / self.format.rate
    }

    /// For how long both have been singing different words.
    pub fn unmatched_s(&self) -> f32 {
        ((self.unmatched_hops * self.bands[0].hop) as f64 / self.format.rate) as f32
    }
}

fn sight(format: Format, hop: usize, settings: &Settings) -> Sight {
    let hops = |seconds: f64| (format.frames(seconds) as f64 / hop as f64).round() as usize;
    let reach = hops(settings.align_reach_s());
    let seen = hops(settings.look_ahead.seconds());
    Sight {
        reach,
        foresight: seen.saturating_sub(reach + LATE_HOPS + SPARE_HOPS),
    }
}
