//! Makes a voice one period at a time, from grains that are centred on the input's pulses.
//!
//! Grains are cut from the residual, and filtered back through the vocal tract. They keep their own
//! speed, and so their treble, wherever they can. They are scaled in time, as in PSTS, only to close
//! a gap between them or to reshape the glottal pulse.

use super::blend::Blend;
use super::centre::to_centre;
use super::glottis::{Glottis, Opening, Quotients};
use super::grains::Grains;
use super::leveller::{Leveller, Sung};
use super::pulses::Pulses;
use super::shape::{LONGEST_SCALE, Shape};
use super::synthesiser::{MARGIN_FRAMES, Synthesiser};
use super::tract::Fit;
use super::warp::Warp;
use crate::engine::dsp::interpolation::SLACK_FRAMES;
use crate::engine::dsp::{Format, Ring, padded};
use crate::engine::input::{LOWEST_PITCH_HZ, Voicing};
use crate::engine::voice::band_scene::BandScene;
use crate::engine::voice::resampler::Resampler;
use crate::engine::voice::scene::HOMING_SPEED_SHARE;

/// That of the lowest voice, with most of a semitone to spare for its jitter.
const LONGEST_PERIOD_S: f64 = 1.05 / LOWEST_PITCH_HZ;
/// No pitch is higher, and it makes sure that each period adds to the sound.
const SHORTEST_PERIOD_FRAMES: f64 = 2.0;

/// The furthest apart that grains two periods long can be set and leave no gap.
const WIDEST_SPACING_PERIODS: f64 = 2.0;
/// A new period is the mean of the sung ones this far to each side, in the steps that the playhead
/// takes from grain to grain. So the jitter of those that are left out cannot alias.
const SMOOTHING_STEPS: f64 = 1.0;
/// A grain is the mean of the pulses this far to each side. Any further would dull the breath.
const BLEND_STEPS: f64 = 0.75;
/// And at least this far, so that a pulse that is used twice fades into the next.
const BLEND_PERIODS: f64 = 0.6;
/// The share of its distance from the pulse that a grain's centre moves each period. It is there in
/// a few, and the measure's jitter is smoothed.
const CENTRING_SHARE: f64 = 0.25;
/// A grain that starts less than this into a period is chosen at once, since waiting costs more
/// than it would show.
const LEAST_WAIT_MS: f64 = 1.0;
/// A longer period is made in pieces, so that no block has to wait for all of it. This is the most
/// that an octave down makes of a bass's low E.
const LONGEST_PIECE_MS: f64 = 25.0;
/// From this near to its place in the input, a fade takes a pulse there with no bend that is heard.
const HOME_PERIODS: f64 = 0.001;

/// A plain fit is centred this far ahead, near the middle of the time for which it is used.
const FIT_AHEAD_MS: f64 = 8.0;
/// The time in which the filter changes its kind, when the quotients come into use or go out of it.
/// That is many fits, so no step is heard.
const LEVELLING_MS: f64 = 100.0;

/// The chain of periods made so far.
#[derive(Clone, Copy, Default)]
struct Chain {
    /// The last grain, and where its centre is in the output.
    pulse: Blend,
    made_to: f64,
    /// The input's period there.
    period: f64,
    /// How fast the input was being read there.
    speed: f64,
    since_fit: f64,
    /// From 0 to 1: how much of the glottal pulse's shape is left in the residual.
    levelling: f64,
    /// How far the next grain is to be moved towards its pulse.
    nudge: f64,
    /// How much later the last pulse is played than it was sung, and the same for the one before.
    late: [f64; 2],
    begun: Option<Begun>,
}

/// A period, of which some may have been made.
#[derive(Clone, Copy)]
struct Begun {
    grains: Grains,
    done: usize,
    /// The place in the input that its second grain stands for, once that is chosen.
    to: Option<f64>,
}

