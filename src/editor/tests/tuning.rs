//! The keyboard, the key that is suggested, and Reference.

use xtask::band::Band;
use xtask::singer::{hz_of, melody};

use super::*;
use crate::engine::controls::Notes;
use crate::{Scale, Tune};

fn tuning(edit: impl FnOnce(&mut Settings)) -> Rig {
    Rig::on_page("Tune", |settings| {
        settings.tune = Tune::Scale;
        edit(settings);
    })
}

/// The keys that are lit, from C.
fn lit(rig: &Rig) -> Vec<usize> {
    let is_lit = |&note: &usize| {
        rig.value(Control::SKIPS[note].spec().name)
            .starts_with("in")
    };
    (0..12).filter(is_lit).collect()
}

#[test]
fn the_keys_show_the_scale_and_the_sung_note_and_a_click_skips_one() {
    let mut rig = tuning(|s| (s.key, s.scale) = (crate::Key::D, Scale::Major));
    assert_eq!(lit(&rig), [1, 2, 4, 6, 7, 9, 11]);
    for label in ["Skip C#", "Skip G", "Skip B", "Skip B"] {
        rig.click(label);
    }
    rig.assert_gestures(&["Skip C#", "Skip G", "Skip B", "Skip B"]);
    assert_eq!(lit(&rig), [2, 4, 6, 9, 11]);
    rig.play(&steady_vowel(RATE, hz_of(55.2), 0.5));
    assert_eq!(rig.value("Skip G"), "not in the scale, sung");
    assert_eq!(rig.value("Skip F#"), "in the scale");
    let reading = rig.reading("Notes:");
    assert!(reading.starts_with("Notes: G3 to F#3"), "{reading}");
    assert!(reading.contains("F#3 A3"), "{reading}");
}

#[test]
fn held_keys_are_lit_also_after_a_long_silence() {
    let mut rig = tuning(|s| s.follow_midi = true);
    rig.play(&vec![0.0; 5 * RATE as usize]);
    rig.host.settings.lock().unwrap().midi_chord = Notes::NONE.with([57, 60, 76]);
    rig.play(&[0.0; 1_920]);
    assert_eq!(lit(&rig), [0, 4, 9]);
}

#[test]
fn the_side_chain_s_chord_is_named_and_lit_and_its_absence_is_told() {
    let mut rig = tuning(|_| {});
    let silence = vec![0.0; 5 * RATE as usize];
    rig.click("Follow Side-chain");
    for side_chain in [&[][..], &silence] {
        rig.accompany(&silence[..4_000], side_chain);
        assert_eq!(rig.reading("Side-chain:"), "Side-chain: No side-chain");
        assert!(rig.reading("Advice").contains("No side-chain is connected"));
    }
    rig.accompany(&silence, &silence);
    let guitar = Band::strumming(RATE, &[&[42.0, 49.0, 54.0, 57.0, 61.0]], 0.3).samples;
    rig.accompany(&silence[..guitar.len()], &guitar);
    assert_eq!(rig.reading("Side-chain:"), "Side-chain: Chord F#m");
    assert_eq!(lit(&rig), [1, 6, 9]);
    assert!(!rig.reading("Advice").contains("side-chain"));
    rig.host.settings.lock().unwrap().midi_chord = Notes::NONE.with([60, 64]);
    rig.accompany(&silence[..2_000], &silence);
    assert_eq!(
        (&*rig.reading("Keyboard:"), lit(&rig)),
        ("Keyboard: Keys C E", vec![0, 4])
    );
}

#[test]
fn the_sung_key_is_suggested_and_one_click_takes_it() {
    let mut rig = tuning(|_| {});
    rig.click("Sung key");
    assert_eq!(rig.value("Sung key"), "Sing to find the key");
    rig.assert_gestures(&[]);
    let notes = [52.2, 56.2, 58.8, 57.0, 61.2, 63.0, 63.8, 59.0, 54.2, 52.0];
    rig.play(&melody(RATE, &notes, 0.3));
    assert_eq!(rig.value("Sung key"), "Use E Major");
    rig.click("Sung key");
    assert_eq!(
        rig.host.calls.lock().unwrap().join(", "),
        "begin Key, set Key, begin Scale, set Scale, end Key, end Scale"
    );
    let Settings { key, scale, .. } = rig.settings();
    assert_eq!((key, scale), (crate::Key::E, Scale::Major));
    assert_eq!(rig.value("Sung key"), "Sung in E Major");
}

#[test]
fn the_displays_follow_reference() {
    let mut rig = tuning(|s| s.reference = 415.0);
    rig.play(&steady_vowel(RATE, 207.5 * 1.004, 0.5));
    assert_eq!(rig.reading("Detected"), "Detected: A3, 208 Hz  +7 ct");
    assert!(rig.reading("Shifted").ends_with(" +0 ct"));
    assert!(rig.reading("Notes:").starts_with("Notes: A3 to A3"));
    assert_eq!(rig.value("Skip A"), "in the scale, sung");
}
