//! Controls act on their frame, and move without clicks.

use esola::{Latency, Settings};
use xtask::probe::{cents_off, click_db};
use xtask::singer::{band_limited_vowel, glide, steady_vowel, vibrato, vowel_below};

use crate::rig::*;

/// One lost sample is above this.
const CLICK_LIMIT_DB: f64 = -60.0;

fn assert_click_free(what: &str, voice: &[f32], changes: &[Change]) {
    // The voice itself starts with a step, which a stretch makes last longer.
    let click = click_db(&automate(RATE, voice, changes)[frames(RATE, 0.2)..], RATE);
    assert!(click < CLICK_LIMIT_DB, "{what}: {click:.1} dB");
}

#[test]
fn a_setting_acts_from_its_frame() {
    const AT: usize = 20_011;
    let voice = steady_vowel(RATE, 150.0, 0.6);
    let untouched = play(RATE, &voice, Settings::default());
    let shifted = settings(3.0, 1.0);
    let edited = |edit: fn(&mut Settings)| {
        let mut settings = shifted;
        edit(&mut settings);
        settings
    };
    let steady = play(RATE, &voice, shifted);
    // Stretch is heard only at the first splice that it causes, which takes a period or so.
    for (before, reference, after, within) in [
        (Settings::default(), &untouched, shifted, 8),
        (shifted, &steady, edited(|s| s.pitch = -4.0), 8),
        (shifted, &steady, edited(|s| s.mix = 0.0), 8),
        (shifted, &steady, edited(|s| s.output_gain = -12.0), 8),
        (shifted, &steady, edited(|s| s.bypass = true), 8),
        (
            shifted,
            &steady,
            edited(|s| s.stretch = 2.0),
            frames(RATE, 0.05),
        ),
    ] {
        let first = first_difference(
            &automate(RATE, &voice, &[(0, before), (AT, after)]),
            reference,
        );
        assert!(
            first.is_some_and(|frame| (AT..AT + within).contains(&frame)),
            "{first:?} for {after:?}"
        );
    }
}

#[test]
fn pitch_arrives_soon_after_a_jump() {
    let changes = [
        (0, settings(-12.0, 1.0)),
        (frames(RATE, 0.3), settings(7.0, 1.0)),
    ];
    let output = automate(RATE, &steady_vowel(RATE, 220.0, 0.7), &changes);
    assert!(cents_off(during(&output, RATE, 0.45..0.7), RATE, 220.0 * ratio(7.0)) < 1.0);
}

#[test]
fn held_settings_do_not_click_on_a_moving_voice() {
    let voice = band_limited_vowel(RATE, 1.2, glide(90.0, 500.0, 1.2));
    for (pitch, stretch) in [
        (12.0, 1.0),
        (-12.0, 1.0),
        (0.0, 2.0),
        (4.0, 0.5),
        (-24.0, 4.0),
        (12.0, 4.0),
        (-24.0, 0.25),
    ] {
        assert_click_free(
            &format!("{pitch} st, x{stretch}"),
            &voice,
            &[(0, settings(pitch, stretch))],
        );
    }
}

#[test]
fn jumps_of_any_control_do_not_click() {
    let voice = band_limited_vowel(RATE, 2.0, vibrato(170.0, 50.0));
    let shifted = settings(5.0, 1.0);
    for (what, ends) in [
        ("Pitch", [settings(-12.0, 1.0), settings(12.0, 1.0)]),
        ("Pitch to and from 0", [settings(0.0, 1.0), shifted]),
        ("Stretch", [settings(0.0, 4.0), settings(0.0, 0.25)]),
        (
            "Stretch to and from 1",
            [settings(0.0, 1.0), settings(0.0, 2.0)],
        ),
        ("Mix", [shifted, with(|s| (s.pitch, s.mix) = (5.0, 0.0))]),
        (
            "Output",
            [
                with(|s| s.output_gain = -24.0),
                with(|s| s.output_gain = 12.0),
            ],
        ),
        (
            "Bypass",
            [shifted, with(|s| (s.pitch, s.bypass) = (5.0, true))],
        ),
    ] {
        let changes: Vec<_> = (0..9).map(|n| (n * 10_007, ends[n % 2])).collect();
        assert_click_free(what, &voice, &changes);
    }
}

