//! A voice's place in the input's row of pulses. It steps along by their timed periods, so each
//! grain is in step with the one before.

use super::blend::Blend;
use crate::engine::input::{Band, is_same_note};

/// The most pulses that are stepped through at a time: all that one new period can span. A playhead
/// that is further away has jumped.
const MOST_STEPS: usize = 48;
/// A period is heard from one loud part to the next, which is about this long after its epochs.
const LOUD_PERIODS: f64 = 0.2;

#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    /// The pulse of the last grain.
    pub at: f64,
    /// The last period that was timed, which stands in where there is no voice.
    pub period: f64,
}

impl Cursor {
    /// The period at `target`, without the jitter of anything faster than `reach` to each side.
    pub fn period_at(&self, input: Band, target: f64, reach: f64) -> f64 {
        let target = target - LOUD_PERIODS * self.period;
        let Some(own) = input.period_at(target) else {
            return self.period;
        };
        let reach = reach.max(own.period);
        let (mut at, mut sum, mut weights) = (target - reach + own.period / 2.0, 0.0, 0.0);
        for _ in 0..MOST_STEPS {
            let timing = input.period_at(at);
            if let Some(it) = timing.filter(|it| is_same_note(it.period, own.period)) {
                let weight = (1.0 - (it.end - it.period / 2.0 - target).abs() / reach).max(0.0);
                (sum, weights, at) = (sum + weight * it.period, weights + weight, it.end.max(at));
            }
            at += own.period / 2.0;
            if at > target + reach {
                break;
            }
        }
        (sum + 1e-9 * own.period) / (weights + 1e-9)
    }

    /// Moves to the pulse that is nearest to `target`, and blends those within `reach` of it. None is
    /// later than `latest`.
    pub fn blend_at(&mut self, input: Band, target: f64, reach: f64, latest: f64) -> Blend {
        let goal = target.min(latest);
        if (goal - self.at).abs() > (MOST_STEPS / 2) as f64 * self.period {
            self.at = goal + input.to_centre(goal).map_or(0.0, |(way, _)| way);
        }
        let before = self.walk(input, -1.0).find(|pulse| pulse.at <= goal);
        let (mut before, mut next) = (before.unwrap_or(*self), *self);
        for pulse in before.walk(input, 1.0) {
            next = pulse;
            if pulse.at > goal {
                break;
            }
            before = pulse;
        }
        let target = if next.at > latest { before.at } else { target };
        let mut pulses = [(0.0, 0.0); Blend::MOST];
        let (befores, afters) = pulses.split_at_mut(Blend::MOST / 2);
        for (slots, first, way) in [(befores, before, -1.0), (afters, next, 1.0)] {
            for (slot, Self { at, period }) in slots.iter_mut().zip(first.walk(input, way)) {
                let weight = f64::from(at <= latest.max(before.at)) * (reach - (at - target).abs());
                *slot = (at, weight.max(0.0) as f32);
                if weight < period / 2.0 {
                    break;
                }
            }
        }
        *self = if next.at - target < target - before.at {
            next
        } else {
            before
        };
        Blend::new(self.at, pulses.into_iter())
    }

    /// This pulse, and those that follow it one `way`. Each is timed only when it is reached.
    fn walk(mut self, input: Band, way: f64) -> impl Iterator<Item = Self> {
        (0..MOST_STEPS).map(move |step| {
            if step > 0 {
                let timing = input.period_at(self.at + way * self.period / 2.0);
                self.period = timing.map_or(self.period, |timing| timing.period);
                self.at += way * self.period;
            }
            self
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::dsp::Format;
    use crate::engine::input::Input;

    /// A Freeze on the very start of a note holds the sound from just before it.
    #[test]
    fn where_there_is_no_voice_the_period_stays_near_the_last_one_tracked() {
        let format = Format::new(48_000, 1).unwrap();
        let (mut input, mut random) = (Input::new(format, 1.0), fastrand::Rng::with_seed(0));
        for _ in 0..375 {
            input
                .history
                .write(0, &[(); 64].map(|()| random.f32() - 0.5));
            input.analyse(1, &mut drop);
        }
        let mut cursor = Cursor {
            at: 2_000.0,
            period: 50.0,
        };
        for place in (20..200).chain([30, 190]).map(|n| f64::from(n) * 100.0) {
            let period = cursor.period_at(input.band(), place, 100.0);
            assert!((35.0..=65.0).contains(&period), "{period} at {place}");
            let nearest = cursor.blend_at(input.band(), place, 50.0, 23_000.0).nearest;
            assert!((nearest - place).abs() < 65.0, "{nearest} for {place}");
        }
    }
}
