//! Makes a voice one period at a time, from grains that are centred on the input's epochs.
//!
//! Grains are cut from the residual, and filtered back through the vocal tract. They keep their own
//! speed, and so their treble, wherever they can. They are scaled in time, as in PSTS, only to close
//! a gap between them or to reshape the glottal pulse.

use std::ops::Range;

use super::Shape;
use super::glottis::{Glottis, Opening, Quotients};
use super::leveller::Leveller;
use super::synthesiser::{Grains, MARGIN_FRAMES, Synthesiser};
use super::warp::Warp;
use crate::engine::dsp::interpolation::SLACK_FRAMES;
use crate::engine::dsp::{Format, Ring, padded};
use crate::engine::input::LOWEST_PITCH_HZ;
use crate::engine::voice::resampler::Resampler;
use crate::engine::voice::scene::Scene;

/// That of the lowest voice, with most of a semitone to spare for its jitter.
const LONGEST_PERIOD_S: f64 = 1.05 / LOWEST_PITCH_HZ;
/// A new period over a sung one: two octaves down, with the formants an octave up.
const LONGEST_SCALE: f64 = 8.0;

/// The furthest apart that grains two periods long can be set and leave no gap.
const WIDEST_SPACING_PERIODS: f64 = 2.0;
/// A vocal tract hardly moves in this time, so a high voice need not pay for a fit each period.
const REFIT_MS: f64 = 4.0;

/// The share of its distance from the closure that an epoch moves each period. It is there in a
/// few, and the tracker's jitter is smoothed.
const CENTRING_SHARE: f64 = 0.25;
/// A grain is centred a little before the tracker's crossing, which trails the closure.
const LEAD_PERIODS: f64 = 0.1;
/// To each side of the tracker's interval: more than it errs by, and short of a second harmonic's
/// peak.
const SEARCH_PERIODS: f64 = 0.2;

/// The time in which the filter changes its kind, when the quotients come into use or go out of it.
/// That is many fits, so no step is heard.
const LEVELLING_MS: f64 = 100.0;
/// Two periods that differ by more than a vibrato moves between them belong to different notes.
const SAME_NOTE_RATIOS: Range<f64> = 0.9..1.1;
/// A period found is held this near the tracker's: a little wider than the search, so that only a
/// failed one is cut.
const PERIOD_RATIOS: Range<f64> = 0.7..1.3;
/// This much is compared on each side of an epoch, which is the part of its grain that is loud.
const HALF_WINDOW_PERIODS: f64 = 0.75;
/// In a high voice that would be too few guide samples to match.
const LEAST_HALF_WINDOW_MS: f64 = 3.0;
/// No pitch is higher, and it makes sure that each period adds to the sound.
const SHORTEST_PERIOD_FRAMES: f64 = 2.0;
/// A search can end this far past its range, which the guide's coarse steps round outwards.
const SEARCH_SLACK_MS: f64 = 0.5;

/// The chain of periods made so far.
#[derive(Clone, Copy, Default)]
struct Chain {
    /// The last epoch, in the input and in the output.
    epoch: f64,
    made_to: f64,
    /// The input's period there.
    period: f64,
    /// The tracker's last period, which every search starts from. Searches that each started from
    /// the one before could wander to any length where there is no voice.
    tracked_period: f64,
    /// How fast the residual was being read there.
    speed: f64,
    since_fit: f64,
    /// From 0 to 1: how much of the glottal pulse's shape is left in the residual.
    levelling: f64,
}

pub(super) struct Periods {
    chain: Chain,
    glottis: Glottis,
    synthesiser: Synthesiser,
    leveller: Leveller,
    longest_period: f64,
}

/// The most that is made at a time.
pub(super) fn most_frames(format: Format) -> usize {
    padded((LONGEST_SCALE * (LONGEST_PERIOD_S * format.rate)) as usize + 2 * MARGIN_FRAMES)
}

impl Periods {
    pub fn new(format: Format) -> Self {
        let longest_period = LONGEST_PERIOD_S * format.rate;

        Self {
            chain: Chain::default(),
            glottis: Glottis::new(),
            synthesiser: Synthesiser::new(format, longest_period as usize, most_frames(format)),
            leveller: Leveller::new(),
            longest_period,
        }
    }

    pub fn clear(&mut self) {
        self.glottis = Glottis::new();
    }

