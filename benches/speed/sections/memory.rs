//! How much memory an engine holds.

use std::alloc::System;

use anyhow::Result;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

use crate::systems::RATE;

// In a debug build with every feature of the workspace, the plugin installs its own.
#[cfg_attr(not(debug_assertions), global_allocator)]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// An engine allocates only when it is made.
pub fn report() -> Result<()> {
    let region = Region::new(ALLOCATOR);
    let engine = std::hint::black_box(esola::Engine::new(RATE, 2)?);
    let change = region.change();
    let bytes = size_of_val(&engine) + change.bytes_allocated - change.bytes_deallocated;
    println!(
        "One stereo engine at {RATE} Hz holds {:.1} MB.",
        bytes as f64 / 1e6
    );
    Ok(())
}
