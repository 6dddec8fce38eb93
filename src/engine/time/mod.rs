//! Which instant of the input should sound now, and when a change of settings takes effect. It is
//! worked out once for all voices, and knows no audio.
//!
//! May use: `dsp`, `controls`.

mod grid;
pub(crate) mod map;
mod playhead;
mod replay;
mod schedule;
mod song;
pub(crate) mod tail;
mod transport;

pub(crate) use playhead::MAX_LAG_S;
pub(super) use playhead::{Aim, Cue, FOLLOW_S, Playhead};
pub(super) use replay::{Replay, Scope};
pub(super) use schedule::Schedule;
pub(super) use song::{Cause, Song};
pub(crate) use transport::Clock;
pub use transport::Transport;
