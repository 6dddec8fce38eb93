//! The pitch of each harmony voice.
//!
//! May use: `dsp`, `controls`, `input`, `time`, `chooser`, `intent`, `tuner`.

mod drift;
mod intervals;
mod lead;
mod part;

pub(crate) use drift::{Drifter, LATEST_S};
pub(crate) use intervals::Intervals;
pub(super) use lead::LeadNote;
pub(crate) use part::{Goal, Line, Part};
