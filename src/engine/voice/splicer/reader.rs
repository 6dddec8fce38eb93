//! A place that the sound is read from, and the crossfade from one to another.

use crate::engine::input::Match;
use crate::engine::voice::resampler::Path;
use crate::engine::voice::scene::Scene;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reader {
    pub position: f64,
    pub backwards: bool,
    /// A factor on its speed while it goes backwards.
    pub pace: f64,
}

impl Reader {
    pub fn forwards(position: f64) -> Self {
        Self {
            position,
            backwards: false,
            pace: 1.0,
        }
    }

    /// One that goes the way that the playhead does.
    pub fn along(scene: &Scene, position: f64) -> Self {
        Self {
            backwards: scene.aim.is_backwards(),
            ..Self::forwards(position)
        }
    }

    /// Its way through this tick, with `bend` added to its speed. It is heard for `time`.
    pub fn path(self, scene: &Scene, bend: f64, time: f64) -> Path {
        if self.backwards {
            return Path::new(
                self.position,
                -scene.ratio * self.pace,
                -scene.ratio_slope * self.pace,
            );
        }
        // Plans leave room, but whatever happens, no reader may pass the input.
        let (room, time) = ((scene.limit - self.position).max(0.0), time.min(scene.tick));
        let top_speed = scene.ratio + bend + scene.ratio_slope.max(0.0) * time;
        if (top_speed - scene.aim.input_speed) * time > room {
            Path::new(
                self.position,
                scene.ratio.min(scene.aim.input_speed + room / time),
                0.0,
            )
        } else {
            Path::new(self.position, scene.ratio + bend, scene.ratio_slope)
        }
    }
}

/// The frames for which no splice will be due, if the sound stays as it is.
#[derive(Clone, Copy)]
pub(super) struct Wait(pub f64);

impl Wait {
    /// Until the next tick.
    pub const BRIEFLY: Self = Self(0.0);
}

/// What placed a splice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Placing {
    /// It goes from epoch to epoch, with a small polish.
    Epochs,
    /// There is a voice, but its epochs are in doubt.
    Search,
    /// There is no voice on the contour.
    Voiceless,
}

/// A jump of whole periods, from the place that is left at the middle of its fade.
#[derive(Clone, Copy)]
pub(super) struct Guess {
    pub middle: f64,
    pub jump: f64,
    pub period: f64,
}

/// A crossfade from the reader to another.
pub(super) struct Splice {
    pub to: Reader,
    pub fade: f64,
    /// The correlation of the two.
    pub likeness: f32,
    pub placing: Placing,
    /// Its jump, if the sound that it fades across had not come yet, as in Live.
    pub guess: Option<Guess>,
}

impl Splice {
    pub fn unaligned(scene: &Scene, position: f64, fade: f64) -> Self {
        Self {
            to: Reader::along(scene, position),
            fade,
            likeness: 0.0,
            placing: Placing::Voiceless,
            guess: None,
        }
    }

    pub fn aligned(from: Reader, found: &Match, fade: f64, placing: Placing) -> Self {
        Self {
            to: Reader {
                backwards: from.backwards,
                ..Reader::forwards(from.position + found.jump)
            },
            fade,
            likeness: found.likeness,
            placing,
            guess: None,
        }
    }
}
