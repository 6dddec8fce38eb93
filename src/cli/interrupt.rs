//! Removes unfinished files when the process is told to stop, which runs no destructor.

use std::path::PathBuf;
use std::sync::Mutex;
use std::{fs, io};

use tempfile::NamedTempFile;

use crate::system::contain::lock;

/// None until the handler is in place. The names are random, so one that was renamed is harmless.
static TEMPORARY: Mutex<Option<Vec<PathBuf>>> = Mutex::new(None);

/// Makes a file that an interrupt will remove.
pub(super) fn removing(
    create: impl FnOnce() -> io::Result<NamedTempFile>,
) -> io::Result<NamedTempFile> {
    let mut paths = lock(&TEMPORARY);
    if paths.is_none() {
        install()?;
    }
    let paths = paths.get_or_insert_default();
    create().inspect(|file| paths.push(file.path().to_owned()))
}

fn clean_up_and(exit: impl FnOnce()) {
    // The lock is held to the end, so that no other thread starts a file.
    let paths = lock(&TEMPORARY);
    for path in paths.iter().flatten() {
        let _ = fs::remove_file(path);
    }
    exit();
}

#[cfg(unix)]
fn install() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::{iterator::Signals, low_level::emulate_default_handler};

    let mut signals = Signals::new([SIGINT, SIGTERM, SIGXFSZ])?;
    // Under nohup, which takes standard error off the terminal, a hang-up has to stay ignored.
    if io::IsTerminal::is_terminal(&io::stderr()) {
        signals.add_signal(SIGHUP)?;
    }
    std::thread::Builder::new().spawn(move || {
        // Once caught, a limit on file size is an ordinary failed write.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            // Dying of the signal itself is what stops a shell's loop.
            clean_up_and(|| drop(emulate_default_handler(signal)));
        }
    })?;
    Ok(())
}

#[cfg(not(unix))]
fn install() -> io::Result<()> {
    const INTERRUPTED: i32 = 130;
    ctrlc::set_handler(|| clean_up_and(|| std::process::exit(INTERRUPTED)))
        .map_err(io::Error::other)
}
