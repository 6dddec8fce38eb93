//! Start, stop, loop, jump and export.

use anyhow::Result;
use xtask::host::{Change, Song, Track};
use xtask::probe::{click_db, level_db, sounding_spans_s};
use xtask::singer::{faded_out, phrase};

use crate::rig::{RATE, assert_unbroken, both, clock, frames, lag_s, open, vowel};

/// Half a second behind and in mid-note, the song goes from `before` to `after`.
#[track_caller]
fn assert_clean_break(before: Song, after: Song) -> Result<()> {
    for mode in ["Phrase", "4 Bars", "Manual"] {
        let mut track = open(RATE, 2, &[("Stretch", "2"), ("Resync", mode)])?;
        let (input, cut) = (clock(1.6), frames(1.003));
        track.song = Some(before);
        let mut output = track.play(&input.each_ref().map(|channel| &channel[..cut]), 256, &[])?;
        track.song = Some(after);
        let rest = track.play(&input.each_ref().map(|channel| &channel[cut..]), 256, &[])?;
        for (channel, rest) in output.iter_mut().zip(rest) {
            channel.extend(rest);
        }
        for (at_s, want_s) in [(0.96, 0.48), (1.023, 0.01), (1.503, 0.25)] {
            let lag_s = lag_s(&output, at_s);
            assert!(
                (lag_s - want_s).abs() < 0.02,
                "{mode}: {lag_s} s behind at {at_s} s"
            );
        }
        assert_unbroken(&output[0]);
    }
    Ok(())
}

fn playing(at_s: f64) -> Song {
    Song::new(120.0, (4, 4)).after(at_s)
}

fn stopped(at_s: f64) -> Song {
    Song {
        playing: false,
        ..playing(at_s)
    }
}

#[test]
fn a_break_that_lands_in_silence_fades_the_voice_out() -> Result<()> {
    let mut note = faded_out(RATE, vowel(0.7));
    note.resize(frames(1.003), 0.0);
    for (before, after) in [
        (playing(0.0), stopped(1.0)),
        (playing(0.0), playing(0.0)),
        (stopped(0.0), playing(0.0)),
    ] {
        for mut track in both(&[("Stretch", "2"), ("Resync", "Manual")])? {
            track.set_song(Some(before));
            let mut output = track.process(&[note.clone()], 256, &[])?.remove(0);
            track.set_song(Some(after));
            output.extend(&track.process(&[vec![0.0; frames(0.2)]], 256, &[])?[0]);
            assert!(level_db(&output[frames(0.95)..frames(1.0)]) > -30.0);
            assert!(level_db(&output[frames(1.05)..]) < -100.0);
            let click = click_db(&output[frames(0.5)..], RATE);
            assert!(click < -60.0, "{click} dB in the {}", track.format());
        }
    }
    Ok(())
}

#[test]
fn a_start_leaves_no_stale_audio_and_no_gap() -> Result<()> {
    assert_clean_break(stopped(1.0), playing(1.0))
}

#[test]
fn a_stop_leaves_no_stale_audio_and_no_gap() -> Result<()> {
    assert_clean_break(playing(1.0), stopped(2.003))
}

#[test]
fn a_loop_leaves_no_stale_audio_and_no_gap() -> Result<()> {
    assert_clean_break(playing(1.0), playing(1.0))
}

#[test]
fn a_jump_leaves_no_stale_audio_and_no_gap() -> Result<()> {
    assert_clean_break(playing(1.0), playing(42.3))
}

#[test]
fn an_offline_bounce_equals_real_time_playback() -> Result<()> {
    let voice = [phrase(RATE, 1).samples];
    let changes = [
        Change::new(30_011, "Pitch", 4),
        Change::new(70_001, "Stretch", 0.8),
    ];
    for (mode, look_ahead) in [("Phrase", "Off"), ("Beat", "Off"), ("Bar", "0.5 s")] {
        let controls = [
            ("Stretch", "1.5"),
            ("Resync", mode),
            ("Look-ahead", look_ahead),
        ];
        let play = |mut track: Track, block| {
            track.song = Some(Song::new(93.0, (4, 4)).after(7.3));
            track.play(&voice, block, &changes)
        };
        let mut offline = open(RATE, 1, &controls)?;
        offline.go_offline()?;
        // In real time, the track has been idling before the user presses play.
        let mut live = open(RATE, 1, &controls)?;
        live.song = Some(stopped(7.3));
        live.play(&[vec![0.0; 50_003]], 128, &[])?;
        assert!(play(offline, 4096)? == play(live, 128)?, "{mode}");
    }
    Ok(())
}

#[test]
fn the_first_note_after_a_start_is_on_time_with_look_ahead() -> Result<()> {
    let note = [[vec![0.0; frames(0.2)], vowel(0.5), vec![0.0; frames(3.0)]].concat()];
    for (stretch, resync, stopped_s) in [
        (1.5, "Manual", 0.0),
        (1.5, "Bar", 1.0),
        (0.5, "Manual", 1.0),
    ] {
        let text = stretch.to_string();
        for mut track in both(&[
            ("Look-ahead", "2 s"),
            ("Stretch", &text),
            ("Resync", resync),
        ])? {
            track.set_song(Some(stopped(0.0)));
            track.process(&[vec![0.0; frames(stopped_s)]], 256, &[])?;
            track.set_song(Some(playing(0.0)));
            let output = track.process(&note, 256, &[])?;
            let start_s = sounding_spans_s(&output[0], RATE)[0].start - 2.02;
            assert!(
                (start_s - 0.2 * stretch).abs() < 0.015,
                "x{stretch}, {resync}: at {start_s} s"
            );
        }
    }
    Ok(())
}
