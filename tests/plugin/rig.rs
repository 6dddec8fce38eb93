//! The plugin on a track, and a voice that tells which instant of it is being heard.

use anyhow::Result;
use xtask::host::vst3::Vst3Track;
use xtask::host::{Insert, Layout, Track};
use xtask::probe::{click_db, level_db};
use xtask::singer::steady_vowel;

pub const RATE: u32 = 48_000;

pub fn open(rate: u32, channels: usize, controls: &[(&str, &str)]) -> Result<Track> {
    let mut track = Track::open_beside_test(rate, channels)?;
    for (control, text) in controls {
        track.set(control, text)?;
    }
    Ok(track)
}

pub fn open_vst3(channels: usize, controls: &[(&str, &str)]) -> Result<Vst3Track> {
    let mut track = Vst3Track::open_beside_test(RATE, channels)?;
    for (control, text) in controls {
        track.type_in(control, text)?;
    }
    Ok(track)
}

/// The CLAP and the VST3, in mono.
pub fn both(controls: &[(&str, &str)]) -> Result<[Box<dyn Insert>; 2]> {
    Ok([
        Box::new(open(RATE, 1, controls)?),
        Box::new(open_vst3(1, controls)?),
    ])
}

/// The same with these ports.
pub fn both_in(layout: Layout, controls: &[(&str, &str)]) -> Result<[Box<dyn Insert>; 2]> {
    let mut tracks: [Box<dyn Insert>; 2] = [
        Box::new(Track::open_beside_test(RATE, layout)?),
        Box::new(Vst3Track::open_beside_test(RATE, layout)?),
    ];
    for track in &mut tracks {
        for (control, text) in controls {
            track.type_in(control, text)?;
        }
    }
    Ok(tracks)
}

pub fn delayed(input: &[f32], frames: usize) -> Vec<f32> {
    [&vec![0.0; frames], &input[..input.len() - frames]].concat()
}

pub fn frames(seconds: f64) -> usize {
    (seconds * f64::from(RATE)).round() as usize
}

/// Two periods of [`vowel`].
const WINDOW: usize = 640;
/// The time at which the right channel of [`clock`] would be as loud as the left.
const CLOCK_S: f64 = 400.0;

/// A steady vowel at 150 Hz. One period is repeated, which is quick to make.
pub fn vowel(seconds: f64) -> Vec<f32> {
    let period = &steady_vowel(RATE, 150.0, 0.1)[..WINDOW / 2];
    period
        .iter()
        .copied()
        .cycle()
        .take(frames(seconds))
        .collect()
}

/// A [`vowel`] whose right channel grows with time. The channels share each splice, so their ratio
/// in the output says when that sound went in.
pub fn clock(seconds: f64) -> [Vec<f32>; 2] {
    let left = vowel(seconds);
    let full = frames(CLOCK_S) as f32;
    let right = left
        .iter()
        .enumerate()
        .map(|(n, x)| x * n as f32 / full)
        .collect();
    [left, right]
}

/// How far a [`clock`] is behind at `at_s` of the input's time, with Studio's latency taken off.
pub fn lag_s(output: &[Vec<f32>], at_s: f64) -> f64 {
    let from = frames(at_s + 0.02) - WINDOW / 2;
    let with_left = |channel: &[f32]| -> f64 {
        (from..from + WINDOW)
            .map(|n| f64::from(channel[n]) * f64::from(output[0][n]))
            .sum()
    };
    at_s - CLOCK_S * with_left(&output[1]) / with_left(&output[0])
}

/// When the lag of a [`clock`] has fallen from over 100 ms to under 20 ms.
pub fn resyncs_s(output: &[Vec<f32>]) -> Vec<f64> {
    let (mut times, mut behind) = (Vec::new(), false);
    for frame in (frames(0.05)..output[0].len() - frames(0.05)).step_by(frames(0.002)) {
        let at_s = frame as f64 / f64::from(RATE);
        let lag_s = lag_s(output, at_s);
        if behind && lag_s < 0.02 {
            times.push(at_s);
        }
        behind = lag_s > 0.1 || behind && lag_s >= 0.02;
    }
    times
}

/// Asserts that a [`vowel`] came through with no click and no gap.
#[track_caller]
pub fn assert_unbroken(output: &[f32]) {
    let output = &output[frames(0.1)..];
    let click = click_db(output, RATE);
    assert!(click < -60.0, "a click of {click:.1} dB");
    let quietest = output
        .chunks_exact(WINDOW)
        .map(level_db)
        .fold(0.0, f64::min);
    let dip = level_db(&vowel(0.1)) - quietest;
    assert!(dip < 3.0, "a dip of {dip:.1} dB");
}
