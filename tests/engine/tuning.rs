//! Tune, on notes whose pitch is known.

use esola::{Key, Latency, Scale, Settings, Tune};
use xtask::corpus;
use xtask::probe::{cents_off, click_db};
use xtask::singer::{band_limited_vowel, hz_of as hz, steady_vowel};

use crate::rig::*;

fn cents_from(note: f64, sung: f64, settings: Settings) -> f64 {
    cents_off(
        during(
            &play(RATE, &steady_vowel(RATE, hz(sung), 0.8), settings),
            RATE,
            0.3..0.8,
        ),
        RATE,
        hz(note),
    )
}

#[test]
fn a_note_up_to_45_cents_off_lands_within_3() {
    for (keep_formants, latency) in [
        (false, Latency::Studio),
        (true, Latency::Studio),
        (false, Latency::Live),
        (true, Latency::Live),
    ] {
        let settings =
            with(|s| (s.tune, s.keep_formants, s.latency) = (Tune::Scale, keep_formants, latency));
        for (note, off) in [
            (40.0, 0.45),
            (52.0, -0.45),
            (60.0, 0.2),
            (69.0, -0.3),
            (81.0, 0.45),
        ] {
            let cents = cents_from(note, note + off, settings);
            assert!(cents < 3.0, "note {note}: {cents} cents, {settings:?}");
        }
    }
}

#[test]
fn each_mode_goes_to_its_note() {
    for (tune, pitch, midi_note, note) in [
        (Tune::Scale, 0.0, None, 57.0),
        (Tune::Scale, 3.0, None, 61.0),
        (Tune::Robot, 0.0, None, 50.0),
        (Tune::Robot, 12.0, None, 62.0),
        (Tune::MidiNote, 0.0, Some(64), 64.0),
        (Tune::MidiNote, 0.0, None, 57.3),
        (Tune::MidiTranspose, 1.0, Some(55), 53.3),
    ] {
        let settings = with(|s| {
            (s.tune, s.key, s.scale, s.pitch, s.midi_note) =
                (tune, Key::D, Scale::Major, pitch, midi_note)
        });
        assert!(cents_from(note, 57.3, settings) < 3.0, "{settings:?}");
    }
}

#[test]
fn reference_amount_skip_and_a_held_key_move_the_note() {
    let at_432 = 12.0 * (432.0f64 / 440.0).log2();
    type Edit = fn(&mut Settings);
    let cases: [(Edit, f64); 12] = [
        (|s| s.reference = 432.0, 58.0 + at_432),
        (
            |s| (s.tune, s.reference) = (Tune::Robot, 432.0),
            48.0 + at_432,
        ),
        (
            |s| (s.tune, s.reference, s.midi_note) = (Tune::MidiTranspose, 432.0, Some(62)),
            59.4,
        ),
        (|s| s.tune_amount = 25.0, 57.3),
        (|s| (s.tune, s.tune_amount) = (Tune::Robot, 50.0), 52.7),
        (|s| s.skip_a = true, 58.0),
        (|s| (s.scale, s.skip_a) = (Scale::Major, true), 59.0),
        (|s| s.midi_note = Some(79), 57.0),
        (|s| (s.follow_midi, s.midi_note) = (true, Some(79)), 55.0),
        (|s| s.follow_midi = true, 57.0),
        (
            |s| (s.follow_midi, s.midi_note, s.skip_g) = (true, Some(79), true),
            57.4,
        ),
        (
            |s| (s.tune, s.follow_midi, s.midi_note) = (Tune::Robot, true, Some(76)),
            52.0,
        ),
    ];
    for (edit, note) in cases {
        let mut settings = with(|s| s.tune = Tune::Scale);
        edit(&mut settings);
        assert!(cents_from(note, 57.4, settings) < 1.0, "{settings:?}");
    }
}

#[test]
fn with_no_note_left_or_no_amount_the_voice_is_untouched() {
    let input = band_limited_vowel(RATE, 0.6, |at_s| hz(56.3 + 3.0 * at_s));
    let no_notes = with(|s| {
        (s.tune, s.scale) = (Tune::Scale, Scale::MajorPentatonic);
        [s.skip_c, s.skip_d, s.skip_e, s.skip_g, s.skip_a] = [true; 5];
    });
    for settings in [
        no_notes,
        with(|s| (s.tune, s.tune_amount) = (Tune::Scale, 0.0)),
    ] {
        let output = play(RATE, &input, settings);
        assert_eq!(
            first_difference(&output, &delayed(&input, latency(RATE))),
            None
        );
    }
}

#[test]
fn a_note_that_is_skipped_while_it_sounds_is_left_at_once() {
    let input = steady_vowel(RATE, hz(57.1), 1.5);
    for freeze in [false, true] {
        let tuned = with(|s| s.tune = Tune::Scale);
        let (mut held, mut skipping) = (tuned, tuned);
        (held.freeze, skipping.freeze, skipping.skip_a) = (freeze, freeze, true);
        let output = automate(RATE, &input, &in_turn(&[tuned, held, skipping], 24_000));
        assert!(cents_off(during(&output, RATE, 1.06..1.4), RATE, hz(58.0)) < 3.0);
        assert!(click_db(during(&output, RATE, 0.2..1.5), RATE) < -60.0);
    }
}

#[test]
fn a_pitch_between_two_notes_does_not_warble() {
    let input = band_limited_vowel(RATE, 1.5, |at_s| hz(57.5 - 0.1 * (20.0 * at_s).cos()));
    let output = play(
        RATE,
        &input,
        with(|s| (s.tune, s.glide) = (Tune::Scale, 0.0)),
    );
    assert!(
        contour(&output, RATE)[20..130]
            .iter()
            .all(|note| note.is_some_and(|note| (note - 57.0).abs() < 0.05))
    );
}

#[test]
fn glide_sets_the_time_between_keys_and_no_change_clicks() {
    for glide in [0.0, 200.0] {
        let key =
            |note| with(|s| (s.tune, s.glide, s.midi_note) = (Tune::MidiNote, glide, Some(note)));
        let output = automate(
            RATE,
            &steady_vowel(RATE, 200.0, 1.5),
            &[(0, key(52)), (frames(RATE, 0.8), key(62))],
        );
        let arrives = contour(&output, RATE)
            .iter()
            .position(|note| note.is_some_and(|note| note > 61.5))
            .unwrap();
        assert!(
            (arrives as f32 * 10.0 - 800.0 - glide).abs() <= 40.0,
            "glide {glide}: frame {arrives}"
        );
        assert!(click_db(during(&output, RATE, 0.2..1.5), RATE) < -60.0);
    }
}

#[test]
fn real_singing_lands_on_the_scale() -> anyhow::Result<()> {
    let settings = with(|s| (s.tune, s.glide) = (Tune::Scale, 0.0));
    let mut notes = Vec::new();
    for (_, voice) in corpus::recordings(&["singing"])? {
        notes.extend(
            contour(
                &render(voice.rate, &voice.channels[0], settings),
                voice.rate,
            )
            .into_iter()
            .flatten(),
        );
    }
    let in_tune = notes
        .iter()
        .filter(|note| (*note - note.round()).abs() <= 0.15)
        .count();
    assert!(
        10 * in_tune >= 9 * notes.len(),
        "{in_tune} of {} frames",
        notes.len()
    );
    Ok(())
}
