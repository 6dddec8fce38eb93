//! Sound that outlasts the input.

use anyhow::Result;
use xtask::host::{Change, Insert, Song};
use xtask::probe::{cents_off, sounding_spans_s};
use xtask::singer::{Singer, Vowel};

use crate::rig::{RATE, assert_unbroken, both, frames, open, vowel};

#[test]
fn the_tail_holds_a_slowed_ending() -> Result<()> {
    let note = Singer::new(RATE, 1).note(Vowel::A, 1.0, |_| 150.0).finish();
    let output = open(RATE, 1, &[("Stretch", "2")])?.bounce(&[note.samples], 512, &[])?;
    let spans = sounding_spans_s(&output[0], RATE);
    assert!(
        spans.len() == 1 && (spans[0].end - 2.0).abs() < 0.03,
        "{spans:?}"
    );
    Ok(())
}

#[test]
fn the_tail_has_no_end_while_frozen() -> Result<()> {
    let input = [[vowel(0.5), vec![0.0; frames(2.0)]].concat()];
    for mut track in both(&[])? {
        let output = track.process(&input, 512, &[Change::new(frames(0.3), "Freeze", "On")])?;
        assert_unbroken(&output[0]);
        assert!(cents_off(&output[0][frames(2.0)..], RATE, 150.0) < 1.0);
        assert_eq!(track.reported_tail()?, None);
        track.process(&input, 512, &[Change::new(0, "Freeze", "Off")])?;
        assert!(track.reported_tail()?.is_some());
    }
    Ok(())
}

#[test]
fn before_the_first_block_the_tail_is_the_most_that_the_settings_allow() -> Result<()> {
    for (controls, want_s) in [
        (&[][..], 0.02),
        (&[("Look-ahead", "2 s"), ("Mix", "50")], 2.02),
        (&[("Pitch", "4")], 0.07),
        (&[("Stretch", "0.5")], 0.07),
        (&[("Stretch", "1.5")], 30.07),
    ] {
        for mut track in both(controls)? {
            let tail = track.reported_tail()?.unwrap();
            assert!(tail.abs_diff(frames(want_s)) <= 1, "{controls:?}: {tail}");
        }
    }
    Ok(())
}

#[test]
fn at_neutral_settings_the_tail_is_the_latency() -> Result<()> {
    for mut track in both(&[])? {
        track.process(&[vowel(0.5)], 100, &[])?;
        assert_eq!(track.reported_tail()?, Some(frames(0.02)));
    }
    Ok(())
}

/// The frames from the end of the input to the end of the sound, and the tail that was reported.
fn ending(track: &mut dyn Insert, voice: &[f32], changes: &[Change]) -> Result<(usize, usize)> {
    track.set_song(Some(Song::new(120.0, (4, 4))));
    track.process(&[voice.to_vec()], 500, changes)?;
    let tail = track.reported_tail()?.unwrap();
    let output = track.process(&[vec![0.0; tail + frames(1.0)]], 500, &[])?;
    let last = output[0].iter().rposition(|x| x.abs() > 1e-4);
    Ok((last.map_or(0, |last| last + 1), tail))
}

#[test]
fn a_bounce_is_neither_cut_nor_padded() -> Result<()> {
    let modes: [&[(&str, &str)]; 5] = [
        &[],
        &[("Latency", "Live")],
        &[("Keep Formants", "On")],
        &[("Engine", "Poly")],
        &[("Look-ahead", "2 s"), ("Resync", "Manual")],
    ];
    let voice = Singer::new(RATE, 1)
        .note(Vowel::A, 0.7, |_| 70.0)
        .finish()
        .samples;
    for mode in modes {
        for (pitch, stretch) in [
            ("-24", "1"),
            ("12", "1"),
            ("0", "1.5"),
            ("-12", "4"),
            ("7", "4"),
        ] {
            let controls = [mode, &[("Pitch", pitch), ("Stretch", stretch)]].concat();
            for mut track in both(&controls)? {
                let (sound, tail) = ending(&mut *track, &voice[..frames(0.6)], &[])?;
                assert!(
                    (sound..sound + frames(0.25)).contains(&tail),
                    "{controls:?}: a tail of {tail} frames for {sound} of sound"
                );
            }
        }
    }
    Ok(())
}

#[test]
fn the_tail_holds_the_lag_that_automation_has_left() -> Result<()> {
    for look_ahead in ["Off", "2 s"] {
        for (control, on, off) in [("Stretch", "4", "1"), ("Freeze", "On", "Off")] {
            let changes = [
                Change::new(frames(0.2), control, on),
                Change::new(frames(1.0), control, off),
            ];
            for mut track in both(&[("Look-ahead", look_ahead)])? {
                let (sound, tail) = ending(&mut *track, &vowel(1.2), &changes)?;
                assert!(
                    (frames(0.6)..=tail).contains(&sound),
                    "{control}, {look_ahead}: {tail} for {sound}"
                );
            }
        }
    }
    Ok(())
}

#[test]
fn a_clap_host_hears_of_each_new_tail_and_of_no_other() -> Result<()> {
    let mut track = open(RATE, 1, &[])?;
    let (told, mut known) = (track.desk().told(), track.reported_tail()?);
    let mut changes = 0;
    for block in 0..150 {
        let automation = match block {
            20 => vec![Change::new(7, "Stretch", 2)],
            100 => vec![Change::new(7, "Freeze", "On")],
            _ => Vec::new(),
        };
        track.play(&[vowel(0.02)], 960, &automation)?;
        let tail = track.reported_tail()?;
        changes += usize::from(std::mem::replace(&mut known, tail) != tail);
        assert_eq!(told.record().tail_changes, changes, "block {block}");
    }
    assert!((20..50).contains(&changes), "{changes}");
    Ok(())
}
