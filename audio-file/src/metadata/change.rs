//! What a render changes, as far as metadata is concerned.

use crate::SampleFormat;

/// How the output differs from the input.
#[derive(Clone, Copy)]
pub struct Change<'a> {
    /// Whether any sample may differ, if only in its last bit.
    pub alters_samples: bool,
    /// Whether it could be heard.
    pub alters_sound: bool,
    /// Whether their number differs.
    pub alters_channels: bool,
    /// The output's format, if it is another.
    pub format: Option<SampleFormat>,
    /// Which frame each frame of the input lands on. None if on itself.
    pub timing: Option<&'a dyn Fn(u64) -> u64>,
    /// By how much every note is moved. None if not all by the same.
    pub semitones: Option<f64>,
}

impl Change<'_> {
    /// A copy.
    pub const NONE: Self = Self {
        alters_samples: false,
        alters_sound: false,
        alters_channels: false,
        format: None,
        timing: None,
        semitones: Some(0.0),
    };

    pub(super) fn frame(&self, frame: u64) -> u64 {
        self.timing.map_or(frame, |timing| timing(frame))
    }

    /// What becomes of so many `frames` from `start` on.
    pub(super) fn length(&self, start: u64, frames: u64) -> u64 {
        (self.frame(start.saturating_add(frames))).saturating_sub(self.frame(start))
    }

    pub(super) fn transposition(&self) -> Option<f64> {
        self.semitones.filter(|&by| by != 0.0)
    }

    /// Whether a tag or an XML element of this name, in [`bare`] form, would be false.
    pub(super) fn falsifies(&self, name: &str) -> bool {
        let starts = |starts: &[&str]| starts.iter().any(|it| name.starts_with(it));
        match name {
            // These describe the file that they were in.
            "ITUNSMPB"
            | "ITUNPGAP"
            | "PGAP"
            | "MAJORBRAND"
            | "MINORVERSION"
            | "COMPATIBLEBRANDS"
            | "WAVEFORMATEXTENSIBLECHANNELMASK"
            | "CHANNELLAYOUT" => true,
            "BPM"
            | "FBPM"
            | "TEMPO"
            | "AUDIOTEMPO"
            | "LENGTH"
            | "DURATION"
            | "CUESHEET"
            | "APPROXIMATEDURATIONINSECONDS"
            | "XMPDMTEMPO"
            | "XMPDMDURATION"
            | "XMPDMTRACKS"
            | "EBUCOREDURATION" => self.timing.is_some(),
            "KEY" | "INITIALKEY" | "INKEY" | "KEYSIGNATURE" | "XMPDMKEY" | "MUSICALKEY" => {
                self.semitones.is_none_or(|by| by % 12.0 != 0.0)
            }
            "TRACKLIST" => self.alters_channels,
            "ITUNNORM" | "MAXPEAK" | "RMSPOWER" | "ACOUSTIDFINGERPRINT" => self.alters_sound,
            _ if starts(&["REPLAYGAIN", "R128", "MP3GAIN", "ACCURATERIP"])
                || starts(&["LOUDNESS", "BWFLOUDNESS", "BWFMAX", "MAXTRUEPEAK"]) =>
            {
                self.alters_sound
            }
            _ => false,
        }
    }
}

/// A name's letters and digits, in upper case.
pub(super) fn bare(name: &str) -> String {
    let letters = name.chars().filter(|it| it.is_alphanumeric());
    letters.map(|it| it.to_ascii_uppercase()).collect()
}
