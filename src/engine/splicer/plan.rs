//! Decides when to splice, and where to.

use super::align::{Aligner, Match};
use super::{Reader, Scene};
use crate::engine::analysis::LOWEST_PITCH_HZ;
use crate::engine::kernels::Kernels;

/// The shortest crossfade that makes no click.
const SHORTEST_FADE_S: f64 = 0.0015;

/// How much of the sound before a standing playhead may be drawn on.
const HOLD_MS: f64 = 120.0;

pub(super) struct Splice {
    pub to: Reader,
    /// In frames of output.
    pub fade: f64,
    pub likeness: f32,
}

/// A grain of noise played out of order, while the reader waits for the playhead.
#[derive(Clone, Copy)]
struct Detour {
    resume: f64,
    /// The position at which the grain starts to fade.
    until: f64,
}

pub(super) struct Planner {
    kernels: Kernels,
    /// Frames per millisecond.
    ms: f64,
    random: fastrand::Rng,
    detour: Option<Detour>,
    /// After a poor match, no search is made again until the drift has grown to this.
    retry_at: f64,
}

/// How the reader stands to the playhead and to the end of the input.
struct Need {
    /// Positive when the reader is ahead.
    drift: f64,
    /// The growth of the drift per frame of output.
    slip: f64,
    /// Frames of output until the reader runs out of input.
    time_left: f64,
    tick: f64,
}

impl Planner {
    pub fn new(rate: f64) -> Self {
        Self {
            kernels: Kernels::fastest(),
            ms: rate / 1000.0,
            random: fastrand::Rng::with_seed(0),
            detour: None,
            retry_at: 0.0,
        }
    }

    pub fn forget(&mut self) {
        (self.detour, self.retry_at) = (None, 0.0);
    }

    pub fn is_on_detour(&self) -> bool {
        self.detour.is_some()
    }

    /// The next splice, or none while the reader is close enough to the playhead.
    pub fn plan(&mut self, scene: &Scene, reader: Reader) -> Option<Splice> {
        let position = self.detour.map_or(reader.position, |detour| detour.resume);
        let need = Need {
            drift: position - scene.aim.position,
            slip: scene.ratio - scene.aim.speed,
            time_left: scene.time_left(reader),
            tick: scene.frames as f64,
        };
        let splice = if need.drift > 60.0 * self.ms
            || -need.drift > (60.0 + if scene.aim.speed == 0.0 { HOLD_MS } else { 0.0 }) * self.ms
        {
            self.leap(scene, reader, &need)
        } else if let Some(detour) = self.detour {
            self.continue_detour(scene, reader, detour, &need)?
        } else if let Some(period) = (scene.aim.speed == 0.0)
            .then(|| scene.analysis.period_near(scene.aim.position))
            .flatten()
        {
            self.hold(scene, position, period, &need)?
        } else {
            self.keep_up(scene, position, &need)?
        };
        self.retry_at = 0.0;
        let fade = splice
            .fade
            .max(SHORTEST_FADE_S * 1000.0 * self.ms)
            .min(need.time_left)
            .max(1.0);
        Some(Splice { fade, ..splice })
    }

