//! Decides when to splice, and which kind of splice the sound calls for.

use super::detour::Detour;
use super::hold::sustain;
use super::jump::{POOR_LIKENESS, SKIP_SLACK_PERIODS, by_periods};
use super::leap::{clear_period, leap};
use super::pin;
use super::reader::{Reader, Splice, Wait};
use crate::engine::input::{Match, Voicing};
use crate::engine::voice::scene::{HOLD_MS, Scene};

/// A reader further than this from the playhead goes straight to it. It is over two of the longest
/// periods, which is further than keeping up ever leaves one.
const LEAP_MS: f64 = 60.0;
/// High voices jump several periods at once, since each splice blurs the sound a little. A repeat
/// is kept short even so, because a long one is heard as a note an octave down.
const SHORTEST_REPEAT_MS: f64 = 4.5;
/// A skip plays nothing twice, so it can be longer and rarer.
const SHORTEST_SKIP_MS: f64 = 8.0;
/// Where there is no room for that, as in Live, it is no shorter than this.
const TIGHT_SKIP_MS: f64 = 4.0;
/// The most drift that is put up with to let an onset pass. More would be heard as loose timing.
const ONSET_PATIENCE_MS: f64 = 15.0;
/// A little over half, so that a jump towards the playhead is never undone by the next.
const HOMING_JUMPS: f64 = 0.55;

/// How long the onset of a note lasts. After that its periods can be repeated like any others.
const ATTACK_MS: f64 = 2.0;
/// How long that of a plosive lasts. A grain any nearer would double it.
const BURST_MS: f64 = 8.0;
/// After a burst, the reader goes on for this long, so that there is something to make a grain of.
const GRAIN_ROOM_MS: f64 = 4.0;
/// The likeness that a repeat needs in a weak voice, where the match itself has to show that there is a pitch.
const WEAK_VOICE_LIKENESS: f32 = 0.7;
/// That in a weak voice's treble, which tells a breathy note from noise over a hum.
const WEAK_TREBLE_LIKENESS: f32 = 0.6;

pub(super) struct Planner {
    random: fastrand::Rng,
    detour: Option<Detour>,
}

impl Planner {
    pub fn new() -> Self {
        Self {
            random: fastrand::Rng::with_seed(0),
            detour: None,
        }
    }

    pub fn forget(&mut self) {
        self.detour = None;
    }

    pub fn is_on_detour(&self) -> bool {
        self.detour.is_some()
    }

    /// The next splice, or how long to wait while the reader is close enough to the playhead.
    pub fn plan(&mut self, scene: &Scene, reader: Reader, is_seam: bool) -> Result<Splice, Wait> {
        let position = self.detour.map_or(reader.position, |detour| detour.resume);
        let drift = scene.aim.way() * (position - scene.aim.position);
        let standing = scene.aim.speed == 0.0;
        let earliest = -LEAP_MS - if standing { HOLD_MS } else { 0.0 };
        let splice = if is_seam || !(earliest * scene.ms..LEAP_MS * scene.ms).contains(&drift) {
            self.detour = None;
            leap(scene, reader)
        } else if let Some(meeting) = pin::meet(scene, reader, self.is_on_detour()) {
            self.detour = self.detour.filter(|_| meeting.is_err());
            meeting?
        } else if let Some(detour) = self.detour {
            let splice;
            (splice, self.detour) = detour.next(scene, reader, &mut self.random)?;
            splice
        } else if standing && let Some(period) = clear_period(scene, scene.aim.position) {
            sustain(scene, reader, period, &mut self.random).ok_or(Wait::BRIEFLY)?
        } else {
            self.keep_up(scene, reader, drift)?
        };
        let fade =
            (splice.fade.min(scene.time_to_fade(reader, splice.to))).max(scene.shortest_fade());
        Ok(Splice { fade, ..splice })
    }

    fn keep_up(&mut self, scene: &Scene, reader: Reader, drift: f64) -> Result<Splice, Wait> {
        let slip = scene.slip();
        let voice = scene.input.analysis.voice_at(reader.position);
        // With nothing to shift, whole periods take the reader as near to the playhead as they can.
        let is_homing = scene.is_neutral() && voice.is_some_and(|voice| voice.is_sure);
        let shortest = if is_homing {
            0.0
        } else if slip < 0.0 {
            // A skip lands half its length past the playhead, or else has to wait and be late.
            let room = scene.latest_landing() - scene.aim.position;
            (2.0 * room).clamp(TIGHT_SKIP_MS * scene.ms, SHORTEST_SKIP_MS * scene.ms)
        } else {
            SHORTEST_REPEAT_MS * scene.ms
        };
        // A jump has to win back at least what slips away during its own fade.
        let lost = slip.abs() * (scene.shortest_fade() + scene.tick);
        let least = shortest.max(lost).max(drift.abs());
        let whole = |Voicing { period, .. }| {
            period * f64::from(((least / period + 0.5) as u32).max((lost / period) as u32 + 1))
        };
        let jump = voice.map_or(least, whole);
        let fade = scene.fade_for(jump);

        // The reader should be half a jump out at the middle of the fade. One that is closing on
        // the playhead, or keeping pace with it, is left for twice that.
        let drift_then = drift + slip * (fade + scene.tick) / 2.0;
        let is_straying = drift_then * slip > 0.0;
        let allowed = match (is_straying, is_homing) {
            (true, _) => jump / 2.0,
            (_, true) => HOMING_JUMPS * jump,
            _ => jump,
        };
        let due = drift_then.abs() >= allowed;
        let patience = ONSET_PATIENCE_MS * scene.ms;
        let splice = if scene.presses(reader, fade) {
            self.repeat(scene, reader, voice, jump, false)
        } else if !due {
            let to_go = (jump / 2.0 - drift_then * slip.signum()) / slip.abs();
            return Err(Wait(to_go.min(scene.time_to_press(reader, fade))));
        } else if scene.aim.is_backwards() {
            Some(self.rewind(scene, reader, voice, jump.copysign(drift_then)))
        } else if drift_then > 0.0 {
            self.repeat(scene, reader, voice, jump, drift < patience)
        } else {
            skip(scene, reader, voice, jump, -drift < patience)
        };
        splice.ok_or(Wait::BRIEFLY)
    }

