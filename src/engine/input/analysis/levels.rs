//! The power of each tick, and which channel is the loudest.

use super::offsets::Offsets;
use crate::engine::dsp::{Format, Kernels};
use crate::engine::input::history::History;

/// The time over which channels are compared, and their DC is found: many periods, and less than a
/// syllable.
const MEMORY_S: f64 = 0.1;
/// Each change of channel is a step in the guide, so it takes a clear 3 dB.
const TAKE_OVER_POWER_RATIO: f32 = 2.0;
/// What is left of a tick's power without its DC is no less than this, which is single precision's
/// rounding.
const LEAST_POWER_SHARE: f32 = 1e-7;

#[derive(Clone, Copy, Default)]
struct Channel {
    /// The mean of the newest tick.
    newest: f32,
    /// These two are slow.
    mean: f32,
    power: f32,
}

pub(crate) struct Levels {
    /// The channel that is followed. Unlike a sum, it survives L = -R and a silent side.
    pub loudest: usize,
    pub(super) offsets: Offsets,
    channels: Box<[Channel]>,
    kernels: Kernels,
    tick: usize,
    per_frame: f32,
    speed: f32,
}

impl Levels {
    pub fn new(format: Format) -> Self {
        Self {
            loudest: 0,
            offsets: Offsets::new(format),
            channels: vec![Channel::default(); format.channels].into(),
            kernels: Kernels::fastest(),
            tick: format.tick(),
            per_frame: 1.0 / format.tick() as f32,
            speed: (format.tick() as f64 / format.rate / MEMORY_S) as f32,
        }
    }

    pub fn clear(&mut self) {
        self.offsets.clear();
        self.channels.fill(Channel::default());
        self.loudest = 0;
    }

    /// Takes in the tick from frame `start`, and returns the power of its loudest channel.
    #[inline]
    pub fn update(&mut self, history: &History, start: i64) -> f32 {
        let mut most = 0.0f32;
        for (channel, audio) in self.channels.iter_mut().zip(history.channels()) {
            let totals = self.kernels.sum_and_energy(audio.slice(start, self.tick));
            let [mean, whole] = totals.map(|total| total * self.per_frame);
            // A DC offset would hide every pause.
            let power = (whole - channel.mean * (2.0 * mean - channel.mean))
                .max(whole * LEAST_POWER_SHARE)
                .min(whole);
            channel.newest = mean;
            // The tiny addends keep a long silence from decaying into denormals.
            channel.mean += (mean + 1e-15 - channel.mean) * self.speed;
            channel.power += (power + 1e-24 - channel.power) * self.speed;
            most = most.max(power);
        }
        (self.offsets).update(self.channels.iter().map(|channel| channel.newest), most);
        most
    }

    pub fn choose_loudest(&mut self) {
        for (index, channel) in self.channels.iter().enumerate() {
            if channel.power > TAKE_OVER_POWER_RATIO * self.channels[self.loudest].power {
                self.loudest = index;
            }
        }
    }
}
