//! Mix, Output and Bypass, which together come to one gain for the wet signal and one for the dry.

use crate::engine::controls::Settings;
use crate::engine::dsp::{Format, Gain};

/// A step is nine tenths done in 12 ms, which feels instant and makes no click.
const SMOOTHING_MS: f64 = 3.0;

pub(super) struct Mixer {
    pub wet: Gain,
    pub dry: Gain,
}

impl Mixer {
    pub fn new(format: Format) -> Self {
        let [wet, dry] = [(); 2].map(|()| Gain::new(format, [SMOOTHING_MS; 2]));
        Self { wet, dry }
    }

    /// The gains glide there, unless they are to `jump`.
    pub fn set(&mut self, settings: &Settings, jump: bool) {
        let mix = f64::from(settings.mix) / 100.0;
        let gain = 10f64.powf(f64::from(settings.output_gain) / 20.0);
        let (gain, mix) = if settings.bypass {
            (1.0, 0.0)
        } else {
            (gain, mix)
        };
        self.wet.set((gain * mix) as f32, jump);
        self.dry.set((gain * (1.0 - mix)) as f32, jump);
    }

    /// Mixes one channel of the span.
    #[inline]
    pub fn mix(&self, wet: &[f32], dry: &[f32], out: &mut [f32]) {
        match [self.wet.still(), self.dry.still()] {
            [Some(1.0), Some(0.0)] => out.copy_from_slice(&wet[..out.len()]),
            [Some(a), Some(b)] => {
                let frames = out.iter_mut().zip(wet).zip(dry);
                frames.for_each(|((out, wet), dry)| *out = wet * a + dry * b);
            }
            _ => {
                for (n, (out, (wet, dry))) in out.iter_mut().zip(wet.iter().zip(dry)).enumerate() {
                    *out = wet * self.wet.at(n) + dry * self.dry.at(n);
                }
            }
        }
    }
}
