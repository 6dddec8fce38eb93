//! The options of each control that is a choice.

use std::f32::consts::SQRT_2;
use std::ops::Range;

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

choice! {
    /// The step of the song's grid that is looped. With no host to give a tempo, the grid is 4/4 at
    /// 120 BPM.
    Repeat {
        /// None.
        Off = "Off",
        /// A bar.
        Bar = "1 Bar",
        /// A half note.
        Half = "1/2",
        /// A quarter note.
        Quarter = "1/4",
        /// A third of a half note.
        QuarterTriplet = "1/4T",
        /// An eighth note.
        Eighth = "1/8",
        /// A third of a quarter note.
        EighthTriplet = "1/8T",
        /// A sixteenth note.
        Sixteenth = "1/16",
        /// A third of an eighth note.
        SixteenthTriplet = "1/16T",
        /// A thirty-second note.
        ThirtySecond = "1/32",
    }
}

choice! {
    /// What decides the note that comes out.
    Tune {
        /// The singer.
        Off = "Off",
        /// The nearest note of the Key and Scale, after Pitch.
        Scale = "Scale",
        /// One note: the Key's, in the octave below middle C, plus Pitch.
        Robot = "Robot",
        /// The key that is held, plus Pitch.
        MidiNote = "MIDI Note",
        /// The singer, shifted by the held key's distance from middle C.
        MidiTranspose = "MIDI Transpose",
    }
}

#[cfg(any(feature = "plugin", feature = "cli"))]
impl Tune {
    pub(crate) fn follows_midi(self) -> bool {
        matches!(self, Self::MidiNote | Self::MidiTranspose)
    }
}

choice! {
    /// The first note of a scale.
    Key {
        /// C
        C = "C",
        /// C sharp or D flat
        CSharp = "C#",
        /// D
        D = "D",
        /// D sharp or E flat
        DSharp = "D#",
        /// E
        E = "E",
        /// F
        F = "F",
        /// F sharp or G flat
        FSharp = "F#",
        /// G
        G = "G",
        /// G sharp or A flat
        GSharp = "G#",
        /// A
        A = "A",
        /// A sharp or B flat
        ASharp = "A#",
        /// B
        B = "B",
    }
}

choice! {
    /// The notes that a voice is tuned to.
    Scale {
        /// All twelve.
        Chromatic = "Chromatic",
        /// C D E F G A B
        Major = "Major",
        /// C D E♭ F G A♭ B♭
        Minor = "Minor",
        /// C D E♭ F G A♭ B
        HarmonicMinor = "Harmonic Minor",
        /// C D E♭ F G A B♭
        Dorian = "Dorian",
        /// C D E F G A B♭
        Mixolydian = "Mixolydian",
        /// C D E G A
        MajorPentatonic = "Major Pentatonic",
        /// C E♭ F G B♭
        MinorPentatonic = "Minor Pentatonic",
        /// C E♭ F G♭ G B♭
        Blues = "Blues",
    }
}

impl Scale {
    /// In semitones above the key.
    pub(crate) fn degrees(self) -> &'static [u8] {
        match self {
            Self::Chromatic => &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
            Self::Major => &[0, 2, 4, 5, 7, 9, 11],
            Self::Minor => &[0, 2, 3, 5, 7, 8, 10],
            Self::HarmonicMinor => &[0, 2, 3, 5, 7, 8, 11],
            Self::Dorian => &[0, 2, 3, 5, 7, 9, 10],
            Self::Mixolydian => &[0, 2, 4, 5, 7, 9, 10],
            Self::MajorPentatonic => &[0, 2, 4, 7, 9],
            Self::MinorPentatonic => &[0, 3, 5, 7, 10],
            Self::Blues => &[0, 3, 5, 6, 7, 10],
        }
    }
}

choice! {
    /// How the sound is stretched.
    Method {
        /// By the epochs of one voice.
        Voice = "Voice",
        /// Band by band, for choirs, doubles and mixes.
        Poly = "Poly",
    }
}

choice! {
    /// What decides the notes of the harmony voices.
    Harmony {
        /// There are none.
        Off = "Off",
        /// The lead's note, and each voice's interval from it.
        Intervals = "Intervals",
        /// The keys that are held.
        Midi = "MIDI",
    }
}

choice! {
    /// How far a harmony voice is from the lead, in steps of the scale.
    Interval {
        /// No voice.
        Off = "Off",
        /// An octave below.
        OctaveDown = "Octave Down",
        /// A seventh below.
        SeventhDown = "7th Down",
        /// A sixth below.
        SixthDown = "6th Down",
        /// A fifth below.
        FifthDown = "5th Down",
        /// A fourth below.
        FourthDown = "4th Down",
        /// A third below.
        ThirdDown = "3rd Down",
        /// A second below.
        SecondDown = "2nd Down",
        /// The lead's own note.
        Unison = "Unison",
        /// A second above.
        SecondUp = "2nd Up",
        /// A third above.
        ThirdUp = "3rd Up",
        /// A fourth above.
        FourthUp = "4th Up",
        /// A fifth above.
        FifthUp = "5th Up",
        /// A sixth above.
        SixthUp = "6th Up",
        /// A seventh above.
        SeventhUp = "7th Up",
        /// An octave above.
        OctaveUp = "Octave Up",
    }
}

impl Interval {
    /// From -7 to 7.
    pub(crate) fn steps(self) -> Option<i32> {
        (self != Self::Off).then_some(self as i32 - Self::Unison as i32)
    }
}

choice! {
    /// The kind of voice that the singer has. A pitch well outside its range is not the singer's.
    VoiceRange {
        /// Every pitch is.
        Any = "Any",
        /// E2 to E4
        Bass = "Bass",
        /// C3 to C5
        Tenor = "Tenor",
        /// F3 to F5
        Alto = "Alto",
        /// C4 to C6
        Soprano = "Soprano",
    }
}

impl VoiceRange {
    /// Its two octaves and half an octave more at each end, since few singers keep to the textbook.
    pub(crate) fn hz(self) -> Option<Range<f32>> {
        let lowest_hz = match self {
            Self::Any => return None,
            Self::Bass => 82.4,
            Self::Tenor => 130.8,
            Self::Alto => 174.6,
            Self::Soprano => 261.6,
        };
        Some(lowest_hz / SQRT_2..4.0 * lowest_hz * SQRT_2)
    }
}
