//! A control's value in the three ways that a plugin needs it.
//!
//! | | Is | Used by |
//! |---|---|---|
//! | plain | the number that people read | the engine and the editor |
//! | position | the plain value, or its logarithm for a factor | saved state |
//! | travel | the position as a share of its range, from 0 to 1 | hosts' automation, and knobs |
//!
//! Users' projects hold positions and travels, so these mappings never change.

use super::declare::Taper;
use super::{Control, Kind};

impl Control {
    fn is_logarithmic(self) -> bool {
        matches!(self.spec().kind, Kind::Number { taper, .. } if taper == Taper::Logarithmic)
    }

    /// The steps between a switch's or a choice's ends, and 0 for a number.
    pub fn steps(self) -> u32 {
        match self.spec().kind {
            Kind::Number { .. } => 0,
            _ => self.spec().range().1 as u32,
        }
    }

    /// The least and the greatest position.
    pub fn positions(self) -> (f32, f32) {
        let (min, max) = self.spec().range();
        (self.position(min), self.position(max))
    }

    pub fn position(self, plain: f32) -> f32 {
        if self.is_logarithmic() {
            plain.log2()
        } else {
            plain
        }
    }

    /// Hosts keep a travel as an f32, which can bring a typed 0 back as 0.000001. Rounding to a
    /// decimal restores it, and the engine is transparent only at exactly neutral.
    pub fn plain(self, position: f32) -> f32 {
        let Kind::Number { min, max, .. } = self.spec().kind else {
            return position;
        };
        // Six digits of the range: far finer than anyone hears, and coarser than an f32's error.
        let steps_per_unit = 10f64.powi(5 - f64::from(max - min).log10().floor() as i32);
        let number = if self.is_logarithmic() {
            f64::from(position).exp2()
        } else {
            f64::from(position)
        };
        ((number * steps_per_unit).round() / steps_per_unit) as f32
    }

    pub fn travel(self, position: f32) -> f32 {
        let (min, max) = self.positions();
        (position.clamp(min, max) - min) / (max - min)
    }

    pub fn position_at(self, travel: f32) -> f32 {
        let (min, max) = self.positions();
        let travel = travel.clamp(0.0, 1.0);
        match self.spec().kind {
            Kind::Number { .. } => travel * (max - min) + min,
            Kind::Switch => f32::from(travel > 0.5),
            Kind::Choice(_) => (travel * max).round(),
        }
    }

    pub fn travel_of_plain(self, plain: f32) -> f32 {
        self.travel(self.position(plain))
    }

    pub fn plain_at(self, travel: f32) -> f32 {
        self.plain(self.position_at(travel))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_typed_number_survives_the_host_exactly() {
        for &control in Control::ALL.iter().filter(|control| control.steps() == 0) {
            let (min, max) = control.spec().range();
            for hundredths in (min * 100.0).ceil() as i32..=(max * 100.0).floor() as i32 {
                let typed = (f64::from(hundredths) / 100.0) as f32;
                let landed = control.plain_at(control.travel_of_plain(typed));
                assert_eq!(landed, typed, "{control:?}");
            }
        }
    }

    #[test]
    fn halving_and_doubling_lie_equally_far_from_the_middle() {
        let travel = [0.5, 1.0, 2.0].map(|plain| Control::Stretch.travel_of_plain(plain));
        assert_eq!(travel, [0.25, 0.5, 0.75]);
    }
}
