//! How much memory an instance holds. It allocates only when it is made.

use anyhow::Result;
use esola::Engine;
use xtask::host::{Insert, Track};

use crate::systems::{RATE, clap};
use crate::table;

const CHANNELS: usize = 2;

pub fn report() -> Result<()> {
    println!("What one stereo instance holds, in MB, with the tables that any others share.\n");
    table::head("Look-ahead", ["CLAP, Off", "CLAP, 8 s", "Engine"]);
    let library = clap::library()?;
    for rate in [RATE, 96_000, 192_000] {
        let plugin = |look_ahead| {
            let mut track = Track::open(library, rate, CHANNELS)?;
            track.type_in("Look-ahead", look_ahead)?;
            Ok(track.restart()?.0)
        };
        let sizes = [
            megabytes(|| plugin("Off"))?,
            megabytes(|| plugin("8 s"))?,
            megabytes(|| Ok(Box::new(Engine::new(rate, CHANNELS)?)))?,
        ];
        table::row(format!("{rate} Hz"), sizes.map(|it| format!("{it:.1}")));
    }
    Ok(())
}

fn megabytes<T>(make: impl FnOnce() -> Result<T>) -> Result<f64> {
    let before = bytes_in_use()?;
    let _held = std::hint::black_box(make()?);
    Ok((bytes_in_use()? - before) as f64 / 1e6)
}

/// By the C library's count, since a plugin does not go through this program's allocator.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn bytes_in_use() -> Result<usize> {
    // SAFETY: it only reads the allocator's counters.
    let counts = unsafe { nix::libc::mallinfo2() };
    Ok(counts.uordblks + counts.hblkhd)
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn bytes_in_use() -> Result<usize> {
    anyhow::bail!("only Linux with glibc tells what a plugin has allocated")
}
