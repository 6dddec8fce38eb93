//! The newest part of an endless sequence, addressed by absolute position.

/// Any `window` values in a row can be read as one slice, because the first `window` slots are
/// mirrored past the end. Positions before 0 read as the default value.
pub(crate) struct Ring<T> {
    slots: Box<[T]>,
    capacity: usize,
    window: usize,
    end: i64,
}

impl<T: Copy + Default> Ring<T> {
    /// Keeps at least the newest `len` values.
    pub fn new(len: usize, window: usize) -> Self {
        let capacity = len.max(2 * window).next_power_of_two();
        let mut slots = vec![T::default(); capacity + window].into_boxed_slice();
        // Writing to each page now spares the audio thread its page fault.
        for slot in slots.iter_mut().step_by(4096 / size_of::<T>()) {
            *std::hint::black_box(slot) = T::default();
        }
        Self { slots, capacity, window, end: 0 }
    }

    /// Forgets everything, in time proportional to the window alone.
    pub fn clear(&mut self) {
        self.slots[..self.window].fill(T::default());
        self.slots[self.capacity - self.window..].fill(T::default());
        self.end = 0;
    }

    /// The position of the next value to be written.
    pub fn end(&self) -> i64 {
        self.end
    }

    fn slot(&self, position: i64) -> usize {
        position as usize & (self.capacity - 1)
    }

    pub fn push(&mut self, value: T) {
        let slot = self.slot(self.end);
        self.slots[slot] = value;
        if slot < self.window {
            self.slots[self.capacity + slot] = value;
        }
        self.end += 1;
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
            self.slots.copy_within(start..end.min(self.window), self.capacity + start);
        }
        self.end += len as i64;
    }

    /// `len` values from `start`, at most a window of them. Those not yet written are stale.
    #[inline]
    pub fn slice(&self, start: i64, len: usize) -> &[T] {
        debug_assert!(len <= self.window);
        let slot = self.slot(start.max(-(self.window as i64)));
        &self.slots[slot..slot + len.min(self.window)]
    }

    #[inline]
    pub fn at(&self, position: i64) -> T {
        self.slots[self.slot(position.max(-1))]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_run_across_the_wrap() {
        let mut ring = Ring::new(16, 5);
        for round in 0..40 {
            let end = ring.end();
            ring.append(round % 5, |slots| slots.iter_mut().zip(end..).for_each(|(slot, n)| *slot = n));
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
}
