//! Turns Pitch, Formant and the melody's bend into ratios of frequency that move without a click.

use crate::engine::controls::Settings;
use crate::engine::dsp::Format;
use crate::engine::dsp::interpolation::ratio_of;

/// Rounds off a host's steps, and is several ticks, so that no tick overshoots.
const SMOOTHING_MS: f64 = 5.0;

/// The same for a shift that has paused in quiet spill. In Live it comes back within a period or two.
const PAUSE_SMOOTHING_MS: f64 = 2.0;

/// The fastest that a bend may move. Any faster is heard as a click.
const BEND_SEMITONES_PER_MS: f64 = 0.5;
/// This near its target, far below hearing, a shift goes onto it, so that neutral settings are
/// exact again.
const SETTLED_SEMITONES: f64 = 1e-5;
/// The same for a ratio, which rounding alone leaves this far from the end of its line.
pub(super) const SETTLED_RATIO: f64 = 1e-9;

pub(crate) struct Ratios {
    /// The whole shift, the speed of the splicer's readers, and that of the reshaper's.
    pub shift: Ratio,
    pub speed: Ratio,
    pub envelope: Ratio,
    /// The highest speed that the splicer's readers are heading for.
    pub top_speed: f64,
    pitch: Eased,
    formant: Eased,
    /// From 0 to 1: how much of the shift the splicer makes.
    carried: Eased,
    /// Whether it is to make none for now, and a share that follows that.
    pub is_paused: bool,
    resumed: Eased,
    bend: f64,
    /// The bend at which every ratio has come to rest, so that none needs planning.
    steady: Option<f64>,
    format: Format,
}

impl Ratios {
    pub fn new(format: Format) -> Self {
        Self {
            shift: Ratio::ONE,
            speed: Ratio::ONE,
            envelope: Ratio::ONE,
            top_speed: 1.0,
            pitch: Eased::default(),
            formant: Eased::default(),
            carried: Eased::default(),
            is_paused: false,
            resumed: Eased::default(),
            bend: 0.0,
            steady: None,
            format,
        }
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.format);
    }

    /// Whether all stay as they are while the bend does.
    pub fn is_steady(&self) -> bool {
        self.steady.is_some()
    }

    /// Follows each change of the settings.
    pub fn wake(&mut self) {
        self.steady = None;
    }

    /// Plans the next `frames`, with `bend` semitones on top of Pitch. The splicer's speed waits to
    /// rise past its `ceiling`, until a splice has made room for that.
    #[inline]
    pub fn plan(&mut self, settings: &Settings, bend: f64, frames: f64, ceiling: impl Fn() -> f64) {
        if self.steady == Some(bend) {
            self.top_speed = self.speed.value;
            return;
        }
        let (ms, tick) = (self.format.ms(), self.format.tick() as f64);
        let is_first = self.pitch.value.is_none();
        let slew = BEND_SEMITONES_PER_MS * frames / ms;
        self.bend = if is_first || (bend - self.bend).abs() <= slew {
            bend
        } else {
            self.bend + slew.copysign(bend - self.bend)
        };

        let ease = |eased: &mut Eased, target| eased.plan(target, 1.0 / (SMOOTHING_MS * ms), tick);
        // With the formants kept, the splicer is left the unvoiced sound, which has no pitch to shift.
        let carried = f64::from(!settings.keep_formants);
        let shift = ease(&mut self.pitch, settings.pitch.into()) + self.bend;
        let resumed = f64::from(!self.is_paused);
        let speed = shift
            * ease(&mut self.carried, carried)
            * (self.resumed).plan(resumed, 1.0 / (PAUSE_SMOOTHING_MS * ms), tick);
        let envelope = speed + ease(&mut self.formant, settings.formant.into());
        self.shift.plan(shift, tick, is_first);
        self.speed.plan(speed, tick, is_first);
        if self.speed.slope > 0.0 {
            let end = self.speed.end.min(ceiling().max(self.speed.value));
            self.speed.slope = (end - self.speed.value) / tick;
        }
        self.envelope.plan(envelope, tick, is_first);

        let is_still = [self.pitch, self.formant, self.carried, self.resumed].map(|it| it.slope)
            == [0.0; 4]
            && [self.shift.slope, self.speed.slope, self.envelope.slope] == [0.0; 3];
        self.steady =
            (is_still && self.bend == bend && self.speed.value == self.speed.end).then_some(bend);
        self.top_speed = self.speed.value.max(self.speed.end);
        let heading = carried * resumed * (f64::from(settings.pitch) + bend);
        if heading > speed {
            self.top_speed = self.top_speed.max(ratio_of(heading));
        }
    }

    /// Ends the plan after `frames` of it were played.
    pub fn advance(&mut self, frames: usize) {
        if self.steady.is_some() {
            return;
        }
        for eased in [
            &mut self.pitch,
            &mut self.formant,
            &mut self.carried,
            &mut self.resumed,
        ] {
            eased.advance(frames);
        }
        for ratio in [&mut self.shift, &mut self.speed, &mut self.envelope] {
            ratio.advance(frames);
        }
    }
}

