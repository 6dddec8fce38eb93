//! The song's beats and bars, as they were at each recent frame of the input.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::transport::Transport;
use crate::engine::dsp::{Format, LONG_AGO, resident_queue};

/// 120 BPM, which hosts start a song at, stands in until one gives a tempo.
const USUAL_BEATS_PER_S: f64 = 2.0;
/// Wider than any host's own range. A report outside it is a fault, and is passed over.
const TEMPOS_BPM: RangeInclusive<f64> = 1.0..=2000.0;
/// Changes that are closer than this are remembered as one, which bounds how many there are.
const MIN_GAP_S: f64 = 0.04;
/// A position that is this near to the one foreseen is no change. Hosts round theirs.
const SAME_PLACE_S: f64 = 0.000_2;

/// It runs on by itself while the host is stopped or says nothing. Beats are quarter notes.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    /// A frame, and the beats from the start of a group of four bars to it.
    anchor: (i64, f64),
    pub beats_per_frame: f64,
    /// In beats.
    pub pulse: f64,
    pub bar: f64,
}

impl Grid {
    pub(super) fn new(format: Format) -> Self {
        Self {
            anchor: (0, 0.0),
            beats_per_frame: USUAL_BEATS_PER_S / format.rate,
            pulse: 1.0,
            bar: 4.0,
        }
    }

    pub fn beats_at(&self, frame: i64) -> f64 {
        self.anchor.1 + (frame - self.anchor.0) as f64 * self.beats_per_frame
    }

    /// Which step of so many `beats` holds `frame`, and the beats since it began. Steps are counted
    /// from each bar line, so the last of a bar may be cut short.
    pub(super) fn step_at(&self, frame: i64, beats: f64) -> ([i64; 2], f64) {
        let now = self.beats_at(frame);
        let in_bar = now.rem_euclid(self.bar);
        let step = [now.div_euclid(self.bar), in_bar.div_euclid(beats)];
        (step.map(|it| it as i64), in_bar.rem_euclid(beats))
    }

    pub(super) fn follow(&mut self, now: i64, host: &Transport, rate: f64) {
        self.anchor = (now, self.beats_at(now));
        if let Some(tempo) = host.tempo_bpm.filter(|tempo| TEMPOS_BPM.contains(tempo)) {
            self.beats_per_frame = tempo / 60.0 / rate;
        }
        if let Some((count @ 1.., unit @ 1..)) = host.signature {
            self.pulse = 4.0 / f64::from(unit);
            self.bar = self.pulse * f64::from(count);
        }
        let by_time = host
            .position_s
            .map(|seconds| seconds * rate * self.beats_per_frame);
        let bar = host.bar_start.zip(host.bar_number);
        let origin = bar.map_or(0.0, |(start, number)| {
            start - f64::from(number.rem_euclid(4)) * self.bar
        });
        if let Some(beats) = host
            .position_beats
            .or(by_time)
            .map(|beats| beats - origin)
            .filter(|beats| host.playing && beats.is_finite())
        {
            self.anchor.1 = beats;
        }
    }
}

/// Each grid that the song has had, and the frame from which it held. With Look-ahead, the one that
/// is heard is not the newest.
pub(crate) struct Grids {
    format: Format,
    /// Never empty.
    past: VecDeque<(i64, Grid)>,
    /// A copy of the last. Each block of a playing song looks at it, and would wait for the queue's
    /// memory.
    newest: Grid,
}

impl Grids {
    pub(super) fn new(format: Format, seconds: f64) -> Self {
        let newest = Grid::new(format);
        let mut grids = Self {
            format,
            past: resident_queue((seconds / MIN_GAP_S) as usize + 2, (0, newest)),
            newest,
        };
        grids.clear();
        grids
    }

    pub(super) fn clear(&mut self) {
        self.newest = Grid::new(self.format);
        self.past.clear();
        self.past.push_back((LONG_AGO, self.newest));
    }

    /// Takes a grid that has just followed the host.
    pub(super) fn add(&mut self, grid: Grid) {
        let (frame, last) = (grid.anchor.0, &self.newest);
        let shape = |it: &Grid| (it.beats_per_frame, it.pulse, it.bar);
        let moved = (grid.anchor.1 - last.beats_at(frame)) / grid.beats_per_frame;
        if shape(last) == shape(&grid) && moved.abs() < SAME_PLACE_S * self.format.rate {
            return;
        }
        self.newest = grid;
        if let Some((from, last)) = self.past.back_mut()
            && (frame <= 0 || frame - *from < self.format.frames(MIN_GAP_S) as i64)
        {
            *last = grid;
            return;
        }
        if self.past.len() == self.past.capacity() {
            self.past.pop_front();
        }
        self.past.push_back((frame, grid));
    }

    fn index_at(&self, frame: i64) -> usize {
        let begun = self.past.partition_point(|(from, _)| *from <= frame);
        begun.saturating_sub(1)
    }

    pub fn at(&self, frame: i64) -> &Grid {
        &self.past[self.index_at(frame)].1
    }

    /// The frames from `frame` to so many `beats` later, or earlier, through all changes of tempo.
    pub(super) fn frames_to(&self, frame: i64, mut beats: f64) -> f64 {
        let (mut index, mut gone) = (self.index_at(frame), 0.0);
        loop {
            let (
                from,
                Grid {
                    beats_per_frame, ..
                },
            ) = self.past[index];
            let turn = match beats < 0.0 {
                true => index.checked_sub(1).map(|before| (before, from)),
                false => self.past.get(index + 1).map(|next| (index + 1, next.0)),
            };
            let turn = turn.map(|(next, at)| (next, (at - frame) as f64 - gone));
            match turn.filter(|(_, frames)| frames.abs() * beats_per_frame < beats.abs()) {
                Some((next, frames)) => {
                    (index, gone, beats) = (next, gone + frames, beats - frames * beats_per_frame);
                }
                None => return gone + beats / beats_per_frame,
            }
        }
    }
}
