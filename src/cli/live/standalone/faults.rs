//! Carries faults from the audio threads to one that may print, and ends the process if it must.

#[cfg(not(unix))]
use std::process::exit;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Once};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use crossbeam_queue::ArrayQueue;
use nice_assert_no_alloc::permit_alloc;
// Exit handlers would take the OpenGL driver apart while the window's thread draws with it.
#[cfg(unix)]
use signal_hook::low_level::exit;

use crate::cli::report;

/// An audio thread may not wake another, so the watch looks this often. It seems at once.
const POLL: Duration = Duration::from_millis(20);

/// A fault after which the sound goes on. Each kind is reported once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Glitch {
    DropOut,
    JackXrun,
    Rerouted,
    NoPriority,
    MidiLost,
}

impl Glitch {
    const ALL: [Self; 5] = [
        Self::DropOut,
        Self::JackXrun,
        Self::Rerouted,
        Self::NoPriority,
        Self::MidiLost,
    ];

    fn message(self) -> &'static str {
        match self {
            Self::DropOut => "the audio dropped out; if that goes on, raise --period",
            Self::JackXrun => "the audio dropped out; if that goes on, raise JACK's period",
            Self::Rerouted => "the system has moved the sound to another device",
            Self::NoPriority => "the audio was refused real-time priority, so it may drop out",
            Self::MidiLost => "MIDI came faster than it was played, and some was lost",
        }
    }

    /// `None` for an error that a stream does not survive.
    fn of(kind: cpal::ErrorKind) -> Option<Self> {
        match kind {
            cpal::ErrorKind::Xrun => Some(Self::DropOut),
            cpal::ErrorKind::DeviceChanged => Some(Self::Rerouted),
            cpal::ErrorKind::RealtimeDenied => Some(Self::NoPriority),
            _ => None,
        }
    }
}

/// Any thread may add to these, without allocating or locking.
pub(super) struct Faults {
    glitches: [AtomicBool; Glitch::ALL.len()],
    has_server_stopped: AtomicBool,
    /// The first error that a stream did not survive, and what kind of device it was on.
    broken: ArrayQueue<(&'static str, cpal::Error)>,
}

impl Faults {
    pub fn new() -> Arc<Self> {
        Arc::new(Self {
            glitches: Default::default(),
            has_server_stopped: AtomicBool::new(false),
            broken: ArrayQueue::new(1),
        })
    }

    pub fn glitch(&self, glitch: Glitch) {
        self.glitches[glitch as usize].store(true, SeqCst);
    }

    pub fn server_stopped(&self) {
        self.has_server_stopped.store(true, SeqCst);
    }

    pub fn stream_error(&self, device: &'static str, error: cpal::Error) {
        match Glitch::of(error.kind()) {
            Some(glitch) => self.glitch(glitch),
            None => drop(self.broken.push((device, error))),
        }
    }

    /// Reports from a thread of its own, which also does the `chore`. An error of that is fatal.
    pub fn watch(
        self: Arc<Self>,
        mut chore: impl FnMut() -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let mut untold = Glitch::ALL.to_vec();
        let watch = move || {
            loop {
                thread::sleep(POLL);
                if let Some(message) = self.fatal() {
                    quit(&message);
                }
                if let Err(error) = chore() {
                    quit(&format!("{error:#}"));
                }
                self.tell(&mut untold, report);
            }
        };
        let thread = thread::Builder::new().name("faults".to_owned());
        let started = thread.spawn(watch).map(drop);
        started.context("cannot start a thread")
    }

    fn fatal(&self) -> Option<String> {
        if self.has_server_stopped.load(SeqCst) {
            return Some("the JACK server stopped".to_owned());
        }
        let (device, error) = self.broken.pop()?;
        Some(match error.kind() {
            cpal::ErrorKind::DeviceNotAvailable => format!("the {device} has gone away"),
            _ => format!("the {device} stopped: {error}"),
        })
    }

    fn tell(&self, untold: &mut Vec<Glitch>, tell: impl FnMut(&'static str)) {
        let new = untold.extract_if(.., |glitch| self.glitches[*glitch as usize].load(SeqCst));
        new.map(Glitch::message).for_each(tell);
    }
}

/// Has Ctrl-C end the process with status 0, and a panic on any thread with one line and status 1.
pub(super) fn catch_endings() -> Result<()> {
    // A thread that died alone would leave a window with no sound, or sound with no window.
    std::panic::set_hook(Box::new(|panic| {
        permit_alloc(|| {
            quit(&format!(
                "stopped: {}",
                panic.payload_as_str().unwrap_or("a panic")
            ))
        });
    }));
    Ok(ctrlc::set_handler(|| exit(0))?)
}

fn quit(message: &str) {
    // One fault can show on several threads; the others wait here for the end.
    static FIRST: Once = Once::new();
    FIRST.call_once(|| {
        report(message);
        exit(1);
    });
}

#[cfg(test)]
mod tests {
    use cpal::{Error, ErrorKind};
    use nice_assert_no_alloc::assert_no_alloc;

    use super::*;

    #[test]
    fn a_glitch_is_told_once_whatever_its_words() {
        let (faults, mut untold, mut told) = (Faults::new(), Glitch::ALL.to_vec(), Vec::new());
        for _ in 0..3 {
            let error = Error::with_message(ErrorKind::Xrun, "Device disconnected");
            assert_no_alloc(|| faults.stream_error("microphone", error));
            faults.tell(&mut untold, |message| told.push(message));
        }
        assert_eq!(told, [Glitch::DropOut.message()]);
        assert_eq!(faults.fatal(), None);
    }

    #[test]
    fn the_first_fatal_error_is_told_whatever_its_words() {
        for (kind, message) in [
            (ErrorKind::BackendError, "the microphone stopped: underrun"),
            (
                ErrorKind::DeviceNotAvailable,
                "the microphone has gone away",
            ),
        ] {
            let faults = Faults::new();
            assert_no_alloc(|| {
                faults.stream_error("microphone", Error::with_message(kind, "underrun"));
                faults.stream_error("output device", ErrorKind::Other.into());
            });
            assert_eq!(faults.fatal().as_deref(), Some(message));
        }
    }
}
