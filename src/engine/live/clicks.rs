//! Steps of every control, at random moments, make no click. docs/testing.md says how to run it for
//! longer.

use fastrand::Rng;
use xtask::probe::click_db;
use xtask::rounds::{extra_time, rounds, variable};
use xtask::singer::{vibrato, vowel_below};

use super::Engine;
use crate::engine::controls::{Control, Harmony, Kind, Latency, Settings, Tune};
use crate::engine::dsp::{highest, smoothstep};
use crate::engine::time::Transport;

/// High enough to leave a band above the voice.
const RATE: u32 = 48_000;
/// One lost sample is above this.
const CLICK_LIMIT_DB: f64 = -60.0;
/// What the voice may be shifted up to, which leaves the band above 14 kHz to the clicks.
const SHIFTED_TOP_HZ: f64 = 11_000.0;
/// In each trial, which then lasts about a second.
const STEPS: usize = 8;

#[derive(Clone, Copy, Debug)]
enum Step {
    Set(Control, f32),
    /// Every key goes up, and this one goes down.
    Key(Option<u8>),
    /// The song plays from so many seconds, or stops.
    Seek(Option<f64>),
}

impl Step {
    fn apply(self, settings: &mut Settings) {
        match self {
            Self::Set(control, plain) => settings.set(control, plain),
            Self::Key(key) => {
                (settings.midi_note, settings.midi_voices[0]) = (key, key.map(|key| (key, 100)));
            }
            Self::Seek(_) => {}
        }
    }
}

/// Often an end of the range, or the default.
fn value(rng: &mut Rng, control: Control) -> f32 {
    let ((min, max), share) = (control.spec().range(), rng.f32());
    match (control.spec().kind, rng.u8(..6)) {
        (Kind::Number { .. }, 0) => min,
        (Kind::Number { .. }, 1) => max,
        (Kind::Number { .. }, 2) => control.default(),
        (Kind::Number { .. }, _) => min + share * (max - min),
        _ => (share * (max + 1.0)).floor(),
    }
}

fn any_control(rng: &mut Rng) -> Control {
    // Or the skips and the voices, which are many, would crowd out the rest.
    let among = match rng.u8(..8) {
        0 | 1 => 0..Control::ALL.len(),
        2 => Control::Offset as usize..Control::ALL.len(),
        _ => 0..Control::SkipC as usize,
    };
    Control::ALL[rng.usize(among)]
}

#[derive(Debug)]
struct Trial {
    hz: f64,
    /// Where the singer breaks off, into digital silence, and comes back.
    rest: (usize, usize),
    /// The first are at frame 0.
    steps: Vec<(usize, Step)>,
    frames: usize,
}

impl Trial {
    /// Most of its steps are of one control. Every second seed takes the next in turn.
    fn of(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let own = match seed % 2 {
            0 => Control::ALL[seed as usize / 2 % Control::ALL.len()],
            _ => any_control(rng),
        };
        let mut trials = std::iter::repeat_with(|| Self::new(rng, own));
        trials.find(Self::can_be_judged).unwrap()
    }

    fn new(rng: &mut Rng, own: Control) -> Self {
        let set = |rng: &mut Rng, control| Step::Set(control, value(rng, control));
        let key = |rng: &mut Rng| Step::Key((rng.u8(..4) > 0).then(|| rng.u8(40..76)));
        let latency = [Latency::Studio, Latency::Live][rng.usize(..2)];
        let mut start = vec![Step::Set(Control::Latency, latency as u8 as f32), key(rng)];
        let is_harmony = own.spec().needs_harmony || rng.u8(..6) == 0;
        start.extend(is_harmony.then(|| Step::Set(Control::Harmony, rng.u8(1..=2).into())));
        for control in [Control::Pitch, Control::KeepFormants, Control::Stretch] {
            start.extend(rng.bool().then(|| set(rng, control)));
        }
        if (Control::Key as usize..Control::Harmony as usize).contains(&(own as usize)) {
            start.push(set(rng, Control::Tune));
        }
        let aligns = own == Control::Align;
        start.extend(aligns.then_some(Step::Set(Control::LookAhead, 1.0)));
        for _ in 0..rng.usize(..3) {
            let control = any_control(rng);
            start.extend(control.spec().in_presets.then(|| set(rng, control)));
        }
        let mut steps: Vec<_> = start.into_iter().map(|step| (0, step)).collect();
        let mut frame = RATE as usize / 5;
        for _ in 0..STEPS {
            // Up to a third of a second, or none, as when a preset moves several controls.
            frame += ((1.2 * rng.f64() - 0.2).max(0.0).powi(2) * f64::from(RATE) / 3.0) as usize;
            let step = match (rng.u8(..10), any_control(rng)) {
                (0, _) => key(rng),
                (1, _) => Step::Seek((rng.u8(..3) > 0).then(|| 10.0 * rng.f64())),
                (2 | 3, other) => set(rng, other),
                _ => set(rng, own),
            };
            steps.push((frame, step));
        }
        let frames = frame + RATE as usize / 4 + usize::from(aligns) * RATE as usize / 2;
        let end = rng.usize(RATE as usize / 10..2 * frames);
        Self {
            hz: 60.0 * 10f64.powf(rng.f64()),
            rest: (end, end + rng.usize(..RATE as usize)),
            steps,
            frames,
        }
    }

