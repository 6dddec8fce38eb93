//! ESOLA. A stretch goes through the renderer, which like the peers gives more than it gets. A
//! shift goes through the live engine.

use anyhow::Result;
use esola::{Engine, Harmony, Interval, Method, Renderer, Scale, Settings, Tune};

use super::{Case, Stream, Task, deinterleave};

pub fn open(case: Case) -> Result<Box<dyn Stream>> {
    open_with(case, Settings::default())
}

pub fn open_keeping_formants(case: Case) -> Result<Box<dyn Stream>> {
    let mut settings = Settings::default();
    settings.keep_formants = true;
    open_with(case, settings)
}

/// Two voices above the lead and two below it, with the default Humanise.
pub fn quintet(tune: Tune) -> Settings {
    let mut settings = Settings::default();
    (settings.keep_formants, settings.tune) = (true, tune);
    (settings.harmony, settings.scale) = (Harmony::Intervals, Scale::Major);
    (settings.voice_1, settings.voice_2) = (Interval::ThirdUp, Interval::FifthUp);
    (settings.voice_3, settings.voice_4) = (Interval::FourthDown, Interval::OctaveDown);
    settings
}

pub fn open_harmony(case: Case) -> Result<Box<dyn Stream>> {
    open_with(case, quintet(Tune::Off))
}

pub fn open_tuned_harmony(case: Case) -> Result<Box<dyn Stream>> {
    open_with(case, quintet(Tune::Scale))
}

pub fn open_poly(case: Case) -> Result<Box<dyn Stream>> {
    let mut settings = Settings::default();
    settings.engine = Method::Poly;
    open_with(case, settings)
}

fn open_with(case: Case, mut settings: Settings) -> Result<Box<dyn Stream>> {
    let (channels, rate) = (case.channels, case.rate);
    Ok(match case.task {
        Task::Stretch(stretch) => {
            settings.stretch = stretch;
            Box::new(Renderer::real_time(rate, channels, &settings)?)
        }
        Task::Pitch(semitones) => {
            settings.pitch = semitones;
            open_live(rate, channels, settings)?
        }
    })
}

pub fn open_live(rate: u32, channels: usize, settings: Settings) -> Result<Box<dyn Stream>> {
    Ok(Box::new(Shifter::new(rate, channels, settings)?))
}

impl Stream for Renderer {
    fn feed(&mut self, block: &[f32], out: &mut Vec<f32>) -> usize {
        out.clear();
        self.push(block, out);
        out.len()
    }
}

struct Shifter {
    engine: Engine,
    settings: Settings,
    channels: usize,
}

impl Shifter {
    fn new(rate: u32, channels: usize, settings: Settings) -> Result<Self> {
        Ok(Self {
            engine: Engine::new(rate, channels)?,
            settings,
            channels,
        })
    }
}

impl Stream for Shifter {
    fn feed(&mut self, block: &[f32], out: &mut Vec<f32>) -> usize {
        self.engine.set(&self.settings);
        (self.engine).process(&mut deinterleave(block, self.channels, out)[..self.channels]);
        block.len()
    }
}

/// A live engine with a mono `side_chain`, which starts with the input.
pub fn open_beside(
    rate: u32,
    channels: usize,
    settings: Settings,
    side_chain: &[f32],
) -> Result<impl Stream> {
    Ok(Beside {
        shifter: Shifter::new(rate, channels, settings)?,
        side_chain,
    })
}

struct Beside<'a> {
    shifter: Shifter,
    /// What is left of it.
    side_chain: &'a [f32],
}

impl Stream for Beside<'_> {
    fn feed(&mut self, block: &[f32], out: &mut Vec<f32>) -> usize {
        let (engine, channels) = (&mut self.shifter.engine, self.shifter.channels);
        let heard = self.side_chain.split_off(..block.len() / channels);
        engine.set(&self.shifter.settings);
        engine.process_with_side_chain(
            &mut deinterleave(block, channels, out)[..channels],
            &[heard.unwrap_or_default()],
        );
        block.len()
    }
}
