//! Scales a whole pitch contour in time while a frequency map says how fast each of its movements
//! should be. docs/developers/melody.md has the method.
//!
//! A contour has 100 values a second, each a MIDI note number, or none where there is no voice.
//!
//! May use: `controls`, `time`, `automation`.

mod detune;
mod frequency_warp;
mod map;
mod notes;
mod vocoder;

pub(crate) use detune::Detune;
pub use map::{ContourMap, ContourMapError};

/// Values a second: a dozen to a cycle of the fastest vibrato. It is part of the public interface.
pub(crate) const CONTOUR_HZ: f64 = 100.0;

/// The value between two samples, on a straight line. The ends are held.
fn between<T: Copy + Into<f64>>(values: &[T], at: f64) -> f64 {
    let last = values.len() - 1;
    let at = at.clamp(0.0, last as f64);
    let [before, after] = [at as usize, last.min(at as usize + 1)].map(|n| values[n].into());
    before + (after - before) * at.fract()
}
