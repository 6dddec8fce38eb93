//! The sample rates and channel counts that the engine takes.

use std::fmt;
use std::ops::RangeInclusive;

use super::kernels::whole;

/// From the telephone's, which is also the guide's, to the highest that studios record at.
const SAMPLE_RATES_HZ: RangeInclusive<u32> = 8_000..=192_000;
/// Far more than any loudspeaker layout has. It bounds what a false header can make us allocate.
const CHANNELS: RangeInclusive<usize> = 1..=256;

/// A frame before any other, which can still be subtracted from one.
pub(crate) const LONG_AGO: i64 = i64::MIN / 2;

/// In frames: the [`Format::tick`] of the highest rate.
pub(crate) const MAX_TICK: usize = 256;
/// A tick is the next power of two of frames. Just under a millisecond keeps it at 64 frames for
/// 44.1 and 48 kHz, and under 2 ms at any rate.
const SHORTEST_TICK_US: usize = 900;

/// The lowest rate that holds all that can be heard.
const AUDIBLE_RATE_HZ: u32 = 44_100;

/// The longest that a plan lasts while nothing is due. Its ticks share the cost of planning, and
/// are over within the shortest note.
pub(crate) const MOST_PLAN_TICKS: usize = 8;

/// Room for one tick of one channel.
pub(crate) type Block = [f32; MAX_TICK];

/// A sample rate or a channel count that the engine cannot work with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FormatError {
    /// The rate, in Hz, is outside 8 to 192 kHz.
    SampleRate(u32),
    /// The channel count is outside 1 to 256.
    Channels(usize),
}

impl fmt::Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SampleRate(hz) => {
                let (min, max) = SAMPLE_RATES_HZ.into_inner();
                write!(
                    f,
                    "the sample rate is {hz} Hz, and must be from {min} to {max} Hz"
                )
            }
            Self::Channels(count) => {
                let (min, max) = CHANNELS.into_inner();
                write!(
                    f,
                    "there are {count} channels, and there must be from {min} to {max}"
                )
            }
        }
    }
}

impl std::error::Error for FormatError {}

/// A checked sample rate and channel count.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    pub rate: f64,
    ms: f64,
    pub channels: usize,
    tick: usize,
}

impl Format {
    pub fn new(sample_rate: u32, channels: usize) -> Result<Self, FormatError> {
        if !SAMPLE_RATES_HZ.contains(&sample_rate) {
            return Err(FormatError::SampleRate(sample_rate));
        }
        if !CHANNELS.contains(&channels) {
            return Err(FormatError::Channels(channels));
        }
        Ok(Self {
            rate: f64::from(sample_rate),
            ms: f64::from(sample_rate) / 1000.0,
            channels,
            tick: (sample_rate as usize * SHORTEST_TICK_US / 1_000_000).next_power_of_two(),
        })
    }

    /// The least frames between two rounds of analysis and planning: about a millisecond, and a power of
    /// two, so that hosts' usual blocks hold a whole number of them.
    pub fn tick(self) -> usize {
        self.tick
    }

    /// The index of the tick that holds `frame`.
    pub fn tick_of(self, frame: f64) -> i64 {
        whole(frame) >> self.tick.trailing_zeros()
    }

    /// The frames to each one of the [band](Self::band): 1, 2 or 4.
    pub fn band_stride(self) -> usize {
        1 << (self.rate as u32 / AUDIBLE_RATE_HZ).max(1).ilog2()
    }

    /// That of the audible band, which at a high rate has fewer frames.
    pub fn band(self) -> Self {
        let stride = self.band_stride();
        Self {
            rate: self.rate / stride as f64,
            ms: self.ms / stride as f64,
            tick: self.tick / stride,
            ..self
        }
    }

    /// The same with one channel.
    pub fn mono(self) -> Self {
        Self {
            channels: 1,
            ..self
        }
    }

    /// Frames per millisecond.
    pub fn ms(self) -> f64 {
        self.ms
    }

    /// A silent block for each channel.
    pub fn blocks(self) -> Box<[Block]> {
        vec![[0.0; MAX_TICK]; self.channels].into()
    }

    /// The whole frames that fit in `seconds`.
    pub fn frames(self, seconds: f64) -> usize {
        (seconds * self.rate) as u32 as usize
    }
}
