//! A [`Scene`] in the frames of the audible band, which is what a layer's sound is made of.

use super::scene::Scene;
use crate::engine::input::Band;
use crate::engine::time::Aim;

/// Counting on from an epoch for longer than this would lose the phase.
const EPOCH_REACH_PERIODS: f64 = 4.0;
/// But it has to be done for this long, which is how late the tracker is.
const EPOCH_REACH_MS: f64 = 25.0;

pub(crate) struct BandScene<'a> {
    pub input: Band<'a>,
    pub aim: Aim,
    /// The last position that may be read.
    pub limit: f64,
    /// Frames per millisecond.
    pub ms: f64,
    /// See [`Scene::is_neutral`].
    pub is_neutral: bool,
}

impl<'a> BandScene<'a> {
    pub fn of(scene: &Scene<'a>) -> Self {
        let input = scene.input.band();
        Self {
            input,
            aim: Aim {
                position: scene.aim.position / input.stride,
                ..scene.aim
            },
            limit: scene.input.limit_of(input.channels),
            ms: scene.ms / input.stride,
            is_neutral: scene.is_neutral(),
        }
    }

    /// The frames from `position` to an epoch, counting on in periods from the nearest one known.
    pub fn to_epoch(&self, position: f64, period: f64) -> Option<f64> {
        let offset = self.input.epoch_before(position) - position;
        (offset.abs() < (EPOCH_REACH_PERIODS * period).max(EPOCH_REACH_MS * self.ms))
            .then_some(offset)
    }
}
