//! Epoch-synchronous overlap-add. A reader goes through the history at the pitch ratio, and
//! whenever it strays half a period from the playhead, it is crossfaded to another a period away.

mod grains;
mod hold;
mod plan;
mod reader;
mod timing;

use super::fade::Fade;
use super::format::{Block, Format};
use super::monitor::Event;
use super::resampler::{Path, Resampler};
use super::ring::Ring;
use super::scene::Scene;
use plan::Planner;
use reader::Reader;

/// 2.6 cents: the unheard bend by which a reader eases back onto the playhead at neutral settings.
const HOMING_SPEED: f64 = 0.0015;
const HEAD_START_S: f64 = 0.002;
/// A few periods.
const NEAR_S: f64 = 0.03;
/// -120 dBFS
const SILENCE: f32 = 1e-12;

struct Leaving {
    reader: Reader,
    path: Path,
    fade: Fade,
}

pub(crate) struct Splicer {
    format: Format,
    planner: Planner,
    /// None until the first tick, which starts on the playhead.
    reader: Option<Reader>,
    path: Path,
    leaving: Option<Leaving>,
    scratch: Box<[Block]>,
}

impl Splicer {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            planner: Planner::new(),
            reader: None,
            path: Path::default(),
            leaving: None,
            scratch: format.blocks(),
        }
    }

    pub fn clear(&mut self) {
        (self.planner, self.reader, self.leaving) = (Planner::new(), None, None);
    }

    /// Where the sound comes from.
    pub fn position(&self) -> Option<f64> {
        let position = self.reader?.position;
        // Between two readers a few periods apart, the pitch is that of the place between them.
        if let Some(Leaving { reader, fade, .. }) = &self.leaving
            && (reader.position - position).abs() < NEAR_S * self.format.rate
        {
            return Some(
                position + (reader.position - position) * (1.0 - f64::from(fade.progress)),
            );
        }
        Some(position)
    }

    /// Plans the next `scene.tick` frames, and returns where they are read from.
    pub fn plan(&mut self, scene: &Scene) -> f64 {
        let mut reader = self.reader.unwrap_or(Reader::forwards(scene.aim.position));
        let mut bend = 0.0;
        if let Some(Leaving {
            reader: old, fade, ..
        }) = &mut self.leaving
        {
            // The pitch may have risen since the fade was planned.
            let time_left = scene.time_left(*old).max(scene.tick);
            if fade.frames_left() > time_left {
                fade.speed = (1.0 - fade.progress) / time_left as f32;
            }
        } else if self.is_silent(scene, reader) {
            // Nothing is heard of this jump, and the next onset is on time.
            reader = Reader::forwards(self.centre(scene));
            self.planner.forget();
        } else if let Some(splice) = self.planner.plan(scene, reader) {
            if let Some(monitor) = scene.monitor {
                monitor(Event::Splice {
                    from_s: reader.position / self.format.rate,
                    to_s: splice.to.position / self.format.rate,
                });
            }
            let fade = Fade::new(splice.fade, splice.likeness);
            let fade = if scene.slip() < 0.0 {
                fade.straightened(splice.likeness)
            } else {
                fade
            };
            self.leaving = Some(Leaving {
                reader,
                path: Path::default(),
                fade,
            });
            reader = splice.to;
        } else if scene.is_neutral() && !self.planner.is_on_detour() {
            let behind = scene.aim.position - reader.position;
            if behind.abs() < 1e-4 {
                reader.position = scene.aim.position;
            } else {
                bend = (behind / scene.tick).clamp(-HOMING_SPEED, HOMING_SPEED);
            }
        }
        if let Some(leaving) = &mut self.leaving {
            leaving.path = leaving.reader.path(scene, 0.0);
        }
        (self.reader, self.path) = (Some(reader), reader.path(scene, bend));
        reader.position
    }

    /// Where the reader waits for an onset. A slow one falls behind in the attack, so it starts ahead.
    fn centre(&self, scene: &Scene) -> f64 {
        scene.aim.position
            + (scene.aim.speed.min(1.0) - scene.ratio).max(0.0) * HEAD_START_S * self.format.rate
    }

    fn is_silent(&self, scene: &Scene, reader: Reader) -> bool {
        let (a, b) = (reader.position, self.centre(scene));
        let margin = self.format.rate * 0.000_4;
        let (from, to) = (a.min(b) - margin, a.max(b) + margin);
        to - from < self.format.rate * 0.05
            && to < scene.limit
            && scene
                .analysis
                .powers(from, to)
                .iter()
                .all(|&power| power < SILENCE)
    }

    /// Renders `len` frames, from `offset` into the plan.
    pub fn render(
        &mut self,
        resampler: &Resampler,
        rings: &[Ring<f32>],
        offset: usize,
        len: usize,
        blocks: &mut [Block],
    ) {
        resampler.read(rings, &self.path, offset, len, blocks);
        if let Some(Leaving { path, fade, .. }) = &self.leaving {
            resampler.read(rings, path, offset, len, &mut self.scratch);
            resampler.kernels.widely(|| {
                for (new, old) in blocks.iter_mut().zip(&self.scratch) {
                    fade.apply(offset, &old[..len], &mut new[..len]);
                }
            });
        }
    }

    /// Ends the plan after `frames` of it were played.
    pub fn advance(&mut self, frames: usize) {
        if let Some(reader) = &mut self.reader {
            reader.position = self.path.position_after(frames);
        }
        if let Some(leaving) = &mut self.leaving {
            leaving.reader.position = leaving.path.position_after(frames);
            leaving.fade.progress += leaving.fade.speed * frames as f32;
        }
        self.leaving.take_if(|leaving| leaving.fade.progress >= 1.0);
    }
}
