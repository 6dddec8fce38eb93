//! A logarithm that is quick, and vectorises.

/// Within 0.0002 for a positive `x`, which as a pitch is a quarter of a cent. It is finite at 0.
#[inline(always)]
pub(crate) fn rough_log2(x: f32) -> f32 {
    let (octave, bits) = ((x.to_bits() >> 23) as i32 - 127, x.to_bits() & 0x7f_ffff);
    let t = bits as i32 as f32 / 0x80_0000 as f32;
    // A line through both ends of the octave, and a curve that is fitted to the rest.
    octave as f32 + t + t * (1.0 - t) * (0.438_07 + t * (-0.236_69 + t * 0.080_31))
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_is_near_the_true_logarithm() {
        for step in -20_000..20_000 {
            let want = step as f32 / 1000.0;
            let got = super::rough_log2(want.exp2());
            assert!((got - want).abs() < 2e-4, "{got} is not {want}");
        }
    }
}
