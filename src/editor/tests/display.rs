//! What the editor shows of the engine's work.

use super::*;

#[test]
fn a_voice_shows_its_note_and_epochs_and_hold_keeps_them() {
    let mut rig = Rig::new();
    rig.drag("Pitch", PointerButton::Primary, 35.0);
    rig.play(&steady_vowel(RATE, 220.0, 1.5));
    assert!(rig.reading("Detected").starts_with("Detected: A3, 220 Hz"));
    assert!(rig.reading("Shifted").starts_with("Shifted: E4, 330 Hz"));
    for label in ["Zoom in", "Hold"] {
        rig.click(label);
    }
    rig.play(&[0.0; 60_000]);
    assert_eq!(rig.reading("Activity"), "Activity: 220 epochs in 1.0 s");
    rig.click("Hold");
    assert_eq!(rig.reading("Activity"), "Activity: 0 epochs in 1.0 s");
}

#[test]
fn the_tuned_note_is_drawn_over_the_notes_of_the_scale() {
    let mut rig = Rig::new();
    rig.open("Tune");
    rig.click("Scale");
    rig.click("Major Pentatonic");
    rig.click("Tune");
    // The Scale control has the same label as this option, and a value too.
    rig.ui
        .get_all_by_label("Scale")
        .find(|node| node.value().is_none())
        .unwrap()
        .click();
    rig.wait();
    rig.play(&steady_vowel(RATE, 233.0, 1.0));
    let reading = rig.reading("Notes:");
    assert!(reading.starts_with("Notes: A#3 to A3, over"), "{reading}");
    assert!(reading.contains("G3 A3 C4 D4"), "{reading}");
}

#[test]
fn the_hum_of_a_room_shows_no_pitch_and_a_soft_voice_does() {
    for (gain, shows) in [(0.003, false), (0.03, true)] {
        let mut rig = Rig::new();
        let sound: Vec<f32> = steady_vowel(RATE, 110.0, 0.5)
            .iter()
            .map(|x| x * gain)
            .collect();
        rig.play(&sound);
        assert_eq!(rig.reading("Detected").contains("A2"), shows);
        assert_eq!(rig.reading("Shifted").contains("A2"), shows);
        assert_eq!(rig.reading("Notes:") != "Notes: none", shows);
        assert_eq!(!rig.reading("Activity").contains(" 0 epochs"), shows);
    }
}

#[test]
fn voice_suggests_poly_after_three_seconds_without_a_pitch() {
    let mut rig = Rig::new();
    rig.open("Setup");
    let suggests = |rig: &Rig| rig.ui.query_by_label_contains("Engine to Poly").is_some();
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<f32> = (0..2 * RATE).map(|_| random.f32() - 0.5).collect();
    for expected in [false, true] {
        rig.play(&noise);
        assert_eq!(suggests(&rig), expected);
    }
    for (engine, expected) in [("Engine: Poly", false), ("Engine: Voice", true)] {
        rig.click(engine);
        assert_eq!(suggests(&rig), expected, "{engine}");
    }
    rig.play(&steady_vowel(RATE, 220.0, 1.0));
    assert!(!suggests(&rig));
}

#[test]
fn a_starved_stretch_says_what_to_do() {
    let mut rig = Rig::new();
    rig.drag("Stretch", PointerButton::Primary, -60.0);
    rig.play(&steady_vowel(RATE, 220.0, 0.5));
    assert!(rig.reading("Advice").contains("Turn on Look-ahead"));
}

#[test]
fn silence_stops_the_feed_and_the_repainting_until_the_next_sound() {
    let mut rig = Rig::new();
    let voice = steady_vowel(RATE, 220.0, 0.2);
    rig.play(&voice);
    rig.play(&vec![0.0; 5 * RATE as usize]);
    assert_eq!(rig.ui.run(), 1);
    for (mut block, wakes) in [(vec![0.0; 4_800], false), (voice, true)] {
        rig.engine.process_monitored(
            std::slice::from_mut(&mut block),
            Some(&|event| rig.tap.send(event)),
        );
        assert_eq!(rig.tap.feed.drain().count() > 0, wakes);
    }
}

#[test]
fn a_stalled_editor_costs_the_audio_thread_no_allocation() {
    let Rig {
        mut engine, tap, ..
    } = Rig::new();
    let mut voice = [steady_vowel(RATE, 440.0, 2.0)];
    nice_assert_no_alloc::assert_no_alloc(|| {
        engine.process_monitored(&mut voice, Some(&|event| tap.send(event)));
    });
    assert!((4_000..=4_096).contains(&tap.feed.drain().count()));
}
