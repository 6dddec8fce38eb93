//! The engine for recordings: the renderer, its curves and contour maps, and the finders. All of it
//! may allocate.
//!
//! May use: `dsp`, `controls`, `input`, `chords`, `alignment`, `time`, `melody`, `voice`, `chain`.

pub(crate) mod automation;
mod chord_finder;
mod contour_finder;
mod contour_map;
mod epoch_finder;
mod guide_finder;
pub(crate) mod interleave;
pub(crate) mod renderer;
mod texture_finder;

pub use contour_finder::ContourFinder;
#[cfg(feature = "cli")]
pub(crate) use contour_map::CONTOUR_HZ;
pub use contour_map::{ContourMap, ContourMapError};
pub use epoch_finder::EpochFinder;
pub use renderer::Renderer;