#[test]
fn sweeps_of_pitch_and_stretch_do_not_click() {
    let voice = band_limited_vowel(RATE, 3.0, vibrato(140.0, 50.0));
    let changes: Vec<_> = (0..voice.len())
        .step_by(64)
        .map(|frame| {
            let at_s = frame as f32 / RATE as f32;
            (
                frame,
                settings(12.0 * (7.0 * at_s).sin(), (3.0 * at_s).sin().exp2()),
            )
        })
        .collect();
    assert_click_free("sweeps", &voice, &changes);
}

#[test]
fn in_live_a_step_of_pitch_from_down_to_up_does_not_click() {
    for hz in [55.0, 82.0, 110.0, 196.0] {
        for ends in [[-12.0, 12.0], [-5.0, 7.0], [-24.0, 12.0]] {
            let ends = ends.map(|pitch| with(|s| (s.pitch, s.latency) = (pitch, Latency::Live)));
            let changes = in_turn(&ends.repeat(10), 6_577);
            let what = format!("{hz} Hz, {ends:?}");
            assert_click_free(&what, &steady_vowel(RATE, hz, 3.0), &changes);
        }
    }
}

#[test]
fn a_change_in_mid_tick_leaves_a_fast_reader_time_to_fade() {
    let fast = |keep_vibrato| {
        with(|s| (s.pitch, s.latency, s.keep_vibrato) = (24.0, Latency::Live, keep_vibrato))
    };
    let changes = in_turn(&[fast(true), fast(false)].repeat(100), 701);
    for hz in [181.0, 241.0, 311.0] {
        let voice = vowel_below(2_500.0, RATE, 3.0, |_| hz);
        assert_click_free(&format!("{hz} Hz"), &voice, &changes);
    }
}

#[test]
fn a_sweep_of_the_formants_leaves_the_pitch_alone() {
    type Edit = fn(f32) -> Settings;
    let sweeps: [(Edit, f32); 3] = [
        (|formant| with(|s| s.formant = formant), 0.0),
        (
            |formant| with(|s| (s.formant, s.latency) = (formant, Latency::Live)),
            0.0,
        ),
        (|formant| voice_alone(|s| s.voice_1_formant = formant), 4.0),
    ];
    for (at, semitones) in sweeps {
        for (hz, way) in [(87.3, 1.0), (130.8, -1.0), (261.6, 1.0), (523.3, -1.0)] {
            // An octave in half a second, in a host's steps of 5 ms.
            let place = |step: i16| way * (0.12 * f32::from(step - 100)).clamp(-6.0, 6.0);
            let changes = in_turn(
                &(0..180).map(|step| at(place(step))).collect::<Vec<_>>(),
                240,
            );
            let output = automate(RATE, &steady_vowel(RATE, hz, 1.0), &changes);
            let want = 69.0 + 12.0 * (hz * ratio(semitones) / 440.0).log2();
            let notes = &contour(&output, RATE)[28..78];
            let off = notes.iter().map(|it| 100.0 * (it.unwrap() - want).abs());
            let off = off.sum::<f64>() / notes.len() as f64;
            assert!(off < 3.0, "{off:.1} cents at {hz} Hz: {:?}", at(0.0));
        }
    }
}

#[test]
fn neutral_is_exact_again_after_a_pause() {
    let note = steady_vowel(RATE, 150.0, 0.5);
    let voice = [&note[..], &vec![0.0; frames(RATE, 1.0)], &note].concat();
    let changes = [
        (0, settings(3.3, 1.4)),
        (frames(RATE, 0.4), Settings::default()),
    ];
    let output = automate(RATE, &voice, &changes);
    let second = |samples| during(samples, RATE, 1.4..2.0);
    assert_eq!(
        first_difference(second(&output), second(&delayed(&voice, latency(RATE)))),
        None
    );
}
