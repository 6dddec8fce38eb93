//! Lengthens noise. Heard twice it would take on a pitch, but played backwards it has the same
//! colour and nothing in common with itself.

use std::ops::Range;

use super::reader::{Placing, Reader, Splice, Wait};
use crate::engine::dsp::ramp;
use crate::engine::input::Voicing;
use crate::engine::voice::scene::Scene;

/// The shortest grain: long enough to carry the noise's colour, and short beside any consonant.
const GRAIN_MS: f64 = 10.0;
/// Noise hides a joint, so a short fade will do, and leaves most of a grain unmixed.
const FADE_MS: f64 = 2.5;
/// How far a turn may be moved to keep a hum or a murmur under the noise in phase: half a period of
/// one.
const SEARCH_MS: f64 = 3.0;
/// How much of that is compared: the fade, and as much again.
const WINDOW_MS: f64 = 5.0;
/// The reader resumes once it is no further ahead of the playhead than this, which is well under
/// the grain that it would otherwise add.
const RESUME_MS: f64 = 3.0;
/// Grains are up to this much longer, so that they fall into no rhythm.
const GRAIN_SPREAD_SHARE: f64 = 0.5;
/// Played backwards, noise still has the same chance peaks in its spectrum, and heard twice they
/// ring. This change of speed moves them apart, and is too small to change the colour.
const DETUNE_SHARE: f64 = 0.045;
/// It is up to this much less, so that the peaks fall into no pattern either.
const DETUNE_SPREAD_SHARE: f64 = 0.5;
/// Over this range of clarity it goes to nothing, since a faint note must stay in tune.
const TUNEFUL_CLARITY: Range<f32> = 0.5..0.75;

/// Grains played out of order, while the reader waits for the playhead.
#[derive(Clone, Copy)]
pub(super) struct Detour {
    /// Where the reader left off.
    pub resume: f64,
    /// Where the present grain starts to fade.
    until: f64,
    /// The end of a plosive, which no grain may play again.
    earliest: f64,
    /// The most that a backward grain's speed is changed by.
    detune: f64,
}

impl Detour {
    /// The first grain is centred on the reader. None goes back past `earliest`, if it can help it.
    #[inline(never)]
    pub fn start(
        scene: &Scene,
        reader: Reader,
        voice: Option<Voicing>,
        earliest: f64,
        random: &mut fastrand::Rng,
    ) -> (Splice, Self) {
        let clarity = voice.map_or(0.0, |voice| voice.strength);
        let detune = DETUNE_SHARE * f64::from(1.0 - ramp(clarity, TUNEFUL_CLARITY));
        if scene.aim.is_backwards() {
            let detour = Self {
                resume: reader.position,
                until: reader.position,
                earliest,
                detune,
            };
            return detour.grain(scene, reader, random);
        }
        let mut splice = turn(scene, reader, reader.position, GRAIN_MS / 2.0);
        splice.to.pace = pace(detune, random);
        let earliest = earliest.min(reader.position - FADE_MS * scene.ms);
        let detour = Self {
            resume: reader.position,
            until: (splice.to.position - length(scene, random)).max(earliest),
            earliest,
            detune,
        };
        (splice, detour)
    }

    /// The splice that ends the present grain, once it is due, and what is left of the detour.
    #[inline(never)]
    pub fn next(
        self,
        scene: &Scene,
        reader: Reader,
        random: &mut fastrand::Rng,
    ) -> Result<(Splice, Option<Self>), Wait> {
        let fade = fade(scene);
        let to_go = if reader.backwards {
            reader.position - self.until
        } else {
            self.until - reader.position
        };
        if to_go > scene.ratio * scene.tick / 2.0 && !scene.presses(reader, fade) {
            let time = to_go / (scene.ratio * (1.0 + self.detune)) - scene.tick / 2.0;
            return Err(Wait(time.min(scene.time_to_press(reader, fade))));
        }
        let latest = scene.latest_start(2.0 * (fade + scene.tick));
        let ahead = scene.aim.way() * (self.resume - scene.aim.position);
        if ahead < RESUME_MS * scene.ms && self.resume < latest {
            // What the first fade played is not played again.
            let splice = if reader.backwards && !scene.aim.is_backwards() {
                turn(scene, reader, self.resume, FADE_MS)
            } else {
                Splice::unaligned(scene, self.resume, fade)
            };
            return Ok((splice, None));
        }
        // The playhead is too slow for one grain to fill the time.
        let (splice, detour) = self.grain(scene, reader, random);
        Ok((splice, Some(detour)))
    }

    /// A grain of what the playhead has passed, which goes the other way than `reader`.
    fn grain(self, scene: &Scene, reader: Reader, random: &mut fastrand::Rng) -> (Splice, Self) {
        let (fade, len) = (fade(scene), length(scene, random));
        let latest = scene.latest_start(2.0 * (fade + scene.tick));
        let spread = if scene.aim.speed == 0.0 {
            scene.steady_span(None) - len
        } else {
            0.0
        };
        let back = spread.max(GRAIN_MS * scene.ms) * random.f64();
        let end = match scene.aim.is_backwards() {
            true => (self.resume + back + len).min(latest),
            false => self.resume.min(latest) - back,
        };
        let end = end.max((self.earliest + len).min(self.resume).min(latest));
        let len = len.min(end - self.earliest).max(FADE_MS * scene.ms);
        let backwards = !reader.backwards;
        let (position, until) = if backwards {
            (end, end - len)
        } else {
            (end - len, end)
        };
        let splice = Splice {
            to: Reader {
                position,
                backwards,
                pace: pace(self.detune, random),
            },
            ..Splice::unaligned(scene, position, fade)
        };
        (splice, Self { until, ..self })
    }
}

fn length(scene: &Scene, random: &mut fastrand::Rng) -> f64 {
    GRAIN_MS * scene.ms * (1.0 + GRAIN_SPREAD_SHARE * random.f64())
}

/// The speed of a backward grain, to either side of 1.
fn pace(detune: f64, random: &mut fastrand::Rng) -> f64 {
    let size = detune * (1.0 - DETUNE_SPREAD_SHARE * random.f64());
    1.0 + if random.bool() { size } else { -size }
}

fn fade(scene: &Scene) -> f64 {
    FADE_MS * scene.ms / scene.ratio
}

/// Turns `from` round, to about `ahead_ms` past `resume`, but short of any onset there.
fn turn(scene: &Scene, from: Reader, resume: f64, ahead_ms: f64) -> Splice {
    let (fade, reach, span) = (fade(scene), SEARCH_MS * scene.ms, WINDOW_MS * scene.ms);
    let near = resume + ahead_ms * scene.ms;
    // A reader that turns forwards needs input ahead of it.
    let time = if from.backwards {
        2.0 * (fade + scene.tick)
    } else {
        0.0
    };
    let mut latest = scene.latest_start(time);
    let onset = scene.input.analysis.last_onset(near + reach);
    if onset > resume {
        let margin_ms = if from.backwards { FADE_MS } else { 0.0 };
        latest = latest.min(onset - margin_ms * scene.ms);
    }
    let near = near.min(latest);
    let landings = near - reach..(near + reach).min(latest);
    let found = scene
        .input
        .aligner()
        .mirror(from.position, from.backwards, span, near, landings);
    let power = scene
        .input
        .analysis
        .mean_power(from.position, from.position + span);
    Splice {
        to: Reader {
            position: found.position.min(latest),
            backwards: !from.backwards,
            pace: 1.0,
        },
        fade,
        likeness: found.likeness * (found.power / power).min(1.0),
        placing: Placing::Voiceless,
        guess: None,
    }
}
