//! Where each control sits: always in view, or on a page. A new control needs only its place in
//! [`pages::PAGES`].

mod cell;
mod desk;
mod frame;
mod hints;
mod knobs;
mod pages;
mod voices;

pub use desk::Desk;
pub use frame::{DEFAULT_SIZE, Frame, LARGEST_SIZE, SMALLEST_SIZE};
pub use hints::FIRST as FIRST_HINT;
pub use knobs::knobs;
pub use pages::{PAGES, tabs};
