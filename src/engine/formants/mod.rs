//! Keep Formants, Formant and the quotients. Where there is a voice, a new one is made period by
//! period with the input's formants, and resampled to move them. Elsewhere the splicer is heard.

mod glottis;
mod grains;
mod periods;
mod tract;
mod warp;

pub(crate) use glottis::Quotients;

use std::ops::Range;

use super::analysis::Voice;
use super::format::{Block, Format};
use super::layer::{GATE_MS, Layer};
use super::resampler::Resampler;
use super::splicer::Scene;
use periods::Periods;

/// A voice has to be clearer to take over than to go on. Far below the singer's peaks, hum and the
/// room's ring look like one, so over this range of levels each limit rises from its start to its end.
const FAINT_DB: Range<f32> = 18.0..30.0;
const CLARITY_TO_START: Range<f32> = 0.68..0.96;
const CLARITY_TO_GO_ON: Range<f32> = 0.52..0.9;

/// What is to become of the voice. Pitch and envelope are ratios of frequency.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub pitch: f64,
    /// The period of the input that `pitch` was worked out for, if it depends on one.
    pub period: Option<f64>,
    pub envelope: f64,
    pub envelope_slope: f64,
    pub quotients: Quotients,
    /// False where the splicer alone gives this shape.
    pub is_needed: bool,
}

pub(crate) struct Reshaper {
    periods: Periods,
    pub layer: Layer,
}

impl Reshaper {
    pub fn new(format: Format) -> Self {
        Self {
            periods: Periods::new(format),
            layer: Layer::new(format),
        }
    }

    pub fn clear(&mut self) {
        self.periods.clear();
        self.layer.clear();
    }

    /// Plans a tick. `reader` is where the splicer is.
    #[inline]
    pub fn plan(&mut self, scene: &Scene, resampler: &Resampler, shape: &Shape, reader: f64) {
        if !shape.is_needed && self.layer.position().is_none() {
            return;
        }
        let voice = shape
            .is_needed
            .then(|| voice(scene, self.layer.is_open()))
            .flatten();
        if let (None, Some(voice)) = (self.layer.position(), voice) {
            self.layer
                .start(self.periods.start(scene, reader, voice.period));
        }
        let needed = self.layer.plan(
            voice.is_some(),
            shape.envelope,
            shape.envelope_slope,
            scene.tick,
            resampler,
        );
        let Some((position, needed)) = self.layer.position().zip(needed) else {
            return;
        };
        // Under Freeze the splicer wanders through the steady part of the note, so follow that.
        let (source, speed) = if scene.aim.speed == 0.0 {
            (reader, 0.0)
        } else {
            (scene.aim.position, scene.aim.speed)
        };
        while self.periods.made_to() < needed {
            self.periods.extend(scene, resampler, shape, |made| {
                source + speed * (made - position) / shape.envelope
            });
        }
    }

    /// Lays `len` frames, from `offset` into the plan, over the splicer's `blocks`.
    pub fn render(
        &mut self,
        resampler: &Resampler,
        offset: usize,
        len: usize,
        blocks: &mut [Block],
    ) {
        self.layer
            .render(resampler, &self.periods.made, offset, len, blocks);
    }
}

/// The voice at the playhead, if it is clear enough to be made anew.
fn voice(scene: &Scene, is_open: bool) -> Option<Voice> {
    let (analysis, at) = (scene.analysis, scene.aim.position);
    let power = analysis.mean_power(at - GATE_MS * scene.ms, at + 2.0 * GATE_MS * scene.ms);
    let below_peak_db = -10.0 * (power / analysis.pauses.peak()).log10();
    let faintness =
        ((below_peak_db - FAINT_DB.start) / (FAINT_DB.end - FAINT_DB.start)).clamp(0.0, 1.0);
    let least = if is_open {
        CLARITY_TO_GO_ON
    } else {
        CLARITY_TO_START
    };
    let clarity = analysis
        .clarity_at(at)
        .max(analysis.clarity_at(at + GATE_MS * scene.ms));
    analysis
        .voice_near(at)
        .filter(|_| clarity > least.start + (least.end - least.start) * faintness)
}
