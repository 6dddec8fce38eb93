//! Measures of mono audio, in the units that the tests' promises are made in.

use std::f64::consts::PI;
use std::ops::Range;

use realfft::RealFftPlanner;

const PITCH_RANGE_HZ: Range<f64> = 15.0..4_500.0;
const CLICK_BAND_HZ: f64 = 14_000.0;

/// The pitch of a steady sound of at least 20 periods, to 0.1 cent, or NaN if it has none. It is
/// given no hint, so an octave error shows.
pub fn pitch_hz(samples: &[f32], rate: u32) -> f64 {
    // The log spectrum of a Gaussian is a parabola, so three bins place its peak exactly.
    let sigma = samples.len() as f64 / 9.0;
    let centre = samples.len() as f64 / 2.0;
    let size = (2 * samples.len()).next_power_of_two().max(2);
    let mut windowed = vec![0.0; size];
    for (n, (slot, &x)) in windowed.iter_mut().zip(samples).enumerate() {
        *slot = f64::from(x) * (-0.5 * ((n as f64 - centre) / sigma).powi(2)).exp();
    }
    let fft = RealFftPlanner::new().plan_fft_forward(size);
    let mut spectrum = fft.make_output_vec();
    fft.process(&mut windowed, &mut spectrum)
        .expect("the buffers fit the plan");
    let power: Vec<f64> = spectrum.iter().map(|bin| bin.norm_sqr()).collect();

    let Some(period) = rough_period(&power, sigma, f64::from(rate)) else {
        return f64::NAN;
    };
    let near = size as f64 / period;
    let bins = (near * 0.94) as usize..=((near * 1.06) as usize + 1).min(power.len() - 2);
    let Some(peak) = bins.max_by(|&a, &b| power[a].total_cmp(&power[b])) else {
        return f64::NAN;
    };
    let [below, at, above] = [peak - 1, peak, peak + 1].map(|bin| power[bin].ln());
    (peak as f64 + 0.5 * (below - above) / (below - 2.0 * at + above)) * f64::from(rate)
        / size as f64
}

/// The shortest lag, in samples, at which the sound repeats nearly as well as at any.
fn rough_period(power: &[f64], sigma: f64, rate: f64) -> Option<f64> {
    // A high voice at a low rate has a period of a few samples, and whole lags would miss its peak.
    let fine = (96_000.0 / rate).ceil() as usize;
    let inverse = RealFftPlanner::<f64>::new().plan_fft_inverse(2 * (power.len() - 1) * fine);
    let mut padded = inverse.make_input_vec();
    for (bin, &power) in padded.iter_mut().zip(power) {
        bin.re = power;
    }
    let mut correlation = inverse.make_output_vec();
    inverse
        .process(&mut padded, &mut correlation)
        .expect("the buffers fit the plan");

    let lag = |index: usize| index as f64 / fine as f64;
    let likeness = |index: usize| {
        correlation[index] / correlation[0] * (lag(index) / (2.0 * sigma)).powi(2).exp()
    };
    let lags = rate / PITCH_RANGE_HZ.end..(rate / PITCH_RANGE_HZ.start).min(sigma);
    let peaks: Vec<usize> = ((lags.start * fine as f64) as usize
        ..(lags.end * fine as f64) as usize)
        .filter(|&n| likeness(n) > likeness(n - 1) && likeness(n) >= likeness(n + 1))
        .collect();
    let best = peaks.iter().map(|&n| likeness(n)).fold(0.0, f64::max);
    peaks
        .into_iter()
        .find(|&n| likeness(n) > (0.97 * best).max(0.5))
        .map(lag)
}

/// How far the [`pitch_hz`] is from `want_hz`, in either direction; infinite if there is no pitch.
pub fn cents_off(samples: &[f32], rate: u32, want_hz: f64) -> f64 {
    let cents = 1200.0 * (pitch_hz(samples, rate) / want_hz).log2();
    if cents.is_nan() {
        f64::INFINITY
    } else {
        cents.abs()
    }
}

