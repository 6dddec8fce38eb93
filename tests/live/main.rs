//! `esola live`, run as a user runs it.

// The rig stands on jackd, Xvfb and ALSA's configuration.
#![cfg(any(target_os = "linux", not(feature = "standalone")))]

#[cfg(feature = "standalone")]
mod rig;
#[cfg(feature = "standalone")]
mod standalone;

use std::process::{Command, Output};

fn live(flags: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_esola"));
    command.arg("live").args(flags.split_whitespace());
    command
}

#[track_caller]
fn assert_refused(output: Output, reason: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{message}");
    assert_eq!(message.lines().count(), 1, "{message}");
    assert!(message.contains(reason), "{message}");
}

#[test]
#[cfg(not(feature = "standalone"))]
fn a_build_without_the_feature_says_how_to_get_it() {
    assert_refused(live("--pitch 3").output().unwrap(), "--features standalone");
}
