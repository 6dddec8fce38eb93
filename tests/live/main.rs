//! `esola live`, run as a user runs it.

// The rig stands on jackd, Xvfb and ALSA's configuration.
#![cfg(any(target_os = "linux", not(feature = "standalone")))]

#[cfg(feature = "standalone")]
mod changes;
#[cfg(feature = "standalone")]
mod clocks;
#[cfg(feature = "standalone")]
mod drift;
#[cfg(feature = "standalone")]
mod native;
#[cfg(feature = "standalone")]
mod parts;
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

#[test]
#[cfg(all(unix, not(feature = "standalone")))]
fn a_build_without_the_feature_hands_over_to_the_one_beside_it() -> anyhow::Result<()> {
    // Other programs write the files. One that this process held open could not be run.
    let folder = tempfile::tempdir()?;
    let shell = |line: &str| {
        Command::new("sh")
            .args(["-c", line, env!("CARGO_BIN_EXE_esola")])
            .current_dir(&folder)
            .output()
    };
    let output = shell(
        r#"mkdir real && cp "$0" real/esola && ln -s real/esola link
        printf '#!/bin/sh\nprintf "%%s|" "$@"; exit 7' >real/esola-live && chmod +x real/esola-live
        ./link live --preset "Octave Down""#,
    )?;
    assert_eq!(output.stdout, b"live|--preset|Octave Down|");
    assert_eq!(output.status.code(), Some(7));

    assert_refused(
        shell("chmod -x real/esola-live; ./link live")?,
        "cannot run",
    );
    assert_refused(
        shell("cp -p real/esola real/esola-live; ./link live")?,
        "no live mode",
    );
    Ok(())
}
