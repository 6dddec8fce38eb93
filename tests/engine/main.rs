//! The engine's promises, checked through its public interface alone.

mod aliasing;
mod align;
// The allocation trap exists in debug builds only.
#[cfg(debug_assertions)]
mod allocation;
mod automation;
mod backing;
mod bad_input;
mod breaths;
mod channels;
mod choir;
mod contour_map;
mod corpus;
mod epochs;
mod formants;
mod harmony;
mod high_rates;
mod homing;
mod hum;
mod intent;
mod latency;
mod lateness;
mod library;
mod limiter;
mod live;
mod offset;
#[cfg(target_os = "linux")]
mod pages;
mod phrase;
mod pitch;
mod playhead;
mod poly;
mod quotients;
mod renderer;
mod repeatability;
mod replay;
mod rests;
mod rig;
mod score;
mod spill;
mod texture;
mod time_maps;
mod tuning;
mod vibrato;
