//! The lead's sound where it has no voice: its consonants and breaths.
//!
//! A copy in each voice would pile up, and comb if it were late. So there is only the lead's own,
//! and the voices make it up to the level of the loudest of them.

use crate::engine::dsp::{Block, Format, Gain};
use crate::engine::voice::formants;
use crate::engine::voice::layer::GATE_MS;
use crate::engine::voice::scene::Scene;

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
    /// A vowel shuts it, about as fast as the voices come in. So does spill.
    gate: Gain,
    is_voiced: bool,
    blocks: Box<[Block]>,
}

impl Consonants {
    pub fn new(format: Format) -> Self {
        Self {
            gate: Gain::new(format, [GATE_MS / 8.0, GATE_MS / 4.0]),
            is_voiced: false,
            blocks: format.blocks(),
        }
    }

    /// They start shut, so that a voice which comes in on a vowel brings none of the lead's.
    pub fn clear(&mut self) {
        self.gate.set(0.0, true);
        self.is_voiced = false;
    }

    pub fn plan(&mut self, scene: &Scene) {
        self.is_voiced = formants::voice_at(scene, scene.aim.position, self.is_voiced).is_some();
        let is_spill = scene.input.analysis.gate.is_spill(scene.aim.position);
        self.gate
            .set(f32::from(!self.is_voiced && !is_spill), false);
    }

    /// Renders `len` frames. `dcs` are the DC offsets of `lead`, which are left out.
    pub fn render(&mut self, lead: &[Block], dcs: &[f32], len: usize) {
        self.gate.advance(len);
        if self.sound().is_some() {
            for ((out, lead), &dc) in self.blocks.iter_mut().zip(lead).zip(dcs) {
                (0..len).for_each(|n| out[n] = (lead[n] - dc) * self.gate.at(n));
            }
        }
    }

    /// What was last rendered, if anything.
    pub fn sound(&self) -> Option<&[Block]> {
        (self.gate.still() != Some(0.0)).then_some(&self.blocks)
    }
}
