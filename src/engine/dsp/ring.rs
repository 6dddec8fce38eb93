//! The newest part of an endless sequence, addressed by absolute position.

use super::format::LONG_AGO;

/// Any `window` values in a row can be read as one slice, because the first `window` slots are
/// mirrored past the end. Positions before the first read as the default value.
pub(crate) struct Ring<T> {
    slots: Box<[T]>,
    capacity: usize,
    window: usize,
    first: i64,
    end: i64,
    /// A copy of one passage, which outlives its place in the ring, and where it starts.
    kept: Box<[T]>,
    kept_start: i64,
}

/// What becomes of all that is known, where a stage goes on from a later place.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Earlier {
    Forgotten,
    /// There has been only silence since. The work is in proportion to its length.
    Kept,
}

/// The length of the kept passage: in the history half a second, which holds all that a frozen
/// voice draws on.
const KEPT_WINDOWS: usize = 8;
/// The smallest page of memory on any system that we run on.
const PAGE_BYTES: usize = 4096;
/// A ring that holds no more passages than this is no history, and nothing in it is frozen.
const LEAST_PASSAGES: usize = 4;

impl<T: Copy + Default> Ring<T> {
    /// Keeps at least the newest `len` values.
    pub fn new(len: usize, window: usize) -> Self {
        let capacity = len.max(2 * window).next_power_of_two();
        let kept = if len > LEAST_PASSAGES * KEPT_WINDOWS * window {
            KEPT_WINDOWS * window
        } else {
            0
        };
        Self {
            slots: resident(capacity + window),
            capacity,
            window,
            first: 0,
            end: 0,
            kept: resident(kept),
            kept_start: LONG_AGO,
        }
    }

    /// Keeps the few windows around `centre` readable for ever, in place of any kept before.
    pub fn keep(&mut self, centre: i64) {
        let start = centre - (self.kept.len() / 2) as i64;
        let mut kept = std::mem::take(&mut self.kept);
        for (part, start) in kept
            .chunks_mut(self.window)
            .zip((start..).step_by(self.window))
        {
            part.copy_from_slice(self.slice(start, self.window));
        }
        (self.kept, self.kept_start) = (kept, start);
    }

    pub fn clear(&mut self) {
        self.restart(0);
    }

    /// Forgets everything and goes on from `position`, in time proportional to the window alone.
    pub fn restart(&mut self, position: i64) {
        self.end = position - self.window as i64;
        for _ in 0..2 {
            self.append(self.window, |slots| slots.fill(T::default()));
        }
        (self.first, self.end, self.kept_start) = (position, position, LONG_AGO);
    }

    /// Goes on from `position`, with `silence` for each value that is passed over.
    pub fn go_on_from(&mut self, position: i64, earlier: Earlier, silence: T) {
        if earlier == Earlier::Forgotten {
            return self.restart(position);
        }
        self.end = self.end.clamp(position - self.capacity as i64, position);
        while let left @ 1.. = position - self.end {
            self.append(self.window.min(left as usize), |slots| slots.fill(silence));
        }
    }

    pub fn first(&self) -> i64 {
        self.first
    }

    /// The position of the next value to be written.
    pub fn end(&self) -> i64 {
        self.end
    }

    fn slot(&self, position: i64) -> usize {
        position as usize & (self.capacity - 1)
    }

    pub fn push(&mut self, value: T) {
        self.set(self.end, value);
    }

    /// Rewrites one of the newest values, or writes the next.
    pub fn set(&mut self, position: i64, value: T) {
        self.end = self.end.max(position + 1);
        let slot = self.slot(position);
        self.slots[slot] = value;
        if slot < self.window {
            self.slots[self.capacity + slot] = value;
        }
    }

    /// Appends `len` values, at most a window of them, which `fill` writes.
    #[inline]
    pub fn append(&mut self, len: usize, fill: impl FnOnce(&mut [T])) {
        let start = self.slot(self.end);
        let end = start + len;
        fill(&mut self.slots[start..end]);
        if end > self.capacity {
            self.slots.copy_within(self.capacity..end, 0);
        } else if start < self.window {
            self.slots
                .copy_within(start..end.min(self.window), self.capacity + start);
        }
        self.end += len as i64;
    }

