//! The input's glottal pulses near the playhead, each in step with the one before.

use std::ops::Range;

use super::blend::Blend;
use crate::engine::dsp::interpolation::SLACK_FRAMES;
use crate::engine::voice::band_scene::BandScene;

/// The pulses that are remembered: all that one new period can span in the highest voice.
const KEPT: usize = 128;
/// To each side of the tracker's interval: more than it errs by, and short of a second harmonic's
/// peak.
const SEARCH_PERIODS: f64 = 0.12;
/// A search can end this far past its range, which the guide's coarse steps round outwards.
const SEARCH_SLACK_MS: f64 = 0.5;
/// A period found is held this near the tracker's: a little wider than the search, so that only a
/// failed one is cut.
const PERIOD_RATIOS: Range<f64> = 0.7..1.3;
/// This much is compared on each side of a pulse, which is the part of its grain that is loud.
const HALF_WINDOW_PERIODS: f64 = 0.75;
/// In a high voice that would be too few guide samples to match.
const LEAST_HALF_WINDOW_MS: f64 = 3.0;
/// Two periods that differ by more than a vibrato moves between them belong to different notes.
const SAME_NOTE_RATIO: f64 = 1.25;

#[derive(Clone, Copy, Default)]
struct Pulse {
    at: f64,
    /// The time since the pulse before.
    period: f64,
}

pub(super) struct Pulses {
    /// Oldest first.
    list: Vec<Pulse>,
    /// The tracker's last period, which every search starts from. Searches that each started from
    /// the one before could wander to any length where there is no voice.
    tracked: f64,
    longest: f64,
}

impl Pulses {
    pub fn new(longest_period: f64) -> Self {
        Self {
            list: Vec::with_capacity(KEPT),
            tracked: 0.0,
            longest: longest_period,
        }
    }

    /// Forgets all but a pulse at `at`, in a voice of about this period.
    pub fn start(&mut self, scene: &BandScene, at: f64, period: f64) {
        self.tracked = period;
        let before = self.search(scene, at, -1.0);
        self.list.clear();
        self.list.push(Pulse { at, ..before });
    }

    /// Moves them all, which keeps them in step.
    pub fn nudge(&mut self, frames: f64) {
        self.list.iter_mut().for_each(|pulse| pulse.at += frames);
    }

    /// Finds the pulses up to `reach` past `target`, as far as the input goes.
    pub fn cover(&mut self, scene: &BandScene, target: f64, reach: f64) {
        let (first, last) = (self.list[0].at, self.list[self.list.len() - 1].at);
        if target < first - self.tracked || target > last + (KEPT / 4) as f64 * self.tracked {
            self.track(scene, target);
            let periods = ((target - last) / self.tracked).round();
            let periods = periods.min(self.room(scene, last).floor());
            let at = self.search(scene, last, periods).at;
            self.start(scene, at, self.tracked);
        }
        for _ in 0..KEPT / 2 {
            let last = self.list[self.list.len() - 1].at;
            if last >= target + reach {
                break;
            }
            self.track(scene, last + self.tracked / 2.0);
            if self.room(scene, last) < 1.0 {
                break;
            }
            if self.list.len() == KEPT {
                self.list.drain(..KEPT / 4);
            }
            let next = self.search(scene, last, 1.0);
            self.list.push(next);
        }
    }

    /// The period at `target`, without the jitter of anything faster than `reach` to each side.
    pub fn period_at(&self, target: f64, reach: f64) -> f64 {
        let after = self.list.partition_point(|pulse| pulse.at < target);
        let own = self.list[after.min(self.list.len() - 1)];
        let target = target.clamp(own.at - own.period, own.at);
        let reach = reach.max(own.period);
        let first = self.list.partition_point(|pulse| pulse.at < target - reach);
        let (mut sum, mut weights) = (0.0, 0.0);
        for &Pulse { at, period } in &self.list[first..] {
            let weight = 1.0 - (at - period / 2.0 - target).abs() / reach;
            if weight > 0.0 && period.max(own.period) < SAME_NOTE_RATIO * period.min(own.period) {
                (sum, weights) = (sum + weight * period, weights + weight);
            }
        }
        if weights > 0.0 {
            sum / weights
        } else {
            own.period
        }
    }