/// One control in semitones, as a ratio.
#[derive(Clone, Copy)]
pub(crate) struct Glide {
    semitones: Eased,
    pub ratio: Ratio,
}

impl Glide {
    /// It starts on its first target.
    pub fn new() -> Self {
        Self {
            semitones: Eased::default(),
            ratio: Ratio::ONE,
        }
    }

    pub fn plan(&mut self, target: f64, format: Format) {
        let (is_first, tick) = (self.semitones.value.is_none(), format.tick() as f64);
        let per_frame = 1.0 / (SMOOTHING_MS * format.ms());
        let semitones = self.semitones.plan(target, per_frame, tick);
        self.ratio.plan(semitones, tick, is_first);
    }

    pub fn is_still(&self) -> bool {
        self.semitones.slope == 0.0 && self.ratio.slope == 0.0
    }

    pub fn advance(&mut self, frames: usize) {
        self.semitones.advance(frames);
        self.ratio.advance(frames);
    }
}

/// Semitones that ease to a target.
#[derive(Clone, Copy, Default)]
struct Eased {
    /// None until the first tick, which starts on the target.
    value: Option<f64>,
    slope: f64,
}

impl Eased {
    /// Returns the value after `frames`.
    fn plan(&mut self, target: f64, per_frame: f64, frames: f64) -> f64 {
        let value = self
            .value
            .filter(|value| (value - target).abs() > SETTLED_SEMITONES)
            .unwrap_or(target);
        *self = Self {
            value: Some(value),
            slope: (target - value) * per_frame,
        };
        value + self.slope * frames
    }

    fn advance(&mut self, frames: usize) {
        self.value = self.value.map(|value| value + self.slope * frames as f64);
    }
}

/// A ratio of frequencies that goes along one straight line per tick.
#[derive(Clone, Copy)]
pub(crate) struct Ratio {
    pub value: f64,
    /// Per frame.
    pub slope: f64,
    /// Where the line ends, and the same in semitones.
    pub end: f64,
    end_semitones: f64,
}

impl Ratio {
    const ONE: Self = Self {
        value: 1.0,
        slope: 0.0,
        end: 1.0,
        end_semitones: 0.0,
    };

    fn plan(&mut self, semitones: f64, frames: f64, jump: bool) {
        if semitones != self.end_semitones {
            (self.end, self.end_semitones) = (ratio_of(semitones), semitones);
        }
        if jump || (self.end - self.value).abs() < SETTLED_RATIO {
            self.value = self.end;
        }
        // A plan cut short by a change of settings is made up for over a whole tick.
        self.slope = if self.value == self.end {
            0.0
        } else {
            (self.end - self.value) / frames
        };
    }

    fn advance(&mut self, frames: usize) {
        self.value += self.slope * frames as f64;
    }
}
