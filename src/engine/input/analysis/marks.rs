//! Epochs that came with the audio, which stand in for the tracker's.

use std::collections::VecDeque;
use std::ops::Range;

use super::LOWEST_PITCH_HZ;
use super::finding::Closure;
use super::guide::Guide;
use super::pitch::PitchEstimator;

/// A mark this far from the last is the next of a run. That allows for an estimate that is an
/// octave too low, but not for a mark that is missing.
const FOLLOWING_PERIODS: Range<f32> = 0.4..1.6;

#[derive(Default)]
pub(crate) struct Marks {
    /// Frames, in order.
    waiting: VecDeque<i64>,
    last: Option<i64>,
}

impl Marks {
    /// A mark has to be added before its audio is written. This allocates.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub fn add(&mut self, frame: i64) {
        self.waiting.push_back(frame);
    }

    /// Reports each mark once the voicing around it is known, which a mark does not hold.
    pub(super) fn update(
        &mut self,
        guide: &Guide,
        pitch: &PitchEstimator,
        mut report: impl FnMut(Closure),
    ) {
        let stride = guide.stride as i64;
        while let Some((at, (estimates, _))) = self
            .waiting
            .front()
            .and_then(|&at| Some(at).zip(pitch.around(at / stride)))
        {
            self.waiting.pop_front();
            let clearest = estimates
                .iter()
                .copied()
                .max_by(|a, b| a.clarity.total_cmp(&b.clarity))
                .unwrap_or_default();
            let interval = self
                .last
                .replace(at)
                .map_or(f32::INFINITY, |last| (at - last) as f32);
            let (expected, rate) = (clearest.period * stride as f32, guide.rate * stride as f64);
            let follows_on = (FOLLOWING_PERIODS.start * expected..FOLLOWING_PERIODS.end * expected)
                .contains(&interval)
                && f64::from(interval) < rate / LOWEST_PITCH_HZ;
            report(Closure {
                at: at as f64,
                period: if follows_on { interval } else { expected },
                strength: clearest.clarity,
            });
        }
    }
}
