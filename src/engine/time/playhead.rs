//! Which instant of the input should sound now. The playhead knows no audio.
//!
//! Its *home* is the present, less Offset. Stretch takes it from there, and a resync brings it back.

use std::ops::Range;

use crate::engine::dsp::Format;

/// How far the playhead may fall behind before it has to return to the present. It outlasts a long
/// phrase at a high Stretch, and sets most of the engine's memory.
pub(crate) const MAX_LAG_S: f64 = 30.0;
/// A skip through a pause ends this early, to keep the soft start of the next phrase.
const RUN_UP_S: f64 = 0.02;
/// A speed this near 1 is 1 but for rounding.
const SAME_SPEED_RATIO: f64 = 1e-6;

/// Those of Stretch, which Offset and a loop keep to as well.
pub(super) const SPEED_RATIOS: Range<f64> = 0.25..4.0;
/// Offset adds no more than this to the speed at an onset, so that it is heard once, and whole.
pub(super) const ONSET_SLOPE_RATIO: f64 = 0.5;
/// The time in which Offset is followed. It evens out the steps in which hosts send a slope, and is
/// about what they send it early by.
pub(crate) const FOLLOW_S: f64 = 0.012;
/// It is followed no slower than this, so that it is reached and the speed is 1 again.
const LEAST_SLOPE_RATIO: f64 = 0.02;
/// An offset this near to the one that is wanted is that one but for rounding.
const SAME_OFFSET_FRAMES: f64 = 1e-4;

/// Where the playhead is during one tick. Speeds are frames of input per frame of output.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Aim {
    pub position: f64,
    pub speed: f64,
    /// How fast new input arrives.
    pub input_speed: f64,
    /// Counts the jumps that a voice has to follow at once, however short they are.
    pub seams: u8,
    pub pin: Option<Pin>,
}

/// A place just ahead, which has to be heard after exactly so many frames.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pin {
    pub position: f64,
    pub frames: f64,
}

impl Aim {
    /// On a whole frame if the speed is 1, so that the audio passes untouched.
    pub(super) fn settled(position: f64, speed: f64) -> (f64, f64) {
        match (speed - 1.0).abs() < SAME_SPEED_RATIO {
            true => ((position + 0.5f64.copysign(position)) as i64 as f64, 1.0),
            false => (position, speed),
        }
    }

    pub fn is_backwards(&self) -> bool {
        self.speed < 0.0
    }

    /// It changes with each seam, and whenever the playhead turns round.
    pub fn course(&self) -> (u8, bool) {
        (self.seams, self.is_backwards())
    }

    /// 1, or -1 while the playhead goes backwards.
    pub fn way(&self) -> f64 {
        if self.is_backwards() { -1.0 } else { 1.0 }
    }
}

/// What the playhead goes by during one tick.
pub(crate) struct Cue {
    /// The frame of input that is due now, by the reported latency.
    pub present: f64,
    /// The furthest that the playhead may be.
    pub newest: f64,
    pub speed: f64,
    /// The pause that the playhead is in, if it may use it.
    pub pause: Option<Range<i64>>,
    /// The end of the gap that it is in, in which Offset may wait or jump.
    pub gap_end: Option<f64>,
    /// Whether it is at an onset. Like the gap, that is known only while Offset moves.
    pub is_at_onset: bool,
    pub frames: usize,
}

pub(crate) struct Playhead {
    rate: f64,
    /// None when it is to start from home.
    position: Option<f64>,
    speed: f64,
    /// In frames: how late its home is, how that changes in a frame, and what it should be.
    offset: f64,
    slope: f64,
    wanted: f64,
    /// Counts its jumps towards that.
    seams: u8,
}

impl Playhead {
    pub fn new(format: Format) -> Self {
        Self {
            rate: format.rate,
            position: None,
            speed: 1.0,
            offset: 0.0,
            slope: 0.0,
            wanted: 0.0,
            seams: 0,
        }
    }

    pub fn resync(&mut self) {
        self.position = None;
    }

    /// The same, and its home jumps to Offset if it is still on the way there.
    pub fn restart(&mut self) {
        (self.position, self.offset, self.slope) = (None, self.wanted, 0.0);
    }

