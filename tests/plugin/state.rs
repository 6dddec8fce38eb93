//! Saved projects.

use anyhow::Result;
use xtask::host::{Action, Track};
use xtask::singer::phrase;

use crate::rig::{RATE, open};

/// Users' projects hold this, so the file is never rewritten.
const VERSION_1: &str = include_str!("../fixtures/state-v1.json");

const EVERY_CONTROL: &str = include_str!("../fixtures/state-v1-every-control.json");

/// The CLAP puts the length first.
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

#[test]
fn a_state_with_every_control_moved_loads_and_later_ones_are_at_their_defaults() -> Result<()> {
    let mut track = used_track()?;
    track.restore(&framed(EVERY_CONTROL))?;
    for (control, text) in [
        ("Pitch", "-3.50 st"),
        ("Stretch", "2.000 x"),
        ("Mix", "80.0 %"),
        ("Output", "-6.00 dB"),
        ("Bypass", "On"),
        ("Latency", "Live"),
        ("Look-ahead", "2 s"),
        ("Resync", "2 Bars"),
        ("Resync Now", "On"),
        ("Freeze", "On"),
        ("Keep Formants", "On"),
        ("Formant", "+2.50 st"),
        ("Open Quotient", "0.500 x"),
        ("Speed Quotient", "0.707 x"),
        ("Return Quotient", "1.414 x"),
        ("Keep Vibrato", "On"),
        ("Vibrato Depth", "150.0 %"),
        ("Tune", "Robot"),
        ("Key", "F#"),
        ("Scale", "Dorian"),
        ("Glide", "125.0 ms"),
        ("Engine", "Poly"),
        ("Reference", "440.0 Hz"),
        ("Tune Amount", "100.0 %"),
        ("Skip F#", "Off"),
        ("Follow MIDI", "Off"),
    ] {
        assert_eq!(track.text(control)?, text, "{control}");
    }
    let saved = track.save()?;
    assert!(String::from_utf8_lossy(&saved).contains(r#""editor_snap":"true""#));
    Ok(())
}

#[test]
fn a_state_with_every_control_at_its_top_loads() -> Result<()> {
    let (state, mut track) = (used_track()?.save()?, open(RATE, 1, &[])?);
    track.restore(&state)?;
    assert_eq!(track.save()?, state);
    Ok(())
}

#[test]
fn a_state_that_is_empty_cut_short_or_of_a_false_length_is_refused() -> Result<()> {
    let mut track = used_track()?;
    let (before, whole) = (track.save()?, framed(EVERY_CONTROL.trim()));
    let cut = (0..whole.len()).map(|len| whole[..len].to_vec());
    let mislabelled =
        [0, 100, 1 << 40, u64::MAX].map(|len| [&len.to_le_bytes(), &whole[8..]].concat());
    for state in cut.chain(mislabelled) {
        assert!(track.restore(&state).is_err(), "{state:?}");
        assert_eq!(track.save()?, before);
    }
    Ok(())
}

#[test]
fn a_state_with_one_bad_value_or_of_a_newer_format_is_refused_whole() -> Result<()> {
    let mut track = used_track()?;
    let before = track.save()?;
    for (good, bad) in [
        (r#""f32": -3.5"#, r#""f32": NaN"#),
        (r#""f32": -3.5"#, r#""f32": null"#),
        (r#""f32": -3.5"#, r#""f32": 1e39"#),
        (r#""f32": -3.5"#, r#""f32": 24.5"#),
        (r#""f32": -3.5"#, r#""i32": 3"#),
        (r#""f32": -3.5"#, r#""string": "low""#),
        (r#""bool": true"#, r#""f32": 1.0"#),
        (r#""i32": 6"#, r#""i32": 12"#),
        (r#""i32": 6"#, r#""i32": -1"#),
        (r#""format": "1""#, r#""format": "2""#),
        (r#""format": "1""#, r#""format": "one""#),
    ] {
        let loaded = track.restore(&framed(&EVERY_CONTROL.replacen(good, bad, 1)));
        assert!(loaded.is_err(), "{bad}");
        assert_eq!(track.save()?, before, "{bad}");
    }
    Ok(())
}

#[test]
fn a_flipped_bit_never_leaves_a_mixture_of_two_states() -> Result<()> {
    let mut track = used_track()?;
    let (before, whole) = (track.save()?, framed(EVERY_CONTROL));
    let mut fresh = open(RATE, 1, &[])?;
    let defaults = fresh.save()?;
    for at in 8..whole.len() {
        let mut state = whole.clone();
        state[at] ^= 1 << (at % 8);
        track.restore(&before)?;
        fresh.restore(&defaults)?;
        assert_eq!(track.restore(&state).is_ok(), fresh.restore(&state).is_ok());
        let (a, b) = (track.save()?, fresh.save()?);
        assert!(a == b || a == before && b == defaults, "byte {at}");
    }
    Ok(())
}

#[test]
fn a_newer_release_s_extra_control_is_passed_over() -> Result<()> {
    let newer = EVERY_CONTROL
        .replace("0.1.0", "9.0.0")
        .replace(r#""mix""#, r#""growl": { "f32": 3.0 }, "mix""#);
    let (mut track, mut want) = (used_track()?, used_track()?);
    track.restore(&framed(&newer))?;
    want.restore(&framed(EVERY_CONTROL))?;
    assert_eq!(track.save()?, want.save()?);
    Ok(())
}
