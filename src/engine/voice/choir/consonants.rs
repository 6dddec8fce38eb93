//! The lead's sound where it has no voice: its consonants and breaths.
//!
//! A copy in each voice would pile up, and comb if it were late. So there is only the lead's own,
//! and the voices make it up to the level of the loudest of them.

use std::f32::consts::TAU;
use std::ops::Range;

use crate::engine::dsp::{Block, Fade, Format};
use crate::engine::voice::formants;
use crate::engine::voice::layer::GATE_MS;
use crate::engine::voice::scene::Scene;

/// An "s" is told over this, which is centred on where a voice would have faded out for it.
const HISS_WINDOW_MS: f64 = 8.0;
/// The RMS frequency at which an "s" starts, and ends. A vowel's is lower unless it is very bright.
const HISS_HZ: [f32; 2] = [3_000.0, 2_400.0];
/// And a bright vowel is more like its last period than this.
const HISS_LIKENESS: f32 = 0.7;
/// To each side of the contour's period: more than it errs by.
const SEARCH_PERIODS: f64 = 0.05;

/// Whether the sound at the playhead is mostly hiss. The contour goes by the bass, and so runs on
/// through an "s" that a voice or a room hums under.
fn hisses(scene: &Scene, period: f64, goes_on: bool) -> bool {
    let (input, len) = (scene.input, HISS_WINDOW_MS * scene.ms);
    let end = (scene.aim.position + len).min(scene.limit);
    let sound = input.followed().slice((end - len) as i64, len as usize);
    let kernels = input.analysis.guide.kernels;
    let (early, late) = (&sound[..sound.len() - 1], &sound[1..]);
    let [sum, energy] = kernels.sum_and_energy(late);
    let both = 2.0 * energy + early[0].powi(2) - late[late.len() - 1].powi(2);
    let change = both - 2.0 * kernels.dot(early, late);
    let energy = both / 2.0 - sum * sum / late.len() as f32;
    let turn = TAU * HISS_HZ[usize::from(goes_on)] / input.rate() as f32;
    if change <= energy * (2.0 - 2.0 * turn.cos()) {
        return false;
    }
    let (from, reach) = (end - len.max(period), SEARCH_PERIODS * period);
    let found = input
        .aligner()
        .best(from..end, -period - reach..-period + reach);
    found.likeness < HISS_LIKENESS
}

/// For one side of the output, the gain on the consonants for each unit of a voice's own gain.
pub(super) fn share(lead: f32, voices: impl Iterator<Item = f32> + Clone) -> f32 {
    let missing = voices.clone().fold(lead, f32::max) - lead;
    if missing > 0.0 {
        missing / voices.sum::<f32>()
    } else {
        0.0
    }
}

pub(super) struct Consonants {
    /// Its progress is how far a vowel has shut them out.
    gate: Fade,
    is_voiced: bool,
    /// Whether any voice is under so much hiss that it counts as none.
    pub is_hiss: bool,
    blocks: Box<[Block]>,
}

impl Consonants {
    pub fn new(format: Format) -> Self {
        Self {
            gate: Fade::new(GATE_MS * format.ms(), 1.0),
            is_voiced: false,
            is_hiss: false,
            blocks: format.blocks(),
        }
    }

    /// They start shut, so that a voice which comes in on a vowel brings none of the lead's.
    pub fn clear(&mut self) {
        (self.gate.progress, self.is_voiced, self.is_hiss) = (1.0, false, false);
    }

    pub fn plan(&mut self, scene: &Scene) {
        let voice = formants::voice(scene, self.is_voiced);
        let period = scene.input.analysis.voice_at(scene.aim.position).or(voice);
        self.is_hiss = period.is_some_and(|it| hisses(scene, it.period, self.is_hiss));
        self.is_voiced = voice.is_some() && !self.is_hiss;
        self.gate.speed = self.gate.speed.copysign(f32::from(self.is_voiced) - 0.5);
    }

    /// `dcs` are the DC offsets of `lead`, which are left out.
    pub fn render(&mut self, lead: &[Block], dcs: &[f32], frames: Range<usize>) {
        if self.sound().is_some() {
            for ((out, lead), &dc) in self.blocks.iter_mut().zip(lead).zip(dcs) {
                let out = &mut out[..frames.len()];
                out.fill(dc);
                self.gate.apply(frames.start, lead, out);
                out.iter_mut().for_each(|x| *x -= dc);
            }
        }
    }

    /// What was last rendered, if anything.
    pub fn sound(&self) -> Option<&[Block]> {
        (!self.is_voiced || self.gate.progress < 1.0).then_some(&self.blocks)
    }

    pub fn advance(&mut self, frames: usize) {
        self.gate.progress = (self.gate.progress + self.gate.speed * frames as f32).clamp(0.0, 1.0);
    }
}
