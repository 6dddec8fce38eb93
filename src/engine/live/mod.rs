//! The engine as an insert, with as many frames out as in: it drives the stages, mixes their sound,
//! and shows their work to a monitor. Nothing here allocates once it is made.
//!
//! May use: `dsp`, `controls`, `input`, `time`, `melody`, `voice`.

mod dry;
mod engine;
mod mixer;
pub(crate) mod monitor;

pub use engine::Engine;
pub(super) use mixer::Mixer;
