//! What the engine shows of its work to an editor. Times are seconds of input since the last reset.

// Only the editor reads these.
#![cfg_attr(not(feature = "plugin"), allow(dead_code))]

use super::analysis::MAX_GUIDE_PER_TICK;
use super::finder::Epoch;

/// Takes events on the audio thread, so it must not block. With none, they are not even made.
pub(crate) type Monitor<'a> = Option<&'a dyn Fn(Event)>;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Event {
    /// Once a tick.
    Wave(Wave),
    /// Once a tick.
    Status(Status),
    /// The zero-frequency filter's output, six times a period, some 25 ms after the input. It is
    /// turned so that epochs are its rising crossings, and is about as large as the fundamental.
    Zff {
        at_s: f64,
        value: f32,
    },
    Epoch(Epoch),
    Splice {
        from_s: f64,
        to_s: f64,
    },
}

/// One tick of the input's loudest channel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wave {
    pub start_s: f64,
    pub step_s: f64,
    /// The first `len` are the band below 2 kHz.
    pub samples: [f32; MAX_GUIDE_PER_TICK],
    pub len: usize,
    /// The extremes of the full band.
    pub low: f32,
    pub high: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Status {
    pub now_s: f64,
    pub latency_s: f64,
    /// How far the playhead is behind the song; negative when Look-ahead lets it run ahead.
    pub lag_s: f64,
    /// Stretch asks for more speed than there is buffered audio for.
    pub starved: bool,
    /// Of the input; None where there is no voice.
    pub pitch_hz: Option<f32>,
    /// Of the input at the playhead, which is what is heard now.
    pub heard_hz: Option<f32>,
    /// For how long the input has been mostly loud, but without a clear pitch.
    pub pitchless_s: f32,
    /// The pitch of the output over that of the input.
    pub ratio: f32,
    /// The highest sample of the tick, in any channel.
    pub input_peak: f32,
    pub output_peak: f32,
}
