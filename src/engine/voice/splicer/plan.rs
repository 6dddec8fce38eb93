//! Decides when to splice, and which kind of splice the sound calls for.

use super::detour::Detour;
use super::hold::sustain;
use super::reader::{Reader, Splice, Wait};
use crate::engine::input::{Match, Voicing};
use crate::engine::voice::scene::{HOLD_MS, Scene};

/// A reader further than this from the playhead goes straight to it. It is over two of the longest
/// periods, which is further than keeping up ever leaves one.
const LEAP_MS: f64 = 60.0;
/// A leap joins unrelated sounds, so it fades for as long as an editor's cut would.
const LEAP_FADE_MS: f64 = 10.0;
/// High voices jump several periods at once, since each splice blurs the sound a little. A repeat
/// is kept short even so, because a long one is heard as a note an octave down.
const SHORTEST_REPEAT_MS: f64 = 4.5;
/// A skip plays nothing twice, so it can be longer and rarer.
const SHORTEST_SKIP_MS: f64 = 8.0;
/// Where there is no room for that, as in Live, it is no shorter than this.
const TIGHT_SKIP_MS: f64 = 4.0;
/// How far a jump may be from its epoch interval: more than the tracker errs by, and short of a
/// second harmonic's peak.
const SEARCH_PERIODS: f64 = 0.3;
/// An interval shorter than this may be half the period, where a formant lifts the second harmonic.
const DOUBTFUL_PERIOD_MS: f64 = 4.0;
/// The least that is compared to place a repeat. Over less, noise looks periodic by chance.
const REPEAT_WINDOW_MS: f64 = 15.0;
/// Noise that is skipped does not buzz, so less will do, and follows a glide more closely.
const SKIP_WINDOW_MS: f64 = 10.0;
/// A long jump compares all that it fades across, and a little on each side.
const WINDOW_JUMPS: f64 = 1.25;
/// Where the input does not reach far enough, as in Live, this much will do, or the jump's length.
const TIGHT_WINDOW_MS: f64 = 8.0;
/// Bounds the work, and still holds over a period of the lowest voice.
const LONGEST_WINDOW_MS: f64 = 30.0;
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
/// Grains of noise are drawn from up to this far behind the reader.
const GRAINS_REACH_MS: f64 = 35.0;
/// The likeness that a repeat needs in a sure voice. Below it, the voice has ended since it was
/// tracked.
const POOR_LIKENESS: f32 = 0.4;
/// That in a weak voice, where the match itself has to show that there is a pitch.
const WEAK_VOICE_LIKENESS: f32 = 0.7;
/// That in a weak voice's treble, which tells a breathy note from noise over a hum.
const WEAK_TREBLE_LIKENESS: f32 = 0.6;
/// After a skip the reader has input for this long, which is more than the shortest fade.
const SKIP_ROOM_MS: f64 = 2.0;
/// A skip also leaves room for a period that is half a semitone longer than was tracked.
const SKIP_SLACK_PERIODS: f64 = 0.03;
/// A little over a period, so that it holds one good match wherever it falls.
const LEAP_SEARCH_PERIODS: f64 = 1.1;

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
    pub fn plan(&mut self, scene: &Scene, reader: Reader) -> Result<Splice, Wait> {
        let drift =
            self.detour.map_or(reader.position, |detour| detour.resume) - scene.aim.position;
        let standing = scene.aim.speed == 0.0;
        let earliest = -LEAP_MS - if standing { HOLD_MS } else { 0.0 };
        let splice = if !(earliest * scene.ms..LEAP_MS * scene.ms).contains(&drift) {
            self.detour = None;
            leap(scene, reader)
        } else if let Some(detour) = self.detour {
            let splice;
            (splice, self.detour) = detour.next(scene, reader, &mut self.random)?;
            splice
        } else if standing
            && let Some(period) = scene.input.analysis.period_near(scene.aim.position)
        {
            sustain(scene, reader, period, &mut self.random).ok_or(Wait::BRIEFLY)?
        } else {
            self.keep_up(scene, reader, drift)?
        };
        let wanted = splice.fade.max(scene.shortest_fade());
        let fade = wanted.min(scene.time_left(reader)).max(1.0);
        Ok(Splice { fade, ..splice })
    }

    fn keep_up(&mut self, scene: &Scene, reader: Reader, drift: f64) -> Result<Splice, Wait> {
        let slip = scene.slip();
        let voice = scene.input.analysis.voicing_near(reader.position);
        // With nothing to shift, whole periods take the reader as near to the playhead as they can.
        let is_homing = scene.is_neutral() && voice.is_some_and(|voice| voice.is_sure);
        let shortest = if is_homing {
            0.0
        } else if slip < 0.0 {
            // A skip lands half its length past the playhead, or else has to wait and be late.
            let room = scene.latest_start(SKIP_ROOM_MS * scene.ms) - scene.aim.position;
            (2.0 * room).clamp(TIGHT_SKIP_MS * scene.ms, SHORTEST_SKIP_MS * scene.ms)
        } else {
            SHORTEST_REPEAT_MS * scene.ms
        };
        // A jump has to win back at least what slips away during its own fade.
        let least = shortest
            .max(slip.abs() * (scene.shortest_fade() + scene.tick))
            .max(drift.abs());
        let whole =
            |voice: Voicing| voice.period * f64::from(((least / voice.period + 0.5) as u32).max(1));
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
            return Err(Wait(to_go.min(scene.time_left(reader) - fade - scene.tick)));
        } else if drift_then > 0.0 {
            self.repeat(scene, reader, voice, jump, drift < patience)
        } else {
            skip(scene, reader, voice, jump, -drift < patience)
        };
        splice.ok_or(Wait::BRIEFLY)
    }

    /// Goes back by about `jump`. If it can, it waits for an onset to pass.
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
            let (splice, found) = by_periods(scene, reader, voice.period, -jump, f64::INFINITY);
            // A weak voice may be noise over a hum, and noise must not be heard twice.
            let pitched = if voice.is_sure {
                found.likeness > POOR_LIKENESS
            } else {
                found.likeness > WEAK_VOICE_LIKENESS
                    && scene.input.aligner().treble_likeness(&found) > WEAK_TREBLE_LIKENESS
            };
            if pitched {
                return Some(splice);
            }
        }
        // A grain just before an onset would make it late, and one just after would repeat it.
        let reach = BURST_MS * scene.ms;
        let burst = (scene.input.analysis).last_burst(
            reader.position - GRAINS_REACH_MS * scene.ms,
            reader.position + reach,
        );
        if onset_in(-reach, reach)
            || can_wait
                && burst.is_some_and(|at| reader.position < at + reach + GRAIN_ROOM_MS * scene.ms)
        {
            return None;
        }
        // Under Freeze the grains keep to the steady sound, and need all of it.
        let earliest = burst
            .filter(|_| scene.aim.speed > 0.0)
            .map_or(f64::MIN, |at| at + reach);
        let (splice, detour) = Detour::start(scene, reader, voice, earliest, &mut self.random);
        self.detour = Some(detour);
        Some(splice)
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
    let room = scene.latest_start(SKIP_ROOM_MS * scene.ms) - reader.position;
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
            .then(|| Splice::unaligned(reader.position + jump, fade));
    }
    match voice {
        Some(voice) => (jump + SKIP_SLACK_PERIODS * voice.period < room)
            .then(|| by_periods(scene, reader, voice.period, jump, room).0),
        None => (jump < room).then(|| Splice::unaligned(reader.position + jump, fade)),
    }
}

