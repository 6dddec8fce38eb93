//! The epoch tracker: finds the zero-frequency filter's crossing near where an epoch is due.

use std::collections::VecDeque;
use std::ops::Range;

use super::finding::{Finding, Report};
use super::guide::Guide;
use super::polarity::Polarity;
use super::zff::Zff;

/// The filter's output is nearly a sine, so this few steps miss no crossing.
const STEPS_PER_PERIOD: f64 = 6.0;

pub(crate) struct Tracker {
    /// Epochs that came with the audio, as frames in order. If there are any, they stand in for the
    /// filter's. Each has to be added before its audio is written.
    pub marks: Option<VecDeque<i64>>,
    /// Whether [`Finding::Zff`] is reported. It changes nothing else.
    pub is_traced: bool,
    pub(super) polarity: Polarity,
    zff: Zff,
    window: usize,
}

impl Tracker {
    pub fn new(guide: &Guide) -> Self {
        Self {
            marks: None,
            is_traced: false,
            polarity: Polarity::default(),
            zff: Zff::new(guide),
            window: 0,
        }
    }

    /// The epoch within half a `period` of frame `due`. Where the filter reaches past the input,
    /// the voice is taken to go on as it is.
    pub(super) fn epoch_near(&mut self, guide: &mut Guide, due: f64, period: f64) -> Option<f64> {
        let near = due - period / 2.0..due + period / 2.0;
        if let Some(marks) = &self.marks {
            let first = marks.partition_point(|&mark| (mark as f64) < near.start);
            return Some(*marks.get(first)? as f64).filter(|mark| near.contains(mark));
        }
        let (stride, scale) = (guide.stride as f64, 1.0 / guide.stride as f64);
        let [first, last] = [near.start, near.end].map(|it| (it * scale) as i64);
        let step = self.tune(period * scale);
        let until = last + 2 * step + self.zff.reach(self.window);
        (guide.samples).foretell((period * scale + 0.5) as usize, until);

        let value = |at: i64| (at, self.output(guide, at));
        let from = (due * scale + 1.0) as i64 - (step + 1) / 2;
        let (mut before, mut after) = (value(from), value(from + step));
        while before.1 >= 0.0 && after.1 > before.1 && before.0 > first {
            (before, after) = (value(before.0 - step), before);
        }
        while !(before.1 < 0.0 && after.1 >= 0.0 && after.0 > first + step / 2) {
            if after.0 > last + step {
                return None;
            }
            (before, after) = (after, value(after.0 + step));
        }
        let zero = before.0 as f64 + step as f64 * f64::from(before.1 / (before.1 - after.1));
        Some((zero - 0.5) * stride)
    }

    /// Is done with these `frames` of a voice. If it is traced, it reports the filter's output there.
    pub(super) fn pass(&mut self, guide: &Guide, frames: Range<f64>, period: f64, report: Report) {
        if let Some(marks) = &mut self.marks {
            marks.drain(..marks.partition_point(|&mark| (mark as f64) < frames.end));
        } else if self.is_traced {
            let step = self.tune(period / guide.stride as f64) as usize;
            let [first, end] = [frames.start, frames.end].map(|it| it as i64 / guide.stride as i64);
            for at in (first..end).step_by(step) {
                let (at_s, value) = ((at as f64 - 0.5) / guide.rate, self.output(guide, at));
                report(Finding::Zff { at_s, value });
            }
        }
    }

    /// Sets the filter for a `period` in guide samples, and returns the step to read it in.
    fn tune(&mut self, period: f64) -> i64 {
        self.window = self.zff.window_for(period as f32, self.window);
        ((period * (1.0 / STEPS_PER_PERIOD)) as i64).max(1)
    }

    /// Turned so that epochs are its rising crossings.
    #[inline]
    fn output(&self, guide: &Guide, at: i64) -> f32 {
        let output = self.zff.output(guide, self.window, at);
        if self.polarity.falls { -output } else { output }
    }
}
