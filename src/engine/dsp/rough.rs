//! Functions that are less exact than the standard ones, but are quick and vectorise.

/// Within 0.0002 for a positive `x`, which as a pitch is a quarter of a cent. It is finite at 0.
#[inline(always)]
pub(crate) fn log2(x: f32) -> f32 {
    let (octave, bits) = ((x.to_bits() >> 23) as i32 - 127, x.to_bits() & 0x7f_ffff);
    let t = bits as i32 as f32 / 0x80_0000 as f32;
    // A line through both ends of the octave, and a curve that is fitted to the rest.
    octave as f32 + t + t * (1.0 - t) * (0.438_07 + t * (-0.236_69 + t * 0.080_31))
}

/// The distance from the nearest whole number, for any `x` under four million.
#[inline(always)]
pub(crate) fn wrapped(x: f32) -> f32 {
    /// 1.5 * 2^23. A sum this large has no bits left for a fraction.
    const ROUNDER: f32 = 12_582_912.0;
    x - ((x + ROUNDER) - ROUNDER)
}

/// The cosine of an angle in turns, within 0.0001.
#[inline(always)]
pub(crate) fn cos(turns: f32) -> f32 {
    let x = 0.25 - wrapped(turns).abs();
    x * (6.281_28 + x * x * (-41.095_27 + x * x * 73.585_6))
}

/// The angle of a complex number in turns, from -0.5 to 0.5, within 0.00001. That of 0 is 0.
#[inline(always)]
pub(crate) fn arg(re: f32, im: f32) -> f32 {
    let (across, up) = (re.abs(), im.abs());
    let x = if up > across { across } else { up } / (if up > across { up } else { across } + 1e-37);
    let square = x * x;
    let tail = 0.028_671_6 + square * (-0.013_549_34 + square * 0.003_316);
    let eighth = x * (0.159_133_6 + square * (-0.052_568_8 + square * tail));
    let quarter = if up > across { 0.25 - eighth } else { eighth };
    if re < 0.0 { 0.5 - quarter } else { quarter }.copysign(im)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    #[test]
    fn each_is_near_its_plain_formula() {
        for step in -20_000..20_000 {
            let x = step as f32 / 1001.0;
            let (sin, cos) = (TAU * f64::from(x)).sin_cos();
            assert!((super::log2(x.exp2()) - x).abs() < 2e-4, "log2 at {x}");
            assert!((super::cos(x) - cos as f32).abs() < 1e-4, "cos at {x}");
            let [re, im] = [cos, sin].map(|part| part as f32 * x.exp2());
            let error = super::arg(re, im) - x;
            assert!((error - error.round()).abs() < 1e-5, "arg at {x}");
        }
        assert_eq!(super::arg(0.0, 0.0), 0.0);
    }
}
