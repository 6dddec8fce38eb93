//! Epoch-synchronous overlap-add. A reader goes through the history at the pitch ratio, and
//! whenever it strays half a period from the playhead, it is crossfaded to another a pulse away.
//!
//! May use: `dsp`, `input`, `time`, `resampler`, `scene`.

mod detour;
mod hold;
mod jump;
mod leap;
mod pin;
mod plan;
mod reader;
mod timing;

use std::ops::Range;

use super::resampler::{Path, Resampler};
use super::scene::{HOMING_SPEED_SHARE, Scene};
use crate::engine::dsp::{Block, Fade, Format, Needs, padded};
use crate::engine::input::Input;
use crate::engine::time::Aim;
use plan::Planner;
pub(crate) use reader::Placing;
use reader::{Guess, Reader, Splice, Wait};
use timing::SHORTEST_FADE_MS;

/// Noise has no pitch to bend, so there a reader is home within a consonant or a breath.
const NOISE_HOMING_SPEED_SHARE: f64 = 0.02;
/// A fade that is sped up on its way goes no faster than one of this length, or the kink would click.
const HURRIED_FADE_MS: f64 = 4.0;
/// The length of an attack, during which nothing is spliced.
const HEAD_START_S: f64 = 0.002;
/// A few periods. Two readers further apart than this may be on different notes.
const NEAR_S: f64 = 0.03;
/// -120 dBFS, in which no jump is heard.
const SILENT_POWER: f32 = 1e-12;
/// The silence has to reach this far on each side, which is about what an interpolation filter
/// sees.
const SILENT_MARGIN_S: f64 = 0.000_4;
/// Bounds the ticks that are looked through. A longer way is a leap.
const LONGEST_SILENT_JUMP_S: f64 = 0.05;
/// A reader this near the playhead is put onto it, with a step that is below -70 dB.
const HOME_FRAMES: f64 = 1e-4;

/// Where in the input a plan starts, in frames.
#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub position: f64,
    /// Where the reader was and what placed the jump, if the plan starts with a splice.
    pub spliced: Option<(f64, Placing)>,
    /// The ticks after the first for which the plan is good, if the playhead keeps its speed.
    pub spare_ticks: usize,
}

struct Leaving {
    reader: Reader,
    path: Path,
    fade: Fade,
    /// The jump while it is unchecked, and then the bend by which the new reader amends it.
    guess: Option<Guess>,
    bend: f64,
}

pub(crate) struct Splicer {
    format: Format,
    planner: Planner,
    /// None until the first tick, which starts on the playhead.
    reader: Option<Reader>,
    path: Path,
    leaving: Option<Leaving>,
    /// The playhead's, as far as the reader has followed it.
    course: (u8, bool),
}

impl Splicer {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            planner: Planner::new(),
            reader: None,
            path: Path::default(),
            leaving: None,
            course: (0, false),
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

    /// Where the reader is after `frames` of the plan.
    pub fn reader_after(&self, frames: usize) -> f64 {
        self.path.position_after(frames)
    }

    /// The speed at which every reader still has time to fade out before the input ends.
    pub fn top_speed(&self, input: &Input, aim: Aim) -> f64 {
        let pace = |reader: Reader, time: f64| match reader.backwards {
            true => f64::INFINITY,
            false => aim.input_speed + (input.limit() - reader.position) / (time + input.tick()),
        };
        let leaving = self.leaving.as_ref();
        let fading = leaving.map_or(0.0, |it| hurried(&it.fade, input.ms()));
        let own = |reader| {
            pace(
                reader,
                fading + SHORTEST_FADE_MS * input.ms() + input.tick(),
            )
        };
        let old = leaving.map_or(f64::INFINITY, |it| pace(it.reader, fading));
        self.reader.map_or(old, |reader| own(reader).min(old))
    }

