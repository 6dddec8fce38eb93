//! Plain arrays, which the compiler vectorises as far as it can.

use super::{LANES, Lanes, Line};

#[derive(Clone, Copy)]
pub struct Portable([f32; LANES]);

impl Lanes for Portable {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn load(values: &[f32; LANES]) -> Self {
        Self(*values)
    }

    #[inline(always)]
    fn taps(line: &Line, place: u32) -> Self {
        Self(line.taps(place))
    }

    #[inline(always)]
    fn to_array(self) -> [f32; LANES] {
        self.0
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane] + other.0[lane]))
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane] - other.0[lane]))
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane] * other.0[lane]))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| {
            if self.0[lane] < other.0[lane] {
                self.0[lane]
            } else {
                other.0[lane]
            }
        }))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| {
            if self.0[lane] > other.0[lane] {
                self.0[lane]
            } else {
                other.0[lane]
            }
        }))
    }

    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        Self(std::array::from_fn(|lane| {
            self.0[lane] + a.0[lane] * b.0[lane]
        }))
    }

    #[inline(always)]
    fn if_within(self, least: Self, most: Self) -> Self {
        Self(std::array::from_fn(|lane| {
            let (x, size) = (self.0[lane], self.0[lane].abs());
            if (size >= least.0[lane]) & (size <= most.0[lane]) {
                x
            } else {
                0.0
            }
        }))
    }

    #[inline(always)]
    fn exceeds(self, other: Self) -> u32 {
        (0..LANES)
            .map(|lane| u32::from(self.0[lane] > other.0[lane]) << lane)
            .sum()
    }

    #[inline(always)]
    fn delayed<const BY: usize>(self, before: Self) -> Self {
        let both = [before.0, self.0];
        Self(std::array::from_fn(|n| both.as_flattened()[LANES + n - BY]))
    }

    #[inline(always)]
    fn sums(rows: [Self; LANES]) -> Self {
        Self(rows.map(Self::total))
    }
}
