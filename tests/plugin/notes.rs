//! Notes from a keyboard or a MIDI track.

use anyhow::Result;
use xtask::host::{Action, Change, Insert, Song};
use xtask::probe::cents_off;
use xtask::singer::hz_of;

use crate::rig::{RATE, both, frames, open, vowel};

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
