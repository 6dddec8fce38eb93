//! The options of each control that is a choice.

use super::declare::choice;

choice! {
    /// How far the output is behind the input.
    Latency {
        /// 20 ms, which lets each splice see the period that it fades across.
        Studio = "Studio",
        /// 5 ms, for a singer who hears the output.
        Live = "Live",
    }
}

impl Latency {
    pub(crate) fn seconds(self) -> f64 {
        match self {
            Self::Studio => 0.02,
            Self::Live => 0.005,
        }
    }
}

choice! {
    /// Extra latency, in which the playhead can run ahead of the song.
    LookAhead {
        /// None.
        Off = "Off",
        /// Half a second.
        Short = "0.5 s",
        /// Two seconds.
        Medium = "2 s",
        /// Eight seconds.
        Long = "8 s",
    }
}

impl LookAhead {
    pub(crate) const fn seconds(self) -> f64 {
        match self {
            Self::Off => 0.0,
            Self::Short => 0.5,
            Self::Medium => 2.0,
            Self::Long => 8.0,
        }
    }
}

choice! {
    /// When a stretched voice returns to the present. With no host to give a tempo, the grid is
    /// 4/4 at 120 BPM.
    Resync {
        /// In the pauses between phrases.
        Phrase = "Phrase",
        /// On each beat.
        Beat = "Beat",
        /// On each bar line.
        Bar = "Bar",
        /// On every second bar line.
        TwoBars = "2 Bars",
        /// On every fourth bar line.
        FourBars = "4 Bars",
        /// Only on Resync Now, or when the history is full.
        Manual = "Manual",
    }
}
