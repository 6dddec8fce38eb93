//! The engine as an insert, with as many frames out as in: it drives the chain by the song and
//! the controls, and shows its work to a monitor. Nothing here allocates once it is made.
//!
//! May use: `dsp`, `controls`, `input`, `chords`, `alignment`, `time`, `melody`, `voice`, `chain`.

#[cfg(test)]
mod clicks;
mod dry;
mod engine;
mod guide;
pub(crate) mod monitor;

pub use engine::Engine;
#[cfg(feature = "plugin")]
pub(crate) use engine::Ports;
