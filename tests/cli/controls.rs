//! The flags reach the sound.

use esola::{Latency, Renderer, Settings};
use xtask::probe::{cents_off, level_db};
use xtask::singer::steady_vowel;

use crate::rig::{Folder, RATE, float, pcm};

#[test]
fn the_length_is_the_input_times_the_stretch() {
    let (folder, voice) = (Folder::new(), steady_vowel(RATE, 150.0, 0.5));
    for frames in [0, 1, 10_001] {
        folder.write("in.wav", pcm(16, 2), &voice[..frames]);
        for stretch in [0.25, 0.73, 1.5, 4.0] {
            folder.succeed(&format!(
                "render in.wav out.wav --force --pitch 3 --stretch {stretch}"
            ));
            let want = (frames as f64 * stretch).round() as usize;
            assert_eq!(
                folder.read("out.wav")[0].len(),
                want,
                "{frames} frames times {stretch}"
            );
        }
    }
}

#[test]
fn a_negative_pitch_is_read_in_every_spelling() {
    let folder = Folder::new();
    folder.write("in.wav", float(1), &steady_vowel(RATE, 220.0, 1.0));
    for flag in ["--pitch -5", "--pitch=-5", "--pitch -5st"] {
        folder.succeed(&format!("render {flag} in.wav out.wav --force"));
        let off = cents_off(
            &folder.read("out.wav")[0],
            RATE,
            220.0 * (-5.0f64 / 12.0).exp2(),
        );
        assert!(off < 1.0, "{flag} is {off} cents off");
    }
}

#[test]
fn real_time_renders_as_the_library_does_at_that_latency() -> anyhow::Result<()> {
    let (folder, voice) = (Folder::new(), steady_vowel(RATE, 110.0, 0.5));
    folder.write("in.wav", float(1), &voice);
    let mut settings = Settings::default();
    (settings.pitch, settings.latency) = (-5.0, Latency::Live);
    let renderers = [
        ("--real-time", Renderer::real_time(RATE, 1, &settings)?),
        ("--jobs 1", Renderer::new(RATE, 1, &settings)?),
    ];
    let outputs = renderers.map(|(flag, mut renderer)| {
        folder.succeed(&format!(
            "render in.wav out.wav {flag} --force --pitch -5 --latency live"
        ));
        let mut want = Vec::new();
        renderer.push(&voice, &mut want);
        renderer.finish(&mut want);
        assert!(folder.read("out.wav")[0] == want, "with {flag:?}");
        want
    });
    assert!(outputs[0] != outputs[1]);
    Ok(())
}

#[test]
fn mix_and_output_gain_reach_the_engine() {
    let (folder, voice) = (Folder::new(), steady_vowel(RATE, 220.0, 1.0));
    folder.write("in.wav", float(1), &voice);
    folder.succeed("render in.wav out.wav --force --pitch 7 --mix 0 --output-gain -6");
    let output = &folder.read("out.wav")[0];
    assert!(cents_off(output, RATE, 220.0) < 1.0);
    assert!((level_db(output) - level_db(&voice) + 6.0).abs() < 0.01);
}

#[test]
fn a_control_that_would_do_nothing_is_refused() {
    let folder = Folder::new();
    folder.write("in.wav", float(1), &steady_vowel(RATE, 220.0, 0.2));
    std::fs::write(folder.path("keys.csv"), "time,tune\n0,off\n1,midi note\n").unwrap();
    for (flags, cause) in [
        (
            "--engine poly --keep-formants",
            "Keep Formants needs a single voice",
        ),
        ("--engine poly --preset robot", "needs a single voice"),
        ("--tune midi-note", "need a keyboard"),
        ("--automation keys.csv", "need a keyboard"),
    ] {
        folder.fail(&format!("render in.wav out.wav {flags}"), 2, cause);
    }
    folder.succeed("render in.wav out.wav --engine poly --pitch 2");
}
