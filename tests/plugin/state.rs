//! Saved projects.

use anyhow::Result;
use xtask::host::{Action, Track};
use xtask::singer::phrase;

use crate::rig::{RATE, open};

/// Users' projects hold this, so the file is never rewritten.
const VERSION_1: &str = include_str!("../fixtures/state-v1.json");

/// The CLAP wrapper puts the length first.
fn framed(json: &str) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
}

fn texts(track: &mut Track) -> Result<Vec<String>> {
    let parameters = track.parameters().to_vec();
    parameters
        .iter()
        .map(|parameter| track.text(&parameter.name))
        .collect()
}

/// A track with every control at its top.
fn used_track() -> Result<Track> {
    let mut track = open(RATE, 1, &[])?;
    let changes: Vec<_> = track
        .parameters()
        .iter()
        .map(|parameter| Action::Set(parameter.name.clone(), *parameter.range.end()).at(0))
        .collect();
    track.play(&[[0.0]], 1, &changes)?;
    Ok(track)
}

#[test]
fn a_restored_state_and_a_reset_give_the_same_sound_again() -> Result<()> {
    let voice = [phrase(RATE, 1).samples];
    let mut original = open(
        RATE,
        1,
        &[("Pitch", "-3.3"), ("Stretch", "1.25"), ("Mix", "80")],
    )?;
    let want = original.play(&voice, 256, &[])?;

    let mut restored = open(RATE, 1, &[])?;
    assert!(restored.play(&voice, 256, &[])? != want);
    restored.restore(&original.save()?)?;
    restored.reset();
    assert!(restored.play(&voice, 256, &[])? == want);
    Ok(())
}

#[test]
fn a_saved_state_names_its_format() -> Result<()> {
    let state = open(RATE, 1, &[])?.save()?;
    assert!(String::from_utf8_lossy(&state).contains(r#""format":"1""#));
    Ok(())
}

#[test]
fn a_state_of_version_1_loads() -> Result<()> {
    let mut want = open(
        RATE,
        1,
        &[
            ("Pitch", "-3.5"),
            ("Stretch", "2"),
            ("Mix", "80"),
            ("Output", "-6"),
            ("Latency", "Live"),
            ("Look-ahead", "0.5 s"),
            ("Resync", "2 Bars"),
            ("Freeze", "On"),
        ],
    )?;
    let mut track = used_track()?;
    track.restore(&framed(VERSION_1))?;
    assert_eq!(texts(&mut track)?, texts(&mut want)?);
    Ok(())
}

#[test]
fn a_control_missing_from_a_state_returns_to_its_default() -> Result<()> {
    let mut track = used_track()?;
    track.restore(&framed(r#"{"params":{"pitch":{"f32":7.0}},"fields":{}}"#))?;
    assert_eq!(
        texts(&mut track)?,
        texts(&mut open(RATE, 1, &[("Pitch", "7")])?)?
    );
    Ok(())
}
