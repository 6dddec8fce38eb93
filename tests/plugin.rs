//! The built CLAP, in a host. A debug build aborts if the audio thread allocates.

use std::env::{self, consts};

use anyhow::Result;
use xtask::host::{Change, ParamInfoFlags, Track};
use xtask::probe::{cents_off, click_db, sounding_spans_s};
use xtask::singer::{Singer, Vowel, phrase, steady_vowel};

const RATE: u32 = 48_000;

fn open(rate: u32, channels: usize, controls: &[(&str, &str)]) -> Result<Track> {
    // Cargo builds the plugin's library beside this test's executable.
    let library = format!("{}esola{}", consts::DLL_PREFIX, consts::DLL_SUFFIX);
    let mut track = Track::open(&env::current_exe()?.with_file_name(library), rate, channels)?;
    for (control, text) in controls {
        track.set(control, text)?;
    }
    Ok(track)
}

fn delayed(input: &[f32], frames: usize) -> Vec<f32> {
    [&vec![0.0; frames], &input[..input.len() - frames]].concat()
}

#[test]
fn neutral_gives_the_input_at_the_reported_latency() -> Result<()> {
    let typed = [
        ("Pitch", "0"),
        ("Stretch", "1"),
        ("Mix", "100"),
        ("Output", "0"),
    ];
    for (rate, channels) in [(8_000, 1), (44_100, 2), (96_000, 1)] {
        let input: Vec<_> = (0..channels)
            .map(|seed| phrase(rate, seed as u64).samples)
            .collect();
        for controls in [&[][..], &typed] {
            let mut track = open(rate, channels, controls)?;
            let latency = track.latency()?;
            assert!(
                (1..=rate as usize / 50).contains(&latency),
                "{latency} frames at {rate} Hz"
            );
            let want: Vec<_> = input
                .iter()
                .map(|channel| delayed(channel, latency))
                .collect();
            assert!(
                track.play(&input, 512, &[])? == want,
                "{rate} Hz, {controls:?}"
            );
        }
    }
    Ok(())
}

#[test]
fn bypass_is_the_hosts_and_keeps_the_latency() -> Result<()> {
    let mut track = open(
        RATE,
        1,
        &[("Pitch", "7"), ("Output", "-6"), ("Bypass", "On")],
    )?;
    let bypasses = track
        .parameters()
        .iter()
        .filter(|parameter| parameter.flags.contains(ParamInfoFlags::IS_BYPASS));
    assert_eq!(
        bypasses
            .map(|parameter| &parameter.name)
            .collect::<Vec<_>>(),
        ["Bypass"]
    );
    let voice = steady_vowel(RATE, 150.0, 0.5);
    assert!(track.play(&[&voice], 256, &[])?[0] == delayed(&voice, track.latency()?));
    Ok(())
}

#[test]
fn controls_show_what_was_typed_and_refuse_nonsense() -> Result<()> {
    let mut track = open(RATE, 2, &[])?;
    for (control, typed, shown) in [
        ("Pitch", "7", "+7.00 st"),
        ("Stretch", "1.5x", "1.500 x"),
        ("Mix", "50 %", "50.0 %"),
        ("Output", "-0.5", "-0.50 dB"),
        ("Bypass", "on", "On"),
    ] {
        track.set(control, typed)?;
        assert!(track.set(control, "loud").is_err());
        assert_eq!(track.text(control)?, shown);
    }
    Ok(())
}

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
fn at_an_unsupported_rate_the_track_plays_untouched() -> Result<()> {
    let voice = [steady_vowel(RATE, 150.0, 0.1)];
    for rate in [1_234, 768_000] {
        let mut track = open(rate, 1, &[("Pitch", "7")])?;
        assert_eq!(track.latency()?, 0);
        assert!(track.play(&voice, 256, &[])? == voice);
    }
    Ok(())
}
