//! A cut to fewer bits adds steady noise and no distortion, and only where something is cut.

use std::f32::consts::TAU;

use xtask::singer::phrase;

use crate::rig::{Folder, RATE, float, pcm};

fn mean(values: impl ExactSizeIterator<Item = f32>) -> f64 {
    let len = values.len() as f64;
    values.map(f64::from).sum::<f64>() / len
}

#[test]
fn the_error_has_no_bias_and_one_power_at_every_level() {
    let folder = Folder::new();
    for bits in [8, 16, 24] {
        let step = 0.5f32.powi(bits - 1);
        for level in [0.1, 0.5, -1.3] {
            folder.write("in.wav", float(2), &[level * step; 20_000]);
            folder.succeed(&format!("render in.wav out.wav -f --sample-format {bits}"));
            let channels = folder.read("out.wav");
            let error = |channel: usize| channels[channel].iter().map(|x| x / step - level);
            assert!(mean(error(0)).abs() < 0.02, "{bits} bits at {level}");
            assert!(
                (mean(error(0).map(|x| x * x)) - 0.25).abs() < 0.02,
                "{bits} bits at {level}"
            );
            assert!(mean(error(0).zip(error(1)).map(|(a, b)| a * b)).abs() < 0.02);
        }
    }
}

#[test]
fn a_tone_under_half_a_step_survives_unless_dither_is_off() {
    let folder = Folder::new();
    let sine: Vec<f32> = (0..40_000)
        .map(|n| (TAU * (n % 50) as f32 / 50.0).sin())
        .collect();
    let faint: Vec<f32> = sine.iter().map(|x| x * 0.4 / 32_768.0).collect();
    folder.write("in.wav", float(1), &faint);
    folder.succeed("render in.wav out.flac --sample-format 16");
    folder.succeed("render out.flac out.wav");
    let steps = 65_536.0
        * mean(
            folder.read("out.wav")[0]
                .iter()
                .zip(&sine)
                .map(|(a, b)| a * b),
        );
    assert!((steps - 0.4).abs() < 0.02, "{steps}");

    folder.succeed("render in.wav plain.wav --sample-format 16 --no-dither");
    assert!(folder.read("plain.wav")[0].iter().all(|&x| x == 0.0));
}

#[test]
fn a_render_repeats_and_its_silence_stays_digital() {
    let folder = Folder::new();
    let second = RATE as usize;
    let silence = vec![0.0; second];
    folder.write(
        "in.wav",
        pcm(24, 1),
        &[&silence, &phrase(RATE, 1).samples[..second], &silence].concat(),
    );
    for flags in [
        "",
        "--pitch 3",
        "--pitch -4 --keep-formants",
        "--preset trio",
        "--engine poly --pitch 2",
    ] {
        let args = format!("--sample-format 16 {flags} -f");
        folder.succeed(&format!("render in.wav out.wav {args}"));
        folder.pipe(
            &format!("render - again.wav {args}"),
            folder.bytes("in.wav"),
        );
        assert!(
            folder.bytes("again.wav") == folder.bytes("out.wav"),
            "{flags}"
        );
        let output = folder.read("out.wav").remove(0);
        let mut quiet = output[..second * 3 / 4]
            .iter()
            .chain(&output[second * 5 / 2..]);
        assert!(quiet.all(|&x| x == 0.0), "{flags}");
    }
}

#[test]
fn embedded_epochs_outlast_a_neutral_render_and_no_other() {
    let folder = Folder::new();
    folder.write("in.wav", pcm(24, 1), &phrase(RATE, 1).samples);
    folder.succeed("embed in.wav marked.wav --sample-format 16");
    folder.succeed("render marked.wav mid.flac");
    folder.succeed("render mid.flac copy.wav");
    let marks = |name| folder.succeed(&format!("epochs {name} --embedded-epochs"));
    assert!(marks("marked.wav").lines().count() > 100 && marks("copy.wav") == marks("marked.wav"));
    folder.fail(
        "epochs mid.flac --embedded-epochs",
        1,
        "only from uncompressed WAV",
    );
    folder.succeed("render marked.wav up.wav --pitch 1");
    folder.fail("epochs up.wav --embedded-epochs", 1, "no embedded epochs");
}
