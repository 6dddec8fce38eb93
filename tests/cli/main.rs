//! The `esola` command, run as a user runs it.

mod automation;
mod batch;
mod contour_map;
mod controls;
mod embedding;
mod epochs;
mod failures;
mod formats;
mod harmony;
mod help;
mod paths;
mod presets;
mod rig;
mod tuning;