    /// The pulses within `reach` of `target` and no later than `latest`, or else the nearest.
    pub fn blend_at(&self, target: f64, reach: f64, latest: f64) -> Blend {
        let known = self.list.partition_point(|pulse| pulse.at <= latest).max(1);
        let list = &self.list[..known];
        let after = list.partition_point(|pulse| pulse.at < target);
        let pair = &list[after.saturating_sub(1)..(after + 1).min(known)];
        let nearest = if target - pair[0].at < pair[pair.len() - 1].at - target {
            pair[0]
        } else {
            pair[pair.len() - 1]
        };
        let target = target.clamp(list[0].at, list[known - 1].at);
        let near =
            &list[after.saturating_sub(Blend::MOST / 2)..(after + Blend::MOST / 2).min(known)];
        let weight = |pulse: &Pulse| (1.0 - (pulse.at - target).abs() / reach).max(0.0) as f32;
        Blend::new(
            nearest.at,
            near.iter().map(|pulse| (pulse.at, weight(pulse))),
        )
    }

    fn track(&mut self, scene: &BandScene, at: f64) {
        let voice = scene.input.voicing_near(at);
        if let Some(voice) = voice.filter(|voice| voice.is_sure) {
            self.tracked = voice.period.min(self.longest);
        }
    }

    /// The periods past `from` that can be searched for.
    fn room(&self, scene: &BandScene, from: f64) -> f64 {
        (scene.limit - 2.0 * SLACK_FRAMES - SEARCH_SLACK_MS * scene.ms - from) / self.tracked
            - SEARCH_PERIODS
    }

    /// The pulse so many periods from the one at `from`.
    fn search(&self, scene: &BandScene, from: f64, periods: f64) -> Pulse {
        let half = (HALF_WINDOW_PERIODS * self.tracked).max(LEAST_HALF_WINDOW_MS * scene.ms);
        let (jump, reach) = (periods * self.tracked, SEARCH_PERIODS * self.tracked);
        let found = scene
            .input
            .best(from - half..from + half, jump - reach..jump + reach);
        let Range { start, end } = PERIOD_RATIOS;
        let error =
            (found.jump - jump).clamp((start - 1.0) * self.tracked, (end - 1.0) * self.tracked);
        Pulse {
            at: (from + jump + error).min(scene.limit),
            period: (jump + error).abs().min(self.longest),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::dsp::Format;
    use crate::engine::input::Input;
    use crate::engine::time::Aim;

    /// A Freeze on the very start of a note holds the sound from just before it.
    #[test]
    fn where_there_is_no_voice_the_period_stays_near_the_last_one_tracked() {
        let format = Format::new(48_000, 1).unwrap();
        let mut random = fastrand::Rng::with_seed(0);
        let noise: Vec<f32> = (0..24_000).map(|_| random.f32() - 0.5).collect();
        let mut input = Input::new(format, 1.0);
        for tick in noise.chunks(format.tick()) {
            input.history.write(0, tick);
            input.analyse(1, drop);
        }
        let scene = BandScene {
            input: input.band(),
            aim: Aim::default(),
            limit: 23_000.0,
            ms: format.ms(),
            is_neutral: false,
        };
        let mut pulses = Pulses::new(1_200.0);
        pulses.start(&scene, 2_000.0, 50.0);
        for place in (20..200)
            .chain([30, 190])
            .map(|step| f64::from(step) * 100.0)
        {
            pulses.cover(&scene, place, 100.0);
            let period = pulses.period_at(place, 100.0);
            assert!((35.0..=65.0).contains(&period), "{period} at {place}");
            let nearest = pulses.blend_at(place, 50.0, scene.limit).nearest;
            assert!((nearest - place).abs() < 65.0, "{nearest} for {place}");
        }
    }
}
