//! What reading finds besides the samples.

use super::choice::{Choice, Tracks};
use super::metadata::Metadata;

/// A damaged file can have a fault in every frame, and nobody reads that many lines.
const MOST_LINES: usize = 5;

#[derive(Default)]
pub(crate) struct Survey {
    pub metadata: Metadata,
    pub warnings: Warnings,
    pub tracks: Tracks,
}

impl Survey {
    pub fn new(choice: Choice) -> Self {
        Self {
            tracks: Tracks::new(choice),
            ..Self::default()
        }
    }
}

/// What was amiss in a file that could be read all the same.
#[derive(Default)]
pub(crate) struct Warnings {
    lines: Vec<String>,
    untold: u64,
    /// How much of the recording has been read.
    pub time_s: f64,
}

impl Warnings {
    pub fn add(&mut self, line: impl Into<String>) {
        if self.lines.len() < MOST_LINES {
            self.lines.push(line.into());
        } else {
            self.untold += 1;
        }
    }

    /// For a fault at the point that the reading has reached.
    pub fn add_here(&mut self, line: &str) {
        self.add(format!("at {:.3} s, {line}", self.time_s));
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        let more = (self.untold > 0).then(|| format!("it has {} more faults", self.untold));
        self.lines.iter().cloned().chain(more)
    }
}
