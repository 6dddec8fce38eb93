//! Turns the wrapper's failures into one line and an exit status. It only logs them, and then
//! carries on with no sound or no window.

use std::fmt::Debug;
#[cfg(not(unix))]
use std::process::exit;
use std::sync::Once;

use anyhow::Result;
use nice_assert_no_alloc::permit_alloc;
// Exit handlers would take the OpenGL driver apart while the window's thread draws with it.
#[cfg(unix)]
use signal_hook::low_level::exit;
use tracing::field::Field;
use tracing::{Event, Level, Metadata, Subscriber, span};

use crate::cli::report;

/// What the wrapper's errors say when the stream carries on after them.
const GLITCHES: [&str; 5] = [
    "underrun",
    "suspend",
    "route changed",
    "device changed",
    "queue was full",
];

pub(super) fn watch() -> Result<()> {
    // The wrapper panics on its audio thread when a device will not start.
    std::panic::set_hook(Box::new(|panic| {
        permit_alloc(|| {
            quit(&format!(
                "stopped: {}",
                panic.payload_as_str().unwrap_or("a panic")
            ))
        });
    }));
    // The wrapper's own handler would swallow Ctrl-C while the window is open.
    ctrlc::set_handler(|| exit(0))?;
    Ok(tracing::subscriber::set_global_default(Log)?)
}

/// For threads that have no way to return an error.
pub(super) fn quit(message: &str) {
    // One fault can show on several threads; the others wait here for the end.
    static FIRST: Once = Once::new();
    FIRST.call_once(|| {
        report(message);
        exit(1);
    });
}

fn handle(level: Level, message: &str) {
    static GLITCHED: Once = Once::new();
    if message.starts_with("Error setting close signal") {
        // Expected: `watch` has taken Ctrl-C.
    } else if level != Level::ERROR {
        if message.starts_with("No GUI available") {
            quit("cannot open the editor's window; it needs a display with OpenGL");
        }
    } else if GLITCHES.iter().any(|glitch| message.contains(glitch)) {
        GLITCHED.call_once(|| report("the audio dropped out; if that goes on, raise --period"));
    } else {
        // A list of devices comes a name to a line.
        quit(&message.replace(":\n", ": ").replace('\n', ", "));
    }
}

struct Log;

impl Subscriber for Log {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.is_event()
            && *metadata.level() <= Level::INFO
            && metadata.target().starts_with("nice_plug::wrapper")
    }

    fn event(&self, event: &Event) {
        permit_alloc(|| {
            event.record(&mut |field: &Field, value: &dyn Debug| {
                if field.name() == "message" {
                    handle(*event.metadata().level(), &format!("{value:?}"));
                }
            });
        });
    }

    // No span is enabled, so there is nothing to keep for one.
    fn new_span(&self, _: &span::Attributes) -> span::Id {
        span::Id::from_u64(1)
    }
    fn record(&self, _: &span::Id, _: &span::Record) {}
    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
    fn enter(&self, _: &span::Id) {}
    fn exit(&self, _: &span::Id) {}
}
