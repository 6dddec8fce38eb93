//! Repeat and Reverse, which take what is heard away from the playhead. That goes on unheard, so
//! both return to where it would have been.

use std::collections::VecDeque;

use super::grid::Grids;
use super::playhead::{Aim, SPEED_RATIOS};
use crate::engine::controls::{LONGEST_BASE_LATENCY_S, Method, Repeat, Settings};
use crate::engine::dsp::{Format, resident_queue};

/// A seam starts this early, so that its crossfade is over by the beat.
const SEAM_S: f64 = 0.01;
/// Poly makes its sound up to two hops before it is heard.
const POLY_SEAM_S: f64 = 0.03;
/// Reverse turns round half a fade early, so that a word which starts on the beat is not heard.
const TURN_S: f64 = 0.003;
/// Repeat that comes on this little before a line means the step after it. Many hosts send
/// automation with the start of its block, which is up to 512 frames early.
const EARLY_S: f64 = 0.012;
/// Reverse ends this far from the end of the history, which leaves sound for its last fade.
const RUN_OUT_S: f64 = 0.03;
/// A loop that is this near to its place on the grid needs no seam.
const IN_PLACE_S: f64 = 0.001;

/// What a replay goes by during one tick.
pub(crate) struct Scope<'a> {
    pub settings: &'a Settings,
    pub grids: &'a Grids,
    /// The frame of the song that is heard now.
    pub present: i64,
    /// The part of the input that may be played.
    pub oldest: f64,
    pub newest: f64,
    /// How far behind the present that may be.
    pub most_lag: f64,
    /// Whether the playhead is slower than Stretch asks for, for want of input.
    pub is_starved: bool,
}

