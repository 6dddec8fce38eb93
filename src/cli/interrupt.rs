//! Removes unfinished files and empty new folders when the process is told to stop, which runs no
//! destructor.

use std::path::PathBuf;
use std::sync::Mutex;
use std::{fs, io};

use crate::system::contain::lock;

/// None until the handler is in place. A file's name is random, so one that was renamed is harmless.
static TEMPORARY: Mutex<Option<Vec<PathBuf>>> = Mutex::new(None);

/// Runs `work` to its end before any interrupt acts. An interrupt removes what it adds to the list.
pub(super) fn held<T>(work: impl FnOnce(&mut Vec<PathBuf>) -> T) -> io::Result<T> {
    let mut paths = lock(&TEMPORARY);
    if paths.is_none() {
        install()?;
    }
    Ok(work(paths.get_or_insert_default()))
}

fn clean_up_and(exit: impl FnOnce()) {
    // The lock is held to the end, so that no other thread starts a file.
    let paths = lock(&TEMPORARY);
    for path in paths.iter().flatten().rev() {
        let _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
    }
    exit();
}

#[cfg(unix)]
fn install() -> io::Result<()> {
    use signal_hook::consts::signal::*;
    use signal_hook::{iterator::Signals, low_level::emulate_default_handler};

    // Under nohup, a hang-up has to stay ignored.
    let others = [SIGHUP, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU];
    let others = others.into_iter().filter(|&signal| !is_ignored(signal));
    let mut signals = Signals::new(others.chain([SIGINT, SIGQUIT, SIGTERM, SIGXFSZ]))?;
    std::thread::Builder::new().spawn(move || {
        // Once caught, a limit on file size is an ordinary failed write.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            // Dying of the signal itself is what stops a shell's loop.
            clean_up_and(|| drop(emulate_default_handler(signal)));
        }
    })?;
    Ok(())
}

#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills in the old.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn install() -> io::Result<()> {
    const INTERRUPTED: i32 = 130;
    ctrlc::set_handler(|| clean_up_and(|| std::process::exit(INTERRUPTED)))
        .map_err(io::Error::other)
}
