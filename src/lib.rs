//! A real-time voice pitch shifter and time stretcher.
//!
//! ESOLA (epoch-synchronous overlap-add) follows the instants at which the vocal folds close, and
//! repeats or skips whole periods from one to the next, so a voice keeps the shape of its pulses. A
//! short correlation polishes each jump, and finds it where those epochs are in doubt.
//!
//! - [`Engine`] works in place on a live signal, and never allocates or locks.
//! - [`Renderer`] turns a recording into a longer or shorter one, through the same stages.
//! - [`EpochFinder`] lists a recording's epochs.
//! - [`ContourFinder`] and [`ContourMap`] set a vibrato's rate apart from the stretch.
//!
//! With `default-features = false` the crate is these alone, without the plugin or command line.
//!
//! ```
//! use esola::{Renderer, Settings};
//!
//! let voice: Vec<f32> = (0..48_000).map(|n| (n as f32 * 0.02).sin() * 0.5).collect();
//!
//! let mut settings = Settings::default();
//! settings.pitch = 4.0; // up a major third
//! settings.stretch = 1.5; // half as long again
//!
//! let mut renderer = Renderer::new(48_000, 1, &settings)?;
//! let mut output = Vec::new();
//! renderer.push(&voice, &mut output);
//! renderer.finish(&mut output);
//! assert_eq!(output.len(), 72_000);
//! # Ok::<(), esola::FormatError>(())
//! ```

#![warn(missing_docs)]

#[cfg(feature = "cli")]
mod cli;
#[cfg(any(feature = "plugin", feature = "cli"))]
mod contain;
#[cfg(any(feature = "plugin", feature = "cli"))]
mod durable;
#[cfg(feature = "plugin")]
mod editor;
mod engine;
#[cfg(all(fuzzing, feature = "cli"))]
pub mod fuzzing;
#[cfg(feature = "plugin")]
mod gig;
#[cfg(any(feature = "plugin", feature = "cli"))]
mod keyboard;
#[cfg(feature = "plugin")]
mod plugin;
#[cfg(any(feature = "plugin", feature = "cli"))]
mod presets;
#[cfg(any(feature = "plugin", feature = "cli"))]
mod text_file;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_command_line;
pub use engine::{
    ContourFinder, ContourMap, ContourMapError, Engine, Epoch, EpochFinder, FormatError, Harmony,
    Interval, Key, Latency, LookAhead, Method, Renderer, Repeat, Resync, Scale, Settings,
    TimeMapError, Transport, Tune, VoiceRange,
};
