//! The engine, which knows no host, window or file. Each folder builds on those before it here,
//! and audio goes through them in the same order.
//!
//! | Folder | Job |
//! |---|---|
//! | [`dsp`] | Rings, fades, interpolation and the vector kernels |
//! | [`controls`] | Each control, declared once |
//! | [`input`] | Stores and analyses the input, once |
//! | [`chords`] | Finds the chords on the side-chain |
//! | [`alignment`] | Finds how far the input is from a guide on the side-chain |
//! | [`time`] | Says which instant of it should sound |
//! | [`melody`] | Says at which pitch |
//! | [`voice`] | Makes the lead, and the harmony voices |
//! | [`chain`] | Joins those stages, and mixes their sound |
//! | [`live`] | Runs the chain on a stream, a block in and a block out |
//! | [`offline`] | Runs it on a recording |

mod alignment;
mod chain;
mod chords;
pub(crate) mod controls;
pub(crate) mod dsp;
mod input;
pub(crate) mod live;
pub(crate) mod melody;
pub(crate) mod offline;
pub(crate) mod time;
mod voice;

pub use controls::{
    Harmony, Interval, Key, Latency, LookAhead, Method, Repeat, Resync, Scale, Settings, Tune,
    VoiceRange,
};
pub use dsp::FormatError;
pub use input::Epoch;
pub use live::Engine;
pub use offline::{ContourFinder, ContourMap, ContourMapError, EpochFinder, Renderer};
pub use time::Transport;
pub use time::map::TimeMapError;
