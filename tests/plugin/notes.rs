//! Notes from a keyboard or a MIDI track.

use anyhow::Result;
use xtask::host::{Action, Change, Insert, Song};
use xtask::probe::cents_off;
use xtask::singer::hz_of;

use crate::rig::{RATE, both, frames, open, open_vst3, vowel};

const SUNG_HZ: f64 = 150.0;
const SUSTAIN: u8 = 64;
const ALL_SOUND_OFF: u8 = 120;
const RESET_ALL_CONTROLLERS: u8 = 121;
const ALL_NOTES_OFF: u8 = 123;

fn controller(channel: u8, number: u8, value: u8) -> Action {
    Action::Midi([0xb0 | channel, number, value])
}

fn wheel(channel: u8, steps: u16) -> Action {
    Action::Midi([0xe0 | channel, (steps & 0x7f) as u8, (steps >> 7) as u8])
}

fn hz(note: u8) -> f64 {
    hz_of(note.into())
}

/// Plays half a second that starts with `actions`, and checks the pitch once it has settled.
#[track_caller]
fn assert_sings(track: &mut dyn Insert, actions: &[Action], want_hz: f64) {
    let changes: Vec<_> = actions
        .iter()
        .map(|action| action.clone().at(101))
        .collect();
    let output = track.process(&[vowel(0.5)], 512, &changes).unwrap();
    let off = cents_off(&output[0][frames(0.2)..], RATE, want_hz);
    assert!(
        off < 3.0,
        "{}: {off:.1} cents from {want_hz:.1} Hz after {actions:?}",
        track.format()
    );
}

#[test]
fn the_last_key_wins_and_its_release_returns_to_the_one_before() -> Result<()> {
    for tune in ["MIDI Note", "MIDI Transpose"] {
        let want = |note| match tune {
            "MIDI Note" => hz(note),
            _ => SUNG_HZ * hz(note) / hz(60),
        };
        for (formants, latency) in [
            ("Off", "Studio"),
            ("On", "Studio"),
            ("Off", "Live"),
            ("On", "Live"),
        ] {
            println!("{tune}, Keep Formants {formants}, {latency}");
            let controls = [
                ("Tune", tune),
                ("Keep Formants", formants),
                ("Latency", latency),
            ];
            let track = &mut open(RATE, 1, &controls)?;
            assert_sings(track, &[], SUNG_HZ);
            assert_sings(track, &[Action::NoteOn(55)], want(55));
            assert_sings(track, &[Action::NoteOn(53), Action::NoteOn(62)], want(62));
            assert_sings(track, &[Action::NoteOff(53)], want(62));
            assert_sings(track, &[Action::NoteOff(62)], want(55));
            assert_sings(track, &[Action::NoteOff(55)], SUNG_HZ);
        }
    }
    Ok(())
}

#[test]
fn with_follow_midi_the_held_chord_is_the_scale() -> Result<()> {
    for mut track in both(&[("Tune", "Scale"), ("Follow MIDI", "On")])? {
        let track = &mut *track;
        assert_sings(track, &[], hz(50));
        assert_sings(track, &[72, 76, 43].map(Action::NoteOn), hz(52));
        assert_sings(track, &[Action::NoteOff(76)], hz(48));
        let pedalled = [controller(0, SUSTAIN, 127), Action::NoteOff(72)];
        assert_sings(track, &pedalled, hz(48));
        assert_sings(track, &[controller(0, SUSTAIN, 0)], hz(55));
        assert_sings(track, &[Action::NoteOff(43)], hz(50));
    }
    Ok(())
}

#[test]
fn raw_midi_plays_too_and_no_velocity_is_a_release() -> Result<()> {
    for mut track in both(&[("Tune", "MIDI Note")])? {
        assert_sings(&mut *track, &[Action::Midi([0x93, 57, 100])], hz(57));
        assert_sings(&mut *track, &[Action::Midi([0x93, 57, 0])], SUNG_HZ);
    }
    Ok(())
}

#[test]
fn the_pedal_the_wheel_and_the_panic_messages_work_on_every_channel() -> Result<()> {
    for mut track in both(&[("Tune", "MIDI Note")])? {
        for channel in 0..16 {
            let mut step =
                |actions: &[Action], want_hz| assert_sings(&mut *track, actions, want_hz);
            let [down, up] = [100, 0].map(|velocity| Action::Midi([0x90 | channel, 57, velocity]));
            let send = |number, value| controller(channel, number, value);
            step(&[send(SUSTAIN, 64), down.clone(), up], hz(57));
            step(&[wheel(channel, 16_383)], hz(59));
            step(&[wheel(channel, 0)], hz(55));
            step(&[wheel(channel, 8_192), send(SUSTAIN, 63)], SUNG_HZ);
            // Twice over, because a VST3's parameter gets the same value each time.
            for number in [ALL_NOTES_OFF, ALL_SOUND_OFF] {
                step(std::slice::from_ref(&down), hz(57));
                step(&[send(number, 0)], SUNG_HZ);
            }
        }
    }
    Ok(())
}

