//! Makes a voice one period at a time, from grains that are centred on the input's pulses.
//!
//! Grains are cut from the residual, and filtered back through the vocal tract. They keep their own
//! speed, and so their treble, wherever they can. They are scaled in time, as in PSTS, only to close
//! a gap between them or to reshape the glottal pulse.

use super::blend::Blend;
use super::cue::Cue;
use super::glottis::{Glottis, Opening, Quotients};
use super::grains::Grains;
use super::leveller::{Leveller, Sung};
use super::pulses::Cursor;
use super::shape::LONGEST_SCALE;
use super::synthesiser::{MARGIN_FRAMES, Synthesiser, Workshop};
use super::tract::Fit;
use super::warp::Warp;
use crate::engine::dsp::interpolation::SLACK_FRAMES;
use crate::engine::dsp::{Format, Ring, padded};
use crate::engine::input::{LOWEST_PITCH_HZ, Voicing, is_same_note};
use crate::engine::voice::band_scene::BandScene;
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

/// A harmony voice is made this much further than it is read, so that a plan lasts for several of
/// its periods. It answers a key that much later.
const HARMONY_AHEAD_MS: f64 = 3.0;
/// That takes this much input past its last pulse: the next grain, and its neighbours.
const AT_EASE_PERIODS: f64 = 2.5;

/// A plain fit is centred this far ahead, near the middle of the time for which it is used.
const FIT_AHEAD_MS: f64 = 8.0;
/// A fifth. The formants move no further from one period to the next, since a period's speed is
/// reached within a tick.
const ENVELOPE_STEP_RATIO: f64 = 1.5;
/// Grains that are set closer than this, over an octave up, hold only a part of each pulse.
const CROWDED_PERIODS: f64 = 0.45;
/// The time in which the filter changes its kind, when the quotients come into use or go out of it.
/// That is many fits, so no step is heard.
const LEVELLING_MS: f64 = 100.0;

/// The chain of periods made so far.
#[derive(Clone, Copy, Default)]
struct Chain {
    /// The last grain, and where its centre is in the output.
    pulse: Blend,
    cursor: Cursor,
    made_to: f64,
    /// The input's period there.
    period: f64,
    /// How fast the input was being read there.
    speed: f64,
    /// How fast the last period is to be played, which its length was made for.
    envelope: Option<f64>,
    since_fit: f64,
    /// From 0 to 1: how much of the glottal pulse's shape is left in the residual.
    levelling: f64,
    /// How far the next grain is to be moved towards its pulse.
    nudge: f64,
    /// How much later the last pulse is played than it was sung, and the same for the one before.
    late: [f64; 2],
    /// The next period, if some of it has been made.
    begun: Option<Grains>,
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
    let longest_s = LONGEST_PERIOD_S.max(LONGEST_PIECE_MS / 1000.0);
    padded(format.frames(longest_s) + 2 * MARGIN_FRAMES)
}

impl Workshop {
    pub fn new(format: Format) -> Self {
        let band = format.band();
        Self::for_periods(band, band.frames(LONGEST_PERIOD_S), most_frames(band))
    }
}

