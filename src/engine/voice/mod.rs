//! Makes the sound: the lead, which is a [`Voice`], and the harmony voices around it, which are a
//! [`Choir`].
//!
//! May use: `dsp`, `controls`, `input`, `time`, `melody`.

mod band_scene;
mod choir;
mod formants;
mod layer;
mod lead;
mod poly;
mod ratios;
mod resampler;
mod scene;
mod smoother;
mod splicer;

pub(crate) use choir::{Choir, Moment, Share};
pub(crate) use lead::Voice;
pub(crate) use splicer::{Placing, Reading};
