//! One progress bar for all of a command's files, drawn only on a terminal.

use std::io::{self, IsTerminal};

use audio_file::Reader;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const STEPS_PER_FILE: u64 = 1000;

/// Clears its line when dropped.
pub(super) struct Progress(Option<ProgressBar>);

impl Progress {
    pub fn new(files: usize) -> Self {
        Self(io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("{wide_bar} {percent:>3} %  {msg}")
                .expect("the template is valid");
            ProgressBar::new(files as u64 * STEPS_PER_FILE)
                .with_style(style)
                .with_finish(ProgressFinish::AndClear)
        }))
    }

    pub fn file(&self) -> FileProgress<'_> {
        FileProgress {
            bar: self.0.as_ref(),
            steps: 0,
        }
    }
}

/// One file's part of the bar, which counts as done when dropped.
pub(super) struct FileProgress<'a> {
    bar: Option<&'a ProgressBar>,
    steps: u64,
}

impl FileProgress<'_> {
    pub fn show(&mut self, reader: &Reader) {
        let Some(bar) = self.bar else { return };
        if let Some(share) = reader.share_read() {
            // A video's edits can go back in the file.
            let steps = self.steps.max((share * STEPS_PER_FILE as f64) as u64);
            bar.inc(steps - self.steps);
            self.steps = steps;
        } else {
            let seconds = reader.frames_read() / u64::from(reader.layout.rate);
            bar.set_message(format!("{}:{:02} read", seconds / 60, seconds % 60));
        }
    }
}

impl Drop for FileProgress<'_> {
    fn drop(&mut self) {
        if let Some(bar) = self.bar {
            bar.inc(STEPS_PER_FILE - self.steps);
        }
    }
}
