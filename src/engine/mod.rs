//! The engine, which knows no host, window or file. docs/architecture.md has the signal flow.

mod analysis;
pub(crate) mod automation;
pub(crate) mod contour;
mod contour_map;
pub(crate) mod controls;
mod dry;
mod fade;
mod finder;
mod formants;
mod format;
mod history;
mod input;
mod kernels;
mod layer;
mod live;
mod mixer;
pub(crate) mod monitor;
mod peak;
mod playhead;
mod poly;
mod renderer;
mod resampler;
mod ring;
mod schedule;
mod shifter;
mod splicer;
pub(crate) mod time_map;
pub(crate) mod transport;

pub use contour_map::{ContourFinder, ContourMap, ContourMapError};
pub use controls::{Key, Latency, LookAhead, Method, Resync, Scale, Settings, Tune};
pub use finder::{Epoch, EpochFinder};
pub use format::FormatError;
pub use live::Engine;
pub use renderer::Renderer;
