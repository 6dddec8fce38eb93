//! A slowed voice returns to the present on the song's grid.

use anyhow::Result;
use xtask::host::{Action, Change, Song};
use xtask::probe::cents_off;

use crate::rig::{RATE, assert_unbroken, clock, frames, lag_s, open, resyncs_s};

#[track_caller]
fn assert_resyncs(
    mode: &str,
    song: Option<Song>,
    changes: &[Change],
    want_s: &[f64],
) -> Result<()> {
    let mut track = open(RATE, 2, &[("Stretch", "2"), ("Resync", mode)])?;
    track.song = song;
    let output = track.play(&clock(want_s[want_s.len() - 1] + 0.2), 1024, changes)?;
    let got_s = resyncs_s(&output);
    assert!(
        got_s.len() == want_s.len()
            && got_s
                .iter()
                .zip(want_s)
                .all(|(got, want)| (got - want).abs() < 0.015),
        "{mode}: {got_s:.3?} for {want_s:.3?}"
    );
    assert_unbroken(&output[0]);
    Ok(())
}

fn every(seconds: f64) -> [f64; 3] {
    [seconds, 2.0 * seconds, 3.0 * seconds]
}

#[test]
fn bars_follow_the_tempo_and_the_signature() -> Result<()> {
    for (bpm, signature, beats) in [
        (120.0, (4, 4), 4.0),
        (93.0, (4, 4), 4.0),
        (120.0, (3, 4), 3.0),
        (93.0, (7, 8), 3.5),
    ] {
        assert_resyncs(
            "Bar",
            Some(Song::new(bpm, signature)),
            &[],
            &every(beats * 60.0 / bpm),
        )?;
    }
    Ok(())
}

#[test]
fn each_mode_has_its_spacing() -> Result<()> {
    for (mode, seconds) in [("Beat", 0.4), ("2 Bars", 2.4), ("4 Bars", 4.8)] {
        assert_resyncs(mode, Some(Song::new(150.0, (3, 4))), &[], &every(seconds))?;
    }
    Ok(())
}

#[test]
fn groups_of_bars_count_from_the_top_of_the_song() -> Result<()> {
    assert_resyncs(
        "4 Bars",
        Some(Song::new(120.0, (4, 4)).after(13.0)),
        &[],
        &[3.0, 11.0],
    )
}

#[test]
fn bars_follow_a_tempo_change_in_mid_block() -> Result<()> {
    let changes = [Action::Tempo(80.0).at(frames(3.0))];
    assert_resyncs(
        "Bar",
        Some(Song::new(120.0, (4, 4))),
        &changes,
        &[2.0, 4.5, 7.5],
    )
}

#[test]
fn automation_does_not_move_the_bars_after_a_change_of_signature() -> Result<()> {
    let song = Song {
        signature_from: (4.0, 1),
        ..Song::new(120.0, (3, 4)).after(2.0)
    };
    let changes: Vec<_> = (0..frames(9.0))
        .step_by(101)
        .map(|frame| Change::new(frame, "Mix", 100))
        .collect();
    assert_resyncs("Bar", Some(song), &changes, &every(1.5))?;
    assert_resyncs("2 Bars", Some(song), &changes, &[1.5, 4.5, 7.5])
}

#[test]
fn without_a_transport_the_grid_is_120_bpm() -> Result<()> {
    assert_resyncs("Bar", None, &[], &every(2.0))
}

#[test]
fn a_stopped_host_still_gives_the_tempo() -> Result<()> {
    let song = Song {
        playing: false,
        ..Song::new(100.0, (3, 4))
    };
    assert_resyncs("Bar", Some(song), &[], &every(1.8))
}

#[test]
fn resync_now_acts_when_it_is_pressed() -> Result<()> {
    let presses = [(0.7, "On"), (1.2, "Off"), (1.9, "On")]
        .map(|(at_s, text)| Change::new(frames(at_s), "Resync Now", text));
    assert_resyncs("Manual", None, &presses, &[0.69, 1.89])
}

#[test]
fn stretch_2_holds_for_five_minutes() -> Result<()> {
    let mut track = open(RATE, 2, &[("Stretch", "2")])?;
    track.song = Some(Song::new(120.0, (4, 4)));
    let output = track.play(&clock(301.0), 1024, &[])?;
    assert_unbroken(&output[0]);
    // With no pause to use, the 30 s of history fill once a minute.
    for second in (5..300).step_by(10) {
        let (at_s, want_s) = (f64::from(second), f64::from(second % 60) / 2.0);
        let lag_s = lag_s(&output, at_s);
        assert!(
            (lag_s - want_s).abs() < 0.05,
            "{lag_s} s behind at {at_s} s"
        );
        assert!(cents_off(&output[0][frames(at_s)..frames(at_s + 0.5)], RATE, 150.0) < 1.0);
    }
    Ok(())
}
