//! Keep Formants and Formant, on vowels whose formants are known.

use std::f64::consts::TAU;

use esola::Latency;
use xtask::corpus;
use xtask::probe::{cents_off, click_db, level_db};
use xtask::singer::{Singer, phrase, steady_vowel};

use crate::rig::*;

const BANDWIDTHS_HZ: [f64; 4] = [90.0, 110.0, 160.0, 220.0];

/// The gain in nepers and the phase, at `hz`, of a source that falls 6 dB an octave through formants.
fn response(hz: f64, formants_hz: [f64; 4], widening: f64) -> (f64, f64) {
    formants_hz.into_iter().zip(BANDWIDTHS_HZ).fold(
        (-hz.ln(), -TAU / 4.0),
        |(gain, phase), (centre, width)| {
            let (real, imaginary) = (
                1.0 - (hz / centre).powi(2),
                hz * width * widening / centre.powi(2),
            );
            (
                gain - real.hypot(imaginary).ln(),
                phase - imaginary.atan2(real),
            )
        },
    )
}

fn vowel(f0_hz: f64, formants_hz: [f64; 4]) -> Vec<f32> {
    let harmonics: Vec<_> = (1..(5_000.0 / f0_hz) as u32)
        .map(|k| f64::from(k) * f0_hz)
        .map(|hz| (hz, response(hz, formants_hz, 1.0)))
        .collect();
    let at = |s: f64| {
        harmonics
            .iter()
            .map(|(hz, (gain, phase))| gain.exp() * (TAU * hz * s + phase).cos())
            .sum::<f64>()
    };
    (0..frames(RATE, 0.5))
        .map(|n| 10.0 * at(n as f64 / f64::from(RATE)) as f32)
        .collect()
}

/// The F1 and F2, within 25 % of `near_hz`, that best explain the sound's harmonics.
fn fitted_formants(sound: &[f32], f0_hz: f64, near_hz: [f64; 4]) -> [f64; 2] {
    let levels: Vec<(f64, f64)> = (1..(near_hz[2] / f0_hz) as u32 + 2)
        .map(|k| f64::from(k) * f0_hz)
        .map(|hz| (hz, amplitude(sound, RATE, hz).ln()))
        .collect();
    let misfit = |&([f1, f2], widening): &([f64; 2], f64)| {
        let errors: Vec<f64> = levels
            .iter()
            .map(|&(hz, level)| level - response(hz, [f1, f2, near_hz[2], near_hz[3]], widening).0)
            .collect();
        let gain = errors.iter().sum::<f64>() / errors.len() as f64;
        (1e6 * errors.iter().map(|error| (error - gain).abs()).sum::<f64>()) as u64
    };
    let around = |hz: f64| (-25..=25).map(move |percent| hz * (1.0 + f64::from(percent) / 100.0));
    let pairs = around(near_hz[0]).flat_map(|f1| around(near_hz[1]).map(move |f2| [f1, f2]));
    pairs
        .flat_map(|pair| [1.0, 1.5, 2.2].map(|widening| (pair, widening)))
        .min_by_key(misfit)
        .unwrap()
        .0
}