#[test]
fn the_pedal_outlasts_all_notes_off_and_nothing_else() -> Result<()> {
    let pedal = controller(0, SUSTAIN, 127);
    for mut track in both(&[("Tune", "MIDI Note")])? {
        let track = &mut *track;
        assert_sings(track, &[pedal.clone(), Action::NoteOn(57)], hz(57));
        assert_sings(track, &[controller(0, ALL_NOTES_OFF, 0)], hz(57));
        assert_sings(track, &[controller(0, ALL_SOUND_OFF, 0)], SUNG_HZ);

        assert_sings(
            track,
            &[
                wheel(0, 0),
                Action::NoteOn(57),
                Action::NoteOn(62),
                Action::NoteOff(62),
            ],
            hz(60),
        );
        assert_sings(track, &[controller(0, RESET_ALL_CONTROLLERS, 0)], hz(57));

        let song = Song::new(120.0, (4, 4));
        track.set_song(Some(song));
        assert_sings(
            track,
            &[pedal.clone(), wheel(0, 0), Action::NoteOff(57)],
            hz(55),
        );
        track.set_song(Some(Song {
            playing: false,
            ..song
        }));
        assert_sings(track, &[], SUNG_HZ);
        assert_sings(track, &[Action::NoteOn(57)], hz(57));
        assert_sings(track, &[Action::NoteOff(57)], SUNG_HZ);
    }
    Ok(())
}

/// Sets a registered parameter, and then chooses none, all on one frame.
fn register(channel: u8, parameter: u8, value: u8) -> Vec<Action> {
    let steps = [
        (101, 0),
        (100, parameter),
        (6, value),
        (101, 127),
        (100, 127),
    ];
    (steps.map(|(number, value)| controller(channel, number, value))).into()
}

fn strike(channel: u8, key: u8) -> Action {
    Action::Midi([0x90 | channel, key, 100])
}

#[test]
fn a_key_that_is_struck_again_sounds_until_its_last_release() -> Result<()> {
    for mut track in both(&[("Tune", "MIDI Note")])? {
        let (track, [down, up]) = (&mut *track, [Action::NoteOn(57), Action::NoteOff(57)]);
        assert_sings(track, &[down.clone(), down.clone(), up.clone()], hz(57));
        assert_sings(track, &[up], SUNG_HZ);
        assert_sings(track, &[down.clone(), down], hz(57));
        assert_sings(track, &[controller(0, ALL_NOTES_OFF, 0)], SUNG_HZ);
    }
    Ok(())
}

#[test]
fn each_channel_has_its_own_wheel_and_range() -> Result<()> {
    for mut track in both(&[("Tune", "MIDI Note")])? {
        let track = &mut *track;
        assert_sings(track, &[strike(1, 57), wheel(2, 0)], hz(57));
        assert_sings(track, &register(2, 0, 12), hz(57));
        assert_sings(track, &[strike(2, 62)], hz(50));
        // The first is the channel's tuning, and the last is a parameter of a maker's own.
        assert_sings(track, &register(2, 1, 64), hz(50));
        let range = [(101, 0), (100, 0), (6, 7), (38, 50)].map(|it| controller(2, it.0, it.1));
        assert_sings(track, &range, hz_of(54.5));
        let foreign = [(99, 1), (98, 8), (6, 3)].map(|it| controller(2, it.0, it.1));
        assert_sings(track, &foreign, hz_of(54.5));
        assert_sings(track, &[Action::Midi([0x82, 62, 0])], hz(57));
    }
    Ok(())
}

#[test]
fn a_vst3_takes_a_range_from_a_host_that_keeps_one_point_a_frame() -> Result<()> {
    let track = &mut open_vst3(1, &[("Tune", "MIDI Note")])?;
    let left = |value| [controller(0, 6, value), controller(0, 100, 127)];
    assert_sings(track, &[strike(0, 57), wheel(0, 0)], hz(55));
    assert_sings(track, &left(12), hz(45));
    assert_sings(track, &left(64), hz(45));
    Ok(())
}

#[test]
fn a_zone_bends_by_its_own_range_and_outlasts_a_stop_and_a_restart() -> Result<()> {
    let zone = [register(15, 6, 9), register(9, 0, 24), register(15, 0, 1)].concat();
    // A quarter of the member's way down, and all of the manager's.
    let played = [wheel(7, 6_144), wheel(15, 0), strike(7, 62)];
    let song = Song::new(120.0, (4, 4));
    for mut track in both(&[("Tune", "MIDI Note")])? {
        let track = &mut *track;
        track.set_song(Some(song));
        assert_sings(track, &[&zone[..], &played].concat(), hz(55));
        track.set_song(None);
        assert_sings(track, &[], SUNG_HZ);
        assert_sings(track, &played, hz(55));
    }
    let mut track = open(RATE, 1, &[("Tune", "MIDI Note")])?;
    assert_sings(&mut track, &zone, SUNG_HZ);
    assert_sings(&mut track.restart()?.0, &played, hz(55));
    Ok(())
}

