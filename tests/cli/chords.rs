//! `render --chords`.

use hound::WavSpec;
use xtask::band::Band;
use xtask::probe::cents_off;
use xtask::singer::{hz_of, steady_vowel};

use crate::rig::{Folder, RATE, float, frame, pcm};

const THIRD: &str = "--harmony intervals --lead-level -60 --humanise 0";

/// A take on A, and a guitar at this rate that goes from A minor to A major after a second.
fn folder(sample_rate: u32) -> Folder {
    let folder = Folder::new();
    folder.write("in.wav", float(1), &steady_vowel(RATE, hz_of(57.0), 2.0));
    let chords: [&[f64]; 2] = [
        &[45.0, 52.0, 57.0, 60.0, 64.0],
        &[45.0, 52.0, 57.0, 61.0, 64.0],
    ];
    let guitar = Band::strumming(sample_rate, &chords, 1.0).samples;
    folder.write(
        "guitar.wav",
        WavSpec {
            sample_rate,
            ..pcm(16, 1)
        },
        &guitar,
    );
    folder
}

#[test]
fn the_third_changes_with_a_recording_at_any_rate_and_under_stretch() {
    for (rate, stretch) in [(RATE, 1.0), (4_000, 1.0), (48_000, 1.5), (384_000, 1.0)] {
        let folder = folder(rate);
        let flags = format!("{THIRD} --chords guitar.wav --stretch {stretch}");
        assert_eq!(
            folder.succeed(&format!("render in.wav out.wav {flags}")),
            ""
        );
        let output = folder.read("out.wav").remove(0);
        for (at_s, note) in [(0.07, 60.0), (0.85, 60.0), (1.07, 61.0)] {
            let off = cents_off(
                &output[frame(at_s * stretch)..][..frame(0.1)],
                RATE,
                hz_of(note),
            );
            assert!(off < 3.0, "{off:.1} cents at {at_s} s, from {rate} Hz");
        }
    }
}

#[test]
fn chords_that_cannot_be_followed_are_refused_or_warned_of() {
    let folder = folder(RATE);
    for (flags, status, cause) in [
        (
            "--chords guitar.wav",
            2,
            "add --harmony intervals or --tune scale",
        ),
        (
            "--chords guitar.wav --tune scale --follow-side-chain=off",
            2,
            "Follow Side-chain is off",
        ),
        ("--chords guitar.wav --engine poly", 2, "Poly"),
        ("--chords - --tune scale", 2, "not standard input"),
        ("--chords absent.wav --tune scale", 1, "absent.wav"),
    ] {
        folder.fail(&format!("render in.wav out.wav {flags}"), status, cause);
    }
    folder.write("silent.wav", pcm(16, 1), &[0.0; 9_000]);
    for (flags, warning) in [
        (
            "a.wav --chords silent.wav --tune scale",
            "no chord was heard in silent.wav",
        ),
        ("b.wav --preset guitar-trio", "no --chords to follow"),
    ] {
        let said = folder.run(&format!("render in.wav {flags}"));
        assert!(
            said.status.success() && String::from_utf8_lossy(&said.stderr).contains(warning),
            "{said:?}"
        );
    }
}
