//! The memory that the next block will need. It is listed at the end of a block, while all is in the
//! cache. Found at the start of the next, each pointer on the way to it would be another wait.
//!
//! Nothing here changes the sound.

use super::kernels::{LINE_BYTES, cycles, fetch_line};

/// As much of a signal as is listed. In a longer block the processor sees the rest coming.
const MOST_FRAMES: usize = 256;
/// Enough for a stereo voice in the tick of an estimate. Any more are left out.
const MOST_RUNS: usize = 40;
/// About 10 µs. Where blocks follow each other within this, as in a bounce of one track, nothing
/// has had the time to empty the caches.
const WARM_CYCLES: u64 = 30_000;
/// That is judged over so many, since even this clock takes a fiftieth of a block.
const JUDGED_BLOCKS: u8 = 8;

pub(crate) struct Needs {
    /// When the clock was last read, the blocks since, and what it showed.
    began: u64,
    blocks: u8,
    is_warm: bool,
    len: usize,
    /// The address of each run of cache lines, with their number in its spare bits. It is never
    /// read through.
    runs: [usize; MOST_RUNS],
}

impl Default for Needs {
    fn default() -> Self {
        Self {
            began: 0,
            blocks: 0,
            is_warm: false,
            len: 0,
            runs: [0; _],
        }
    }
}

impl Needs {
    /// Begins a block. Returns whether the caches may be cold.
    #[inline(always)]
    pub fn begin(&mut self) -> bool {
        self.blocks = (self.blocks + 1) % JUDGED_BLOCKS;
        if self.blocks == 0
            && let Some(now) = cycles()
        {
            self.is_warm = now.wrapping_sub(std::mem::replace(&mut self.began, now))
                < WARM_CYCLES * u64::from(JUDGED_BLOCKS);
        }
        !self.is_warm
    }

    /// Starts to load them all.
    pub fn fetch(&self) {
        let runs = &self.runs[..self.len];
        // Finding a page takes longer than loading a line, so all those searches start first.
        runs.iter().for_each(|&run| fetch_line(run));
        for &run in runs {
            (1..run % LINE_BYTES).for_each(|line| fetch_line(run + line * LINE_BYTES));
        }
    }

    /// Ends a block of so many `frames`, and has the next one's needs listed if they will matter.
    #[inline(always)]
    pub fn end(&mut self, frames: usize, list: impl FnOnce(&mut Self, usize)) {
        self.len = 0;
        if !self.is_warm {
            list(self, frames.min(MOST_FRAMES));
        }
    }

    /// `len` values from `start`.
    pub fn add<T>(&mut self, start: *const T, len: usize) {
        let skipped = start.addr() % LINE_BYTES;
        let lines = (skipped + len * size_of::<T>()).div_ceil(LINE_BYTES);
        if let Some(run) = self.runs.get_mut(self.len).filter(|_| len > 0) {
            *run = start.addr() - skipped + lines.min(LINE_BYTES - 1);
            self.len += 1;
        }
    }

    pub fn add_all<T>(&mut self, values: &[T]) {
        self.add(values.as_ptr(), values.len());
    }
}