pub(super) struct Periods {
    chain: Chain,
    pulses: Pulses,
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
            pulses: Pulses::new(longest_period),
            glottis: Glottis::new(),
            synthesiser: Synthesiser::new(format, longest_period as usize, most_frames(format)),
            leveller: Leveller::new(format),
            longest_period,
        }
    }

    pub fn clear(&mut self) {
        self.glottis = Glottis::new();
    }

    /// Whether the pulses on both sides of what is being heard are played when they were sung.
    pub fn is_home(&self) -> bool {
        let Chain { late, period, .. } = self.chain;
        late.iter().all(|late| late.abs() < HOME_PERIODS * period)
    }

    /// Starts a new chain with the input itself, from `position` up to its next epoch. Returns the
    /// position in `made` that holds the same sound.
    pub fn start(
        &mut self,
        scene: &BandScene,
        position: f64,
        period: f64,
        made: &mut [Ring<f32>],
    ) -> f64 {
        let period = period.min(self.longest_period);
        let to_epoch = scene
            .to_epoch(position, period)
            .unwrap_or_else(|| to_centre(scene, position + period, period).frames);
        let mut epoch = position + to_epoch.rem_euclid(period);
        while epoch > scene.limit - MARGIN_FRAMES as f64 / 2.0 {
            epoch -= period;
        }
        let first = position.min(epoch) as i64 - MARGIN_FRAMES as i64;
        let end = epoch.ceil() as i64;
        let offset = (made[0].end() - first) as f64;
        for (made, audio) in made.iter_mut().zip(scene.input.channels) {
            made.append((end - first) as usize, |slots| {
                slots.copy_from_slice(audio.slice(first, slots.len()))
            });
        }
        self.pulses.start(scene, epoch, period);
        self.synthesiser.start(scene, end);
        self.leveller.clear();
        self.glottis = self.glottis.doubted();
        self.chain = Chain {
            pulse: Blend::one(epoch),
            made_to: epoch + offset,
            period,
            speed: 1.0,
            since_fit: f64::INFINITY,
            ..Chain::default()
        };
        position + offset
    }

    /// Makes one more period, or a piece of one. Where its second grain starts late, that is left for
    /// the next call, by when more of the input has come. `target` gives the place in the input that a
    /// place in `made` should be taken from.
    pub fn extend(
        &mut self,
        scene: &BandScene,
        resampler: &Resampler,
        shape: &Shape,
        target: impl Fn(f64) -> f64,
        made: &mut [Ring<f32>],
    ) {
        let Chain { made_to, begun, .. } = self.chain;
        let Begun {
            mut grains,
            done,
            to,
        } = begun.unwrap_or_else(|| Begun {
            grains: self.space(scene, shape, &target, made[0].end() as f64),
            done: 0,
            to: None,
        });
        let Grains { period, len, .. } = grains;
        let (alone, whole) = (grains.frames(len - grains.width), grains.frames(len));
        let reshapes = shape.quotients != Quotients::NEUTRAL;
        let hands_over = begun.is_none() && self.refit(scene, shape, &grains, target(made_to));
        let can_wait = begun.is_none() && !hands_over && !grains.is_scaled;
        let (end, to) = if can_wait && alone as f64 > LEAST_WAIT_MS * scene.ms {
            (alone, None)
        } else {
            let to = to.unwrap_or_else(|| self.choose(scene, shape, &target, &mut grains));
            let pieces = (whole - done).div_ceil((LONGEST_PIECE_MS * scene.ms) as usize);
            (done + (whole - done).div_ceil(pieces.max(1)), Some(to))
        };
        if hands_over {
            self.synthesiser.hand_over(scene, resampler, &grains, end);
        } else {
            self.synthesiser.make(scene, resampler, &grains, done..end);
        }
        let Some(to) = to.filter(|_| end == whole) else {
            self.leveller
                .append(scene, None, &mut self.synthesiser, made);
            self.chain.begun = Some(Begun {
                grains,
                done: end,
                to,
            });
            return;
        };

        let pulse = grains.pulses[1];
        let sung = Sung {
            from: pulse.nearest - period,
            period,
            len,
            widening: grains.width / period,
        };
        self.leveller
            .append(scene, Some(sung), &mut self.synthesiser, made);
        self.chain = Chain {
            pulse,
            made_to: made_to + len,
            period,
            speed: grains.speed(),
            since_fit: self.chain.since_fit + len,
            nudge: self.centre(scene, &grains, reshapes),
            late: [to - pulse.nearest, self.chain.late[0]],
            begun: None,
            ..self.chain
        };
    }

    /// Chooses the second grain, and returns the place in the input that it stands for.
    fn choose(
        &mut self,
        scene: &BandScene,
        shape: &Shape,
        target: impl Fn(f64) -> f64,
        grains: &mut Grains,
    ) -> f64 {
        let (Grains { period, len, .. }, made_to) = (*grains, self.chain.made_to);
        let [from, to] = [made_to, made_to + len].map(target);
        let reach = (BLEND_STEPS * (to - from)).max(BLEND_PERIODS * period);
        // The grain's second half is read a period from now, and has to have come by then.
        let coming = len / shape.envelope * scene.aim.input_speed;
        let latest = scene.limit - (len.min(period) - coming).max(0.0);
        self.pulses.nudge(self.chain.nudge);
        self.pulses.cover(scene, to, reach);
        grains.pulses[1] = self.pulses.blend_at(to, reach, latest);
        to
    }

    /// The next period, but for its second grain. The output has been made up to frame `end`.
    fn space(
        &mut self,
        scene: &BandScene,
        shape: &Shape,
        target: impl Fn(f64) -> f64,
        end: f64,
    ) -> Grains {
        let chain = self.chain;
        let scale = shape.rough_scale(scene, chain.period);
        let [from, to] = [0.0, chain.period * scale].map(|time| target(chain.made_to + time));
        let (middle, reach) = ((from + to) / 2.0, SMOOTHING_STEPS * (to - from));
        self.pulses.cover(scene, middle, reach.max(chain.period));
        let period = self.pulses.period_at(middle, reach);
        let scale = shape.scale(scene, period);
        // Where grains would no longer overlap well, they are lengthened to close the gap.
        let widening = (scale / WIDEST_SPACING_PERIODS).max(1.0);
        let most = f64::from(shape.is_neutral(scene)) * HOMING_SPEED_SHARE * period;
        // Moving a pulse in both the input and the output changes nothing but where grains are cut.
        let len = (period * scale + chain.nudge * widening - chain.late[0].max(-most).min(most))
            .clamp(SHORTEST_PERIOD_FRAMES, LONGEST_SCALE * self.longest_period);

        let reshapes = shape.quotients != Quotients::NEUTRAL;
        let (warp, opening) = if reshapes {
            self.glottis.reshaped(shape.quotients)
        } else {
            (Warp::through(&[]), Opening::default())
        };
        let latest = scene.limit + SLACK_FRAMES - len.min(period);
        Grains {
            pulses: [chain.pulse.held_to(latest, chain.period); 2],
            period,
            is_scaled: reshapes || widening > 1.0 || chain.speed != 1.0,
            warp,
            opening,
            width: period * widening,
            len,
            offset: end - chain.made_to,
            speed_before: chain.speed,
        }
    }

    /// Fits the tract to the sound around `centre`, if a fit is due. Returns whether the change
    /// needs a fade: a level filter does not hide it, as a sloping one does.
    fn refit(&mut self, scene: &BandScene, shape: &Shape, grains: &Grains, centre: f64) -> bool {
        let Chain {
            since_fit,
            levelling,
            ..
        } = self.chain;
        if since_fit < shape.refit_ms() * scene.ms {
            return false;
        }
        let reshapes = shape.quotients != Quotients::NEUTRAL;
        // A filter that changed its kind all at once would click.
        let step = (since_fit / (LEVELLING_MS * scene.ms)).min(1.0);
        self.chain.levelling = (levelling + if reshapes { step } else { -step }).clamp(0.0, 1.0);
        self.chain.since_fit = 0.0;
        let voice = scene.input.voice_at(centre);
        let clarity = voice.map_or(0.0, |voice| voice.strength);
        let ahead = if reshapes {
            0.0
        } else {
            FIT_AHEAD_MS * scene.ms
        };
        let fit = Fit {
            centre: centre + ahead * scene.aim.speed.min(1.0),
            period: grains.period,
            dc: scene.input.followed_offset(),
            elapsed: since_fit,
            levelling: self.chain.levelling,
            // What the filter leaves in a scaled grain is moved with it, so that needs a sharp one.
            unsteadiness: if grains.is_scaled {
                0.0
            } else {
                1.0 - f64::from(clarity)
            },
        };
        self.synthesiser.refit(scene.input.followed(), &fit);
        since_fit.is_finite() && (reshapes || levelling > 0.0)
    }

    /// How far to move the grain after these. The quotients need it on the glottal closure, and a
    /// plain grain loses least around the loudest part of its period.
    fn centre(&mut self, scene: &BandScene, grains: &Grains, reshapes: bool) -> f64 {
        let (epoch, period) = (grains.pulses[1].nearest, grains.period);
        let share = CENTRING_SHARE * (grains.len / period).min(1.0);
        if !reshapes {
            self.glottis = self.glottis.doubted();
            let centre = to_centre(scene, epoch, period);
            return share * centre.frames * centre.sureness;
        }
        let start = (epoch - period).round() as i64;
        let residual =
            self.synthesiser
                .residual(scene.input.followed(), start, period.round() as usize);
        let is_clear = self.chain.levelling == 1.0
            && scene
                .input
                .voicing_near(epoch)
                .is_some_and(Voicing::is_clear);
        let closure = self
            .glottis
            .observe(residual, grains.len / (1000.0 * scene.ms), is_clear);
        let to_closure = (start + closure as i64) as f64 - epoch;
        let nearest = (to_closure + period / 2.0).rem_euclid(period) - period / 2.0;
        let most = self.glottis.freedom() * period;
        (share * nearest).clamp(-most, most)
    }
}
