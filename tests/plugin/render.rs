//! `esola render --real-time` is the plugin, bit for bit.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};
use xtask::band::Band;
use xtask::corpus;
use xtask::host::{Change, Insert, Layout, Track};
use xtask::singer::phrase;
use xtask::wav::Recording;

use crate::rig::{RATE, frames, open, open_vst3};

/// Each control by its name in a host and its flag.
const CASES: [&[(&str, &str, &str)]; 8] = [
    &[("Pitch", "pitch", "4")],
    &[("Pitch", "pitch", "-5"), ("Latency", "latency", "Live")],
    &[("Pitch", "pitch", "7"), ("Mix", "mix", "40")],
    &[
        ("Pitch", "pitch", "-7"),
        ("Keep Formants", "keep-formants", "On"),
        ("Latency", "latency", "Live"),
    ],
    &[
        ("Formant", "formant", "3"),
        ("Open Quotient", "open-quotient", "1.3"),
    ],
    &[
        ("Tune", "tune", "Scale"),
        ("Vibrato Depth", "vibrato-depth", "30"),
    ],
    &[
        ("Harmony", "harmony", "Intervals"),
        ("Scale", "scale", "Major"),
        ("Voice 2", "voice-2", "Octave Down"),
        ("Pitch", "pitch", "2"),
        ("Keep Formants", "keep-formants", "On"),
        ("Latency", "latency", "Live"),
    ],
    &[
        ("Engine", "engine", "Poly"),
        ("Pitch", "pitch", "3"),
        ("Mix", "mix", "70"),
    ],
];

fn render(input: &Recording, flags: &[String], curves: Option<&str>) -> Result<Vec<Vec<f32>>> {
    let folder = tempfile::tempdir()?;
    input.write(&folder.path().join("in.wav"))?;
    let mut command = Command::new(env!("CARGO_BIN_EXE_esola"));
    command.current_dir(folder.path());
    command
        .args(["render", "in.wav", "out.wav", "--real-time"])
        .args(flags);
    if let Some(curves) = curves {
        fs::write(folder.path().join("curves.csv"), curves)?;
        command.args(["--automation", "curves.csv"]);
    }
    let done = command.output()?;
    ensure!(
        done.status.success(),
        "{}",
        String::from_utf8_lossy(&done.stderr)
    );
    Ok(Recording::read(&folder.path().join("out.wav"))?.channels)
}

/// Plays the input and the latency's worth of silence, and takes the latency off, as a host does.
fn bounce(
    track: &mut dyn Insert,
    latency: usize,
    input: &Recording,
    changes: &[Change],
) -> Result<Vec<Vec<f32>>> {
    let padded = |channel: &Vec<f32>| [&channel[..], &vec![0.0; latency]].concat();
    let padded: Vec<_> = input.channels.iter().map(padded).collect();
    let output = track.process(&padded, 441, changes)?;
    Ok(output.iter().map(|it| it[latency..].to_vec()).collect())
}

#[track_caller]
fn assert_same(played: &[Vec<f32>], rendered: &[Vec<f32>], input: &Recording, case: &str) {
    let (played, rendered) = (played.concat(), rendered.concat());
    assert_eq!(played.len(), rendered.len(), "{case}");
    let first = played.iter().zip(&rendered).position(|(a, b)| a != b);
    assert_eq!(first, None, "{case}");
    assert!(played != input.channels.concat(), "{case}");
}

/// Two phrases in stereo, with enough digital silence between them for the engine to rest.
fn duet() -> Recording {
    let side = |seed| {
        let voice = &phrase(RATE, seed).samples[frames(0.4)..frames(1.6)];
        [voice, &vec![0.0; frames(0.7) + 5], voice].concat()
    };
    Recording {
        rate: RATE,
        channels: vec![side(1), side(2)],
    }
}

#[test]
fn so_does_one_that_follows_chords() -> Result<()> {
    let (input, folder) = (duet(), tempfile::tempdir()?);
    let chords: [&[f64]; 2] = [&[45.0, 52.0, 57.0, 60.0], &[43.0, 50.0, 55.0, 59.0]];
    let mut guitar = Band::strumming(RATE, &chords.repeat(4), 0.45).samples;
    guitar.truncate(input.frames());
    let (path, channels) = (folder.path().join("guitar.wav"), vec![guitar; 2]);
    let mut both = Recording {
        rate: RATE,
        channels,
    };
    both.write(&path)?;
    both.channels.splice(..0, input.channels.clone());
    let flags = [
        "--harmony=intervals".to_owned(),
        format!("--chords={}", path.display()),
    ];
    let mut track = Track::open_beside_test(RATE, Layout::from(2).with_side_chain())?;
    track.set("Harmony", "Intervals")?;
    track.set("Follow Side-chain", "On")?;
    let latency = track.latency()?;
    let played = bounce(&mut track, latency, &both, &[])?;
    assert_same(&played, &render(&input, &flags, None)?, &input, "chords");
    Ok(())
}

#[test]
fn at_stretch_1_a_real_time_render_equals_the_plugin() -> Result<()> {
    let mut inputs = vec![duet()];
    for (_, mut voice) in corpus::recordings(&["singing"])?.into_iter().step_by(4) {
        voice.channels = vec![
            voice.channels[0]
                .iter()
                .take(frames(1.5))
                .copied()
                .collect();
            2
        ];
        inputs.push(voice);
    }
    for (input, case) in inputs.iter().flat_map(|it| CASES.map(|case| (it, case))) {
        let controls: Vec<_> = case.iter().map(|&(name, _, text)| (name, text)).collect();
        let flag = |&(_, flag, text): &(&str, &str, &str)| match text {
            "On" => format!("--{flag}"),
            _ => format!("--{flag}={}", text.to_lowercase().replace(' ', "-")),
        };
        let flags: Vec<_> = case.iter().map(flag).collect();
        let rendered = render(input, &flags, None)?;
        let (mut clap, _) = open(input.rate, 2, &controls)?.restart()?;
        let latency = clap.latency()?;
        let played = bounce(&mut clap, latency, input, &[])?;
        assert_same(&played, &rendered, input, &format!("CLAP {flags:?}"));
        if input.rate == RATE {
            let played = bounce(&mut open_vst3(2, &controls)?, latency, input, &[])?;
            assert_same(&played, &rendered, input, &format!("VST3 {flags:?}"));
        }
    }
    Ok(())
}

#[test]
fn a_step_of_automation_lands_on_the_same_frame_in_both() -> Result<()> {
    let input = duet();
    let curves = "time,pitch\n0,0\n0.31,0\n0.31,5\n0.7775,5\n0.7775,-3\n2.5001,-3\n2.5001,12\n";
    let changes = [(0.31, 5.0), (0.7775, -3.0), (2.5001, 12.0)]
        .map(|(at_s, pitch)| Change::new(frames(at_s), "Pitch", pitch));
    let played = bounce(&mut open(RATE, 2, &[])?, frames(0.02), &input, &changes)?;
    assert_same(&played, &render(&input, &[], Some(curves))?, &input, curves);
    Ok(())
}
