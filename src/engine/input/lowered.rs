//! A history at the rate of the [band](super::band).
//!
//! It is made from the input as that comes, but is not as long as the longest lag. What a playhead
//! that is further behind needs is made again, in the place of something newer. So each page says
//! which part of the band it holds.

use std::ops::Range;

use super::history::{History, WINDOW_S};
use crate::engine::dsp::{
    Earlier, Format, Kernels, LONG_AGO, LONG_RING_VALUES, Ring, interpolation, padded, resident,
};

/// Longer than the lag that a slowed phrase leaves, so a page is seldom made twice.
const LONGEST_S: f64 = 16.0;
/// The furthest that a voice reads from its playhead, and half of the passage that a ring keeps.
const REACH_S: f64 = 4.0 * WINDOW_S;
/// A few microseconds of work, and a whole part of any ring.
const PAGE_FRAMES: i64 = LONG_RING_VALUES as i64;

/// Its frame `n` is centred on the input's `n * stride`.
pub(super) struct Lowered {
    pub rings: Box<[Ring<f32>]>,
    /// For each page of the rings, the number of the page of the band that it holds. Empty where they
    /// are as long as the history.
    pages: Box<[i64]>,
    /// The frame that was last followed, and how far it is read around that.
    place: Option<i64>,
    reach: i64,
    filter: Decimator,
}

struct Decimator {
    weights: Box<[f32]>,
    stride: usize,
    kernels: Kernels,
}

impl Decimator {
    /// The band from its frame `start`, for at most a page.
    fn make(&self, audio: &Ring<f32>, start: i64, out: &mut [f32]) {
        let (taps, mut made) = (self.weights.len(), [0.0; PAGE_FRAMES as usize]);
        let made = &mut made[..padded(out.len())];
        let first = start * self.stride as i64 + 1 - taps as i64 / 2;
        let signal = audio.slice(first, made.len() * self.stride + taps);
        (self.kernels).decimate(&self.weights, signal, self.stride, made);
        out.copy_from_slice(&made[..out.len()]);
    }
}

impl Lowered {
    /// None where the history is at that rate itself.
    pub fn new(format: Format, seconds: f64) -> Option<Self> {
        let (stride, band) = (format.band_stride(), format.band());
        let ring = |_| Ring::new(band.frames(seconds.min(LONGEST_S)), band.frames(WINDOW_S));
        (stride > 1).then(|| {
            let rings: Box<[_]> = (0..format.channels).map(ring).collect();
            let pages = rings[0].capacity() / PAGE_FRAMES as usize;
            Self {
                pages: resident(usize::from(seconds > LONGEST_S) * pages),
                rings,
                place: None,
                reach: band.frames(REACH_S) as i64,
                filter: Decimator {
                    weights: interpolation::decimator(stride),
                    stride,
                    kernels: Kernels::fastest(),
                },
            }
        })
    }

    fn end(&self) -> i64 {
        self.rings[0].end()
    }

    /// Goes on from this frame of the input.
    pub fn restart(&mut self, frame: i64, earlier: Earlier) {
        let (before, first) = (self.end(), frame / self.filter.stride as i64);
        (self.rings.iter_mut()).for_each(|ring| ring.go_on_from(first, earlier, 0.0));
        if earlier == Earlier::Forgotten {
            self.pages.fill(LONG_AGO);
            self.place = None;
            self.mark(first / PAGE_FRAMES * PAGE_FRAMES..first + 1);
        } else {
            self.mark(before.max(first - self.rings[0].capacity() as i64)..first);
        }
    }

    /// Takes in the history up to frame `end`.
    #[inline(never)]
    pub fn update(&mut self, history: &History, end: i64) {
        let end = (end - self.filter.weights.len() as i64 / 2) / self.filter.stride as i64;
        while let (start, left @ 1..) = (self.end(), end - self.end()) {
            let count = left.min(PAGE_FRAMES);
            for (ring, audio) in self.rings.iter_mut().zip(history.channels()) {
                ring.append(count as usize, |it| self.filter.make(audio, start, it));
            }
            self.mark(start..start + count);
        }
    }