/// The peak above 14 kHz relative to the whole peak. The first 20 ms do not count, because the
/// start of a slice is itself a step. Silence and non-finite samples give NaN, which meets no limit.
///
/// # Panics
/// If the rate leaves no room above 14 kHz.
pub fn click_db(samples: &[f32], rate: u32) -> f64 {
    const SECTIONS: usize = 8;
    assert!(rate >= 32_000, "clicks cannot be measured at {rate} Hz");
    if samples.iter().any(|x| !x.is_finite()) {
        return f64::NAN;
    }
    let mut high: Vec<f64> = samples.iter().map(|&x| f64::from(x)).collect();
    let whole = peak(&high);
    // A Butterworth high-pass of order 16.
    let k = (PI * CLICK_BAND_HZ / f64::from(rate)).tan();
    for section in 0..SECTIONS {
        let damping = 2.0 * (PI * (2 * section + 1) as f64 / (4 * SECTIONS) as f64).cos();
        let gain = 1.0 / (1.0 + damping * k + k * k);
        let feedback = [
            2.0 * (k * k - 1.0) * gain,
            (1.0 - damping * k + k * k) * gain,
        ];
        let mut state = [0.0; 2];
        for sample in &mut high {
            let input = *sample * gain;
            *sample = input + state[0];
            state = [
                state[1] - 2.0 * input - feedback[0] * *sample,
                input - feedback[1] * *sample,
            ];
        }
    }
    20.0 * (peak(&high[rate as usize / 50..]) / whole).log10()
}

fn peak(samples: &[f64]) -> f64 {
    samples.iter().fold(0.0, |most, x| most.max(x.abs()))
}

/// Each stretch of sound above 0.05, in seconds. Gaps under 40 ms do not count.
pub fn sounding_spans_s(samples: &[f32], rate: u32) -> Vec<Range<f64>> {
    let mut spans: Vec<Range<f64>> = Vec::new();
    for (n, _) in samples.iter().enumerate().filter(|(_, x)| x.abs() > 0.05) {
        let at_s = n as f64 / f64::from(rate);
        match spans.last_mut() {
            Some(span) if at_s - span.end < 0.04 => span.end = at_s,
            _ => spans.push(at_s..at_s),
        }
    }
    spans
}

/// The RMS level relative to full scale; minus infinity for silence.
pub fn level_db(samples: &[f32]) -> f64 {
    let energy: f64 = samples.iter().map(|&x| f64::from(x).powi(2)).sum();
    10.0 * (energy / samples.len() as f64).log10()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::singer::{Singer, Vowel, band_limited_vowel, glide, steady_vowel};

    #[test]
    fn pitch_is_read_to_a_tenth_of_a_cent() {
        for rate in [8_000, 44_100, 192_000] {
            for hz in [32.7, 55.0, 146.83, 360.0, 720.0, 1_100.0, 2_200.0] {
                let off = cents_off(&steady_vowel(rate, hz, (20.0 / hz).max(0.1)), rate, hz);
                assert!(off < 0.1, "{hz} Hz at {rate} Hz is {off} cents off");
            }
        }
    }

    #[test]
    fn noise_and_silence_have_no_pitch() {
        let hiss = Singer::new(48_000, 1).fricative(0.5).finish().samples;
        assert!(pitch_hz(&hiss, 48_000).is_nan());
        assert_eq!(cents_off(&[0.0; 9_600], 48_000, 100.0), f64::INFINITY);
    }

    #[test]
    fn one_lost_sample_is_a_click_and_a_glide_is_not() {
        let mut vowel = band_limited_vowel(48_000, 1.0, glide(90.0, 700.0, 1.0));
        assert!(click_db(&vowel, 48_000) < -120.0);
        vowel.remove(24_000);
        assert!(click_db(&vowel, 48_000) > -60.0);
    }

    #[test]
    fn spans_are_the_notes() {
        let note = |singer: Singer| singer.rest(0.2).note(Vowel::A, 0.3, |_| 200.0);
        let take = note(note(Singer::new(16_000, 1))).finish();
        let spans = sounding_spans_s(&take.samples, take.rate);
        assert_eq!(spans.len(), 2);
        for (span, start_s) in spans.iter().zip([0.2, 0.7]) {
            assert!(
                (span.start - start_s).abs() < 0.005 && (span.end - start_s - 0.3).abs() < 0.005,
                "{span:?}"
            );
        }
    }

    #[test]
    fn half_scale_is_six_decibels_down() {
        assert!((level_db(&[0.5, -0.5]) + 6.02).abs() < 0.01);
    }
}
