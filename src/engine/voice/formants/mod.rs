//! Keep Formants, Formant and the quotients. Where there is a voice, a new one is made period by
//! period with the input's formants, and resampled to move them. Elsewhere the splicer is heard.
//!
//! May use: `dsp`, `controls`, `input`, `time`, `band_scene`, `layer`, `ratios`, `resampler`, `scene`.

mod blend;
mod cue;
mod glottis;
mod grains;
mod leveller;
mod periods;
mod predictor;
mod pulses;
mod shape;
mod synthesiser;
mod tract;
mod warp;

use std::ops::Range;

use super::band_scene::BandScene;
use super::layer::{GATE_MS, Layer};
use super::ratios::SETTLED_RATIO;
use super::resampler::Resampler;
use super::scene::Scene;
use crate::engine::dsp::Format;
use crate::engine::dsp::interpolation::SLACK_FRAMES;
use crate::engine::input::{Timing, Voicing};
use cue::Cue;
use periods::Periods;
pub(super) use shape::{Pitch, Shape};
pub(super) use synthesiser::Workshop;

/// Noise that is made anew buzzes, so only a nearly clear voice takes over. Far below the singer's
/// peaks, hum and the room's ring look like one, so the fainter the sound, the clearer it has to be.
const CLARITY_TO_START: Range<f32> = 0.68..0.95;
/// Less will do to go on, so that a rough moment does not drop back to the sung pitch.
const CLARITY_TO_GO_ON: Range<f32> = 0.3..0.88;
/// A voice is looked for this far ahead, so that the layer's fade is mostly over when it starts.
const AHEAD_MS: f64 = 4.0;
/// Hiss is looked for this far ahead, so that the voice has faded out when it starts.
const HISS_AHEAD_MS: f64 = 10.0;
/// Hiss has less of its power than this in the guide's band. So has a very bright vowel.
const HISS_BASS_SHARE: f32 = 0.2;
/// But that is more like its last period than this.
const BRIGHT_VOWEL_LIKENESS: f32 = 0.8;
/// Where there is not even a faint period ahead, no clear voice comes within this.
const UNVOICED_WAIT_MS: f64 = 4.0;

pub(crate) struct Reshaper {
    periods: Box<Periods>,
    pub layer: Layer,
    /// Whether the last plan has seen that the voice goes on.
    goes_on: bool,
    /// Whether the formants have yet to come to where the controls put them.
    is_moving: bool,
}

impl Reshaper {
    pub fn new(format: Format) -> Self {
        Self {
            periods: Box::new(Periods::new(format.band())),
            layer: Layer::new(format, periods::most_frames(format.band())),
            goes_on: false,
            is_moving: false,
        }
    }

    pub fn clear(&mut self) {
        self.periods.clear();
        self.layer.clear();
    }

    /// `reader` is where the splicer is. Returns the ticks after the first for which the plan is good.
    #[inline(always)]
    pub fn plan(
        &mut self,
        scene: &Scene,
        resampler: &Resampler,
        shape: &Shape,
        reader: f64,
        shop: &mut Workshop,
    ) -> usize {
        if !shape.is_needed() && !self.layer.is_heard() {
            return usize::MAX;
        }
        self.plan_layer(scene, resampler, shape, reader, shop);
        if self.layer.is_heard() {
            // The end of a voice is not waited for, since noise that is made anew buzzes.
            let spare = usize::from(!self.is_moving) * self.layer.spare_ticks(scene, resampler);
            let then = scene.aim.position + spare as f64 * scene.input.tick() * scene.aim.speed;
            self.goes_on = spare > 0 && voice_at(scene, then, false).is_some();
            return if self.goes_on { spare } else { 0 };
        }
        let (wait, analysis) = (UNVOICED_WAIT_MS * scene.ms, &scene.input.analysis);
        let ahead = scene.aim.way() * AHEAD_MS * scene.ms + wait * scene.aim.speed;
        match analysis.voice_at(scene.aim.position + ahead) {
            Some(_) => 0,
            None => scene.spare_ticks(wait),
        }
    }

