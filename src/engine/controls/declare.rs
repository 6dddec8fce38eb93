//! The vocabulary in which controls are declared.

// A build without the plugin or the command line reads only part of each declaration.
#![cfg_attr(not(all(feature = "plugin", feature = "cli")), allow(dead_code))]

/// The bottom of a voice's level, which stands for silence.
pub(super) const SILENT_DB: f32 = -60.0;

/// How a knob's travel is spread over a range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Taper {
    Linear,
    /// Equal travel gives equal ratios, so 0.5 and 2 lie equally far from 1.
    Logarithmic,
}

/// The values that a control takes. As a plain number, a switch is 0 or 1 and a choice is the
/// index of its option.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Number {
        min: f32,
        max: f32,
        unit: &'static str,
        taper: Taper,
    },
    Switch,
    Choice(&'static [&'static str]),
}

/// What a host, a command line or an editor needs to know about a control.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spec {
    pub name: &'static str,
    pub kind: Kind,
    /// False where a change alters the latency.
    pub automatable: bool,
    /// False where the control means nothing for a file.
    pub renders: bool,
    /// True where it works on epochs, and so does nothing in Poly.
    pub needs_one_voice: bool,
    /// True where it does nothing while Harmony is off.
    pub needs_harmony: bool,
    /// A preset is a sound. The user's set-up, and what they are pressing, is not part of it.
    pub in_presets: bool,
}

impl Spec {
    const fn new(name: &'static str, kind: Kind) -> Self {
        Self {
            name,
            kind,
            automatable: true,
            renders: true,
            needs_one_voice: false,
            needs_harmony: false,
            in_presets: true,
        }
    }

    pub(super) const fn number(name: &'static str, min: f32, max: f32, unit: &'static str) -> Self {
        let taper = Taper::Linear;
        Self::new(
            name,
            Kind::Number {
                min,
                max,
                unit,
                taper,
            },
        )
    }

    pub(super) const fn factor(name: &'static str, min: f32, max: f32) -> Self {
        Self::new(
            name,
            Kind::Number {
                min,
                max,
                unit: "x",
                taper: Taper::Logarithmic,
            },
        )
    }

    /// In decibels. Its bottom is silence.
    pub(super) const fn level(name: &'static str) -> Self {
        Self::number(name, SILENT_DB, 6.0, "dB")
    }

    pub(super) const fn switch(name: &'static str) -> Self {
        Self::new(name, Kind::Switch)
    }

    pub(super) const fn choice(name: &'static str, options: &'static [&'static str]) -> Self {
        Self::new(name, Kind::Choice(options))
    }

    pub(super) const fn sets_latency(mut self) -> Self {
        self.automatable = false;
        self
    }

    pub(super) const fn live_only(mut self) -> Self {
        self.renders = false;
        self
    }

    pub(super) const fn one_voice(mut self) -> Self {
        self.needs_one_voice = true;
        self
    }

    pub(super) const fn of_harmony(mut self) -> Self {
        self.needs_harmony = true;
        self.one_voice()
    }

    pub(super) const fn not_in_presets(mut self) -> Self {
        self.in_presets = false;
        self
    }

    /// Whether it can follow a curve over a recording.
    pub fn moves_in_renders(&self) -> bool {
        self.renders && self.automatable
    }

    /// The least and the greatest plain value.
    pub fn range(&self) -> (f32, f32) {
        match self.kind {
            Kind::Number { min, max, .. } => (min, max),
            Kind::Switch => (0.0, 1.0),
            Kind::Choice(options) => (0.0, (options.len() - 1) as f32),
        }
    }
}

/// A setting's type, seen as the plain number that hosts deal in.
pub(super) trait Plain {
    /// As a word and a byte, of which one is 0.
    fn bits(self) -> (u32, u8);
    fn to_plain(self) -> f32;
    fn from_plain(plain: f32) -> Self;
}

impl Plain for f32 {
    fn bits(self) -> (u32, u8) {
        (self.to_bits(), 0)
    }

    fn to_plain(self) -> f32 {
        self
    }

    fn from_plain(plain: f32) -> Self {
        plain
    }
}

impl Plain for bool {
    fn bits(self) -> (u32, u8) {
        (0, self.into())
    }

    fn to_plain(self) -> f32 {
        f32::from(self)
    }

