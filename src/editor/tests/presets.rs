//! The preset bar.

use super::*;

#[test]
fn presets_step_both_ways_and_load_from_the_list() {
    let mut rig = Rig::new();
    let (presets, _) = Library::at(rig.folder.path().to_owned()).list();
    for (label, index) in [
        ("Preset", None),
        (&presets[2].name, Some(2)),
        ("Next preset", Some(3)),
        ("Previous preset", Some(2)),
    ] {
        rig.click(label);
        if let Some(index) = index {
            assert_eq!(rig.preset(), presets[index].name);
            assert_eq!(rig.settings(), presets[index].settings);
        }
    }
    rig.drag("Formant", PointerButton::Primary, 20.0);
    assert_eq!(rig.preset(), format!("{} *", presets[2].name));
}

#[test]
fn a_preset_is_saved_and_deleted_by_mouse_alone() {
    let mut rig = Rig::new();
    let library = Library::at(rig.folder.path().to_owned());
    let own = || -> Vec<_> {
        let presets = library
            .list()
            .0
            .into_iter()
            .filter(|preset| !preset.is_built_in());
        presets
            .map(|preset| (preset.name, preset.settings.pitch))
            .collect()
    };
    rig.drag("Pitch", PointerButton::Primary, 45.0);
    rig.click("Save");
    rig.click("Save preset");
    assert_eq!(own(), [("My Preset 1".to_owned(), 9.0)]);
    assert_eq!(rig.preset(), "My Preset 1");
    rig.click("Delete");
    assert_eq!(own().len(), 1);
    rig.click("Delete preset");
    assert_eq!(own(), []);
}

#[test]
fn a_and_b_each_keep_their_settings() {
    let mut rig = Rig::new();
    rig.click("B");
    rig.drag("Pitch", PointerButton::Primary, 60.0);
    for (label, pitch) in [
        ("A", 0.0),
        ("B", 12.0),
        ("Copy to the other side", 12.0),
        ("A", 12.0),
    ] {
        rig.click(label);
        assert_eq!(rig.settings().pitch, pitch, "after {label}");
    }
    rig.assert_gestures(&["Pitch"; 3]);
}

fn load(rig: &mut Rig, preset: &str) {
    rig.click("Preset");
    rig.ui.get_by_label(preset).scroll_to_me();
    rig.wait();
    rig.click(preset);
}

#[test]
fn the_list_has_categories() {
    let mut rig = Rig::new();
    rig.click("Preset");
    let top = |label| rig.ui.get_by_label(label).rect().top();
    assert!(
        ["TUNING", "Hard Tune", "HARMONY", "Trio"]
            .map(top)
            .is_sorted()
    );
}

#[test]
fn the_lock_keeps_the_key_and_no_preset_touches_the_set_up() {
    let mut rig = Rig::new();
    let song = Settings {
        key: crate::Key::A,
        scale: crate::Scale::Dorian,
        skip_b: true,
        reference: 442.0,
        threshold: -30.0,
        range: crate::VoiceRange::Alto,
        limiter: true,
        ..Settings::default()
    };
    *rig.host.settings.lock().unwrap() = song;
    rig.click("Key lock");
    load(&mut rig, "Hard Tune");
    let (tune, glide) = (crate::Tune::Scale, 0.0);
    assert_eq!(
        rig.settings(),
        Settings {
            tune,
            glide,
            ..song
        }
    );
    assert_eq!(rig.preset(), "Hard Tune");

    rig.click("Key lock");
    assert_eq!(rig.preset(), "Hard Tune *");
    load(&mut rig, "Neutral");
    let Settings {
        threshold,
        range,
        limiter,
        ..
    } = song;
    assert_eq!(
        rig.settings(),
        Settings {
            threshold,
            range,
            limiter,
            ..Settings::default()
        }
    );
}

#[test]
fn in_live_no_preset_adds_latency() {
    let mut rig = Rig::new();
    let count = Library::at(rig.folder.path().to_owned()).list().0.len();
    for (latency, want) in [(Latency::Live, "5 ms"), (Latency::Studio, "2020 ms")] {
        rig.host.settings.lock().unwrap().latency = latency;
        let latencies = (0..count).map(|_| {
            rig.ui.get_by_label("Next preset").click();
            rig.ui.run_steps(2);
            assert!(!rig.preset().ends_with('*'));
            (rig.settings().latencies_s().iter().sum::<f64>() * 1000.0).round() as u32
        });
        assert_eq!(format!("{} ms", latencies.max().unwrap()), want);
    }
}

#[test]
fn a_changed_preset_keeps_its_name_and_its_star_in_a_reopened_project() {
    let mut rig = Rig::new();
    load(&mut rig, "Octave Down");
    rig.click("Key lock");
    rig.drag("Formant", PointerButton::Primary, 20.0);
    let mut reopened = Rig::new();
    reopened.memory.restore(&rig.memory.fields());
    *reopened.host.settings.lock().unwrap() = rig.settings();
    reopened.wait();
    assert_eq!(reopened.preset(), "Octave Down *");
    assert!(reopened.memory.locks_key());
}

#[test]
fn save_puts_the_cursor_in_the_name() {
    let mut rig = Rig::new();
    rig.enter("Save", "Encore", Key::Enter);
    assert_eq!(rig.preset(), "Encore");
    assert!(rig.folder.path().join("Encore.toml").is_file());
}
