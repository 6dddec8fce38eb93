//! Every control, declared once. The plugin's parameters, the command line's flags and the keys of
//! stored files are all derived from this table.
//!
//! IDs, ranges, defaults and the order of a choice's options are stored in users' projects, so
//! they never change. New controls go at the end.

mod declare;
#[cfg(any(feature = "plugin", feature = "cli"))]
mod text;

use declare::controls;
pub(crate) use declare::{Kind, Spec, Taper};

controls! {
    /// Transposes the voice, in semitones, without changing its speed.
    Pitch => pitch: f32 = 0.0,
        Spec::number("Pitch", -24.0, 24.0, "st");

    /// How many times longer the sound lasts: above 1 is slower. The pitch does not change.
    Stretch => stretch: f32 = 1.0,
        Spec::factor("Stretch", 0.25, 4.0);

    /// The share of the processed voice in the output, in percent. The rest is the dry voice.
    Mix => mix: f32 = 100.0,
        Spec::number("Mix", 0.0, 100.0, "%");

    /// The output level, in decibels.
    Output => output_gain: f32 = 0.0,
        Spec::number("Output", -24.0, 12.0, "dB");

    /// Passes the input through untouched, with the same latency.
    Bypass => bypass: bool = false,
        Spec::switch("Bypass").live_only();
}
