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
            .filter(|preset| !preset.built_in);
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