    /// Returns whether that is a change.
    pub fn set_offset(&mut self, seconds: f64) -> bool {
        let wanted = (seconds * self.rate).round();
        std::mem::replace(&mut self.wanted, wanted) != wanted
    }

    /// How far ahead it needs to know of the gap that it is in. None unless it needs that gap.
    pub fn gap_needed(&self) -> Option<f64> {
        let way = (self.offset - self.wanted).max(0.0);
        self.is_moving().then_some(way + 2.0 * RUN_UP_S * self.rate)
    }

    /// Whether its home has yet to get to Offset.
    pub fn is_moving(&self) -> bool {
        self.offset != self.wanted
    }

    pub fn home(&self, present: f64) -> f64 {
        present - self.offset
    }

    pub fn position(&self, present: f64) -> f64 {
        self.position.unwrap_or(self.home(present))
    }

    /// Where it is after `frames` of the current plan.
    pub fn position_after(&self, frames: usize, present: f64) -> f64 {
        (self.position).map_or(self.home(present), |position| {
            position + self.speed * frames as f64
        })
    }

    #[inline]
    pub fn aim(&mut self, cue: &Cue) -> Aim {
        let (mut position, home) = (self.position(cue.present), self.home(cue.present));
        position = position.min(cue.newest);
        let (mut speed, mut furthest) = (cue.speed, cue.newest);
        let run_up = RUN_UP_S * self.rate;
        if let Some(pause) = &cue.pause {
            position = position.max(home.min(pause.end as f64 - run_up));
            (speed, furthest) = (1.0, home);
        }
        speed = short_of(furthest - position, speed, cue.frames);
        self.slope = 0.0;
        if self.is_moving() && cue.speed > 0.0 {
            let room = cue
                .gap_end
                .map(|end| (end - run_up).min(cue.newest) - position);
            let room = room.filter(|&room| room >= 0.0);
            position += self.follow_offset(speed, room, cue);
            speed = short_of(cue.newest - position, speed - self.slope, cue.frames);
        }
        (position, self.speed) = Aim::settled(position, speed);
        self.position = Some(position);
        self.aim_after(0)
    }

    /// Sets the slope, for a playhead that would have this `speed`. In a pause it may stand still, or
    /// jump over the `room` that is left. Returns that jump.
    #[inline(never)]
    fn follow_offset(&mut self, speed: f64, room: Option<f64>, cue: &Cue) -> f64 {
        let (time, early) = (FOLLOW_S * self.rate, self.offset - self.wanted);
        let is_too_far = early > (SPEED_RATIOS.end - speed) * time;
        let jump = (room.filter(|_| is_too_far)).map_or(0.0, |room| early.min(room));
        (self.offset, self.seams) = (
            self.offset - jump,
            self.seams.wrapping_add((jump > 0.0).into()),
        );
        let left = self.wanted - self.offset;
        let most = if cue.is_at_onset {
            ONSET_SLOPE_RATIO
        } else {
            f64::MAX
        };
        let size = (left.abs() / time).clamp(LEAST_SLOPE_RATIO, most);
        let slowest = room.map_or(SPEED_RATIOS.start.min(speed), |_| 0.0);
        self.slope = (size.min(left.abs() / cue.frames as f64).copysign(left))
            .min(speed - slowest)
            .max(speed - SPEED_RATIOS.end);
        jump
    }

    /// What is left of the last aim after `frames`.
    pub fn aim_after(&self, frames: usize) -> Aim {
        Aim {
            position: self.position_after(frames, 0.0),
            speed: self.speed,
            input_speed: 1.0,
            seams: self.seams,
            pin: None,
        }
    }

    pub fn advance(&mut self, frames: usize) {
        self.position = self
            .position
            .map(|position| position + self.speed * frames as f64);
        self.offset += self.slope * frames as f64;
        if (self.wanted - self.offset).abs() < SAME_OFFSET_FRAMES {
            self.offset = self.wanted;
        }
    }
}

/// `speed`, or as much less as stays behind a place that is `room` ahead and moves with the song.
fn short_of(room: f64, speed: f64, frames: usize) -> f64 {
    if speed > 0.0 && (speed - 1.0) * frames as f64 > room {
        speed.min(1.0 + room / frames as f64).max(0.0)
    } else {
        speed
    }
}
