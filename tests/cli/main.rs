//! The `esola` command, run as a user runs it.

mod automation;
mod batch;
mod chords;
#[path = "../../audio-file/tests/reading/containers.rs"]
#[allow(dead_code, reason = "the reader's tests use the rest")]
mod containers;
mod contour_map;
mod controls;
mod dither;
mod embedding;
mod epochs;
mod failures;
mod formats;
mod guide;
mod harmony;
mod help;
mod maps;
mod markers;
mod paths;
mod peaks;
mod presets;
mod rig;
mod speakers;
mod tags;
mod tracks;
mod tuning;
