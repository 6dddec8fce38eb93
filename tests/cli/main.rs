//! The `esola` command, run as a user runs it.

mod automation;
mod batch;
mod chords;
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
mod presets;
mod rig;
mod speakers;
mod tags;
mod tuning;
mod whole;
