//! The latency that the host is told is the latency that it gets.

use anyhow::Result;
use xtask::host::{ParamInfoFlags, Track};
use xtask::singer::{phrase, steady_vowel};

use crate::rig::{RATE, delayed, frames, open, vowel};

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
fn at_an_unsupported_rate_the_track_plays_untouched() -> Result<()> {
    let voice = [steady_vowel(RATE, 150.0, 0.1)];
    for rate in [1_234, 768_000] {
        let mut track = open(rate, 1, &[("Pitch", "7")])?;
        assert_eq!(track.latency()?, 0);
        assert!(track.play(&voice, 256, &[])? == voice);
    }
    Ok(())
}

fn follow_change(mut track: Track, want: usize) -> Result<Track> {
    track.play(&[vowel(0.05)], 256, &[])?;
    assert!(track.wants_restart(), "no request for {want} frames");
    let (mut track, announced) = track.restart()?;
    assert_eq!(announced, Some(want));
    let voice = vowel(0.2 + want as f64 / f64::from(RATE));
    assert!(track.play(&[&voice], 256, &[])?[0] == delayed(&voice, want));
    assert!(!track.wants_restart(), "a restart led to another");
    Ok(track)
}

#[test]
fn a_change_of_latency_reaches_the_host() -> Result<()> {
    let mut track = open(RATE, 1, &[])?;
    for (control, text, seconds) in [
        ("Latency", "Live", 0.005),
        ("Look-ahead", "0.5 s", 0.505),
        ("Look-ahead", "8 s", 8.005),
        ("Look-ahead", "Off", 0.005),
        ("Latency", "Studio", 0.02),
    ] {
        track.set(control, text)?;
        track = follow_change(track, frames(seconds))?;
    }
    Ok(())
}

#[test]
fn the_latency_of_a_loaded_state_reaches_the_host() -> Result<()> {
    let state = open(RATE, 1, &[("Latency", "Live"), ("Look-ahead", "2 s")])?.save()?;
    let mut track = open(RATE, 1, &[])?;
    track.restore(&state)?;
    follow_change(track, frames(2.005)).map(drop)
}
