//! Automation and modulation.

use anyhow::Result;
use xtask::host::{Action, Change, ParamInfoFlags, Song};
use xtask::probe::{cents_off, click_db};
use xtask::singer::faded_out;
use xtask::singer::steady_vowel;

use crate::rig::{RATE, frames, open, vowel};

#[test]
fn automation_lands_on_its_sample_at_any_block_size() -> Result<()> {
    let voice = [steady_vowel(RATE, 150.0, 1.5)];
    let changes = [
        Change::new(10_007, "Output", -12),
        Change::new(15_013, "Pitch", 7),
    ];
    let single_frames = open(RATE, 1, &[])?.play(&voice, 1, &changes)?;
    for block in [64, 4096] {
        assert!(
            open(RATE, 1, &[])?.play(&voice, block, &changes)? == single_frames,
            "block {block}"
        );
    }

    let output = &single_frames[0];
    let untouched = open(RATE, 1, &[])?.play(&voice, 64, &[])?;
    let first_change = output.iter().zip(&untouched[0]).position(|(a, b)| a != b);
    assert!(
        first_change.is_some_and(|frame| (10_007..10_010).contains(&frame)),
        "{first_change:?}"
    );
    assert!(cents_off(&output[24_000..], RATE, 150.0 * (7.0f64 / 12.0).exp2()) < 1.0);
    assert!(click_db(&output[4_800..], RATE) < -60.0);
    Ok(())
}

#[test]
fn modulation_sounds_like_automation_and_is_not_saved() -> Result<()> {
    let voice = [vowel(1.5)];
    let mut track = open(RATE, 1, &[("Pitch", "-5")])?;
    let state = track.save()?;
    // A quarter of Pitch's range is an octave.
    let modulate = |frame, amount| Action::Modulate("Pitch".into(), amount).at(frame);
    let output = track.play(&voice, 512, &[modulate(10_007, 0.25)])?;
    let automated =
        open(RATE, 1, &[("Pitch", "-5")])?.play(&voice, 512, &[Change::new(10_007, "Pitch", 7)])?;
    assert!(output == automated);
    assert!(track.save()? == state);

    let output = track.play(&voice, 512, &[modulate(0, 0.0)])?;
    assert!(cents_off(&output[0][24_000..], RATE, 150.0 * (-5.0f64 / 12.0).exp2()) < 1.0);
    Ok(())
}

/// Moves every parameter that has `flags` at random, and gives the seeds that clicked.
fn clicks(flags: ParamInfoFlags, lead_in_s: f64) -> Result<Vec<(u64, f64)>> {
    // Offset, Repeat and Reverse bring its start back, so that must be no click itself.
    let mut voice = [faded_out(
        RATE,
        vowel(lead_in_s + 8.0).into_iter().rev().collect(),
    )];
    voice[0].reverse();
    let mut clicks = Vec::new();
    for seed in 0..8 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut track = open(
            RATE,
            1,
            &[("Latency", ["Studio", "Live"][seed as usize % 2])],
        )?;
        track.song = Some(Song::new(133.0, (4, 4)));
        let mut changes = Vec::new();
        for parameter in track
            .parameters()
            .iter()
            .filter(|parameter| parameter.flags.contains(flags))
        {
            let (min, max) = parameter.range.clone().into_inner();
            for _ in 0..24 {
                let mut value = min + (max - min) * random.f64();
                if parameter.flags.contains(ParamInfoFlags::IS_STEPPED) {
                    value = value.round();
                }
                let frame = random.usize(frames(lead_in_s)..voice[0].len());
                changes.push(Action::Set(parameter.name.clone(), value).at(frame));
            }
        }
        let output = track.play(&voice, 512, &changes)?;
        let click = click_db(&output[0][frames(lead_in_s - 0.1)..], RATE);
        if click.is_nan() || click >= -60.0 {
            clicks.push((seed, click));
        }
    }
    Ok(clicks)
}

#[test]
fn random_automation_does_not_click() -> Result<()> {
    assert_eq!(clicks(ParamInfoFlags::IS_AUTOMATABLE, 0.5)?, []);
    Ok(())
}

#[test]
fn random_moves_of_every_control_do_not_click() -> Result<()> {
    // The vowel has to be past the longest Look-ahead.
    assert_eq!(clicks(ParamInfoFlags::empty(), 8.5)?, []);
    Ok(())
}
