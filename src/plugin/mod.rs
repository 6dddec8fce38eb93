//! The plugin: glue between a host, the engine and the editor.
//!
//! [`clap`] and [`vst3`] each speak one format, and share the rest. An [`Instance`] is what all
//! threads may see, and a [`Processor`] belongs to the audio thread.

mod buffers;
mod clap;
mod edits;
mod instance;
mod layout;
mod parameters;
mod pedals;
mod processor;
mod state;
mod timeline;
mod values;
mod vst3;

#[cfg(feature = "standalone")]
pub(crate) use buffers::Buffers;
pub(crate) use instance::Instance;
use layout::LAYOUTS;
#[cfg(feature = "standalone")]
pub(crate) use layout::MONO_TO_STEREO;
pub(crate) use processor::Processor;

pub(crate) const NAME: &str = env!("BUNDLE_NAME");
const VENDOR: &str = env!("BUNDLE_VENDOR");
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Aborts a debug build whose audio thread allocates.
#[cfg(debug_assertions)]
#[global_allocator]
static TRAP: nice_assert_no_alloc::AllocDisabler = nice_assert_no_alloc::AllocDisabler;