#[test]
fn tuning_expression_bends_its_own_note() -> Result<()> {
    for mut track in both(&[("Tune", "MIDI Note")])? {
        let track = &mut *track;
        let [first, second] = [55, 60].map(Action::NoteOn);
        assert_sings(track, &[first, Action::Express(55, -3.5)], hz_of(51.5));
        assert_sings(track, &[second, Action::Express(55, 2.0)], hz(60));
        assert_sings(track, &[Action::NoteOff(60)], hz(57));
        assert_sings(track, &[Action::NoteOff(55), Action::NoteOn(55)], hz(55));
    }
    Ok(())
}

#[test]
fn a_glide_starts_from_where_a_bent_key_sounded() -> Result<()> {
    for (tune, want_hz) in [("MIDI Note", hz(60)), ("MIDI Transpose", SUNG_HZ)] {
        let track = &mut open(RATE, 1, &[("Tune", tune), ("Glide", "500")])?;
        let slide = [Action::NoteOn(55).at(0), Action::Express(55, 5.0).at(0)];
        track.process(&[vowel(2.0)], 512, &slide)?;
        assert_sings(track, &[Action::NoteOn(60)], want_hz);
    }
    Ok(())
}

#[test]
fn no_glide_slows_the_wheel() -> Result<()> {
    for (tune, key, want_hz) in [
        ("MIDI Note", 55, hz(57)),
        ("MIDI Transpose", 60, SUNG_HZ * hz(62) / hz(60)),
    ] {
        for mut track in both(&[("Tune", tune), ("Glide", "500")])? {
            track.process(&[vowel(2.0)], 512, &[Action::NoteOn(key).at(0)])?;
            assert_sings(&mut *track, &[wheel(0, 16_383)], want_hz);
        }
    }
    Ok(())
}

#[test]
fn a_release_in_a_block_of_no_frames_counts() -> Result<()> {
    for mut track in both(&[("Tune", "MIDI Note")])? {
        assert_sings(&mut *track, &[Action::NoteOn(57)], hz(57));
        track.process(&[Vec::new()], 1, &[Action::NoteOff(57).at(0)])?;
        assert_sings(&mut *track, &[], SUNG_HZ);
    }
    Ok(())
}

#[test]
fn a_note_lands_on_its_sample_at_any_block_size() -> Result<()> {
    let voice = [vowel(0.5), vowel(0.5)];
    let controls = [("Tune", "MIDI Transpose"), ("Glide", "0")];
    let changes = [
        Action::NoteOn(64).at(5_003),
        Action::Set("Output".into(), 0.5).at(9_001),
        Action::NoteOn(67).at(10_007),
        Action::NoteOff(67).at(11_013),
    ];
    let single_frames = open(RATE, 2, &controls)?.play(&voice, 1, &changes)?;
    for block in [64, 4096] {
        let output = open(RATE, 2, &controls)?.play(&voice, block, &changes)?;
        assert!(output == single_frames, "block {block}");
    }
    let without = open(RATE, 2, &controls)?.play(&voice, 4096, &changes[..2])?;
    let first_change = single_frames[0]
        .iter()
        .zip(&without[0])
        .position(|(a, b)| a != b);
    assert!(
        first_change.is_some_and(|frame| (10_007..10_012).contains(&frame)),
        "{first_change:?}"
    );
    Ok(())
}

#[test]
fn no_note_sticks_after_a_choke_a_reset_or_a_stop() -> Result<()> {
    let track = &mut open(RATE, 1, &[("Tune", "MIDI Note")])?;
    let chord = [Action::NoteOn(55), Action::NoteOn(57)];
    track.song = Some(Song::new(120.0, (4, 4)));
    assert_sings(track, &chord, hz(57));
    assert_sings(track, &[Action::Choke(Some(57))], hz(55));
    assert_sings(track, &[Action::NoteOn(57), Action::Choke(None)], SUNG_HZ);

    assert_sings(track, &chord, hz(57));
    track.reset();
    assert_sings(track, &[], SUNG_HZ);

    assert_sings(track, &chord, hz(57));
    track.song = track.song.map(|song| Song {
        playing: false,
        ..song
    });
    assert_sings(track, &[], SUNG_HZ);
    // The keyboard still plays while the song stands.
    assert_sings(track, &chord, hz(57));
    assert_sings(track, &[], hz(57));
    Ok(())
}

#[test]
fn notes_change_nothing_outside_the_midi_modes() -> Result<()> {
    let play =
        |changes: &[Change]| open(RATE, 1, &[("Pitch", "5")])?.play(&[vowel(0.5)], 512, changes);
    assert!(play(&[Action::NoteOn(72).at(10_007), wheel(0, 0).at(12_000)])? == play(&[])?);
    Ok(())
}