impl Scope<'_> {
    fn speed(&self) -> f64 {
        1.0 / f64::from(self.settings.stretch)
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Switches {
    repeat: Option<f64>,
    reverse: bool,
}

/// The step of the grid that Repeat has taken.
#[derive(Clone, Copy)]
struct Step {
    /// A frame of the song within it, the place in the input that was heard then, and its speed.
    frame: i64,
    heard: f64,
    speed: f64,
    /// The places in the input that were heard at its two lines.
    ends: [f64; 2],
    /// Its own tempo, in beats per frame, or 0 until it has been measured.
    tempo: f64,
    /// The step that it is being played in. None if it has to find its place again.
    pass: Option<[i64; 2]>,
    /// False during the first pass, which is left as it is.
    is_looping: bool,
}

impl Step {
    fn at(frame: i64) -> Self {
        Self {
            frame,
            heard: 0.0,
            speed: 0.0,
            ends: [f64::MAX; 2],
            tempo: 0.0,
            pass: None,
            is_looping: false,
        }
    }

    /// Finds its lines, if steps are so many `beats` long. Returns which step it is.
    fn measure(&mut self, grids: &Grids, beats: f64) -> [i64; 2] {
        let (step, since) = grids.at(self.frame).step_at(self.frame, beats);
        let lines = [-since, beats - since].map(|way| grids.frames_to(self.frame, way));
        self.ends = lines.map(|frames| self.heard + frames * self.speed);
        self.tempo = beats / (lines[1] - lines[0]);
        step
    }

    fn earliest(&self) -> f64 {
        self.ends[0].min(self.ends[1])
    }
}

pub(crate) struct Replay {
    format: Format,
    /// Changes that are yet to be heard, each with its frame of the song.
    changes: VecDeque<(i64, Switches)>,
    switches: Switches,
    /// Whether Reverse has ended, though it is still on.
    is_spent: bool,
    step: Option<Step>,
    /// The position and speed, while they are not the playhead's.
    away: Option<(f64, f64)>,
    seams: u8,
}

impl Replay {
    pub fn new(format: Format) -> Self {
        let waiting = format.frames(LONGEST_BASE_LATENCY_S) / format.tick() + 2;
        Self {
            format,
            changes: resident_queue(waiting, Default::default()),
            switches: Switches::default(),
            is_spent: false,
            step: None,
            away: None,
            seams: 0,
        }
    }

    pub fn clear(&mut self) {
        self.changes.clear();
        (self.switches, self.is_spent) = Default::default();
        (self.step, self.away, self.seams) = Default::default();
    }

    /// Takes the settings for this `frame` of the song on.
    pub fn set(&mut self, settings: &Settings, frame: i64) {
        let switches = Switches {
            repeat: settings.repeat.beats(),
            reverse: settings.reverse,
        };
        if switches == self.changes.back().map_or(self.switches, |it| it.1) {
            return;
        }
        let is_full = self.changes.len() == self.changes.capacity();
        match self.changes.back_mut() {
            Some((due, last)) if is_full || frame <= *due => *last = switches,
            _ => self.changes.push_back((frame, switches)),
        }
    }

    /// Whether it leaves the playhead alone until the settings change.
    pub fn is_idle(&self) -> bool {
        self.changes.is_empty() && self.switches.repeat.is_none() && !self.switches.reverse
    }

    /// Ends Reverse, and has Repeat take the step that is sung at `present`.
    pub fn resync(&mut self, present: i64) {
        self.is_spent = true;
        self.step = self.step.map(|_| self.step_from(present));
        self.go_back();
    }

    /// What is heard `frames` into the current plan, unless that is the playhead.
    pub fn position_after(&self, frames: usize) -> Option<f64> {
        (self.away).map(|(position, speed)| position + speed * frames as f64)
    }

    /// The earliest place that may be heard next, apart from the playhead.
    pub fn earliest(&self) -> f64 {
        let looped = self.step.map_or(f64::MAX, |step| step.earliest());
        self.position_after(0).map_or(looped, |it| it.min(looped))
    }

    /// Plans a tick, in which the playhead has this `aim`.
    #[inline(never)]
    pub fn plan(&mut self, aim: Aim, scope: &Scope) {
        if scope.settings.freeze {
            self.away = self.away.map(|(position, _)| (position, 0.0));
            return;
        }
        self.take_changes(scope);
        let rate = self.format.rate;
        let too_late = scope.present as f64 - scope.most_lag;
        // Before the first frame there is only silence, and a loop may have some of that.
        let is_lost = |at: f64| at < too_late || at < scope.oldest && scope.oldest > 0.0;
        if self.step.is_some() && is_lost(self.earliest()) {
            self.resync(scope.present);
        }
        let mut position = self.position_after(0).unwrap_or(aim.position);
        self.is_spent |= position < too_late.max(scope.oldest + RUN_OUT_S * rate);
        let is_backwards = self.switches.reverse && (self.step.is_some() || !self.is_spent);
        let mut speed = scope.speed() * if is_backwards { -1.0 } else { 1.0 };
        let looped = self.go_round(position, speed, scope);
        if let Some(aim) = looped {
            (position, speed) = aim;
        } else if !is_backwards {
            return self.go_back();
        }
        if position + (speed - 1.0) * self.format.tick() as f64 > scope.newest {
            (position, speed) = (position.min(scope.newest), speed.min(1.0));
        }
        self.away = Some(Aim::settled(position, speed));
    }

    /// What is heard `frames` into the plan, where the playhead has this `aim`.
    #[inline]
    pub fn heard_after(&self, frames: usize, aim: Aim) -> Aim {
        Aim {
            position: self.position_after(frames).unwrap_or(aim.position),
            speed: self.away.map_or(aim.speed, |(_, speed)| speed),
            seams: self.seams.wrapping_add(aim.seams),
            ..aim
        }
    }

    pub fn advance(&mut self, frames: usize) {
        if let Some((position, speed)) = &mut self.away {
            *position += *speed * frames as f64;
        }
    }

    fn go_back(&mut self) {
        self.seams = (self.seams).wrapping_add(self.away.take().is_some().into());
    }

    fn step_from(&self, frame: i64) -> Step {
        Step::at(frame + self.format.frames(EARLY_S) as i64)
    }

    fn seam_frames(&self, settings: &Settings) -> i64 {
        self.format.frames(match settings.engine {
            Method::Voice => SEAM_S,
            Method::Poly => POLY_SEAM_S,
        }) as i64
    }

    fn take_changes(&mut self, scope: &Scope) {
        while let Some(&(frame, new)) = self.changes.front() {
            let turns = new.reverse && !self.switches.reverse;
            let early = match turns {
                true => self.format.frames(TURN_S) as i64,
                false => self.seam_frames(scope.settings),
            };
            if scope.present < frame - early {
                return;
            }
            let step = self
                .step
                .map_or(self.step_from(frame.max(scope.present)), |step| Step {
                    // A loop turns round where it is.
                    pass: step
                        .pass
                        .filter(|_| turns && new.repeat == self.switches.repeat),
                    ..step
                });
            self.step = new.repeat.map(|_| step);
            self.is_spent = !turns && (self.is_spent || !new.reverse);
            self.switches = new;
            self.changes.pop_front();
        }
    }

    /// The position and speed in the loop, once it has begun. Without it they would be these.
    fn go_round(&mut self, position: f64, speed: f64, scope: &Scope) -> Option<(f64, f64)> {
        let early = self.seam_frames(scope.settings);
        let (step, soon) = (self.step.as_mut()?, scope.present + early);
        let grid = scope.grids.at(soon);
        let beats = self.switches.repeat?.min(grid.bar);
        if step.tempo == 0.0 {
            // It may have been waiting under Freeze.
            step.frame = step.frame.max(scope.present);
        }
        if !step.is_looping && scope.present <= step.frame {
            step.speed = if scope.is_starved {
                speed.min(1.0)
            } else {
                speed
            };
            step.heard = position + step.speed * (step.frame - scope.present) as f64;
            step.pass = Some(step.measure(scope.grids, beats));
        }
        let (pass, since) = grid.step_at(soon, beats);
        let is_seam = soon >= step.frame && step.pass != Some(pass);
        if is_seam {
            step.measure(scope.grids, beats);
            (step.pass, step.is_looping) = (Some(pass), true);
        }
        let pace = (speed * grid.beats_per_frame / step.tempo).abs();
        let paced = (pace.clamp(SPEED_RATIOS.start, SPEED_RATIOS.end)).copysign(speed);
        if is_seam {
            let start = step.ends[usize::from(speed * step.speed < 0.0)];
            let place = start + paced * (since / grid.beats_per_frame - early as f64);
            if (place - position).abs() > IN_PLACE_S * self.format.rate {
                self.seams = self.seams.wrapping_add(1);
                return Some((place, paced));
            }
        }
        step.is_looping.then_some((position, paced))
    }
}

impl Repeat {
    /// In quarter notes. No step is longer than a bar.
    fn beats(self) -> Option<f64> {
        Some(match self {
            Self::Off => return None,
            Self::Bar => f64::INFINITY,
            Self::Half => 2.0,
            Self::Quarter => 1.0,
            Self::QuarterTriplet => 2.0 / 3.0,
            Self::Eighth => 0.5,
            Self::EighthTriplet => 1.0 / 3.0,
            Self::Sixteenth => 0.25,
            Self::SixteenthTriplet => 1.0 / 6.0,
            Self::ThirtySecond => 0.125,
        })
    }
}
