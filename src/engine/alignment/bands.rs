//! The power of a sound in mel bands, once a hop.

use std::f32::consts::PI;
use std::ops::Range;

use crate::engine::dsp::{Format, Kernels};
use crate::engine::input::{History, Transform};

/// Narrow enough to show a change of note in the lowest, and a change of vowel in all.
pub(super) const BANDS: usize = 24;
/// Above any hum, and up to the body of an "s".
const BANDS_HZ: Range<f32> = 100.0..7_000.0;
/// Where the mel scale turns from even steps to even ratios.
const MEL_CORNER_HZ: f32 = 700.0;
/// The lowest rate that holds the bands. The work does not grow with the input's.
const LEAST_RATE_HZ: f64 = 14_000.0;
/// In samples at that rate. What it lets alias is hiss, which lands on hiss.
const LOW_PASS_SAMPLES: usize = 4;
/// Two periods of a bass, so that his pulses do not show, and shorter than a consonant.
const WINDOW_S: f64 = 0.028;
/// The step of an alignment. The constants of each stage are for this hop.
const HOP_S: f64 = 0.01;

/// A full-scale sine gives about 1.
pub(crate) type Powers = [f32; BANDS];

pub(crate) struct Bands {
    pub history: History,
    transform: Transform,
    /// Each band's first bin, and its weights.
    triangles: [(usize, Box<[f32]>); BANDS],
    /// The frames in a hop, which is a whole number of ticks.
    pub hop: usize,
    /// The hops that have been measured.
    hops: i64,
    kernels: Kernels,
}

impl Bands {
    pub fn new(format: Format) -> Self {
        let stride = ((format.rate / LEAST_RATE_HZ) as usize).max(1);
        let rate = format.rate / stride as f64;
        let len = ((WINDOW_S * rate) as usize).min(Transform::SAMPLES);
        let weight =
            |n: usize| (PI * (n as f32 + 0.5) / len as f32).sin().powi(2) * 4.0 / len as f32;
        let (window, bins) = ((0..len).map(weight).collect(), Transform::SAMPLES / 2);
        let [low, high] = [BANDS_HZ.start, BANDS_HZ.end].map(|hz| (hz / MEL_CORNER_HZ).ln_1p());
        let corner = |index: usize| {
            let mel = low + (high - low) * index as f32 / (BANDS + 1) as f32;
            MEL_CORNER_HZ * mel.exp_m1() * Transform::SAMPLES as f32 / rate as f32
        };
        let triangle = |band: usize| {
            let [from, top, to] = [band, band + 1, band + 2].map(corner);
            let weight = |bin: f32| ((bin - from) / (top - from)).min((to - bin) / (to - top));
            let [first, end] = [from, to].map(|bin| (bin.ceil() as usize).min(bins));
            (first, (first..end).map(|bin| weight(bin as f32)).collect())
        };
        Self {
            history: History::new(format.mono(), 0.0),
            transform: Transform::new(stride, LOW_PASS_SAMPLES, window, 0..bins),
            triangles: std::array::from_fn(triangle),
            hop: (HOP_S * format.rate / format.tick() as f64).round() as usize * format.tick(),
            hops: 0,
            kernels: Kernels::fastest(),
        }
    }

    pub fn clear(&mut self) {
        self.history.clear();
        self.transform.clear();
        self.hops = 0;
    }

    /// The frame that the first hop's window is centred on. It lies before the start.
    pub fn first_centre(&self) -> f64 {
        self.hop as f64 - self.transform.delay() as f64
    }

    /// Measures the next hop, if the history has all of it.
    #[inline]
    pub fn next(&mut self) -> Option<Powers> {
        let end = (self.hops + 1) * self.hop as i64;
        (self.history.end() >= end).then(|| self.measure(end))
    }

    fn measure(&mut self, end: i64) -> Powers {
        self.hops += 1;
        self.transform.take(&self.history, end);
        if self.transform.is_silent {
            return [0.0; BANDS];
        }
        self.transform.run();
        self.triangles.each_ref().map(|(first, weights)| {
            let powers = &self.transform.powers[*first..][..weights.len()];
            self.kernels.dot(weights, powers)
        })
    }
}
