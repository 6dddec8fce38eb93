//! The power of each tick, the loudest channel, and each channel's DC offset. Whatever changes the
//! gain quickly has to leave an offset alone, or would turn it into sound.

use crate::engine::dsp::{Format, Kernels, Needs};
use crate::engine::input::history::History;

/// The time over which channels are compared: many periods, and less than a syllable.
const POWER_MEMORY_S: f64 = 0.1;
/// Each change of channel is a step in the guide, so it takes a clear 3 dB.
const TAKE_OVER_POWER_RATIO: f32 = 2.0;
/// What is left of a tick's power without its DC is no less than this, which is single precision's
/// rounding.
const LEAST_POWER_SHARE: f32 = 1e-7;
/// An offset belongs to the interface, and hardly moves.
const OFFSET_MEMORY_S: f64 = 1.0;
/// Of each of two filters that take the voice out of the ticks' means: 35 dB at the lowest pitch.
/// What is left would bias the offset, so a tick counts as no quieter than those within this.
const SMOOTHING_S: f64 = 0.03;
/// -60 dBFS. Ticks count for more the quieter they are, since a voice hides an offset, but no more
/// below this, or digital silence would never be forgotten.
const QUIET_POWER: f32 = 1e-6;

#[derive(Clone, Copy, Default)]
struct Channel {
    /// The ticks' means, after each filter.
    means: [f32; 2],
    power: f32,
}

pub(crate) struct Levels {
    /// The channel that is followed. Unlike a sum, it survives L = -R and a silent side.
    pub loudest: usize,
    pub offsets: Box<[f32]>,
    channels: Box<[Channel]>,
    /// That of all the ticks so far. The channels share it, so that they are treated alike.
    weight: f32,
    /// The recent peak of the power.
    peak: f32,
    kernels: Kernels,
    tick: usize,
    /// A frame over a tick, and a tick over each of the three times.
    speeds: [f32; 4],
}

impl Levels {
    pub fn new(format: Format) -> Self {
        let tick = format.tick() as f64;
        let [power, offset, smoothing] =
            [POWER_MEMORY_S, OFFSET_MEMORY_S, SMOOTHING_S].map(|it| tick / format.rate / it);
        Self {
            loudest: 0,
            offsets: vec![0.0; format.channels].into(),
            channels: vec![Channel::default(); format.channels].into(),
            weight: 1.0 / QUIET_POWER,
            peak: 0.0,
            kernels: Kernels::fastest(),
            tick: format.tick(),
            speeds: [1.0 / tick, power, offset, smoothing].map(|it| it as f32),
        }
    }

    /// It starts as after one quiet tick with no offset, which outweighs a note's first periods.
    pub fn clear(&mut self) {
        self.offsets.fill(0.0);
        self.channels.fill(Channel::default());
        (self.loudest, self.weight, self.peak) = (0, 1.0 / QUIET_POWER, 0.0);
    }

    pub fn list_needs(&self, needs: &mut Needs) {
        needs.add_all(&self.channels);
        needs.add_all(&self.offsets);
    }

    /// Takes in the tick from frame `start`, and returns the power of its loudest channel.
    #[inline]
    pub fn update(&mut self, history: &History, start: i64) -> f32 {
        let ([per_frame, speed, _, smoothing], mut most) = (self.speeds, 0.0f32);
        for (channel, audio) in self.channels.iter_mut().zip(history.channels()) {
            let totals = self.kernels.sum_and_energy(audio.slice(start, self.tick));
            let ([mean, whole], [first, dc]) =
                (totals.map(|it| it * per_frame), &mut channel.means);
            // A DC offset would hide every pause.
            let power = (whole - *dc * (2.0 * mean - *dc))
                .max(whole * LEAST_POWER_SHARE)
                .min(whole);
            // The tiny addends keep a long silence from decaying into denormals.
            *first += (mean + 1e-15 - *first) * smoothing;
            *dc += (*first - *dc) * smoothing;
            channel.power += (power + 1e-24 - channel.power) * speed;
            most = most.max(power);
        }
        self.peak = (self.peak * (1.0 - smoothing)).max(most + QUIET_POWER);
        most
    }

    /// Follows the last few `ticks` with the offsets, and with the channel that is followed.
    pub fn settle(&mut self, ticks: f32) {
        self.weight = self.weight * (1.0 - ticks * self.speeds[2]) + ticks / self.peak;
        let share = ticks / (self.peak * self.weight);
        for (offset, channel) in self.offsets.iter_mut().zip(&self.channels) {
            // That of a silent channel stays exactly 0.
            *offset = (*offset + (channel.means[1] - *offset) * share + 1e-7) - 1e-7;
        }
        for (index, channel) in self.channels.iter().enumerate() {
            if channel.power > TAKE_OVER_POWER_RATIO * self.channels[self.loudest].power {
                self.loudest = index;
            }
        }
    }
}