impl Periods {
    pub fn new(format: Format) -> Self {
        let longest_period = LONGEST_PERIOD_S * format.rate;

        Self {
            chain: Chain::default(),
            glottis: Glottis::new(),
            synthesiser: Synthesiser::new(format, most_frames(format)),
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

    /// Starts a new chain with the input itself, from `position` up to its next pulse. Returns the
    /// position in `made` that holds the same sound.
    pub fn start(
        &mut self,
        scene: &BandScene,
        position: f64,
        period: f64,
        made: &mut [Ring<f32>],
    ) -> f64 {
        let period = period.min(self.longest_period);
        let (to_pulse, _) = scene.input.to_centre(position + period).unwrap_or_default();
        let mut epoch = position + to_pulse.rem_euclid(period);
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
        self.synthesiser.start(scene, end);
        self.leveller.clear();
        self.glottis = self.glottis.doubted();
        self.chain = Chain {
            pulse: Blend::one(epoch),
            cursor: Cursor { at: epoch, period },
            made_to: epoch + offset,
            period,
            speed: 1.0,
            since_fit: f64::INFINITY,
            ..Chain::default()
        };
        position + offset
    }

    /// How fast to play the sound in a plan that reads up to `end`. A period keeps the speed that its
    /// length was made for, or else a move of the formants would bend the pitch.
    pub fn envelope(&self, scene: &BandScene, wanted: f64, end: f64) -> f64 {
        let chain = &self.chain;
        let last = chain.envelope.unwrap_or(wanted.min(1.0));
        let spaced = chain.made_to + chain.begun.map_or(0.0, |it| it.len);
        if last == wanted || end <= spaced && chain.envelope.is_some() {
            return last;
        }
        // A grain that is played faster than it was sung must not catch up with the input.
        let next = chain.begun.filter(|it| it.to.is_some());
        let pulse = next.map_or(chain.pulse, |it| it.pulses[1]);
        let room = scene.limit - SLACK_FRAMES - pulse.last() - (end - spaced).max(0.0);
        let most = scene.aim.input_speed * chain.period / (chain.period - room).max(0.0);
        let step = chain.envelope.map_or(f64::MAX, |_| ENVELOPE_STEP_RATIO);
        wanted.clamp(last / step, (last * step).min(most.max(last)))
    }

    /// Makes all that the plan reads.
    pub fn make(&mut self, shop: &mut Workshop, cue: &Cue, made: &mut [Ring<f32>]) {
        let needed = cue.read.end - made[0].end() as f64;
        while (made[0].end() as f64) < cue.read.end {
            self.extend(shop, cue, made);
        }
        let is_still = cue.shape.envelope == cue.shape.heading;
        let ahead = f64::from(needed > 0.0 && is_still) * HARMONY_AHEAD_MS * cue.scene.ms;
        while (made[0].end() as f64) < cue.read.end + ahead
            && self.chain.begun.is_none()
            && self.is_at_ease(cue)
        {
            self.extend(shop, cue, made);
        }
    }

    /// Whether it is a harmony voice with input to spare, which may save work.
    fn is_at_ease(&self, cue: &Cue) -> bool {
        let place = cue.target(self.chain.made_to).max(self.chain.pulse.last());
        cue.shape.is_harmony && place + AT_EASE_PERIODS * self.chain.period < cue.scene.limit
    }

    /// Makes one more period, or as much of it as the input has reached, and at least what is read.
    /// Its second grain is chosen only when it starts, by when more of the input has come.
    fn extend(&mut self, shop: &mut Workshop, cue: &Cue, made: &mut [Ring<f32>]) {
        let (scene, made_to, made_end) = (cue.scene, self.chain.made_to, made[0].end() as f64);
        let mut grains = (self.chain.begun).unwrap_or_else(|| self.space(cue, made_end));
        if self.chain.begun.is_none() {
            self.chain.envelope = Some(cue.shape.envelope);
        }
        let hands_over = self.chain.begun.is_none() && self.refit(shop, cue, &grains);
        let (done, alone) = (grains.done, grains.frames(grains.len - grains.width));
        let waits = !grains.is_scaled && alone > done + (LEAST_WAIT_MS * scene.ms) as usize;
        if grains.to.is_none() && !waits {
            // If the first grain has been heard alone, the period's length can still be put right.
            let len = (done > 0 && grains.is_guess).then(|| self.space(cue, made_end).len);
            if let Some(len) = len.filter(|&len| is_same_note(len, grains.len)) {
                grains.len = len.max(grains.width).max(done as f64 + grains.offset + 1.0);
            }
            self.choose(cue, &mut grains);
        }
        let Grains { period, len, .. } = grains;
        let (whole, mut heard) = (grains.frames(len), grains);
        let left = grains.to.map_or(alone, |_| whole) - done;
        let pieces = left.div_ceil((LONGEST_PIECE_MS * scene.ms) as usize);
        let mut end = done + left.div_ceil(pieces.max(1));
        if !grains.is_scaled {
            let reached = grains.reached(scene.limit);
            end = end.min(reached.max(done + (cue.read.end - made_end) as usize + 1));
            if end > reached {
                // The controls have moved since the grains were chosen.
                let time = end as f64 + grains.offset - 1.0 - SLACK_FRAMES;
                let latest = [time.min(period), time - len].map(|read| scene.limit - read);
                heard.pulses = [0, 1].map(|n| grains.pulses[n].held_to(latest[n], period));
            }
        }
        if hands_over {
            self.synthesiser.hand_over(shop, cue, &heard, end);
        } else {
            self.synthesiser.make(shop, cue, &heard, done..end);
        }
        let (pulse, to) = (grains.pulses[1], grains.to.filter(|_| end == whole));
        let sung = to.map(|_| Sung {
            from: pulse.nearest - period,
            period,
            len,
            widening: grains.width / period,
        });
        (self.leveller).append(scene, sung, &mut self.synthesiser, made);
        grains.done = end;
        self.chain.begun = Some(grains).filter(|_| to.is_none());
        if let Some(to) = to {
            self.chain = Chain {
                pulse,
                made_to: made_to + len,
                period,
                speed: grains.speed(),
                since_fit: self.chain.since_fit + len,
                nudge: self.centre(shop, cue, &grains),
                late: [to - pulse.nearest, self.chain.late[0]],
                ..self.chain
            };
        }
    }

    /// Chooses the second grain.
    fn choose(&mut self, cue: &Cue, grains: &mut Grains) {
        let (Grains { period, len, .. }, Chain { made_to, .. }) = (*grains, self.chain);
        let ([from, to], scene) = ([made_to, made_to + len].map(|it| cue.target(it)), cue.scene);
        let reach = (BLEND_STEPS * (to - from).abs()).max(BLEND_PERIODS * period);
        // The input that comes while one frame is made.
        let (pace, half) = (scene.aim.input_speed / cue.shape.envelope, len.min(period));
        let room = if grains.is_scaled {
            // The grain's second half is read at once, a period from now, or up to a plan sooner.
            let plan = cue.read.end - cue.read.start;
            (pace * (len - plan) - half).min(0.0) - MARGIN_FRAMES as f64 / 2.0
        } else {
            // Each frame of it has to have come when it is read.
            let next = scene.aim.input_speed / cue.shape.heading;
            let ahead =
                (half * (pace - 1.0).abs()).max(f64::from(next < pace) * period * (1.0 - next));
            pace * (made_to + len - cue.read.end) - ahead - SLACK_FRAMES
        };
        self.chain.cursor.at += self.chain.nudge;
        grains.pulses[1] = (self.chain.cursor).blend_at(scene.input, to, reach, scene.limit + room);
        grains.to = Some(to);
    }

    /// The next period, but for its second grain. The output has been made up to frame `end`.
    fn space(&self, cue: &Cue, end: f64) -> Grains {
        let (Cue { scene, shape, .. }, chain) = (cue, &self.chain);
        let scale = shape.rough_scale(scene, chain.period);
        let [from, to] = [0.0, chain.period * scale].map(|time| cue.target(chain.made_to + time));
        let (middle, reach) = ((from + to) / 2.0, SMOOTHING_STEPS * (to - from).abs());
        let period = (chain.cursor.period_at(scene.input, middle, reach)).min(self.longest_period);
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
        let is_scaled = reshapes || widening > 1.0 || chain.speed != 1.0;
        // A scaled grain is read all at once.
        let latest = scene.limit + SLACK_FRAMES - MARGIN_FRAMES as f64 / 2.0 - len.min(period);
        let held = is_scaled.then(|| chain.pulse.held_to(latest, chain.period));
        Grains {
            pulses: [held.unwrap_or(chain.pulse); 2],
            period,
            is_scaled,
            warp,
            opening,
            width: period * widening,
            len,
            offset: end - chain.made_to,
            speed_before: chain.speed,
            is_guess: middle + reach + period > scene.limit,
            done: 0,
            to: None,
        }
    }

    /// Fits the tract to the sound at the last grain, if a fit is due. Returns whether the change needs
    /// a fade: a level filter does not hide it, as a sloping one does, nor do very short grains.
    fn refit(&mut self, shop: &mut Workshop, cue: &Cue, grains: &Grains) -> bool {
        let (Cue { scene, shape, .. }, centre) = (cue, cue.target(self.chain.made_to));
        let (since_fit, levelling) = (self.chain.since_fit, self.chain.levelling);
        let is_crowded = grains.len < CROWDED_PERIODS * grains.period;
        // Other grains do not carry the formants by themselves. And the filter hides the joint where
        // one runs out of input.
        let is_thrifty = self.is_at_ease(cue) && !is_crowded && !grains.is_scaled;
        if since_fit < shape.refit_ms() * scene.ms && (is_thrifty || !self.synthesiser.is_flat()) {
            return false;
        }
        let reshapes = shape.quotients != Quotients::NEUTRAL;
        // A filter that changed its kind all at once would click.
        let step = (since_fit / (LEVELLING_MS * scene.ms)).min(1.0);
        self.chain.levelling = (levelling + if reshapes { step } else { -step }).clamp(0.0, 1.0);
        self.chain.since_fit = 0.0;
        let voice = scene.input.voice_at(centre);
        let clarity = voice.map_or(0.0, |voice| voice.strength * f32::from(voice.is_sure));
        let ahead = f64::from(!reshapes) * FIT_AHEAD_MS * scene.ms;
        let fit = Fit {
            centre: centre + ahead * scene.aim.speed.clamp(-1.0, 1.0),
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
            is_thrifty,
        };
        let has_changed = self.synthesiser.refit(shop, scene.input.followed(), &fit);
        since_fit.is_finite() && (reshapes || levelling > 0.0 || is_crowded || has_changed)
    }

    /// How far to move the grain after these. The quotients need it on the glottal closure, and a
    /// plain grain loses least around the loudest part of its period.
    fn centre(&mut self, shop: &mut Workshop, cue: &Cue, grains: &Grains) -> f64 {
        let Cue { scene, shape, .. } = cue;
        let (epoch, period) = (grains.pulses[1].nearest, grains.period);
        let share = CENTRING_SHARE * (grains.len / period).min(1.0);
        if shape.quotients == Quotients::NEUTRAL {
            self.glottis = self.glottis.doubted();
            let centre = scene.input.to_centre(epoch);
            return centre.map_or(0.0, |(way, sureness)| share * way * sureness);
        }
        let start = (epoch - period).round() as i64;
        let residual =
            self.synthesiser
                .residual(shop, scene.input.followed(), start, period.round() as usize);
        let voice = scene.input.voice_at(epoch);
        let is_clear = self.chain.levelling == 1.0 && voice.is_some_and(Voicing::is_clear);
        let closure = self
            .glottis
            .observe(residual, grains.len / (1000.0 * scene.ms), is_clear);
        let to_closure = (start + closure as i64) as f64 - epoch;
        let nearest = (to_closure + period / 2.0).rem_euclid(period) - period / 2.0;
        let most = self.glottis.freedom() * period;
        (share * nearest).clamp(-most, most)
    }
}
