//! A simulated microphone and output, each on its own clock, with the bridge between them.

use std::f64::consts::TAU;
use std::ops::Range;

use anyhow::Result;
use nice_assert_no_alloc::assert_no_alloc;

use crate::parts::bridge;

/// The output's clock is taken for the true one.
pub const RATE: u32 = 48_000;
/// The microphone hears two sines. The high one's phase gives the pitch, and the low one's the delay.
const HIGH_HZ: f64 = 1000.0;
const LOW_HZ: f64 = 10.0;
const AMPLITUDE: f64 = 0.4;
/// One period of the low sine, and ten windows for the pitch.
const SPAN_FRAMES: usize = 4800;
const WINDOW_FRAMES: usize = 480;

#[derive(Clone, Debug, Default)]
pub struct Device {
    /// In frames.
    pub period: usize,
    /// Each callback is late by up to this.
    pub jitter_s: f64,
    /// Frames that a sound server gathers, before it makes all their callbacks at once.
    pub burst: usize,
    /// No callback is made during this, and its frames are lost.
    pub stall_s: Range<f64>,
}

impl Device {
    /// When the callback comes that is due at `frame` of a clock that runs at `rate`.
    fn wakes_s(&self, frame: usize, rate: f64, random: &mut fastrand::Rng) -> f64 {
        frame.next_multiple_of(self.burst.max(1)) as f64 / rate + random.f64() * self.jitter_s
    }
}

/// What came out during a tenth of a second.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    pub at_s: f64,
    /// From a frame's capture to the time at which its block's callback is due, plus its place in
    /// the block.
    pub delay_ms: f64,
    /// The furthest that the pitch was off, over 10 ms.
    pub cents: f64,
    /// The peak of what is left when both sines are cancelled, as a share of one's amplitude. A
    /// frame dropped or repeated leaves about 0.2.
    pub residue: f64,
    /// The largest step between two samples, as a share of the largest that the sines make.
    pub step: f64,
    pub drop_outs: usize,
}

/// `ppm` is how much faster the microphone's clock runs.
pub fn simulate(input: &Device, output: &Device, ppm: f64, seconds: f64) -> Result<Vec<Span>> {
    let (mut inlet, mut outlet) = bridge::open(RATE, input.period as u32)?;
    let (rate, mut random) = (f64::from(RATE), fastrand::Rng::with_seed(1));
    let input_rate = rate * (1.0 + ppm * 1e-6);
    let sound = |frame: usize| {
        let turn = TAU * (frame as f64 / input_rate).fract();
        (AMPLITUDE * ((HIGH_HZ * turn).cos() + (LOW_HZ * turn).cos())) as f32
    };
    let (mut meter, mut block) = (Meter::new(), vec![0.0; output.period]);
    let (mut captured, mut now_s) = (0, 0.0_f64);
    let mut next_input_s = input.wakes_s(input.period, input_rate, &mut random);
    for played in (0..(seconds * rate) as usize).step_by(output.period) {
        now_s = now_s.max(output.wakes_s(played, rate, &mut random));
        let has_dropped_out = assert_no_alloc(|| {
            while next_input_s <= now_s {
                if !input.stall_s.contains(&next_input_s) {
                    inlet.push((captured..captured + input.period).map(sound), next_input_s);
                }
                captured += input.period;
                let wakes_s = input.wakes_s(captured + input.period, input_rate, &mut random);
                next_input_s = next_input_s.max(wakes_s);
            }
            if !output.stall_s.contains(&now_s) {
                outlet.begin(block.len(), now_s);
                outlet.pull(&mut block);
            } else {
                // The device's own silence is not the bridge's to smooth.
                let last = block[output.period - 1];
                block.fill(last);
            }
            outlet.take_drop_out()
        });
        meter.span.drop_outs += usize::from(has_dropped_out);
        block.iter().for_each(|&sample| meter.hear(sample.into()));
    }
    Ok(meter.spans)
}

/// Cancels a sine exactly, from three samples in a row.
struct Notch {
    twice_cosine: f64,
    past: [f64; 2],
}

impl Notch {
    fn new(hz: f64) -> Self {
        Self {
            twice_cosine: 2.0 * (TAU * hz / f64::from(RATE)).cos(),
            past: [0.0; 2],
        }
    }

    fn filter(&mut self, sample: f64) -> f64 {
        let [last, before] = self.past;
        self.past = [sample, last];
        sample - self.twice_cosine * last + before
    }
}

struct Meter {
    /// The sine and cosine of the low tone's phase at each frame of a span.
    circle: Vec<(f64, f64)>,
    /// The low one and the high one.
    notches: [Notch; 2],
    sums: [(f64, f64); 2],
    high_phase: f64,
    frame: usize,
    span: Span,
    spans: Vec<Span>,
}

impl Meter {
    fn new() -> Self {
        let point = |frame| (TAU * frame as f64 / SPAN_FRAMES as f64).sin_cos();
        Self {
            circle: (0..SPAN_FRAMES).map(point).collect(),
            notches: [LOW_HZ, HIGH_HZ].map(Notch::new),
            sums: Default::default(),
            high_phase: 0.0,
            frame: 0,
            span: Span::default(),
            spans: Vec::new(),
        }
    }

    fn hear(&mut self, sample: f64) {
        let rate = f64::from(RATE);
        let steepest = AMPLITUDE * TAU * (HIGH_HZ + LOW_HZ) / rate;
        let step = (sample - self.notches[0].past[0]).abs() / steepest;
        let high = self.notches[0].filter(sample);
        let residue = self.notches[1].filter(high).abs() / AMPLITUDE;
        self.span.step = self.span.step.max(step);
        self.span.residue = self.span.residue.max(residue);

        let harmonic = (HIGH_HZ / LOW_HZ) as usize;
        for (sum, (value, turns)) in self.sums.iter_mut().zip([(sample, 1), (high, harmonic)]) {
            let (sine, cosine) = self.circle[self.frame * turns % SPAN_FRAMES];
            *sum = (sum.0 + value * sine, sum.1 + value * cosine);
        }
        self.frame += 1;
        let lag = |sum: &mut (f64, f64)| {
            let (sine, cosine) = std::mem::take(sum);
            sine.atan2(cosine) / TAU
        };
        if self.frame.is_multiple_of(WINDOW_FRAMES) {
            let phase = lag(&mut self.sums[1]);
            let turns = std::mem::replace(&mut self.high_phase, phase) - phase;
            let off = (turns - turns.round()) * rate / WINDOW_FRAMES as f64 / HIGH_HZ;
            self.span.cents = self.span.cents.max((1200.0 * (1.0 + off).log2()).abs());
        }
        if self.frame.is_multiple_of(SPAN_FRAMES) {
            self.span.at_s = (self.frame - SPAN_FRAMES) as f64 / rate;
            self.span.delay_ms = lag(&mut self.sums[0]).rem_euclid(1.0) / LOW_HZ * 1000.0;
            self.spans.push(std::mem::take(&mut self.span));
        }
    }
}
