//! What becomes of peaks beyond full scale.

use xtask::singer::steady_vowel;

use crate::rig::{Folder, RATE, float, pcm};

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, x| x.abs().max(peak))
}

/// A folder with a vowel that peaks at this `level`, as in.wav in 16 bits and as float.wav.
fn take(level: f32) -> Folder {
    let (folder, voice) = (Folder::new(), steady_vowel(RATE, 220.0, 0.5));
    let gain = level / peak(&voice);
    let voice: Vec<f32> = voice.iter().map(|x| x * gain).collect();
    folder.write("in.wav", pcm(16, 1), &voice);
    folder.write("float.wav", float(1), &voice);
    folder
}

fn said(folder: &Folder, args: &str) -> String {
    let output = folder.run(args);
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn integers_are_limited_by_as_much_as_is_said_and_keep_their_shape() {
    let folder = take(0.5);
    let input = folder.read("in.wav").remove(0);
    for format in ["16", "24", "32"] {
        let args = format!("render in.wav out.wav -f --output-gain 12 --sample-format {format}");
        // 12 dB over a half, and 0.01 dB of room for dither.
        assert!(
            said(&folder, &args).contains("limited by up to 5.99 dB"),
            "{format}"
        );
        let output = folder.read("out.wav").remove(0);
        assert!(output.len() == input.len() && peak(&output) < 32_767.0 / 32_768.0);
        let is_scaled = |(got, x): (&f32, &f32)| (got - 2.0 * x).abs() < 0.02;
        assert!(
            output
                .iter()
                .zip(&input)
                .skip(2_000)
                .take(6_000)
                .all(is_scaled),
            "{format}"
        );
    }
}

#[test]
fn stems_are_limited_with_the_mix_and_still_add_up_to_it() {
    let folder = take(0.9);
    let args = "render in.wav out.wav --harmony intervals --output-gain 6 --stems .";
    assert!(said(&folder, args).contains("limited by up to"));
    let [mix, lead, voice] = ["out", "out-lead", "out-voice-1"]
        .map(|name| folder.read(&format!("{name}.wav")).remove(0));
    let error: Vec<f32> = (0..mix.len())
        .map(|n| lead[n] + voice[n] - mix[n])
        .collect();
    assert!(peak(&error) < 2e-4 && peak(&mix) < 0.9995);
}

#[test]
fn what_would_not_clip_is_left_as_it_is() {
    let folder = take(0.99);
    for flags in [
        "--output-gain 0.05",
        "--pitch 3 --stretch 1.3 --output-gain -3",
    ] {
        folder.succeed(&format!("render in.wav out.wav -f {flags}"));
        folder.succeed(&format!("render in.wav off.wav -f {flags} --limiter=off"));
        assert!(
            folder.bytes("out.wav") == folder.bytes("off.wav"),
            "{flags}"
        );
    }
    let folder = take(32_767.5 / 32_768.0);
    folder.succeed("render in.wav out.wav");
    assert!(folder.read("out.wav") == folder.read("in.wav"));
}

#[test]
fn overs_that_are_not_limited_are_reported_and_never_wrap() {
    let folder = take(0.5);
    let input = folder.read("float.wav").remove(0);
    for (args, warning, most) in [
        ("in.wav out.wav --limiter=off", "were clipped", 1.0),
        ("float.wav out.wav", "over full scale", f32::MAX),
    ] {
        assert!(said(&folder, &format!("render {args} -f --output-gain 12")).contains(warning));
        for (got, x) in folder.read("out.wav")[0].iter().zip(&input) {
            assert!(
                (got - (x * 3.981).clamp(-most, most)).abs() < 0.001,
                "{x} became {got}"
            );
        }
    }
}