    /// The most that any of its settings moves the voice's spectrum up, in semitones. With the
    /// formants kept, Pitch moves only what is not taken for a voice.
    fn most_rise(&self, or_formants_kept: bool) -> f32 {
        let (mut settings, mut speed, mut formant) = (Settings::default(), 0f32, 0f32);
        for (_, step) in &self.steps {
            step.apply(&mut settings);
            let tuning = match settings.tune {
                Tune::Off => 1.0,
                Tune::Scale => 12.0,
                _ => 48.0,
            };
            if or_formants_kept || !settings.keep_formants {
                speed = speed.max((settings.pitch + tuning).min(24.0));
            }
            let voices = [
                settings.voice_1_formant,
                settings.voice_2_formant,
                settings.voice_3_formant,
                settings.voice_4_formant,
            ];
            let voices = voices.map(|it| it * f32::from(settings.harmony != Harmony::Off));
            formant = voices
                .into_iter()
                .fold(formant.max(settings.formant), f32::max);
        }
        speed + formant
    }

    /// The quotients give a voice new harmonics, and more than an octave up, those fill the band
    /// in which clicks are looked for.
    fn can_be_judged(&self) -> bool {
        use Control::{OpenQuotient, ReturnQuotient, SpeedQuotient};
        let reshapes = |(_, step): &(usize, Step)| {
            matches!(
                step,
                Step::Set(OpenQuotient | SpeedQuotient | ReturnQuotient, _)
            )
        };
        self.most_rise(false) <= 13.0 || !self.steps.iter().any(reshapes)
    }

    fn voice(&self) -> Vec<f32> {
        let top_hz =
            (SHIFTED_TOP_HZ / (f64::from(self.most_rise(true)) / 12.0).exp2()).min(5_000.0);
        let seconds = self.frames as f64 / f64::from(RATE);
        let mut voice = vowel_below(top_hz, RATE, seconds, vibrato(self.hz, 20.0));
        for (frame, x) in voice.iter_mut().enumerate() {
            let outside = self.rest.0.saturating_sub(frame) + frame.saturating_sub(self.rest.1);
            *x *= smoothstep((outside.min(frame) as f32 / (0.01 * RATE as f32)).min(1.0));
        }
        voice
    }

    fn play(&self) -> Vec<f32> {
        let (mut engine, mut settings) = (Engine::new(RATE, 1).unwrap(), Settings::default());
        let mut audio = self.voice();
        // A guide that is a third of a semitone sharp, and earlier.
        let guide = Self {
            hz: 1.02 * self.hz,
            steps: self.steps.clone(),
            ..*self
        }
        .voice()
        .split_off(RATE as usize / 12);
        let ends = self.steps[1..].iter().map(|it| it.0).chain([self.frames]);
        for (&(frame, step), end) in self.steps.iter().zip(ends) {
            step.apply(&mut settings);
            engine.set(&settings);
            if let Step::Seek(position_s) = step {
                engine.follow(&Transport {
                    playing: position_s.is_some(),
                    position_s,
                    ..Transport::default()
                });
            }
            let guide = guide.get(frame..).unwrap_or_default();
            engine.process_with_side_chain(&mut [&mut audio[frame..end]], &[guide]);
        }
        audio
    }

    /// Against the voice, if the output is quieter than that.
    fn click_db(&self) -> f64 {
        let output = self.play();
        match f64::from(highest(&output)) {
            0.0 => f64::NEG_INFINITY,
            peak => click_db(&output, RATE) + 20.0 * (peak / 0.5).min(1.0).log10(),
        }
    }
}

#[test]
fn no_step_of_any_control_clicks() -> anyhow::Result<()> {
    let (first, controls) = (variable("ESOLA_STRESS_SEED")?, Control::ALL.len() as u64);
    // Three of the seeds have each control as their own.
    for seed in rounds(6 * controls, extra_time()?).map(|round| first + round) {
        let trial = Trial::of(seed);
        let click = trial.click_db();
        assert!(
            click < CLICK_LIMIT_DB,
            "seed {seed}: {click:.1} dB in {trial:?}"
        );
    }
    Ok(())
}
