//! The notes that harmony voices sing.

use esola::{Harmony, Interval, Key, Latency, LookAhead, Scale, Settings, Tune};
use xtask::probe::{cents_off, level_db};
use xtask::singer::{band_limited_vowel, hz_of, melody, steady_vowel, vibrato};

use crate::rig::*;

#[track_caller]
fn assert_sings(sung: f64, settings: Settings, want: f64) {
    let output = play(RATE, &steady_vowel(RATE, hz_of(sung), 0.8), settings);
    let off = cents_off(during(&output, RATE, 0.3..0.8), RATE, hz_of(want));
    assert!(off < 2.0, "{off:.1} cents from {want}: {settings:?}");
}

fn keys(held: &[(u8, u8)]) -> Settings {
    voice_alone(|s| {
        s.harmony = Harmony::Midi;
        (s.voice_2_level, s.voice_3_level, s.voice_4_level) = (0.0, 0.0, 0.0);
        s.midi_voices = std::array::from_fn(|voice| held.get(voice).copied());
    })
}

#[test]
fn a_third_is_major_or_minor_as_the_key_requires_at_any_rate_and_latency() {
    let (lead, third) = (
        [57.0, 59.0, 60.0, 62.0, 65.0],
        [60.0, 62.0, 64.0, 65.0, 69.0],
    );
    for rate in [16_000, 44_100, 96_000] {
        let voice = melody(rate, &lead, 0.3);
        let live = voice_alone(|s| s.latency = Latency::Live);
        let studio = voice_alone(|_| {});
        for output in [
            play(rate, &voice, live),
            play(rate, &voice, studio),
            render(rate, &voice, studio),
        ] {
            for (n, want) in (0..).zip(third) {
                let start_s = 0.3 * f64::from(n) + 0.08;
                let off = cents_off(
                    during(&output, rate, start_s..start_s + 0.19),
                    rate,
                    hz_of(want),
                );
                assert!(off < 5.0, "{off:.1} cents from {want} at {rate} Hz");
            }
        }
    }
}

#[test]
fn a_voice_follows_the_lead_s_note_and_is_tuned_only_as_far() {
    type Edit = fn(&mut Settings);
    let cases: [(f64, Edit, f64); 17] = [
        (57.3, |_| {}, 60.3),
        (57.3, |s| s.tune = Tune::Scale, 60.0),
        (
            57.4,
            |s| (s.tune, s.tune_amount) = (Tune::Scale, 50.0),
            60.2,
        ),
        (57.0, |s| s.key = Key::A, 61.0),
        (57.0, |s| s.scale = Scale::Chromatic, 61.0),
        (57.0, |s| s.pitch = 3.0, 64.0),
        (57.0, |s| s.pitch = 24.0, 84.0),
        (57.0, |s| s.skip_c = true, 62.0),
        (57.0, |s| (s.tune, s.key) = (Tune::Robot, Key::G), 59.0),
        (
            57.0,
            |s| (s.tune, s.midi_note) = (Tune::MidiNote, Some(53)),
            57.0,
        ),
        (
            57.0,
            |s| (s.tune, s.midi_note) = (Tune::MidiTranspose, Some(63)),
            64.0,
        ),
        // Outside the scale, and nearer to C, whose third is major, or to D.
        (60.8, |_| {}, 64.8),
        (61.2, |_| {}, 64.2),
        // A note that a thinner scale lacks is no mistuning, and its voice stays in the scale.
        (65.0, |s| s.scale = Scale::MajorPentatonic, 69.0),
        (59.0, |s| s.scale = Scale::MajorPentatonic, 62.0),
        (65.0, |s| s.skip_f = true, 69.0),
        // A semitone down, this is nearer to C than to B.
        (59.0, |s| s.reference = 415.3, 63.0),
    ];
    for (sung, edit, want) in cases {
        assert_sings(sung, voice_alone(edit), want);
    }
}

#[test]
fn a_vibrato_across_the_midpoint_of_two_notes_is_followed_at_one_interval() {
    let voice = band_limited_vowel(RATE, 2.0, vibrato(hz_of(60.0), 80.0));
    let output = render(RATE, &voice, voice_alone(|_| {}));
    let [lead, third] = [&voice, &output].map(|sound| contour(sound, RATE));
    for step in 40..180 {
        let apart = third[step].unwrap() - lead[step].unwrap();
        assert!((apart - 4.0).abs() < 0.15, "{apart} at step {step}");
    }
}

#[test]
fn each_of_eight_keys_is_a_voice_whose_level_follows_its_velocity() {
    let notes = [50, 53, 56, 58, 61, 63, 66, 71];
    let voice = steady_vowel(RATE, hz_of(57.3), 0.8);
    let levels = |velocity: u8| {
        let output = play(RATE, &voice, keys(&notes.map(|note| (note, velocity))));
        notes.map(|note| amplitude(during(&output, RATE, 0.2..0.8), RATE, hz_of(note.into())))
    };
    for (hard, soft) in levels(120).into_iter().zip(levels(30)) {
        assert!(
            hard > 0.01 && (hard / soft - 4.0).abs() < 0.01,
            "{hard} and {soft}"
        );
    }
    assert_eq!(peak(&play(RATE, &voice, keys(&[]))), 0.0);
}

#[test]
fn a_key_follows_reference_and_not_pitch_and_comes_into_reach_by_octaves() {
    let mut moved = keys(&[(69, 127)]);
    (moved.reference, moved.pitch) = (415.305, 5.0);
    assert_sings(57.3, moved, 68.0);
    assert_sings(72.5, keys(&[(4, 127)]), 40.0);
    assert_sings(72.5, keys(&[(96, 127)]), 96.0);
    assert_sings(72.5, keys(&[(127, 127)]), 91.0);
}

#[test]
fn voices_sing_under_stretch_freeze_and_look_ahead() {
    let voice = melody(RATE, &[57.0, 60.0, 60.0], 0.6);
    let heard = |changes: &[Change], from_s: f64, want: f64| {
        let output = automate(RATE, &voice, changes);
        let sound = during(&output, RATE, from_s..from_s + 0.3);
        let off = cents_off(sound, RATE, hz_of(want));
        assert!(off < 12.0, "{off:.1} cents: {changes:?}");
        assert!((level_db(sound) - level_db(&voice)).abs() < 2.0);
    };
    let third = |edit: fn(&mut Settings)| {
        voice_alone(|s| {
            s.humanise = 40.0;
            edit(s);
        })
    };
    for (from_s, want) in [(0.8, 60.0), (1.4, 64.0)] {
        heard(&[(0, third(|s| s.stretch = 2.0))], from_s, want);
        heard(
            &[(0, third(|s| s.look_ahead = LookAhead::Short))],
            from_s - 0.05,
            want,
        );
    }
    let frozen = [third(|_| {}), third(|s| s.freeze = true)];
    heard(&in_turn(&frozen, frames(RATE, 0.4)), 1.4, 60.0);
}

#[test]
fn a_voice_that_is_off_or_under_poly_is_not_heard() {
    let voice = steady_vowel(RATE, 220.0, 0.4);
    assert_eq!(
        peak(&play(
            RATE,
            &voice,
            voice_alone(|s| s.voice_1 = Interval::Off)
        )),
        0.0
    );
    let poly = |s: &mut Settings| (s.engine, s.pitch) = (esola::Method::Poly, 2.0);
    let [with_harmony, without] = [voice_alone(poly), with(poly)].map(|it| play(RATE, &voice, it));
    assert_eq!(first_difference(&with_harmony, &without), None);
}