    /// Plans the next `scene.tick` frames.
    pub fn plan(&mut self, scene: &Scene) -> Reading {
        let course = scene.aim.course();
        let is_seam = self.reader.is_some() && course != self.course;
        if self.leaving.is_none() {
            self.course = course;
        }
        let start = || Reader::along(scene, scene.with_room(scene.aim.position));
        let mut reader = self.reader.unwrap_or_else(start);
        let (mut bend, mut spliced, mut wait) = (0.0, None, 0.0);
        if let Some(Leaving {
            reader: old, fade, ..
        }) = &mut self.leaving
        {
            // The pitch may have risen since the fade was planned.
            let is_urgent = is_seam || pin::ahead(scene).is_some();
            let time_left = if is_urgent {
                0.0
            } else {
                scene.time_to_fade(*old, reader)
            };
            let time_left = time_left.max(hurried(fade, scene.ms));
            if fade.frames_left() > time_left {
                fade.speed = (1.0 - fade.progress) / time_left as f32;
            }
        } else if self.is_silent(scene, reader) {
            // Nothing is heard of this jump, and the next onset is on time.
            reader = Reader::along(scene, self.centre(scene));
            self.planner.forget();
        } else {
            match self.planner.plan(scene, reader, is_seam) {
                Ok(splice) => {
                    spliced = Some((reader.position, splice.placing));
                    reader = self.leave(scene, reader, splice);
                }
                Err(Wait(frames)) if scene.is_neutral() && !self.planner.is_on_detour() => {
                    bend = home(scene, &mut reader);
                    wait = if bend == 0.0 { frames } else { 0.0 };
                }
                Err(Wait(frames)) => wait = frames,
            }
        }
        if let Some(leaving) = &mut self.leaving {
            leaving.path = (leaving.reader).path(scene, 0.0, leaving.fade.frames_left());
            wait = (leaving.fade.frames_left()).min(scene.time_left(leaving.reader) - scene.tick);
            if let Some(guess) = leaving.guess {
                wait = 0.0;
                if let Some(error) = jump::check(scene, guess, leaving.fade.progress) {
                    let time = leaving.fade.frames_left() + scene.tick / 2.0;
                    (leaving.guess, leaving.bend) = (None, error / time);
                }
            }
            bend = leaving.bend;
        }
        (self.reader, self.path) = (Some(reader), reader.path(scene, bend, scene.tick));
        Reading {
            position: reader.position,
            spliced,
            spare_ticks: scene.spare_ticks(wait.min(scene.time_left(reader) - scene.tick)),
        }
    }

    /// Starts to fade `reader` out, and returns the one that takes over.
    fn leave(&mut self, scene: &Scene, reader: Reader, splice: Splice) -> Reader {
        let fade = Fade::new(splice.fade, splice.likeness);
        self.leaving = Some(Leaving {
            reader,
            guess: splice.guess,
            bend: 0.0,
            path: Path::default(),
            fade: if scene.slip() < 0.0 {
                fade.straightened(splice.likeness)
            } else {
                fade
            },
        });
        splice.to
    }

    /// Where the reader waits for an onset. A slow one falls behind in the attack, so it starts ahead.
    fn centre(&self, scene: &Scene) -> f64 {
        let slowness = (scene.aim.speed.min(1.0) - scene.ratio).max(0.0);
        scene.with_room(scene.aim.position + slowness * HEAD_START_S * self.format.rate)
    }

    fn is_silent(&self, scene: &Scene, reader: Reader) -> bool {
        let (a, b) = (reader.position, self.centre(scene));
        let margin = self.format.rate * SILENT_MARGIN_S;
        let (from, to) = (a.min(b) - margin, a.max(b) + margin);
        to - from < self.format.rate * LONGEST_SILENT_JUMP_S
            && to < scene.limit
            && scene
                .input
                .analysis
                .powers(from, to)
                .iter()
                .all(|&power| power < SILENT_POWER)
    }

    pub fn is_fading(&self) -> bool {
        self.leaving.is_some()
    }

    /// Lists what its readers read in these `frames` of the plan.
    pub fn list_needs(&self, input: &Input, frames: Range<usize>, needs: &mut Needs) {
        let rings = input.history.channels();
        self.path.list_needs(rings, &frames, needs);
        if let Some(leaving) = &self.leaving {
            leaving.path.list_needs(rings, &frames, needs);
        }
    }

    /// Renders `len` frames, from `offset` into the plan.
    pub fn render(
        &mut self,
        resampler: &Resampler,
        input: &Input,
        dcs: &[f32],
        offset: usize,
        len: usize,
        [blocks, scratch]: [&mut [Block]; 2],
    ) {
        let rings = input.history.channels();
        resampler.read(rings, &self.path, offset, len, blocks);
        if let Some(Leaving { path, fade, .. }) = &self.leaving {
            resampler.read(rings, path, offset, len, scratch);
            let channels = blocks.iter_mut().zip(&*scratch);
            for ((new, old), &dc) in channels.zip(dcs) {
                (resampler.kernels).crossfade(fade, dc, offset, old, &mut new[..padded(len)]);
            }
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

/// The frames in which a fade that is under way can be ended.
fn hurried(fade: &Fade, ms: f64) -> f64 {
    (fade.frames_left()).min(f64::from(1.0 - fade.progress) * HURRIED_FADE_MS * ms)
}

/// The bend that takes `reader` to the playhead. One that is all but there is put onto it.
fn home(scene: &Scene, reader: &mut Reader) -> f64 {
    let behind = scene.aim.position - reader.position;
    if behind.abs() < HOME_FRAMES {
        reader.position = scene.aim.position;
        return 0.0;
    }
    let most = match scene.input.analysis.voice_at(reader.position) {
        Some(_) => HOMING_SPEED_SHARE,
        None => NOISE_HOMING_SPEED_SHARE,
    };
    (behind / scene.tick).clamp(-most, most)
}
