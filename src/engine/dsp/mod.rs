//! The tools that every stage shares. None of them knows of voices or controls.
//!
//! May use: nothing.

mod fade;
mod format;
pub(super) mod interpolation;
mod kernels;
mod peak;
mod ring;

pub(super) use fade::{Fade, ramp, smoothstep};
pub(crate) use format::Format;
pub use format::FormatError;
pub(super) use format::{Block, LONG_AGO, MAX_TICK};
pub(super) use kernels::{Kernels, LANES, Line, Walk, padded, phase};
pub(super) use peak::{Peak, highest, highest_around};
pub(super) use ring::Ring;
