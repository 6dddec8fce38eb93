//! The mapping between a number and the position of its parameter.

use crate::engine::controls::Taper;

/// The framework has no logarithmic range, so every parameter is linear in a position: the number
/// itself, or its logarithm. Saved state holds positions.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    taper: Taper,
    steps_per_unit: f64,
}

impl Scale {
    pub fn new(min: f32, max: f32, taper: Taper) -> Self {
        // Six digits of the range: far finer than anyone hears, and coarser than an f32's error.
        let decimals = 5 - f64::from(max - min).log10().floor() as i32;
        Self {
            taper,
            steps_per_unit: 10f64.powi(decimals),
        }
    }

    pub fn position(self, number: f32) -> f32 {
        match self.taper {
            Taper::Linear => number,
            Taper::Logarithmic => number.log2(),
        }
    }

    /// Hosts keep a position as an f32 from 0 to 1, which can bring a typed 0 back as 0.000001.
    /// Rounding to a decimal restores it, and the engine is transparent only at exactly neutral.
    pub fn number(self, position: f32) -> f32 {
        let number = match self.taper {
            Taper::Linear => f64::from(position),
            Taper::Logarithmic => f64::from(position).exp2(),
        };
        ((number * self.steps_per_unit).round() / self.steps_per_unit) as f32
    }
}