/// Polishes a jump of a whole number of epoch intervals.
fn by_periods(scene: &Scene, reader: Reader, period: f64, jump: f64, room: f64) -> (Splice, Match) {
    let size = jump.abs();
    let further = if period < DOUBTFUL_PERIOD_MS * scene.ms {
        period
    } else {
        0.0
    };
    let shortest = size - SEARCH_PERIODS * period;
    let longest = (size + SEARCH_PERIODS * period + further).min(room);
    let shortest_window_ms = if jump < 0.0 {
        REPEAT_WINDOW_MS
    } else {
        SKIP_WINDOW_MS
    };
    let len =
        (WINDOW_JUMPS * size).clamp(shortest_window_ms * scene.ms, LONGEST_WINDOW_MS * scene.ms);
    // A window that runs past the input is moved back, so a shorter one is less out of date.
    let middle = reader.position + scene.fade_for(size) * scene.ratio / 2.0;
    let known = 2.0 * (scene.limit - middle - jump.max(0.0));
    let len = len.min(known.max(size).max(TIGHT_WINDOW_MS * scene.ms));
    let start = middle - len / 2.0;
    let jumps = if jump < 0.0 {
        -longest..-shortest
    } else {
        shortest..longest
    };
    let found = scene.input.aligner().best(start..start + len, jumps);
    let fade = scene.fade_for(found.jump.abs());
    (Splice::aligned(reader, &found, fade), found)
}

/// Follows a playhead that has jumped. It lands at or before it, so as to cut off no onset.
fn leap(scene: &Scene, reader: Reader) -> Splice {
    let fade = (LEAP_FADE_MS * scene.ms).min(scene.time_left(reader));
    let target = scene.aim.position.min(scene.latest_start(2.0 * fade));
    let Some(period) = scene
        .input
        .analysis
        .period_near(target)
        .filter(|_| !reader.backwards)
    else {
        return Splice::unaligned(target, fade);
    };
    let jump = target - reader.position;
    let window = reader.position..reader.position + period.max(LEAP_FADE_MS * scene.ms);
    let found = scene
        .input
        .aligner()
        .best(window, jump - LEAP_SEARCH_PERIODS * period..jump);
    Splice::aligned(reader, &found, fade)
}
