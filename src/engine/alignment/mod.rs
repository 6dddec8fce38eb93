//! Finds how far a take is from its guide: the bands of each, a sketch of those, the best path through
//! both, and a course that can be played. It yields offsets, and knows nothing of the voices that
//! play them.
//!
//! A stream and a recording go through the same [`Finder`] and [`Course`], with another [`Sight`].
//!
//! May use: `dsp`, `controls`, `input`.

mod bands;
mod course;
mod ear;
mod finder;
mod hindsight;
mod stream;
mod trellis;
mod trust;

pub(super) use bands::{Bands, Powers};
pub(super) use course::Course;
pub(super) use finder::{Finder, Found, Sight};
pub(super) use hindsight::distrust_strays;
pub(super) use stream::Stream;
