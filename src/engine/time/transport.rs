//! What a host says of its song.

/// What a host says of its song at one frame, for [`Engine::follow`](crate::Engine::follow). Beats
/// are quarter notes. Whatever is not known can be left out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Transport {
    /// Whether the song moves. While it does not, the grid runs on by itself.
    pub playing: bool,
    /// From the song's start. A jump in it is a seek, which resyncs.
    pub position_s: Option<f64>,
    /// The same in beats.
    pub position_beats: Option<f64>,
    /// Beats in a minute.
    pub tempo_bpm: Option<f64>,
    /// Numerator and denominator.
    pub signature: Option<(i32, i32)>,
    /// The start of the current bar, in beats. It counts only with `bar_number`, and is needed only
    /// after a change of signature.
    pub bar_start: Option<f64>,
    /// That bar's number, from 0.
    pub bar_number: Option<i32>,
}

/// The audio that a host's positions, automation and notes go with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Clock {
    Input,
    /// The host has allowed for our latency already.
    #[cfg_attr(not(feature = "plugin"), allow(dead_code))]
    Output,
}
