//! Harmony voices in a host, from a mono track into a stereo one.

use anyhow::Result;
use xtask::host::vst3::Vst3Track;
use xtask::host::{Action, Insert, Layout, Track};
use xtask::probe::{cents_off, click_db, level_db};
use xtask::singer::hz_of;

use crate::rig::{RATE, delayed, frames, vowel};

fn widened(controls: &[(&str, &str)]) -> Result<[Box<dyn Insert>; 2]> {
    let mut tracks: [Box<dyn Insert>; 2] = [
        Box::new(Track::open_beside_test(RATE, Layout::MONO_TO_STEREO)?),
        Box::new(Vst3Track::open_beside_test(RATE, Layout::MONO_TO_STEREO)?),
    ];
    for track in &mut tracks {
        for (control, text) in controls {
            track.type_in(control, text)?;
        }
    }
    Ok(tracks)
}

const APART: [(&str, &str); 4] = [
    ("Lead Level", "-60"),
    ("Humanise", "0"),
    ("Voice 1 Pan", "-100"),
    ("Voice 2 Pan", "100"),
];

/// Plays half a second that starts with `actions`, checks the note on each side, and gives their
/// levels.
#[track_caller]
fn sides(track: &mut dyn Insert, actions: &[Action], want: [Option<f64>; 2]) -> [f64; 2] {
    let changes: Vec<_> = actions.iter().map(|it| it.clone().at(1_500)).collect();
    let output = track.process(&[vowel(0.5)], 512, &changes).unwrap();
    [0, 1].map(|side| {
        let (sound, case) = (
            &output[side][frames(0.25)..],
            (track.format(), side, actions),
        );
        match want[side] {
            Some(note) => {
                assert!(cents_off(sound, RATE, hz_of(note)) < 3.0, "{case:?}");
                assert!(
                    click_db(&output[side][frames(0.005)..], RATE) < -60.0,
                    "{case:?}"
                );
            }
            None => assert!(level_db(sound) < -100.0, "{case:?}"),
        }
        level_db(sound)
    })
}

#[test]
fn a_mono_track_is_heard_untouched_on_both_sides() -> Result<()> {
    let voice = vowel(0.3);
    for controls in [&[][..], &[("Harmony", "Intervals"), ("Bypass", "On")]] {
        for mut track in widened(controls)? {
            let output = track.process(std::slice::from_ref(&voice), 100, &[])?;
            assert!(output == vec![delayed(&voice, frames(0.02)); 2]);
        }
    }
    Ok(())
}

#[test]
fn keys_take_the_voices_in_turn_with_velocity_pedal_and_wheel() -> Result<()> {
    for mut track in widened(&APART)? {
        let track = &mut *track;
        track.type_in("Harmony", "MIDI")?;
        sides(track, &[], [None; 2]);
        let [hard, _] = sides(track, &[Action::Midi([0x90, 55, 120])], [Some(55.0), None]);
        let [_, soft] = sides(
            track,
            &[Action::Midi([0x90, 59, 30])],
            [Some(55.0), Some(59.0)],
        );
        assert!((hard - soft - 12.0).abs() < 0.5, "{hard} and {soft} dB");
        let pedal = |value| Action::Midi([0xb0, 64, value]);
        sides(
            track,
            &[pedal(127), Action::Midi([0xe0, 127, 127])],
            [Some(57.0), Some(61.0)],
        );
        sides(track, &[Action::NoteOff(55)], [Some(57.0), Some(61.0)]);
        sides(track, &[pedal(0)], [None, Some(61.0)]);
        sides(track, &[Action::Midi([0xb0, 123, 0])], [None; 2]);
    }
    Ok(())
}

#[test]
fn each_voice_bends_with_its_own_key() -> Result<()> {
    for mut track in widened(&APART)? {
        let track = &mut *track;
        track.type_in("Harmony", "MIDI")?;
        let keys = [Action::NoteOn(55), Action::Midi([0x94, 59, 100])];
        sides(track, &keys, [Some(55.0), Some(59.0)]);
        let wheel = Action::Midi([0xe4, 127, 127]);
        sides(track, &[wheel], [Some(55.0), Some(61.0)]);
        let expression = Action::Express(55, -2.5);
        sides(track, &[expression], [Some(52.5), Some(61.0)]);
    }
    Ok(())
}

#[test]
fn a_note_outside_the_chord_gets_its_harmony_from_inside() -> Result<()> {
    for (tune, amount) in [("Off", "100"), ("Scale", "0")] {
        for mut track in widened(&APART)? {
            let track = &mut *track;
            for (control, text) in [
                ("Harmony", "Intervals"),
                ("Voice 2", "3rd Down"),
                ("Follow MIDI", "On"),
                ("Tune", tune),
                ("Tune Amount", amount),
                // The singer is on D by this.
                ("Reference", "449.5"),
            ] {
                track.type_in(control, text)?;
            }
            let c_major = [60, 64, 67].map(Action::NoteOn);
            sides(track, &c_major, [Some(55.37), Some(43.37)]);
        }
    }
    Ok(())
}

#[test]
fn intervals_follow_the_chord_that_is_held() -> Result<()> {
    for mut track in widened(&APART)? {
        let track = &mut *track;
        for (control, text) in [
            ("Harmony", "Intervals"),
            ("Voice 2", "5th Up"),
            ("Follow MIDI", "On"),
            ("Tune", "Scale"),
        ] {
            track.type_in(control, text)?;
        }
        // The singer is on D.
        sides(
            track,
            &[62, 65, 69].map(Action::NoteOn),
            [Some(53.0), Some(57.0)],
        );
        let g_major = [
            Action::NoteOff(65),
            Action::NoteOff(69),
            Action::NoteOn(67),
            Action::NoteOn(71),
        ];
        sides(track, &g_major, [Some(55.0), Some(59.0)]);
    }
    Ok(())
}