    /// Starts a new chain with the input itself, from `position` up to its next epoch. Returns the
    /// position in `made` that holds the same sound.
    pub fn start(
        &mut self,
        scene: &Scene,
        position: f64,
        period: f64,
        made: &mut [Ring<f32>],
    ) -> f64 {
        let period = period.min(self.longest_period);
        let to_epoch = scene
            .to_epoch(position, period)
            .unwrap_or_else(|| strongest_rise(scene, position, period));
        let mut epoch = position + to_epoch.rem_euclid(period);
        while epoch > scene.limit - MARGIN_FRAMES as f64 / 2.0 {
            epoch -= period;
        }
        let first = position.min(epoch) as i64 - MARGIN_FRAMES as i64;
        let end = epoch.ceil() as i64;
        let offset = (made[0].end() - first) as f64;
        for (made, audio) in made.iter_mut().zip(scene.input.history.channels()) {
            made.append((end - first) as usize, |slots| {
                slots.copy_from_slice(audio.slice(first, slots.len()))
            });
        }
        self.synthesiser.start(scene, end);
        self.leveller = Leveller::new();
        self.glottis = self.glottis.doubted();
        self.chain = Chain {
            epoch,
            made_to: epoch + offset,
            period,
            tracked_period: period,
            speed: 1.0,
            since_fit: f64::INFINITY,
            ..Chain::default()
        };
        position + offset
    }

    pub fn made_to(&self) -> f64 {
        self.chain.made_to
    }

    /// Makes one more period. `target` gives the place in the input that a place in
    /// `made` should be taken from.
    pub fn extend(
        &mut self,
        scene: &Scene,
        resampler: &Resampler,
        shape: &Shape,
        target: impl Fn(f64) -> f64,
        made: &mut [Ring<f32>],
    ) {
        let scale = (shape.envelope / shape.pitch).min(LONGEST_SCALE);
        let Chain {
            epoch: from,
            period: old_period,
            made_to,
            ..
        } = self.chain;
        let (to, period) = self.next_epoch(scene, target(made_to + old_period * scale));
        // Tuning has a note in mind, which must not move with the pitch of a slightly later period.
        let drift = shape
            .period
            .map(|meant| meant / period)
            .filter(|drift| SAME_NOTE_RATIOS.contains(drift));
        let scale = (scale * drift.unwrap_or(1.0)).min(LONGEST_SCALE);
        // A period that has not all arrived yet is taken to be like the one before.
        let from = if from + period > scene.limit - SLACK_FRAMES {
            from - old_period * ((from + period - scene.limit + SLACK_FRAMES) / old_period).ceil()
        } else {
            from
        };

        let reshapes = shape.quotients != Quotients::NEUTRAL;
        let hands_over = self.refit(scene, to, period, reshapes);
        // Moving an epoch in both the input and the output changes nothing but where grains are cut.
        let nudge = self
            .centre(scene, to, period, scale, reshapes)
            .min((scene.limit - to).max(0.0));
        // Where grains would no longer overlap well, they are lengthened to close the gap.
        let widening = (scale / WIDEST_SPACING_PERIODS).max(1.0);
        let to = to + nudge;
        let len = (period * scale + nudge * widening)
            .clamp(SHORTEST_PERIOD_FRAMES, LONGEST_SCALE * self.longest_period);

        let (warp, opening) = if reshapes {
            self.glottis.reshaped(shape.quotients)
        } else {
            (Warp::through(&[]), Opening::default())
        };
        let grains = Grains {
            warp,
            opening,
            starts: [from, to - period],
            period,
            width: period * widening,
            len,
            offset: made[0].end() as f64 - made_to,
            speed_before: self.chain.speed,
        };
        self.synthesiser.make(scene, resampler, &grains, hands_over);
        let sung = scene
            .input
            .followed()
            .slice((to - period) as i64, period.round() as usize);
        self.leveller
            .append(scene, sung, &mut self.synthesiser, made);
        self.chain = Chain {
            epoch: to,
            made_to: made_to + len,
            period,
            speed: grains.speed(),
            since_fit: self.chain.since_fit + len,
            ..self.chain
        };
    }

    /// Fits the tract to the period that ends at `epoch`, if a fit is due. Returns whether the change
    /// needs a fade: a level filter does not hide it, as a sloping one does.
    fn refit(&mut self, scene: &Scene, epoch: f64, period: f64, reshapes: bool) -> bool {
        let Chain {
            since_fit,
            levelling,
            ..
        } = self.chain;
        if since_fit < REFIT_MS * scene.ms {
            return false;
        }
        // A filter that changed its kind all at once would click.
        let step = (since_fit / (LEVELLING_MS * scene.ms)).min(1.0);
        self.chain.levelling = (levelling + if reshapes { step } else { -step }).clamp(0.0, 1.0);
        self.chain.since_fit = 0.0;
        self.synthesiser.refit(
            scene.input.followed(),
            epoch - period / 2.0,
            period,
            self.chain.levelling,
        );
        since_fit.is_finite() && (reshapes || levelling > 0.0)
    }