    /// Notes that these `frames` have been appended. A page that held anything else is spoilt, unless
    /// they start it.
    fn mark(&mut self, frames: Range<i64>) {
        for page in pages_of(&frames) {
            if let Some(held) = self.held(page) {
                let is_whole = *held == page || page * PAGE_FRAMES >= frames.start;
                *held = if is_whole { page } else { LONG_AGO };
            }
        }
    }

    fn held(&mut self, page: i64) -> Option<&mut i64> {
        let index = (page as usize).checked_rem(self.pages.len())?;
        Some(&mut self.pages[index])
    }

    /// Makes whatever is missing for a playhead at this `frame` of the input.
    #[inline(never)]
    pub fn follow(&mut self, history: &History, frame: i64) {
        let (place, reach) = (frame / self.filter.stride as i64, self.reach);
        let (left, end) = (self.place.replace(place).unwrap_or(place), self.end());
        let is_far = left.min(place) - 2 * reach < end - self.rings[0].capacity() as i64;
        if is_far && (place - left).abs() > reach / 2 {
            // The voices take a moment to leave a place, and its pages may be taken meanwhile.
            self.make_around(history, left);
            (self.rings.iter_mut()).for_each(|ring| ring.keep(left.min(end - reach)));
        }
        self.make_around(history, place);
    }

    fn make_around(&mut self, history: &History, place: i64) {
        let first = (place - self.reach).max(self.rings[0].first());
        let wanted = first..(place + self.reach).min(self.end());
        for page in pages_of(&wanted) {
            if (self.held(page)).is_some_and(|held| std::mem::replace(held, page) != page) {
                let start = page * PAGE_FRAMES;
                for (ring, audio) in self.rings.iter_mut().zip(history.channels()) {
                    let make = |slots: &mut _| self.filter.make(audio, start, slots);
                    ring.overwrite(start, PAGE_FRAMES as usize, make);
                }
            }
        }
    }
}

fn pages_of(frames: &Range<i64>) -> Range<i64> {
    frames.start / PAGE_FRAMES..(frames.end + PAGE_FRAMES - 1) / PAGE_FRAMES
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A playhead falls behind across the rings' length, jumps, goes backwards, and comes home from
    /// a whole lap behind. Each tick reads its place, and for a while the one that it left.
    #[test]
    fn all_around_the_playhead_is_what_a_whole_history_would_hold() {
        let format = Format::new(96_000, 1).unwrap();
        let (mut history, mut random) = (History::new(format, 31.0), fastrand::Rng::with_seed(0));
        let mut lowered = Lowered::new(format, 31.0).unwrap();
        lowered.restart(0, Earlier::Forgotten);
        let lap_s = lowered.rings[0].capacity() as f64 / 48_000.0;
        let lag_s = |now_s: f64| match now_s {
            ..20.0 => 0.9 * now_s,
            ..22.0 => lap_s + 0.1 + 2.0 * (now_s - 20.0),
            ..23.0 => lap_s + 0.2 - 0.2 * (now_s - 22.0),
            ..24.0 => 0.02,
            _ => 23.0,
        };
        let mut places = Vec::new();
        while let (end, now_s @ ..25.0) = (history.end(), history.end() as f64 / format.rate) {
            lowered.update(&history, end);
            places.push(((now_s - lag_s(now_s)) * format.rate) as i64);
            lowered.follow(&history, places[places.len() - 1]);
            for place in [1, 40].map(|ago| places[places.len().saturating_sub(ago)]) {
                let start = place / 2 + random.i64(-9_000..9_000);
                if (0..lowered.end() - 8).contains(&start) {
                    let mut want = [0.0; 8];
                    (lowered.filter).make(&history.channels()[0], start, &mut want);
                    assert_eq!(lowered.rings[0].slice(start, 8), want, "at {now_s} s");
                }
            }
            history.write(0, &[(); 128].map(|()| random.f32() - 0.5));
        }
    }
}
