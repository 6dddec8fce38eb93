//! What the engine shows of its work to an editor. Times are seconds of input since the last reset.

// Only the editor reads these.
#![cfg_attr(not(feature = "plugin"), allow(dead_code))]

use crate::engine::controls::{Chord, MOST_VOICES, Notes};
pub(crate) use crate::engine::input::Finding;
use crate::engine::input::{Input, MAX_GUIDE_PER_TICK};
pub(crate) use crate::engine::voice::Placing;

/// Takes events on the audio thread, so it must not block. With none, they are not even made.
pub(crate) type Monitor<'a> = Option<&'a dyn Fn(Event)>;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Event {
    /// One for each tick, when it has ended.
    Wave(Wave),
    /// Once a tick.
    Status(Status),
    Found(Finding),
    Splice {
        from_s: f64,
        to_s: f64,
        placing: Placing,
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

impl Wave {
    /// The tick from frame `start`. Its samples are silent if it has not been analysed.
    pub(super) fn of_tick(input: &Input, start: i64) -> Self {
        let (guide, tick) = (&input.analysis.guide, input.tick() as usize);
        let audio = input.followed().slice(start, tick);
        let (low, high) = audio.iter().fold((f32::MAX, f32::MIN), |(low, high), &x| {
            (low.min(x), high.max(x))
        });
        let [first, end] = [start, start + tick as i64].map(|frame| guide.samples_by(frame).max(0));
        let (len, mut samples) = ((end - first) as usize, [0.0; MAX_GUIDE_PER_TICK]);
        if end <= guide.samples.end() {
            samples[..len].copy_from_slice(guide.samples.slice(first, len));
        }
        Self {
            start_s: first as f64 / guide.rate,
            step_s: 1.0 / guide.rate,
            samples,
            len,
            low,
            high,
        }
    }
}

/// The bar of the song that is heard now, in the pulses of its signature.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Bar {
    /// How many have passed, how many it has, and how long one lasts.
    pub pulse: f32,
    pub pulses: f32,
    pub pulse_s: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Status {
    pub now_s: f64,
    pub latency_s: f64,
    /// How far the playhead is behind the song; negative when Look-ahead lets it run ahead.
    pub lag_s: f64,
    /// Whether that is the lag of Repeat or Reverse.
    pub replays: bool,
    pub bar: Bar,
    /// Stretch asks for more speed than there is buffered audio for.
    pub starved: bool,
    /// Of the input; None where there is no voice.
    pub pitch_hz: Option<f32>,
    /// Of the input at the playhead, which is what is heard now.
    pub heard_hz: Option<f32>,
    /// Of each harmony voice that sings.
    pub voices_hz: [Option<f32>; MOST_VOICES],
    /// For how long the input has been mostly loud, but without a clear pitch.
    pub pitchless_s: f32,
    /// The pitch of the output over that of the input.
    pub ratio: f32,
    /// The keys that are held, while anything listens to them.
    pub chord: Notes,
    /// What was last heard on the side-chain, and whether there is one that has not been silent all
    /// along, while anything listens to it.
    pub side_chord: Option<Chord>,
    pub has_side_chain: bool,
    /// For how long Align has heard other words there than in the input.
    pub unmatched_s: f32,
    /// Whether the host sends the side-chain for the output, and so late by the latency.
    pub is_side_chain_late: bool,
    /// Of the input, as Threshold measures it.
    pub input_power: f32,
    /// Whether Threshold or Range takes the input for anything but the singer.
    pub is_spill: bool,
    /// The highest sample of the tick, in any channel.
    pub input_peak: f32,
    pub output_peak: f32,
    /// The same on the side-chain, while Align or Match Pitch listens.
    pub guide_peak: f32,
}
