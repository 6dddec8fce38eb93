//! The built CLAP and VST3, in hosts. A debug build aborts if the audio thread allocates.

mod align;
#[cfg(feature = "audio-unit")]
mod audio_unit;
mod automation;
mod controls;
mod gig;
mod harmony;
mod hosts;
mod identity;
mod instances;
mod latency;
mod notes;
mod ports;
mod presets;
#[cfg(feature = "cli")]
mod render;
mod resync;
mod rig;
mod state;
mod tail;
mod transport;
mod vibrato;
mod vst3;
