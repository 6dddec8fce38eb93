//! Keeps each partial in phase from hop to hop, as a phase-locked vocoder does.
//!
//! No one offset suits all the notes in a band, and what each loses at a splice adds up to a wrong
//! pitch. So the bins around a partial are read at the playhead, and turned by a phase of their own.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::peaks::{CROWDED_BINS, Peaks};
use crate::engine::dsp::{Format, resident};

/// Above the notes of any chord up to C7. Higher up, a third is about as wide as a band.
const TOP_HZ: f64 = 2_500.0;
/// The bins on each side that turn with a partial, if no other claims them: 94 Hz, which holds its
/// vibrato and its attack.
const SKIRT_BINS: usize = 8;
/// Over a shorter step than this, the advance of a phase says little about its frequency.
const LEAST_STEP_HOPS: f32 = 1.0 / 32.0;
/// What a bin's response takes from each neighbour's. A sharp edge would ring through the frame.
const BLEND_SHARE: f32 = 1.0 / 3.0;
/// The same among close notes, where more would cancel the notes themselves.
const LOW_BLEND_SHARE: f32 = 0.25;

pub(super) struct Partials {
    peaks: Peaks,
    /// For each bin that belongs to a partial, its turn of phase, as a number of size 1.
    turns: Box<[Option<Complex32>]>,
    last_turns: Box<[Option<Complex32>]>,
    frame: f32,
    hop: f32,
}

impl Partials {
    pub fn new(format: Format, frame: usize, hop: usize) -> Self {
        let bins = ((TOP_HZ * frame as f64 / format.rate) as usize).min(frame / 2);
        Self {
            peaks: Peaks::new(bins, format.channels),
            turns: resident(bins),
            last_turns: resident(bins),
            frame: frame as f32,
            hop: hop as f32,
        }
    }

    pub fn clear(&mut self) {
        self.peaks.clear();
        self.turns.fill(None);
    }

    /// Takes in a frame that lies `step` on from the last. `last_offset` tells how much later a
    /// bin's band was read in that one, which is where a new partial takes its phase from. While
    /// an attack is still to come none is taken up, since its turn would spread the attack ahead.
    pub fn follow(
        &mut self,
        spectra: &[Box<[Complex32]>],
        step: f32,
        is_before_attack: bool,
        last_offset: impl Fn(usize) -> f32,
    ) {
        self.peaks.update(spectra, step / self.hop);
        std::mem::swap(&mut self.turns, &mut self.last_turns);
        self.turns.fill(None);
        let (mut last_bin, mut last_frequency) = (0, 0.0);
        for bin in self.peaks.iter() {
            if is_before_attack && self.last_turns[bin].is_none() {
                continue;
            }
            let Some(advance) = self.peaks.advance(bin) else {
                continue;
            };
            let frequency = bin as f32 + (self.peaks.frequency(bin) - bin as f32).clamp(-1.0, 1.0);
            let pace = self.pace(frequency, advance, step);
            // The output has to advance by a hop, whatever the input did.
            let phase = self.last_turns[bin]
                .map_or_else(|| pace * last_offset(bin), Complex32::arg)
                + (pace * self.hop - advance);
            // A bin between two partials goes to the one whose frequency it holds.
            let middle = 0.5 * (last_frequency + frequency);
            let first = (bin.saturating_sub(SKIRT_BINS).max(last_bin + 1)..bin)
                .find(|&bin| self.turns[bin].is_none() || self.peaks.frequency(bin) >= middle)
                .unwrap_or(bin);
            let end = (bin + SKIRT_BINS + 1).min(self.turns.len() - 1);
            self.turns[first..end].fill(Some(Complex32::cis(phase)));
            (last_bin, last_frequency) = (bin, frequency);
        }
    }

    /// In radians per frame. `frequency` only counts the whole turns in `advance`, so the errors
    /// that a close note causes cancel from one hop to the next.
    fn pace(&self, frequency: f32, advance: f32, step: f32) -> f32 {
        let rough = TAU * frequency / self.frame;
        if step.abs() < LEAST_STEP_HOPS * self.hop {
            return rough;
        }
        (advance + TAU * ((rough * step - advance) / TAU).round()) / step
    }

    /// Puts the partials' turns in place of the bands' `response`.
    pub fn lay_over(&self, response: &mut [Complex32]) {
        for ((turns, response), bin) in self.turns.windows(3).zip(&mut response[1..]).zip(1..) {
            let side = if bin < CROWDED_BINS {
                LOW_BLEND_SHARE
            } else {
                BLEND_SHARE
            };
            let band = *response;
            for (turn, share) in turns.iter().zip([side, 1.0 - 2.0 * side, side]) {
                if let Some(turn) = turn {
                    *response += (turn * self.frame.recip() - band) * share;
                }
            }
        }
    }
}
