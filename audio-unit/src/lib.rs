//! The Audio Unit: clap-wrapper and the CLAP, in one library.

#![cfg(all(target_os = "macos", feature = "wrapper"))]

// The wrapper finds the CLAP by its symbol, `clap_entry`.
use esola as _;

clap_wrapper::export_auv2!();
