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

#[derive(Clone, Copy, Debug)]
pub(crate) enum Finding {
    Epoch(Epoch),
    /// The zero-frequency filter's output, six times a period, some 80 ms after the input. It is
    /// turned so that epochs are its rising crossings, and is about as large as the fundamental.
    // Only the editor reads it.
    #[cfg_attr(not(feature = "plugin"), allow(dead_code))]
    Zff {
        at_s: f64,
        value: f32,
    },
}

pub(crate) type Report<'a> = &'a mut dyn FnMut(Finding);
