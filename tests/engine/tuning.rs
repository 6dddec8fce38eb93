//! Tune, on notes whose pitch is known.

use esola::{Key, Latency, Scale, Settings, Tune};
use xtask::corpus;
use xtask::probe::{cents_off, click_db};
use xtask::singer::{band_limited_vowel, steady_vowel};

use crate::rig::*;

fn hz(note: f64) -> f64 {
    440.0 * ((note - 69.0) / 12.0).exp2()
}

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
