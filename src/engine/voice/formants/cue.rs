//! What the periods of one plan are made from.

use std::ops::Range;

use super::shape::Shape;
use crate::engine::voice::band_scene::BandScene;
use crate::engine::voice::resampler::Resampler;

pub(super) struct Cue<'a> {
    pub scene: &'a BandScene<'a>,
    pub resampler: &'a Resampler,
    pub shape: &'a Shape,
    /// The part of the made sound that the plan reads.
    pub read: Range<f64>,
    /// The place in the input that its start stands for, and how far that moves in a frame.
    pub source: f64,
    pub speed: f64,
}

impl Cue<'_> {
    /// The place in the input that a place in the made sound should be taken from.
    pub fn target(&self, made: f64) -> f64 {
        self.source + self.speed * (made - self.read.start)
    }
}
