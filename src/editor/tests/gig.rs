//! MIDI learn, the set list, the held keys and the stage view.

use super::*;
use crate::engine::controls::Notes;
use crate::gig::{Gig, Mapping, Source, Target};
use crate::{Harmony, Scale};

impl Rig {
    /// Returns whether MIDI learn took it.
    fn send(&mut self, source: Source) -> bool {
        let is_taken = self.board.teach(source, 127);
        self.wait();
        is_taken
    }

    fn add_song(&mut self, name: &str, edit: impl FnOnce(&mut Settings)) {
        edit(&mut self.host.settings.lock().unwrap());
        self.enter("Add", name, Key::Enter);
    }

    fn songs(&self) -> Vec<String> {
        self.board
            .gig()
            .songs
            .iter()
            .map(|it| it.name.clone())
            .collect()
    }
}

const PEDAL: Source = Source::Controller(11);
const NOTE: Source = Source::Note {
    channel: 0,
    note: 36,
};

#[test]
fn a_right_click_learns_the_next_pedal_and_moves_nothing() {
    let mut rig = Rig::new();
    assert!(!rig.send(PEDAL));
    rig.right_click("Pitch");
    assert!(rig.ui.query_by_label_contains("Waiting for MIDI").is_some());
    assert!(!rig.send(NOTE) && rig.send(PEDAL) && !rig.send(Source::Controller(1)));
    rig.click("Set pedal up");
    rig.click("Latching");
    let want = Mapping {
        source: PEDAL,
        target: Target::Control(Control::Pitch),
        latches: true,
        ends: [0.0, 24.0],
    };
    assert_eq!(rig.board.gig().mappings, [want]);
    assert!(*rig.host.is_dirty.lock().unwrap());
    rig.assert_gestures(&[]);

    // One pedal has one job.
    rig.right_click("Bypass");
    assert!(rig.send(PEDAL));
    assert_eq!(
        rig.board.gig().mappings,
        [Mapping::new(PEDAL, Target::Control(Control::Bypass))]
    );
    rig.click("Clear mapping");
    assert_eq!(rig.board.gig().mappings, []);
}

#[test]
fn every_control_that_keeps_the_latency_can_be_learned_and_a_click_elsewhere_cancels() {
    let mut rig = Rig::new();
    for &control in Control::ALL {
        let label = rig.label(control);
        rig.ui.get_by_label(&label).click_secondary();
        rig.ui.run_steps(3);
        rig.board.teach(PEDAL, 0);
        rig.ui.run_steps(1);
        let is_mapped = rig.board.gig().mapping(Target::Control(control)).is_some();
        assert_eq!(is_mapped, control.spec().automatable, "{label}");
        rig.ui.key_press(Key::Escape);
        rig.ui.run_steps(2);
    }
    rig.right_click("Pitch");
    rig.click("A");
    assert!(!rig.send(PEDAL));
}

#[test]
fn mappings_are_listed_and_cleared() {
    let mut rig = Rig::on_page("Gig", |_| ());
    for (label, source) in [
        ("Next Song", NOTE),
        ("Mix", PEDAL),
        ("Bypass", Source::Controller(2)),
    ] {
        rig.right_click(label);
        assert!(rig.send(source));
        rig.click("A");
    }
    rig.click("Clear Mix: CC 11");
    assert!(
        rig.ui
            .query_by_label("Clear Next Song: Note 36, channel 1")
            .is_some()
    );
    rig.click("Clear all");
    assert_eq!(rig.board.gig().mappings.len(), 2);
    rig.click("Clear mappings");
    assert_eq!(rig.board.gig().mappings, []);
}

#[test]
fn songs_are_added_picked_moved_updated_and_removed() {
    let mut rig = Rig::on_page("Gig", |_| ());
    rig.add_song("Low", |s| s.pitch = -12.0);
    rig.add_song("Blue", |s| {
        (s.pitch, s.key, s.scale) = (0.0, crate::Key::E, Scale::Blues)
    });
    assert_eq!(rig.value("2  Blue"), "E Blues");
    rig.click("Previous Song");
    assert_eq!(
        (rig.settings().pitch, rig.preset()),
        (-12.0, "Octave Down".into())
    );
    rig.click("2  Blue");
    assert_eq!(
        (rig.settings().pitch, rig.settings().scale),
        (0.0, Scale::Blues)
    );
    rig.click("Move up");
    rig.host.settings.lock().unwrap().key = crate::Key::G;
    rig.enter("Update", "Bluer", Key::Enter);
    assert_eq!(rig.value("1  Bluer"), "G Blues");
    rig.click("Remove");
    assert_eq!(rig.songs(), ["Bluer", "Low"]);
    rig.click("Remove song");
    assert_eq!(rig.songs(), ["Low"]);
}

#[test]
fn a_set_list_is_saved_and_opened_and_a_bad_file_changes_nothing() {
    let mut rig = Rig::on_page("Gig", |_| ());
    rig.add_song("One", |s| s.mix = 40.0);
    rig.board
        .edit(|gig, _| gig.map(Mapping::new(PEDAL, Target::NextSong)));
    let saved = rig.board.gig();
    rig.enter("Save set list as", "Friday", Key::Enter);
    let folder = rig.folder.path().join("set-lists");
    std::fs::write(folder.join("Bad.toml"), "[[song]]\n[[song]]\nmix = 400").unwrap();
    rig.click("Open set list");
    rig.click("Bad");
    assert!(
        rig.ui
            .query_by_label_contains("Bad.toml, line 3: Mix must be")
            .is_some()
    );
    assert_eq!(rig.board.gig(), saved);
    rig.board.edit(|gig, _| *gig = Gig::default());
    rig.click("Friday");
    assert_eq!(rig.board.gig(), saved);
}

#[test]
fn held_keys_and_the_wait_for_them_show_as_they_change_in_silence() {
    let mut rig = Rig::on_page("Tune", |_| ());
    assert!(rig.ui.query_by_label_contains("Keyboard: ").is_none());
    rig.host.settings.lock().unwrap().harmony = Harmony::Midi;
    rig.play(&vec![0.0; 5 * RATE as usize]);
    for (keys, want) in [
        (&[57, 61, 76][..], "Keys C# E A"),
        (&[], "Waiting for MIDI"),
    ] {
        rig.host.settings.lock().unwrap().midi_chord = Notes::NONE.with(keys.iter().copied());
        rig.play(&[0.0; 960]);
        assert_eq!(rig.reading("Keyboard: "), format!("Keyboard: {want}"));
        assert_eq!(rig.value("Skip E").ends_with("held"), !keys.is_empty());
    }
}

#[test]
fn the_stage_view_follows_the_song_the_note_and_the_level() {
    let mut rig = Rig::on_page("Gig", |_| ());
    rig.add_song("First", |_| ());
    rig.add_song("Second", |_| ());
    rig.click("Stage view");
    rig.ui.set_size(SMALLEST_SIZE).run();
    rig.board.pick(0);
    let voice = steady_vowel(RATE, 220.0, 0.5);
    rig.play(&voice);
    let level = format!("Level: {:.0} dB", xtask::probe::level_db(&voice));
    for reading in ["Song: 1  First", "Note: A3", "Next: Second", &level] {
        assert!(rig.ui.query_by_label(reading).is_some(), "{reading}");
    }
    rig.click("Back to controls");
    assert!(rig.ui.query_by_label("Pitch").is_some());
}
