//! The pitch that the singer means: the centre of a vibrato, or the place that a slide is making
//! for.

use super::moment::Moment;
use super::sung::period_at;
use super::swing::Swing;
use crate::engine::controls::note_of;
use crate::engine::input::Input;

/// The pitch is timed this often: many times in the quickest change of note.
pub(super) const STEP_S: f64 = 0.0025;
/// This will do for the note that harmony voices glide from.
pub(super) const HARMONY_STEP_S: f64 = 0.005;
/// The pitch is timed this far past the playhead, which is what Studio's latency has room for.
const LEAD_S: f64 = 0.014;
/// A slide is carried on for this long past that, so that a note starts with the slide into it.
const CARRY_S: f64 = 0.003;
/// And for this share of the lead that has not come yet, as in Live. All of it would overshoot.
const CARRY_SHARE: f64 = 0.25;
/// The pitch is smoothed over this, since a low voice is timed by fewer periods.
const SMOOTHING_PERIODS: f64 = 0.5;
/// And over this times the flaw in its likeness, since a rough voice is timed badly.
const ROUGH_SMOOTHING_S: f64 = 0.04;
/// The slope is smoothed for about one step more. Any longer, and it outlasts the slide.
const SLOPE_SMOOTHING_S: f64 = 0.002;
/// No slide goes this far in one step, so it is a new note or a fault in the timing.
const LEAP_SEMITONES: f64 = 2.0;
/// Nor this far within the lead. The pitch ahead then says nothing of the note that is heard.
const LEAD_LEAP_SEMITONES: f64 = 4.0;
/// A steady singer is half of this past the midpoint of two notes before the other takes over.
const SLACK_SEMITONES: f64 = 0.28;
/// A slide adds this times the way that it goes within the lead. So a note is kept until the sound
/// that is heard has left it, and is followed by the note ahead, past any between.
const SLIDE_SLACK_RATIO: f64 = 1.35;
/// With more, a slide would reach its end on a neighbouring note.
const MOST_SLACK_SEMITONES: f64 = 2.0;
/// A growing vibrato passes its last crest by no more than its depth and this.
const GROWTH_SEMITONES: f64 = 0.25;
/// No vibrato passes it by more than this. The singer is leaving the note.
const MOST_GROWTH_SEMITONES: f64 = 0.9;

/// In semitones.
#[derive(Clone, Copy)]
pub(super) struct Intent {
    pub pitch: f64,
    /// Another note has to be this much nearer to that pitch, to take over from the present one.
    /// None when a vibrato has just shown itself, since that note may be only its crest.
    pub slack: Option<f64>,
}

impl Intent {
    /// Of a pitch that is known only roughly, and so keeps the present note unless it is far off.
    pub fn rough(pitch: f64) -> Self {
        Self {
            pitch,
            slack: Some(MOST_SLACK_SEMITONES),
        }
    }

    pub fn moved(self, semitones: f64) -> Self {
        Self {
            pitch: self.pitch + semitones,
            ..self
        }
    }
}

/// The pitch, as far ahead as it has been timed.
#[derive(Clone, Copy)]
struct Motion {
    /// In seconds of input.
    at_s: f64,
    timed: f64,
    smoothed: f64,
    /// Per second of output.
    slope: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Listener {
    motion: Option<Motion>,
    had_swing: bool,
    since_step_s: f64,
}

impl Listener {
    /// What is meant by the pitch `sung`, which is timed every `step_s`.
    pub fn intent(&mut self, now: Moment, sung: Option<f64>, step_s: f64) -> Option<Intent> {
        let (input, aim, swing) = (now.input, now.aim, now.swing);
        let (now_s, lead_s) = (
            aim.position / input.rate(),
            LEAD_S * aim.speed.abs().min(1.0),
        );
        self.since_step_s += now.seconds;
        if self.since_step_s >= step_s {
            let step_s = std::mem::take(&mut self.since_step_s);
            self.motion = self.step(input, now_s + aim.way() * lead_s, step_s);
        }
        let had_swing = std::mem::replace(&mut self.had_swing, swing.is_some());
        let sung = sung?;
        let is_near = |motion: &Motion| (motion.smoothed - sung).abs() < LEAD_LEAP_SEMITONES;
        let motion = self.motion.filter(is_near);
        if let Some(Swing { centre, depth, .. }) = swing
            && (motion.map_or(sung, |motion| motion.smoothed) - centre).abs() - depth
                < (depth + GROWTH_SEMITONES).min(MOST_GROWTH_SEMITONES)
        {
            return Some(Intent {
                pitch: centre,
                slack: had_swing.then_some(SLACK_SEMITONES),
            });
        }
        let Some(motion) = motion else {
            return Some(Intent::rough(sung));
        };
        let known_s = aim.way() * (motion.at_s - now_s);
        let slide = motion.slope.abs() * known_s.clamp(0.0, LEAD_S);
        let carry_s = CARRY_S + CARRY_SHARE * (lead_s - known_s).clamp(0.0, 2.0 * LEAD_S);
        Some(Intent {
            pitch: motion.smoothed + motion.slope * carry_s,
            slack: Some((SLACK_SEMITONES + SLIDE_SLACK_RATIO * slide).min(MOST_SLACK_SEMITONES)),
        })
    }

    fn step(&self, input: &Input, ahead_s: f64, step_s: f64) -> Option<Motion> {
        let rate = input.rate();
        let timing = period_at(input, ahead_s * rate, self.motion.is_some())?;
        let timed = note_of(rate / timing.period);
        let mut motion = Motion {
            at_s: timing.centre / rate,
            timed,
            smoothed: timed,
            slope: 0.0,
        };
        let goes_on = |last: &Motion| (timed - last.timed).abs() < LEAP_SEMITONES;
        if let Some(last) = self.motion.filter(goes_on) {
            let ease =
                |from: f64, to: f64, time_s: f64| to + (from - to) * (-step_s / time_s).exp();
            let smoothing_s = SMOOTHING_PERIODS * timing.period / rate
                + ROUGH_SMOOTHING_S * f64::from(1.0 - timing.likeness);
            motion.smoothed = ease(last.smoothed, timed, smoothing_s);
            let slope = (motion.smoothed - last.smoothed) / step_s;
            motion.slope = ease(last.slope, slope, SLOPE_SMOOTHING_S);
        }
        Some(motion)
    }
}
