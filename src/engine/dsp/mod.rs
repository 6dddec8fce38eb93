//! The tools that every stage shares. None of them knows of voices or controls.
//!
//! May use: nothing.

mod channels;
mod fade;
mod format;
mod gain;
pub(super) mod interpolation;
mod kernels;
mod memo;
mod needs;
mod peak;
mod resident;
mod ring;
pub(super) mod rough;
mod shared;

pub(crate) use channels::Channels;
pub(super) use fade::{ramp, smoothstep};
pub(crate) use format::Format;
pub use format::FormatError;
pub(super) use format::{Block, LONG_AGO, MAX_TICK, MOST_PLAN_TICKS};
pub(super) use gain::Gain;
pub(crate) use kernels::fetch;
pub(super) use kernels::{Fade, Kernels, LANES, OnePole, Pull, Walk, padded, whole};
pub(super) use memo::Memo;
pub(super) use needs::Needs;
pub(super) use peak::{Peak, higher, highest};
pub(super) use resident::{resident, resident_queue};
pub(super) use ring::{Earlier, LONG_RING_VALUES, Ring};
pub(super) use shared::Shared;
