//! A screen with a host's windows on it, and a user at it.

#[cfg_attr(windows, path = "win32.rs")]
#[cfg_attr(not(windows), path = "x11.rs")]
mod system;

use std::io::{self, Write};
use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};
use xtask::rounds::extra_time;

use system::Screen;
pub use system::{Display, Frame, RETURN, preset_folder, pump};

const CHILD: &str = "ESOLA_TEST_HAS_DISPLAY";
/// After this, beyond any run that was asked for, a test counts as hung.
const PATIENCE: Duration = Duration::from_secs(400);

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        if matches!(self.0.try_wait(), Ok(None)) {
            // Asked where that can be done, so that a server removes its socket.
            if cfg!(unix) {
                let line = format!("kill {}", self.0.id());
                Command::new("sh").args(["-c", &line]).status().ok();
            } else {
                self.0.kill().ok();
            }
            self.0.wait().ok();
        }
    }
}

/// Runs the calling test again in a process of its own, with a display. So a crash or a hang fails
/// one test, and so does a panic that the plugin has contained.
pub fn with_display(test: impl FnOnce(&Display) -> Result<()>) -> Result<()> {
    with_display_and(&[], test)
}

pub fn with_display_and(
    variables: &[(&str, &str)],
    test: impl FnOnce(&Display) -> Result<()>,
) -> Result<()> {
    if env::var_os(CHILD).is_some() {
        return test(&Display::connect()?);
    }
    let screen = match Screen::take()? {
        Ok(screen) => screen,
        // The harness would hide what `eprintln!` writes in a test that passes.
        Err(reason) => {
            return Ok(writeln!(
                io::stderr(),
                "skipped a test of the editor's window: {reason}"
            )?);
        }
    };

    let folder = tempfile::tempdir()?;
    let log = folder.path().join("log");
    let file = fs::File::create(&log)?;
    let name = thread::current().name().context("no name")?.to_owned();
    let child = Command::new(env::current_exe()?)
        .args(["--exact", &name, "--nocapture"])
        .env(CHILD, "1")
        .envs(variables.iter().copied())
        .envs(screen.variable())
        .env("XDG_CONFIG_HOME", folder.path())
        .stdout(file.try_clone()?)
        .stderr(file)
        .spawn();
    let (mut child, end) = (Running(child?), Instant::now() + PATIENCE + extra_time()?);
    while child.0.try_wait()?.is_none() && Instant::now() < end {
        thread::sleep(Duration::from_millis(50));
    }
    let (status, log) = (child.0.try_wait()?, fs::read_to_string(log)?);
    println!("{log}");
    ensure!(
        status.context("it hung")?.success(),
        "it ended with {status:?}"
    );
    ensure!(
        log.contains("1 passed") && !log.contains("panicked"),
        "something panicked"
    );
    Ok(())
}
