//! Threshold on the input's meter, and Learn.

use xtask::probe::level_db;

use super::*;

fn vowel(hz: f64, db: f64, seconds: f64) -> Vec<f32> {
    let sound = steady_vowel(RATE, hz, seconds);
    let gain = 10f64.powf((db - level_db(&sound)) / 20.0) as f32;
    sound.iter().map(|x| x * gain).collect()
}

#[test]
fn threshold_is_dragged_along_the_meter_as_one_gesture() {
    let mut rig = Rig::on_page("Setup", |_| ());
    let bar = rig.ui.get_by_label("Threshold").rect();
    let at = |share| bar.left_center() + vec2(share * bar.width(), 0.0);
    rig.ui.hover_at(at(0.01));
    rig.button(at(0.01), PointerButton::Primary, true);
    for share in [0.2, 0.5, 0.75] {
        rig.ui.hover_at(at(share));
        rig.ui.run_steps(3);
    }
    rig.button(at(0.75), PointerButton::Primary, false);
    rig.wait();
    assert_eq!(rig.settings().threshold, -20.0);
    rig.assert_gestures(&["Threshold"]);
}

#[test]
fn learn_sets_it_just_over_the_band_whose_note_is_then_not_shown() {
    let mut rig = Rig::on_page("Setup", |_| ());
    let band = [
        vowel(150.0, -45.0, 2.0),
        vowel(150.0, -38.5, 0.3),
        vowel(150.0, -45.0, 2.0),
    ];
    rig.click("Learn");
    rig.play(&band.concat());
    assert_eq!(rig.settings().threshold, -36.0);
    rig.assert_gestures(&["Threshold"]);
    rig.play(&vowel(150.0, -38.5, 1.0));
    assert_eq!(rig.reading("Detected"), "Detected: No pitch");
    rig.play(&vowel(220.0, -30.0, 0.3));
    assert!(rig.reading("Detected").contains("A3"));
}

#[test]
fn learn_that_hears_nothing_says_so_and_changes_nothing() {
    let mut rig = Rig::on_page("Setup", |s| s.threshold = -30.0);
    rig.click("Learn");
    rig.ui.run_steps(200);
    assert_eq!(rig.value("Learn"), "Nothing heard");
    rig.assert_gestures(&[]);
}

#[test]
fn spill_is_not_counted_towards_the_key() {
    let scale = xtask::singer::melody(RATE, &[55.0, 59.0, 62.0, 60.0, 57.0, 54.0, 55.0], 0.4);
    for (threshold, want) in [(-80.0, "Use G Major"), (-3.0, "Sing to find the key")] {
        let mut rig = Rig::on_page("Tune", |s| s.threshold = threshold);
        rig.play(&scale);
        assert_eq!(rig.value("Sung key"), want);
    }
}
