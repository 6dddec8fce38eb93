//! The newest part of an endless sequence, addressed by absolute position.

use super::format::LONG_AGO;
use super::kernels::LINE_BYTES;
use super::needs::Needs;
use super::resident::resident;

/// Any `window` values in a row can be read as one slice, because the first `window` slots are
/// mirrored past the end. Positions before the first read as the default value.
pub(crate) struct Ring<T> {
    slots: Box<[T]>,
    capacity: u32,
    window: u32,
    first: i64,
    end: i64,
    /// The newest position that has the first slot.
    lap: i64,
    /// From here on, no position is before the first or in the kept passage.
    floor: i64,
    kept: Box<Passage<T>>,
}

/// A copy, which outlives its place in the ring.
struct Passage<T> {
    values: Box<[T]>,
    start: i64,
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
/// A short ring is rounded up to a power of two, and a long one only to so many values.
pub(crate) const LONG_RING_VALUES: usize = 512;
/// A ring that holds no more passages than this is no history, and nothing in it is frozen.
const LEAST_PASSAGES: usize = 4;

impl<T: Copy + Default> Ring<T> {
    /// Keeps at least the newest `len` values.
    pub fn new(len: usize, window: usize) -> Self {
        let least = len.max(2 * window);
        let capacity = (least.next_power_of_two()).min(least.next_multiple_of(LONG_RING_VALUES));
        let kept = if len > LEAST_PASSAGES * KEPT_WINDOWS * window {
            KEPT_WINDOWS * window
        } else {
            0
        };
        let slots = resident::<T>(capacity + window);
        // Position 0 starts a cache line, and so does each tick of audio.
        let to_line = slots.as_ptr().addr().wrapping_neg() % LINE_BYTES / size_of::<T>();
        Self {
            slots,
            capacity: capacity as u32,
            window: window as u32,
            first: 0,
            end: 0,
            lap: -((to_line % capacity) as i64),
            floor: 0,
            kept: Box::new(Passage {
                values: resident(kept),
                start: LONG_AGO,
            }),
        }
    }

    pub fn capacity(&self) -> usize {
        self.capacity as usize
    }

    fn window(&self) -> usize {
        self.window as usize
    }

    /// Keeps the few windows around `centre` readable for ever, in place of any kept before.
    pub fn keep(&mut self, centre: i64) {
        let mut values = std::mem::take(&mut self.kept.values);
        let start = centre - (values.len() / 2) as i64;
        for (part, start) in values
            .chunks_mut(self.window())
            .zip((start..).step_by(self.window()))
        {
            part.copy_from_slice(self.slice(start, self.window()));
        }
        self.floor = self.first.max(start + values.len() as i64);
        *self.kept = Passage { values, start };
    }

    pub fn clear(&mut self) {
        self.restart(0);
    }

    /// Forgets everything and goes on from `position`, in time proportional to the window alone.
    pub fn restart(&mut self, position: i64) {
        self.move_end(position - i64::from(self.window));
        for _ in 0..2 {
            self.append(self.window(), |slots| slots.fill(T::default()));
        }
        self.move_end(position);
        (self.first, self.floor, self.kept.start) = (position, position, LONG_AGO);
    }

    /// Goes on from `position`, with `silence` for each value that is passed over.
    pub fn go_on_from(&mut self, position: i64, earlier: Earlier, silence: T) {
        if earlier == Earlier::Forgotten {
            return self.restart(position);
        }
        self.move_end((self.end).clamp(position - i64::from(self.capacity), position));
        while let left @ 1.. = position - self.end {
            self.append(self.window().min(left as usize), |slots| {
                slots.fill(silence)
            });
        }
    }

    pub fn first(&self) -> i64 {
        self.first
    }

    /// The position of the next value to be written.
    pub fn end(&self) -> i64 {
        self.end
    }

    #[inline(always)]
    fn move_end(&mut self, end: i64) {
        self.end = end;
        if (end - self.lap) as u64 >= u64::from(self.capacity) {
            self.lap = end - self.slot(end) as i64;
        }
    }

    /// The plain formula of [`Self::near_slot`].
    #[cold]
    #[inline(never)]
    fn slot(&self, position: i64) -> usize {
        (position - self.lap).rem_euclid(self.capacity.into()) as usize
    }

    /// That of a position in this lap or the one before. For any other it is past the capacity.
    #[inline(always)]
    fn near_slot(&self, position: i64) -> usize {
        let slot = position - self.lap;
        (slot + (slot >> 63 & i64::from(self.capacity))) as usize
    }