    /// Moves a reader that follows the playhead backwards by about `jump`, so above 0 it is a repeat.
    #[inline(never)]
    fn rewind(
        &mut self,
        scene: &Scene,
        reader: Reader,
        voice: Option<Voicing>,
        jump: f64,
    ) -> Splice {
        let room = scene.latest_landing() - reader.position;
        let fits = |voice: &Voicing| jump + SKIP_SLACK_PERIODS * voice.period < room;
        let periods = (voice.filter(fits)).map(|voice| {
            let (splice, found) = by_periods(scene, reader, voice, jump, room);
            (splice, jump < 0.0 || is_pitched(scene, voice, &found))
        });
        match periods {
            Some((splice, true)) => splice,
            _ if jump < 0.0 => {
                Splice::unaligned(scene, reader.position + jump, scene.fade_for(-jump))
            }
            _ => self.start_detour(scene, reader, voice, f64::MIN),
        }
    }

    fn start_detour(
        &mut self,
        scene: &Scene,
        reader: Reader,
        voice: Option<Voicing>,
        earliest: f64,
    ) -> Splice {
        let (splice, detour) = Detour::start(scene, reader, voice, earliest, &mut self.random);
        self.detour = Some(detour);
        splice
    }

    /// Goes back by about `jump`. If it can, it waits for an onset to pass.
    #[inline(never)]
    fn repeat(
        &mut self,
        scene: &Scene,
        reader: Reader,
        voice: Option<Voicing>,
        jump: f64,
        can_wait: bool,
    ) -> Option<Splice> {
        let onset_in = |from: f64, to: f64| {
            can_wait
                && scene.input.analysis.last_onset(reader.position + to) >= reader.position + from
        };
        if let Some(voice) = voice {
            if onset_in(-jump - ATTACK_MS * scene.ms, jump) {
                return None;
            }
            let (splice, found) = by_periods(scene, reader, voice, -jump, f64::INFINITY);
            if is_pitched(scene, voice, &found) {
                return Some(splice);
            }
        }
        // A grain just before an onset would make it late, and one just after would repeat it.
        let reach = BURST_MS * scene.ms;
        if onset_in(-reach - GRAIN_ROOM_MS * scene.ms, reach) {
            return None;
        }
        // Under Freeze the grains keep to the steady sound, and need all of it.
        let onset = scene.input.analysis.last_onset(reader.position + reach);
        let earliest = if scene.aim.speed > 0.0 {
            onset + reach
        } else {
            f64::MIN
        };
        Some(self.start_detour(scene, reader, voice, earliest))
    }
}

/// A weak voice may be noise over a hum, and noise must not be heard twice.
fn is_pitched(scene: &Scene, voice: Voicing, found: &Match) -> bool {
    if voice.is_sure {
        found.likeness > POOR_LIKENESS
    } else {
        found.likeness > WEAK_VOICE_LIKENESS
            && scene.input.aligner().treble_likeness(found) > WEAK_TREBLE_LIKENESS
    }
}

/// Goes forward by about `jump`, if the input reaches that far.
fn skip(
    scene: &Scene,
    reader: Reader,
    voice: Option<Voicing>,
    jump: f64,
    can_wait: bool,
) -> Option<Splice> {
    let room = scene.latest_landing() - reader.position;
    let fade = scene.fade_for(jump);
    let to_onset = scene
        .input
        .analysis
        .last_onset(reader.position + jump + 0.5 * fade * scene.ratio)
        - reader.position;
    if can_wait && to_onset > -ATTACK_MS / 2.0 * scene.ms {
        // The gap before an onset can be cut short, so that the onset is whole and still on time.
        let fade = scene.shortest_fade();
        let jump = (to_onset - fade * scene.ratio).min(jump).min(room);
        return (jump > scene.ms && !voice.is_some_and(|voice| voice.is_sure))
            .then(|| Splice::unaligned(scene, reader.position + jump, fade));
    }
    match voice {
        Some(voice) => (jump + SKIP_SLACK_PERIODS * voice.period < room)
            .then(|| by_periods(scene, reader, voice, jump, room).0),
        None => (jump < room).then(|| Splice::unaligned(scene, reader.position + jump, fade)),
    }
}
