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
//! # A live stream
//!
//! A microphone goes in, and comes out in stereo with a harmony on the keys that are held.
//!
//! ```
//! use esola::{Engine, Harmony, Repeat, Settings, Transport};
//!
//! let mut engine = Engine::mono_to_stereo(48_000)?;
//! let (mut settings, mut song) = (Settings::default(), Transport::default());
//! settings.harmony = Harmony::Midi;
//! (song.playing, song.tempo_bpm) = (true, Some(120.0));
//!
//! let (mut left, mut right) = ([0.0; 480], [0.0; 480]);
//! for block in 0..200 {
//!     // The audio callback. The singer stops after a second.
//!     for (n, x) in left.iter_mut().enumerate() {
//!         *x = f32::from(block < 100) * ((block * 480 + n) % 240) as f32 / 480.0;
//!     }
//!     settings.hold(&[(59, 100), (62, 100)], 0.0); // B and D, with no bend
//!     if block == 60 {
//!         settings.repeat = Repeat::Quarter; // loops the second beat
//!     }
//!     song.position_s = Some(block as f64 / 100.0);
//!     engine.set(&settings);
//!     engine.follow(&song);
//!     engine.process(&mut [&mut left[..], &mut right[..]]);
//! }
//! assert!(left != right && right.iter().any(|x| x.abs() > 0.1));
//! # Ok::<(), esola::FormatError>(())
//! ```
//!
//! # A file
//!
//! A recording slides up a tone, has one syllable moved, and gives its harmony voice as a stem.
//!
//! ```
//! use esola::{Harmony, Renderer, Settings};
//!
//! let voice: Vec<f32> = (0..48_000).map(|n| (n % 240) as f32 / 480.0).collect();
//!
//! let mut settings = Settings::default();
//! settings.harmony = Harmony::Intervals;
//! let mut higher = settings;
//! higher.pitch = 2.0;
//!
//! let mut renderer = Renderer::new(48_000, 1, &settings)?;
//! renderer.automate(&[(0.2, settings), (0.8, higher)]);
//! renderer.map_time(&[(24_000, 36_000)])?; // what was at 0.5 s is now at 0.75 s
//! renderer.preview(&voice); // so that vowels take the change
//! renderer.add_stem(1);
//!
//! let mut output = Vec::new();
//! renderer.push(&voice, &mut output);
//! renderer.finish(&mut output);
//! let (mix, third): (Vec<f32>, Vec<f32>) = output.chunks(2).map(|it| (it[0], it[1])).unzip();
//! assert_eq!((mix.len(), third.len()), (60_000, 60_000));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

#[cfg(feature = "cli")]
mod cli;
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
mod system;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_command_line;
pub use engine::{
    ContourFinder, ContourMap, ContourMapError, Engine, Epoch, EpochFinder, FormatError, Harmony,
    Interval, Key, Latency, LookAhead, Method, Renderer, Repeat, Resync, Scale, Settings,
    TimeMapError, Transport, Tune, VoiceRange,
};