    #[inline(always)]
    pub fn push(&mut self, value: T) {
        self.put((self.end - self.lap) as usize, value);
        self.move_end(self.end + 1);
    }

    /// Rewrites one of the newest values, or writes the next.
    #[inline(always)]
    pub fn set(&mut self, position: i64, value: T) {
        if position >= self.end {
            self.move_end(position + 1);
        }
        match self.near_slot(position) {
            slot if slot < self.capacity() => self.put(slot, value),
            _ => self.put(self.slot(position), value),
        }
    }

    #[inline(always)]
    fn put(&mut self, slot: usize, value: T) {
        self.slots[slot] = value;
        if slot < self.window() {
            self.slots[self.capacity as usize + slot] = value;
        }
    }

    /// Appends `len` values, at most a window of them, which `fill` writes.
    #[inline(always)]
    pub fn append(&mut self, len: usize, fill: impl FnOnce(&mut [T])) {
        self.write((self.end - self.lap) as usize, len, fill);
        self.move_end(self.end + len as i64);
    }

    /// The same at any `position`, in place of the values that have those slots.
    pub fn overwrite(&mut self, position: i64, len: usize, fill: impl FnOnce(&mut [T])) {
        self.write(self.slot(position), len, fill);
    }

    #[inline(always)]
    fn write(&mut self, start: usize, len: usize, fill: impl FnOnce(&mut [T])) {
        fill(&mut self.slots[start..start + len]);
        if start + len > self.capacity() || start < self.window() {
            self.mirror(start, start + len);
        }
    }

    #[inline(never)]
    fn mirror(&mut self, start: usize, end: usize) {
        let (capacity, window) = (self.capacity(), self.window());
        if end > capacity {
            self.slots.copy_within(capacity..end, 0);
        } else {
            (self.slots).copy_within(start..end.min(window), capacity + start);
        }
    }

    /// Guesses the values up to `until`, by repeating the last `period`. They are read like any
    /// others, and the true ones are written over them.
    pub fn foretell(&mut self, period: usize, until: i64) {
        let end = self.end;
        while self.end < until {
            let from = self.near_slot(self.end - period as i64);
            (self.slots).copy_within(from..from + period, (self.end - self.lap) as usize);
            self.append(period, |_| ());
        }
        self.move_end(end);
    }

    /// `len` values from `start`, at most a window of them. Those not yet written are stale.
    #[inline(always)]
    pub fn slice(&self, start: i64, len: usize) -> &[T] {
        debug_assert!(len <= self.window());
        let slot = self.near_slot(start);
        if start >= self.floor && slot < self.capacity() {
            return &self.slots[slot..slot + len.min(self.window())];
        }
        self.far_slice(start, len)
    }

    #[cold]
    #[inline(never)]
    fn far_slice(&self, start: i64, len: usize) -> &[T] {
        let kept = self.kept.values.get((start - self.kept.start) as usize..);
        kept.and_then(|it| it.get(..len)).unwrap_or_else(|| {
            let slot = self.slot(start.max(self.first - i64::from(self.window)));
            &self.slots[slot..slot + len.min(self.window())]
        })
    }

    #[inline(always)]
    pub fn at(&self, position: i64) -> T {
        let slot = self.near_slot(position);
        if position >= self.floor && slot < self.capacity() {
            return self.slots[slot];
        }
        self.far_slice(position, 1)[0]
    }

    /// Lists `len` values from a recent position as needed.
    #[inline(always)]
    pub fn list(&self, start: i64, len: usize, needs: &mut Needs) {
        needs.add(self.slots.as_ptr().wrapping_add(self.near_slot(start)), len);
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
    fn a_long_ring_holds_what_it_is_asked_to_and_little_more() {
        let mut ring = Ring::new(9_000, 16);
        assert_eq!(ring.capacity(), 9_216);
        for end in 1..40_000 {
            ring.push(end - 1);
            let oldest = (end - 9_216).max(0);
            assert_eq!([oldest, end - 1].map(|at| ring.at(at)), [oldest, end - 1]);
            assert!(end < 16 || ring.slice(oldest, 16)[15] == oldest + 15);
        }
    }

    #[test]
    fn position_0_starts_a_cache_line() {
        for ring in [(); 8].map(|()| Ring::<f32>::new(100, 16)) {
            assert_eq!(ring.slice(0, 1).as_ptr().addr() % LINE_BYTES, 0);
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
