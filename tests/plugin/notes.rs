//! Notes from a keyboard or a MIDI track.

use anyhow::Result;
use xtask::host::{Action, Song, Track};
use xtask::probe::cents_off;

use crate::rig::{RATE, frames, open, vowel};

const SUNG_HZ: f64 = 150.0;

fn hz(note: u8) -> f64 {
    440.0 * ((f64::from(note) - 69.0) / 12.0).exp2()
}

/// Plays half a second that starts with `actions`, and checks the pitch once it has settled.
#[track_caller]
fn assert_sings(track: &mut Track, actions: &[Action], want_hz: f64) {
    let changes: Vec<_> = actions
        .iter()
        .map(|action| action.clone().at(101))
        .collect();
    let output = track.play(&[vowel(0.5)], 512, &changes).unwrap();
    let off = cents_off(&output[0][frames(0.2)..], RATE, want_hz);
    assert!(
        off < 3.0,
        "{off:.1} cents from {want_hz:.1} Hz after {actions:?}"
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
fn raw_midi_plays_too_and_no_velocity_is_a_release() -> Result<()> {
    let track = &mut open(RATE, 1, &[("Tune", "MIDI Note")])?;
    assert_sings(track, &[Action::Midi([0x93, 57, 100])], hz(57));
    assert_sings(track, &[Action::Midi([0x93, 57, 0])], SUNG_HZ);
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
    let play = |changes: &[_]| open(RATE, 1, &[("Pitch", "5")])?.play(&[vowel(0.5)], 512, changes);
    assert!(play(&[Action::NoteOn(72).at(10_007)])? == play(&[])?);
    Ok(())
}
