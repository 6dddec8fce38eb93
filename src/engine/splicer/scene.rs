//! What one tick is planned from, and the readers that go through it.

use super::align::Aligner;
use crate::engine::analysis::Analysis;
use crate::engine::history::History;
use crate::engine::monitor::Monitor;
use crate::engine::playhead::Aim;
use crate::engine::resampler::Path;
use crate::engine::ring::Ring;

/// The shortest crossfade that makes no click.
const SHORTEST_FADE_MS: f64 = 1.5;
/// The share of the time between two splices that a fade may take. The rest is for catching up.
const FADE_DUTY: f64 = 0.9;
/// A repeat fades over this share of its jump, which blurs fewer pulses.
const REPEAT_FADE: f64 = 0.75;

/// Positions and jumps are in frames of input; fades and times are in frames of output.
pub(crate) struct Scene<'a> {
    pub history: &'a History,
    pub analysis: &'a Analysis,
    pub aim: Aim,
    /// The pitch ratio, and its change per frame.
    pub ratio: f64,
    pub ratio_slope: f64,
    /// The highest that the ratio is about to be.
    pub top_ratio: f64,
    /// The last position that a reader may be at now.
    pub limit: f64,
    /// The frames to plan.
    pub tick: f64,
    /// Frames per millisecond.
    pub ms: f64,
    pub monitor: Monitor<'a>,
}

impl Scene<'_> {
    /// How fast a reader pulls ahead of the playhead.
    pub(super) fn slip(&self) -> f64 {
        self.ratio - self.aim.speed
    }

    /// How fast a reader closes on the end of the input.
    fn gain(&self) -> f64 {
        self.top_ratio - self.aim.input_speed
    }

    /// The time until `reader` runs out of input.
    pub(super) fn time_left(&self, reader: Reader) -> f64 {
        if reader.backwards || self.gain() <= 0.0 {
            f64::INFINITY
        } else {
            (self.limit - reader.position) / self.gain()
        }
    }

    /// Whether `reader` has to start a fade of this length now, or run out of input.
    pub(super) fn presses(&self, reader: Reader, fade: f64) -> bool {
        !reader.backwards
            && self.gain() > 0.0
            && self.limit - reader.position < self.gain() * (fade + self.tick)
    }

    /// The latest position from which a reader can go on for `time`.
    pub(super) fn latest_start(&self, time: f64) -> f64 {
        self.limit - self.gain().max(0.0) * time - 2.0
    }

    pub(super) fn shortest_fade(&self) -> f64 {
        SHORTEST_FADE_MS * self.ms
    }

    /// About as long as the jump itself, if that lets it end before the next jump is due.
    pub(super) fn fade_for(&self, jump: f64) -> f64 {
        (jump * if self.slip() > 0.0 { REPEAT_FADE } else { 1.0 } / self.ratio)
            .min(FADE_DUTY * jump / self.slip().abs() - self.tick)
            .max(self.shortest_fade())
    }

    /// The frames from `position` to an epoch, counting on in periods from the nearest one known.
    pub fn to_epoch(&self, position: f64, period: f64) -> Option<f64> {
        let offset = self.analysis.epoch_before(position) - position;
        (offset.abs() < (4.0 * period).max(25.0 * self.ms)).then_some(offset)
    }

    /// The channel that is analysed.
    pub fn lead(&self) -> &Ring<f32> {
        &self.history.channels()[self.analysis.guide.lead]
    }

    pub fn aligner(&self) -> Aligner<'_> {
        Aligner {
            guide: &self.analysis.guide,
            audio: self.lead(),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reader {
    pub position: f64,
    pub backwards: bool,
}

impl Reader {
    pub fn forwards(position: f64) -> Self {
        Self {
            position,
            backwards: false,
        }
    }

    /// Its way through this tick, with `bend` added to its speed.
    pub fn path(self, scene: &Scene, bend: f64) -> Path {
        if self.backwards {
            return Path::new(self.position, -scene.ratio, -scene.ratio_slope);
        }
        // Plans leave room, but whatever happens, no reader may pass the input.
        let room = (scene.limit - self.position).max(0.0);
        let top_speed = scene.ratio + bend + scene.ratio_slope.max(0.0) * scene.tick;
        if (top_speed - scene.aim.input_speed) * scene.tick > room {
            Path::new(
                self.position,
                scene.ratio.min(scene.aim.input_speed + room / scene.tick),
                0.0,
            )
        } else {
            Path::new(self.position, scene.ratio + bend, scene.ratio_slope)
        }
    }
}

/// A crossfade from the reader to another.
pub(super) struct Splice {
    pub to: Reader,
    pub fade: f64,
    /// The correlation of the two.
    pub likeness: f32,
}

impl Splice {
    pub fn unaligned(position: f64, fade: f64) -> Self {
        Self {
            to: Reader::forwards(position),
            fade,
            likeness: 0.0,
        }
    }
}