    #[inline(never)]
    fn plan_layer(
        &mut self,
        scene: &Scene,
        resampler: &Resampler,
        shape: &Shape,
        reader: f64,
        shop: &mut Workshop,
    ) {
        let (layer, mut band) = (&mut self.layer, BandScene::of(scene));
        // Grains are read at their own speed, by the shortest filter.
        band.limit = band.input.followed().end() as f64 - resampler.own_reach() - SLACK_FRAMES;
        let band = &band;
        let stride = band.input.stride;
        let (mut shape, reader) = (shape.in_band(stride), reader / stride);
        // A fade to the splicer while the two are out of step would be heard as a dip.
        let is_homing = layer.is_open() && shape.is_neutral(band) && !self.periods.is_home();
        let is_wanted = shape.is_needed() || is_homing;
        let goes_on = std::mem::take(&mut self.goes_on) && layer.covers() && is_wanted;
        let voice =
            (is_wanted && !goes_on).then(|| voice_at(scene, scene.aim.position, layer.is_open()));
        let voice = voice.flatten();
        if let Some(voice) = voice.filter(|_| !layer.is_heard()) {
            let start = (self.periods).start(band, reader, voice.period / stride, &mut layer.made);
            // A harmony voice need not be in step with the splicer, and whole frames are read soonest.
            layer.start(start - f64::from(shape.is_harmony) * start.fract());
        }
        let Some(end) = layer.read_end(scene.tick, resampler) else {
            return;
        };
        shape.envelope = self.periods.envelope(band, shape.heading, end);
        let speed = (layer.speed)
            .filter(|speed| (speed - shape.envelope).abs() > SETTLED_RATIO)
            .unwrap_or(shape.envelope);
        let slope = (shape.envelope - speed) / scene.input.tick();
        self.is_moving = slope != 0.0 || shape.envelope != shape.heading;
        let is_open = goes_on || voice.is_some();
        let Some(read) = layer.plan(is_open, speed, slope, scene.tick, resampler) else {
            return;
        };
        // Under Freeze the splicer wanders through the steady part of the note, so follow that.
        let (source, speed) = if scene.aim.speed == 0.0 {
            (reader, 0.0)
        } else {
            (band.aim.position, band.aim.speed)
        };
        let cue = Cue {
            scene: band,
            resampler,
            shape: &shape,
            read,
            source,
            speed: speed / shape.envelope,
        };
        self.periods.make(shop, &cue, &mut layer.made);
    }
}

/// The voice at `at`, if it is clear enough to be made anew.
pub(super) fn voice_at(scene: &Scene, at: f64, is_open: bool) -> Option<Voicing> {
    let (analysis, way) = (&scene.input.analysis, scene.aim.way());
    let voice =
        (analysis.voice_at(at + way * AHEAD_MS * scene.ms)).filter(|voice| voice.is_sure)?;
    let Range { start, end } = if is_open {
        CLARITY_TO_GO_ON
    } else {
        CLARITY_TO_START
    };
    let is_clear = voice.strength > end || {
        let power = analysis.mean_power(at - GATE_MS * scene.ms, at + 2.0 * GATE_MS * scene.ms);
        voice.strength > start + (end - start) * analysis.loudness.faintness(power)
    };
    let ahead = at + way * HISS_AHEAD_MS * scene.ms;
    (is_clear && !hisses(scene, ahead, voice.period)).then_some(voice)
}

/// Whether the sound up to `end`, or the newest, is mostly hiss. The contour goes by the bass and is
/// late, so it runs on into an "s", and through one that a voice or a room hums under.
fn hisses(scene: &Scene, end: f64, period: f64) -> bool {
    let bass = (scene.input.analysis).bass_share(end, period.max(GATE_MS * scene.ms));
    let repeats = |timing: Timing| timing.likeness > BRIGHT_VOWEL_LIKENESS;
    let band = scene.input.band();
    bass < HISS_BASS_SHARE && !band.period_at(end / band.stride).is_some_and(repeats)
}