    /// Guesses the values up to `until`, by repeating the last `period`. They are read like any
    /// others, and the true ones are written over them.
    pub fn foretell(&mut self, period: usize, until: i64) {
        let end = self.end;
        while self.end < until {
            let (from, to) = (self.slot(self.end - period as i64), self.slot(self.end));
            self.slots.copy_within(from..from + period, to);
            self.append(period, |_| ());
        }
        self.end = end;
    }

    /// `len` values from `start`, at most a window of them. Those not yet written are stale.
    #[inline]
    pub fn slice(&self, start: i64, len: usize) -> &[T] {
        debug_assert!(len <= self.window);
        let offset = (start - self.kept_start) as u64;
        if offset < self.kept.len() as u64
            && let Some(kept) = self.kept[offset as usize..].get(..len)
        {
            return kept;
        }
        let slot = self.slot(start.max(self.first - self.window as i64));
        &self.slots[slot..slot + len.min(self.window)]
    }

    #[inline]
    pub fn at(&self, position: i64) -> T {
        match self.kept.get((position - self.kept_start) as usize) {
            Some(&value) => value,
            None => self.slots[self.slot(position.max(self.first - 1))],
        }
    }
}

fn resident<T: Copy + Default>(len: usize) -> Box<[T]> {
    let mut slots = vec![T::default(); len].into_boxed_slice();
    // Writing to each page now spares the audio thread its page fault.
    for slot in slots.iter_mut().step_by(PAGE_BYTES / size_of::<T>()) {
        *std::hint::black_box(slot) = T::default();
    }
    slots
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_run_across_the_wrap() {
        let mut ring = Ring::new(16, 5);
        for round in 0..40 {
            let end = ring.end();
            ring.append(round % 5, |slots| {
                slots.iter_mut().zip(end..).for_each(|(slot, n)| *slot = n)
            });
            ring.push(ring.end());
            for start in (ring.end() - 16).max(0)..ring.end() - 5 {
                assert_eq!(ring.slice(start, 5), [0, 1, 2, 3, 4].map(|n| start + n));
            }
        }
    }

    #[test]
    fn the_time_before_a_clear_is_silent() {
        let mut ring = Ring::new(16, 4);
        (0..50).for_each(|_| ring.push(9));
        ring.clear();
        ring.push(1);
        assert_eq!(ring.slice(-3, 4), [0, 0, 0, 1]);
        assert_eq!(ring.slice(-1000, 4), [0; 4]);
    }

    #[test]
    fn the_time_before_a_restart_is_silent() {
        for first in 30..70 {
            let mut ring = Ring::new(16, 4);
            (0..50).for_each(|_| ring.push(9));
            ring.restart(first);
            ring.push(1);
            assert_eq!(ring.slice(first - 2, 4), [0, 0, 1, 0]);
            assert_eq!(ring.slice(first - 9, 4), [0; 4]);
            assert_eq!([first - 9, first].map(|at| ring.at(at)), [0, 1]);
        }
    }

    #[test]
    fn a_guess_repeats_the_last_period_until_it_is_written_over() {
        for end in 20..60 {
            let mut ring = Ring::new(32, 8);
            (0..end).for_each(|n| ring.push(n));
            ring.foretell(3, end + 5);
            ring.push(0);
            assert_eq!(
                ring.slice(end - 1, 6),
                [end - 1, 0, end - 2, end - 1, end - 3, end - 2]
            );
        }
    }

    #[test]
    fn a_kept_passage_outlives_the_ring() {
        let mut ring = Ring::new(256, 4);
        (0..200).for_each(|n| ring.push(n));
        ring.keep(100);
        (200..1000).for_each(|n| ring.push(n));
        assert_eq!(ring.slice(90, 4), [90, 91, 92, 93]);
        assert_eq!(ring.at(900), 900);
    }
}
