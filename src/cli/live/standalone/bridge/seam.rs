//! Hides a cut in the sound, by fading from the last sample before it to whatever follows.

/// Long enough not to click, and short enough to lose no syllable.
const FADE_S: f64 = 0.005;

pub struct Seam {
    last: f32,
    held: f32,
    /// The share of `held` in the next sample. While it is over 1, the fade has yet to begin.
    weight: f32,
    step: f32,
}

impl Seam {
    pub fn new(rate: f64) -> Self {
        Self {
            last: 0.0,
            held: 0.0,
            weight: 0.0,
            step: (FADE_S * rate).recip() as f32,
        }
    }

    /// The sound is cut before the next sample, and what follows begins `gap` frames later.
    pub fn cut(&mut self, gap: usize) {
        (self.held, self.weight) = (self.last, 1.0 + gap as f32 * self.step);
    }

    pub fn smooth(&mut self, block: &mut [f32]) {
        for sample in block.iter_mut() {
            if self.weight <= 0.0 {
                break;
            }
            *sample += (self.held - *sample) * self.weight.min(1.0);
            self.weight -= self.step;
        }
        self.last = block.last().copied().unwrap_or(self.last);
    }
}