    /// How far to move `epoch` towards the glottal closure.
    fn centre(
        &mut self,
        scene: &Scene,
        epoch: f64,
        period: f64,
        scale: f64,
        reshapes: bool,
    ) -> f64 {
        let (to_closure, most) = if reshapes {
            let start = (epoch - period).round() as i64;
            let residual =
                self.synthesiser
                    .residual(scene.input.followed(), start, period.round() as usize);
            let is_clear =
                self.chain.levelling == 1.0 && scene.input.analysis.period_near(epoch).is_some();
            let closure =
                self.glottis
                    .observe(residual, period * scale / scene.input.rate(), is_clear);
            (
                (start + closure as i64) as f64 - epoch,
                self.glottis.freedom() * period,
            )
        } else {
            self.glottis = self.glottis.doubted();
            (
                scene
                    .to_epoch(epoch, period)
                    .map_or(0.0, |offset| offset - LEAD_PERIODS * period),
                period,
            )
        };
        let nearest = (to_closure + period / 2.0).rem_euclid(period) - period / 2.0;
        (CENTRING_SHARE * scale.min(1.0) * nearest).clamp(-most, most)
    }

    /// The epoch nearest to `target` that is in step with the last, and the period before it.
    fn next_epoch(&mut self, scene: &Scene, target: f64) -> (f64, f64) {
        let Chain {
            epoch,
            period: last,
            ..
        } = self.chain;
        if let Some(voice) = scene.input.analysis.voicing_near(target - last / 2.0) {
            self.chain.tracked_period = voice.period.min(self.longest_period);
        }
        let hint = self.chain.tracked_period;
        let reach = SEARCH_PERIODS * hint;
        let window = |at: f64| {
            let half = (HALF_WINDOW_PERIODS * hint).max(LEAST_HALF_WINDOW_MS * scene.ms);
            at - half..at + half
        };
        let most =
            ((scene.limit - 2.0 * SLACK_FRAMES - epoch - reach - SEARCH_SLACK_MS * scene.ms)
                / hint)
                .floor();
        let periods = ((target - epoch) / hint).round().min(most);
        let jump = |from: f64, periods: f64| {
            scene
                .input
                .aligner()
                .best(window(from), periods * hint - reach..periods * hint + reach)
                .jump
        };
        let next = if periods == 0.0 {
            epoch
        } else {
            (epoch + jump(epoch, periods)).min(scene.limit)
        };
        let period = if periods == 1.0 {
            next - epoch
        } else {
            -jump(next, -1.0)
        };
        let period = period.clamp(PERIOD_RATIOS.start * hint, PERIOD_RATIOS.end * hint);
        (next, period.min(self.longest_period))
    }
}

/// The frames from `position` to the steepest point of a period near it, which stands in for the
/// epoch until the tracker has one.
fn strongest_rise(scene: &Scene, position: f64, period: f64) -> f64 {
    let guide = &scene.input.analysis.guide;
    let len = period as usize / guide.stride + 2;
    let start = (position as i64 / guide.stride as i64).min(guide.samples.end() - len as i64);
    let rises = guide
        .samples
        .slice(start, len)
        .windows(2)
        .map(|x| (x[1] - x[0]).abs());
    let steepest = (start..).zip(rises).max_by(|a, b| a.1.total_cmp(&b.1));
    steepest.map_or(0.0, |(at, _)| (at * guide.stride as i64) as f64 - position)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::input::Input;
    use crate::engine::time::Aim;
    use crate::engine::voice::layer::Layer;

    /// A Freeze on the very start of a note holds the sound from just before it.
    #[test]
    fn where_there_is_no_voice_the_period_stays_near_the_last_one_tracked() {
        let format = Format::new(48_000, 1).unwrap();
        let mut random = fastrand::Rng::with_seed(0);
        let noise: Vec<f32> = (0..24_000).map(|_| random.f32() - 0.5).collect();
        let mut input = Input::new(format, 1.0);
        for tick in noise.chunks(format.tick()) {
            input.history.write(0, tick);
            input.analyse(drop);
        }
        let scene = Scene {
            input: &input,
            aim: Aim {
                position: 12_000.0,
                speed: 0.0,
                input_speed: 1.0,
            },
            ratio: 1.0,
            ratio_slope: 0.0,
            top_ratio: 1.0,
            limit: 23_000.0,
            tick: format.tick() as f64,
            ms: format.ms(),
        };
        let shape = Shape {
            pitch: 1.0,
            period: None,
            envelope: 2.0,
            envelope_slope: 0.0,
            quotients: Quotients::NEUTRAL,
            is_needed: true,
        };
        let resampler = Resampler::new(format);
        let is_voiceless = |&at: &f64| {
            (-200..200).all(|near| {
                scene
                    .input
                    .analysis
                    .voicing_near(at + f64::from(near))
                    .is_none()
            })
        };
        let places: Vec<f64> = (20..200)
            .map(|step| f64::from(step) * 100.0)
            .filter(is_voiceless)
            .collect();
        assert!(places.len() > 20, "{}", places.len());

        let mut made = Layer::new(format, most_frames(format)).made;
        let mut periods = Periods::new(format);
        periods.start(&scene, places[0], 50.0, &mut made);
        for place in places {
            periods.extend(&scene, &resampler, &shape, |_| place, &mut made);
            let period = periods.chain.period;
            assert!((35.0..=65.0).contains(&period), "{period} at {place}");
        }
    }
}
