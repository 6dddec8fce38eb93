//! A [`Scene`] in the frames of the audible band, which is what a layer's sound is made of.

use super::scene::Scene;
use crate::engine::input::Band;
use crate::engine::time::Aim;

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
            limit: scene.input.limit_before(input.followed().end()),
            ms: input.ms,
            is_neutral: scene.is_neutral(),
        }
    }
}