    fn aligner<'a>(&self, scene: &Scene<'a>) -> Aligner<'a> {
        let guide = &scene.analysis.guide;
        Aligner {
            kernels: self.kernels,
            guide,
            audio: &scene.history.channels()[guide.lead],
        }
    }

    /// Follows a playhead that has jumped. It lands at or before it, so as to cut off no onset.
    fn leap(&mut self, scene: &Scene, reader: Reader, need: &Need) -> Splice {
        self.detour = None;
        let fade = (10.0 * self.ms).min(need.time_left);
        let target = scene.aim.position.min(scene.latest_start(2.0 * fade));
        let Some(period) = scene
            .analysis
            .period_near(target)
            .filter(|_| !reader.backwards)
        else {
            return Splice {
                to: Reader::forwards(target),
                fade,
                likeness: 0.0,
            };
        };
        let jump = target - reader.position;
        let window = reader.position..reader.position + period.max(10.0 * self.ms);
        let found = self
            .aligner(scene)
            .best(window, jump - 1.1 * period..jump, |_| 0.0);
        Splice {
            to: Reader::forwards(reader.position + found.jump),
            fade,
            likeness: found.likeness,
        }
    }

    /// Sustains a note under a playhead that stands still. One period, looped, would buzz like an
    /// organ, so each jump goes back a random way into the steady part of the note.
    fn hold(&mut self, scene: &Scene, position: f64, period: f64, need: &Need) -> Option<Splice> {
        let longest_fade = 15.0 * self.ms / scene.ratio;
        if need.drift < 0.0 && need.time_left > longest_fade + need.tick {
            return None;
        }
        let least = (period + 5.0 * self.ms)
            .max(need.drift + period)
            .max(scene.ratio * 3.0 * self.ms);
        let steady = self.steady_span(scene, Some(period)) + need.drift;
        let size = least + (steady - least).max(0.0) * self.random.f64();
        let fade = self
            .fade_for(scene, need, size - period / 2.0)
            .min(longest_fade);
        let window = position..position + (fade * scene.ratio).max(period);
        let found =
            self.aligner(scene)
                .best(window, -size - 0.6 * period..-size + 0.6 * period, |_| 0.0);
        Some(Splice {
            to: Reader::forwards(position + found.jump),
            fade,
            likeness: found.likeness,
        })
    }

    /// How far back from the playhead the level, and the period if there is one, stay the same.
    fn steady_span(&self, scene: &Scene, period: Option<f64>) -> f64 {
        let step = period.map_or(10.0 * self.ms, |period| {
            period * (10.0 * self.ms / period).ceil()
        });
        let power = |back: f64| {
            scene
                .analysis
                .mean_power(scene.aim.position - back - step, scene.aim.position - back)
        };
        let (level, tolerance) = (power(0.0), if period.is_some() { 1.6 } else { 3.0 });
        let is_steady = |back: f64| {
            let same_pitch = |period: f64| {
                scene
                    .analysis
                    .period_near(scene.aim.position - back)
                    .is_some_and(|then| (then / period - 1.0).abs() < 0.012)
            };
            (level / tolerance..level * tolerance).contains(&power(back))
                && period.is_none_or(same_pitch)
        };
        let steps = (1..(HOLD_MS * self.ms / step) as u32)
            .take_while(|&n| is_steady(f64::from(n) * step))
            .count();
        (steps + 1) as f64 * step
    }

    fn keep_up(&mut self, scene: &Scene, position: f64, need: &Need) -> Option<Splice> {
        let ms = self.ms;
        let period = scene.analysis.period_near(position + tune!("PA", 0.0) * ms);
        // A jump has to win back at least what slips away during its own fade.
        let least = (if need.slip < 0.0 {
            tune!("MINF", 6.0)
        } else {
            tune!("MINJ", 4.0)
        } * ms)
            .max(need.slip.abs() * (SHORTEST_FADE_S * 1000.0 * ms + need.tick));
        let size = period.map_or(least, |period| {
            period * (least.max(need.drift.abs()) / period).round().max(1.0)
        });
        let pressed =
            need.time_left < self.fade_for(scene, need, size) * tune!("PRESS", 1.0) + need.tick;
        let back = pressed || need.drift + need.slip * self.fade_for(scene, need, size) / 2.0 > 0.0;
        let sign = if back { -1.0 } else { 1.0 };
        // How far past due a jump of this size is, with the middle of its fade as the moment of truth.
        let overdue = |this: &Self, size: f64| {
            -sign * (need.drift + need.slip * (this.fade_for(scene, need, size) + need.tick) / 2.0)
                - size / 2.0
                + tune!("EARLY", 0.0) * ms
        };
        // A reader that is closing on the playhead, or keeping pace with it, can be left a while.
        let slack = if need.slip * sign < 0.0 {
            0.0
        } else {
            size / 2.0
        };
        if !pressed && (overdue(self, size) < slack || need.drift.abs() < self.retry_at) {
            return None;
        }
        let room = if back {
            f64::INFINITY
        } else {
            scene.latest_start(2.0 * ms) - position
        };
        if size * 1.03 > room {
            return None;
        }

        let search = |size: f64, from: f64, to: f64, bias: f32| {
            let span = self.fade_for(scene, need, size) * scene.ratio;
            let len = (size * tune!("WIN", 1.6))
                .max(span)
                .max(tune!("MINW", 16.0) * ms)
                .min(30.0 * ms);
            let start = position + (span - len) / 2.0;
            let to = to.min(room);
            let jumps = if back { -to..-from } else { from..to };
            self.aligner(scene).best(start..start + len, jumps, |jump| {
                -bias * jump.abs() / ms as f32
            })
        };
        let near = period.map(|period| {
            // A short interval may be half the period, where a formant lifts the second harmonic.
            let further = if period < tune!("HALF", 4.0) * ms {
                period
            } else {
                0.0
            };
            search(
                size,
                size - tune!("SW", 0.15) * period,
                size + further + tune!("SW", 0.15) * period,
                tune!("NBIAS", 0.001) as f32,
            )
        });
        let found = match near {
            Some(found) if found.likeness > tune!("GOOD", 0.7) as f32 => found,
            _ => {
                let wide = search(
                    tune!("WS", 10.0) * ms,
                    tune!("WL", 0.7) * least,
                    (least + 1000.0 * ms / LOWEST_PITCH_HZ * tune!("WH", 0.8)).max(least),
                    tune!("BIAS", 0.01) as f32,
                );
                near.filter(|near| near.likeness + tune!("NB", 0.1) as f32 > wide.likeness)
                    .unwrap_or(wide)
            }
        };
        let pitched = found.likeness
            > if !back {
                tune!("V0", 0.3)
            } else if period.is_some() {
                tune!("V1", 0.4)
            } else {
                tune!("V2", 0.7)
            } as f32;

        let Match {
            jump,
            likeness,
            balance,
            treble,
        } = found;
        let mirror = (back
            && (!pitched
                || treble
                    < if period.is_some() {
                        tune!("TR", -1.0)
                    } else {
                        tune!("TR2", 0.6)
                    } as f32))
            .then(|| {
                self.turn(
                    scene,
                    Reader::forwards(position),
                    position + tune!("GO", 5.0) * ms,
                )
            });
        let pitched = pitched
            && mirror.as_ref().is_none_or(|mirror| {
                mirror.likeness
                    < likeness
                        - if period.is_some() {
                            tune!("MD", 0.1)
                        } else {
                            tune!("MD2", 1.0)
                        } as f32
            });
        let size = if pitched { jump.abs() } else { least };
        let flaw = if pitched {
            f64::from(1.0 - likeness * 2.0 * balance / (1.0 + balance * balance))
                * tune!("PAT", 5.0)
        } else {
            self.unevenness(scene, position, back) * tune!("UPAT", 8.0)
        };
        let early = flaw * ms * if back { 1.0 } else { tune!("FPAT", 0.0) } - overdue(self, size);
        if !pressed && early > need.slip.abs() * need.tick * 0.5 + 0.1 * ms {
            self.retry_at = need.drift.abs() + early.min(tune!("RETRY", 1.0) * ms);
            return None;
        }
        Some(if pitched {
            Splice {
                to: Reader::forwards(position + jump),
                fade: self.fade_for(scene, need, size),
                likeness,
            }
        } else if let Some(splice) = mirror {
            let len = (tune!("GL", 9.0) + tune!("GR", 4.0) * self.random.f64()) * self.ms;
            self.detour = Some(Detour {
                resume: position,
                until: splice.to.position - len,
            });
            splice
        } else {
            let jump = (tune!("NJ", 2.0) * -need.drift)
                .min(least / 2.0 - need.drift)
                .max(least)
                .min(room);
            Splice {
                to: Reader::forwards(position + jump),
                fade: self.fade_for(scene, need, jump),
                likeness: 0.0,
            }
        })
    }

    /// From 0 to 1: how much the level changes across what a splice of noise would repeat or skip.
    fn unevenness(&self, scene: &Scene, position: f64, back: bool) -> f64 {
        let centre = position
            + if back {
                -tune!("UB", 2.0)
            } else {
                tune!("UF", 4.0)
            } * self.ms;
        let reach = tune!("UR", 6.0) * self.ms;

        let [before, after] =
            [centre - reach, centre].map(|from| scene.analysis.mean_power(from, from + reach));
        f64::from(1.0 - 2.0 * (before * after).sqrt() / (before + after))
    }

    /// The fade, in frames of output, for a jump of `size`: it has to end before the next is due.
    fn fade_for(&self, scene: &Scene, need: &Need, size: f64) -> f64 {
        (size * tune!("FADE", 1.0) / scene.ratio)
            .min(tune!("DUTY", 0.9) * size / need.slip.abs() - need.tick)
            .max(SHORTEST_FADE_S * 1000.0 * self.ms)
    }

    /// Noise that is heard twice takes on a pitch, but played backwards it has the same colour and
    /// nothing in common with itself.
    fn turn(&self, scene: &Scene, from: Reader, near: f64) -> Splice {
        let fade = tune!("GF", 2.5) * self.ms / scene.ratio;
        let latest = scene.latest_start(if from.backwards {
            2.0 * (fade + scene.frames as f64)
        } else {
            0.0
        });
        let (near, reach) = (near.min(latest), tune!("MR", 3.0) * self.ms);
        let span = tune!("MW", 5.0) * self.ms;
        let (position, likeness) = self.aligner(scene).mirror(
            from,
            span,
            near - reach..(near + reach).min(latest),
            |at| (-tune!("MB", 0.03) * (at - near).abs() / self.ms) as f32,
        );
        let guide = &scene.analysis.guide;
        let len = span as usize / guide.stride;
        let low = guide.samples.slice(
            (from.position as i64 / guide.stride as i64).min(guide.samples.end() - len as i64),
            len,
        );
        let share = self.kernels.dot(low, low)
            / (len as f32
                * scene
                    .analysis
                    .mean_power(from.position, from.position + span));
        Splice {
            to: Reader {
                position: position.min(latest),
                backwards: !from.backwards,
            },
            fade,
            likeness: likeness * share.min(1.0),
        }
    }

    fn continue_detour(
        &mut self,
        scene: &Scene,
        reader: Reader,
        detour: Detour,
        need: &Need,
    ) -> Option<Splice> {
        let fade = tune!("GF", 2.5) * self.ms / scene.ratio;
        let to_go = if reader.backwards {
            reader.position - detour.until
        } else {
            detour.until - reader.position
        };
        if to_go > scene.ratio * need.tick / 2.0 && need.time_left > fade + need.tick {
            return None;
        }
        let fits = detour.resume < scene.latest_start(2.0 * (fade + need.tick));
        if need.drift < tune!("RES", 3.0) * self.ms && fits {
            self.detour = None;
            return Some(if reader.backwards {
                self.turn(scene, reader, detour.resume + tune!("RO", 2.5) * self.ms)
            } else {
                Splice {
                    to: Reader::forwards(detour.resume),
                    fade,
                    likeness: 0.0,
                }
            });
        }
        // The playhead is too slow for one backward grain to fill the time, so more are drawn from
        // the sound just played.
        let len = (6.0 + 4.0 * self.random.f64()) * self.ms;
        let spread = if scene.aim.speed == 0.0 {
            self.steady_span(scene, None) - len
        } else {
            0.0
        };
        let end = detour
            .resume
            .min(scene.latest_start(2.0 * (fade + need.tick)))
            - 3.0 * self.ms
            - spread.max(10.0 * self.ms) * self.random.f64();
        let backwards = !reader.backwards;
        let (position, until) = if backwards {
            (end, end - len)
        } else {
            (end - len, end)
        };
        self.detour = Some(Detour { until, ..detour });
        Some(Splice {
            to: Reader {
                position,
                backwards,
            },
            fade,
            likeness: 0.0,
        })
    }
}
