//! What the analysis tells of as it goes.

/// An instant at which the vocal folds close.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Epoch {
    /// Seconds from the start of the recording.
    pub time_s: f64,
    /// Seconds since the epoch before, or the voice's period if this is the first of a run.
    pub period_s: f64,
    /// How periodic the sound is here, from 0 to 1, whatever its level.
    pub strength: f32,
}

/// An [`Epoch`] in frames of the input.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Closure {
    pub at: f64,
    pub period: f32,
    pub strength: f32,
}

impl Closure {
    pub fn in_seconds(self, rate: f64) -> Epoch {
        Epoch {
            time_s: self.at.max(0.0) / rate,
            period_s: f64::from(self.period) / rate,
            strength: self.strength,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Finding {
    Epoch(Epoch),
    /// The zero-frequency filter's output, six times a period, some 25 ms after the input. It is
    /// turned so that epochs are its rising crossings, and is about as large as the fundamental.
    // Only the editor reads it.
    #[cfg_attr(not(feature = "plugin"), allow(dead_code))]
    Zff {
        at_s: f64,
        value: f32,
    },
}