    fn from_plain(plain: f32) -> Self {
        plain >= 0.5
    }
}

/// Declares a public enum whose variants are the options of a choice.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $label:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)+
        }

        impl $name {
            pub(super) const LABELS: &[&str] = &[$($label),+];
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),+];
        }

        impl super::declare::Plain for $name {
            fn bits(self) -> (u32, u8) {
                (0, self as u8)
            }

            fn to_plain(self) -> f32 {
                f32::from(self as u8)
            }

            fn from_plain(plain: f32) -> Self {
                Self::ALL[(plain.round() as usize).min(Self::ALL.len() - 1)]
            }
        }
    };
}
pub(super) use choice;

/// Declares `Settings` with a typed field per control, and `Control` to reach them by name. A
/// field's name is the control's ID, and its doc comment is the help that users see.
macro_rules! controls {
    ($($(#[doc = $help:literal])+ $control:ident => $field:ident: $type:ty = $default:expr, $spec:expr;)+) => {
        /// The position of every control. The defaults leave the sound as it is.
        ///
        /// A value outside its range is taken as the nearest end, and NaN as the default.
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Settings {
            $($(#[doc = $help])+ pub $field: $type,)+
            /// The key that is held, for Tune's MIDI modes and Follow MIDI. Middle C is 60. For a chord or a
            /// bend, see [`hold`](Self::hold).
            pub midi_note: Option<u8>,
            /// The key and the velocity, to 127, of each voice while Harmony is MIDI. A key should
            /// keep its place for as long as it is held.
            pub midi_voices: [Option<(u8, u8)>; MOST_VOICES],
            /// All the keys that are held, where there are more.
            pub(crate) midi_chord: Notes,
            /// How far the key that is held is bent, and that of each voice, in semitones.
            pub(crate) midi_bend: f32,
            pub(crate) midi_bends: [f32; MOST_VOICES],
            /// What was last heard on the side-chain. Whatever runs the chain fills it in.
            pub(crate) side_chord: Option<Chord>,
        }

        impl Default for Settings {
            fn default() -> Self {
                Self {
                    $($field: $default,)+
                    midi_note: None,
                    midi_voices: [None; MOST_VOICES],
                    midi_chord: Notes::NONE,
                    midi_bend: 0.0,
                    midi_bends: [0.0; MOST_VOICES],
                    side_chord: None,
                }
            }
        }

        impl Settings {
            pub(crate) fn get(&self, control: Control) -> f32 {
                match control {
                    $(Control::$control => declare::Plain::to_plain(self.$field),)+
                }
            }

            /// Sets a control from a plain number, brought into its range.
            pub(crate) fn set(&mut self, control: Control, plain: f32) {
                let (min, max) = control.spec().range();
                let plain = if plain.is_nan() { control.default() } else { plain.clamp(min, max) };
                match control {
                    $(Control::$control => self.$field = declare::Plain::from_plain(plain),)+
                }
            }

            /// Whether no field that counts differs by a bit. That takes a few wide comparisons,
            /// where `==` takes a branch for each field.
            pub(crate) fn is_exactly(&self, other: &Self) -> bool {
                use declare::Plain;
                let words = 0 $(| (self.$field.bits().0 ^ other.$field.bits().0))+;
                let bytes = 0 $(| (self.$field.bits().1 ^ other.$field.bits().1))+;
                let keys = |it: &Self| (it.midi_note, it.midi_chord, it.midi_bend);
                let voices = |it: &Self| (it.midi_voices, it.midi_bends);
                (words, bytes) == (0, 0)
                    && keys(self) == keys(other)
                    && (self.harmony != Harmony::Midi || voices(self) == voices(other))
            }

            pub(crate) fn in_range(mut self) -> Self {
                $(self.set(Control::$control, self.get(Control::$control));)+
                self
            }
        }

        /// One of the fields of [`Settings`]. `control as usize` is its index in [`Control::ALL`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Control {
            $($control,)+
        }

        #[cfg_attr(not(all(feature = "plugin", feature = "cli")), allow(dead_code))]
        impl Control {
            pub const ALL: &[Self] = &[$(Self::$control),+];

            /// The parameter ID and the key in stored files. With dashes, it is the flag.
            pub const fn id(self) -> &'static str {
                match self {
                    $(Self::$control => stringify!($field),)+
                }
            }

            pub const fn help(self) -> &'static str {
                match self {
                    $(Self::$control => concat!($($help),+).trim_ascii_start(),)+
                }
            }

            pub const fn spec(self) -> Spec {
                const SPECS: &[Spec] = &[$($spec),+];
                SPECS[self as usize]
            }

            pub fn default(self) -> f32 {
                Settings::default().get(self)
            }
        }
    };
}
pub(super) use controls;