#[test]
fn f1_and_f2_stay_under_pitch_and_follow_formant() {
    let mut faults = Vec::new();
    for formants_hz in [
        [720.0, 1_180.0, 2_550.0, 3_400.0],
        [530.0, 1_840.0, 2_480.0, 3_500.0],
        [450.0, 900.0, 2_400.0, 3_300.0],
    ] {
        for f0_hz in [100.0, 140.0, 190.0, 250.0] {
            let input = vowel(f0_hz, formants_hz);
            for (pitch, formant) in [
                (7.0, 0.0),
                (-7.0, 0.0),
                (0.0, 5.0),
                (0.0, -5.0),
                (4.0, 12.0),
                (-7.0, -12.0),
            ] {
                let output = play(RATE, &input, kept(pitch, formant));
                let (heard, new_hz) = (during(&output, RATE, 0.15..0.5), f0_hz * ratio(pitch));
                let want = formants_hz.map(|hz| hz * ratio(formant));
                // Harmonics this far apart cannot show two formants this close.
                if new_hz > 0.8 * (want[1] - want[0]) {
                    continue;
                }
                let got = fitted_formants(heard, new_hz, want);
                if (0..2).any(|n| (got[n] / want[n] - 1.0).abs() > 0.0501) {
                    faults.push(format!(
                        "{f0_hz} Hz, {pitch} st, formant {formant}: {got:.0?} for {want:.0?}"
                    ));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_harmony_voice_has_the_singer_s_formants_moved_by_its_own_control_alone() {
    let formants_hz = [530.0, 1_840.0, 2_480.0, 3_500.0];
    for formant in [0.0, -3.0, 4.0] {
        let settings = voice_alone(|s| {
            (s.scale, s.voice_1) = (esola::Scale::Chromatic, esola::Interval::FifthUp);
            (s.formant, s.voice_1_formant) = (7.0, formant);
        });
        let output = play(RATE, &vowel(110.0, formants_hz), settings);
        let want = formants_hz.map(|hz| hz * ratio(formant));
        let found = fitted_formants(during(&output, RATE, 0.15..0.5), 110.0 * ratio(7.0), want);
        for (found, want) in found.into_iter().zip(want) {
            assert!((found / want - 1.0).abs() < 0.05, "{found} Hz for {want}");
        }
    }
}

#[test]
fn the_pitch_is_right_for_any_voice_rate_and_latency() {
    for (rate, hz, latency) in [
        (48_000, 82.0, Latency::Live),
        (44_100, 220.0, Latency::Live),
        (48_000, 880.0, Latency::Studio),
        (8_000, 150.0, Latency::Studio),
        (192_000, 150.0, Latency::Studio),
    ] {
        let input = steady_vowel(rate, hz, 1.0);
        for (pitch, formant, stretch) in [
            (-12.0, 0.0, 1.0),
            (5.0, 0.0, 1.5),
            (0.0, 4.0, 1.0),
            (-5.0, 9.0, 2.0),
        ] {
            let mut settings = kept(pitch, formant);
            (settings.latency, settings.stretch) = (latency, stretch);
            let output = play(rate, &input, settings);
            let heard = during(&output, rate, 0.3..1.0);
            let (cents, db) = (
                cents_off(heard, rate, hz * ratio(pitch)),
                level_db(heard) - level_db(&input),
            );
            assert!(
                cents < 2.0 && db.abs() < 1.5,
                "{cents} cents, {db} dB, {hz} Hz at {rate} Hz: {settings:?}"
            );
        }
    }
}

#[test]
fn every_voice_from_40_to_2000_hz_is_shifted() {
    let mut faults = Vec::new();
    for hz in [40.0, 45.0, 52.0, 65.4, 1_047.0, 1_319.0, 1_661.0, 2_000.0] {
        for (rate, latency) in [(48_000, Latency::Studio), (44_100, Latency::Live)] {
            let input = steady_vowel(rate, hz, 0.4 + 30.0 / hz);
            for pitch in [-3.0, 4.0, 7.0] {
                let mut settings = kept(pitch, 0.0);
                settings.latency = latency;
                let output = play(rate, &input, settings);
                let cents = cents_off(&output[frames(rate, 0.3)..], rate, hz * ratio(pitch));
                if cents > 3.0 {
                    faults.push(format!(
                        "{hz} Hz, {pitch} st, {latency:?}: {cents:.1} cents"
                    ));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_soft_note_after_a_loud_one_is_shifted_too() {
    let note = steady_vowel(RATE, 196.0, 0.6);
    let input = [note.clone(), scaled(&note, 0.01)].concat();
    let output = play(RATE, &input, kept(4.0, 0.0));
    let cents = cents_off(during(&output, RATE, 0.8..1.2), RATE, 196.0 * ratio(4.0));
    assert!(cents < 2.0, "{cents} cents");
}

#[test]
fn an_octave_down_peaks_less_than_3_db_higher() -> anyhow::Result<()> {
    let vowel = ("a vowel".to_owned(), RATE, steady_vowel(RATE, 110.0, 1.0));
    let voices = corpus::recordings(&["singing", "speech"])?;
    let voices = voices
        .into_iter()
        .map(|(name, mut voice)| (name, voice.rate, voice.channels.remove(0)));
    for (name, rate, input) in voices.chain([vowel]) {
        let growth = peak(&play(rate, &input, kept(-12.0, 0.0))) / peak(&input);
        assert!(20.0 * growth.log10() < 3.0, "{name}: x{growth}");
    }
    Ok(())
}

#[test]
fn neutral_still_nulls_and_hiss_is_untouched() {
    for (input, settings) in [
        (phrase(RATE, 1).samples, kept(0.0, 0.0)),
        (
            Singer::new(RATE, 1).fricative(1.0).finish().samples,
            kept(7.0, 3.0),
        ),
    ] {
        assert_eq!(
            first_difference(
                &play(RATE, &input, settings),
                &delayed(&input, latency(RATE))
            ),
            None
        );
    }
}

#[test]
fn switching_makes_no_click_and_blocks_do_not_matter() {
    let input = steady_vowel(RATE, 150.0, 2.0);
    let states = [
        kept(0.0, 0.0),
        kept(5.0, 0.0),
        settings(5.0, 1.0),
        kept(-12.0, 4.0),
        with(|s| s.open_quotient = 1.5),
        kept(3.0, -6.0),
        with(|s| s.return_quotient = 2.0),
        kept(0.0, 0.0),
    ];
    let changes = in_turn(&states, 11_111);
    let output = automate(RATE, &input, &changes);
    let click = click_db(during(&output, RATE, 0.1..2.0), RATE);
    assert!(click < -60.0, "{click}");
    assert_blocks_do_not_matter(&input, &changes, &output);
}

#[test]
fn real_voices_keep_their_loudness() -> anyhow::Result<()> {
    for (name, voice) in corpus::recordings(&["singing", "speech"])? {
        for pitch in [-12.0, -5.0, 4.0, 12.0] {
            let change = level_db(&render(voice.rate, &voice.channels[0], kept(pitch, 0.0)))
                - level_db(&voice.channels[0]);
            assert!(change.abs() < 1.5, "{name} at {pitch} st: {change} dB");
        }
    }
    Ok(())
}

#[test]
fn a_swell_into_the_ceiling_does_not_click() {
    // The first voice comes near the ceiling, and the second would pass it.
    let peaks = [150.0, 260.0].map(|hz| {
        let vowel = steady_vowel(RATE, hz, 1.0);
        let swell = |n: usize| 1.1 - 0.9 * (TAU * 5.0 * n as f64 / f64::from(RATE)).cos() as f32;
        let input: Vec<f32> = vowel
            .iter()
            .enumerate()
            .map(|(n, x)| x * swell(n))
            .collect();
        let output = render(RATE, &input, kept(-24.0, 12.0));
        let heard = during(&output, RATE, 0.1..0.9);
        let click = click_db(heard, RATE);
        assert!(click < -60.0, "{click} dB at {hz} Hz");
        peak(heard)
    });
    assert!((1.9..2.1).contains(&peak(&peaks)), "peaks of {peaks:?}");
}

#[test]
fn a_leap_of_an_octave_is_followed_at_once() {
    for [from_hz, to_hz] in [
        [110.0, 220.0],
        [220.0, 110.0],
        [262.0, 524.0],
        [150.0, 450.0],
    ] {
        let input = [from_hz, to_hz]
            .map(|hz| steady_vowel(RATE, hz, 0.5))
            .concat();
        let output = play(RATE, &input, kept(4.0, 0.0));
        let want_hz = to_hz * ratio(4.0);
        let heard = during(&output, RATE, 0.56..0.56 + 24.0 / want_hz);
        let cents = cents_off(heard, RATE, want_hz);
        assert!(cents < 5.0, "{cents} cents, from {from_hz} to {to_hz} Hz");
    }
}
