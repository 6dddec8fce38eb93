//! `esola embed` and `--embedded-epochs`.

use std::fs;

use hound::WavReader;
use xtask::probe::cents_off;
use xtask::singer::phrase;

use crate::rig::{Folder, RATE, float, pcm};

fn frames(csv: &str, rate: u32) -> Vec<f64> {
    let time_s = |row: &str| row.split(',').next().unwrap().parse::<f64>().unwrap();
    csv.lines()
        .skip(1)
        .map(|row| time_s(row) * f64::from(rate))
        .collect()
}

#[test]
fn only_the_lowest_bit_changes_and_the_epochs_read_back() {
    let (folder, voice) = (Folder::new(), phrase(RATE, 1).samples);
    let integers = |name| -> Vec<i32> {
        let wav = WavReader::open(folder.path(name)).unwrap();
        wav.into_samples().map(Result::unwrap).collect()
    };
    for spec in [pcm(8, 1), pcm(16, 2), pcm(24, 3), pcm(32, 1)] {
        folder.write("in.wav", spec, &voice);
        folder.succeed("embed in.wav marked.wav --force");
        let (before, after) = (integers("in.wav"), integers("marked.wav"));
        assert!(
            before
                .iter()
                .map(|x| x >> 1)
                .eq(after.iter().map(|x| x >> 1))
        );

        let found = frames(&folder.succeed("epochs in.wav"), RATE);
        let read = frames(&folder.succeed("epochs marked.wav --embedded-epochs"), RATE);
        assert!(found.len() > 100 && found.len() == read.len());
        assert!(found.iter().zip(&read).all(|(a, b)| (a - b).abs() < 0.53));
        let ones = after.iter().filter(|&x| x & 1 == 1).count();
        assert_eq!(ones, found.len() * usize::from(spec.channels));
    }
}

/// The fixture is half a second of a 200 Hz sawtooth at 8 kHz.
#[test]
fn version_1_still_renders() {
    let folder = Folder::new();
    folder.fixture("embedded-v1.wav", "marked.wav");
    let marks = frames(
        &folder.succeed("epochs marked.wav --embedded-epochs"),
        8_000,
    );
    assert!(
        marks[10..80]
            .windows(2)
            .all(|pair| (pair[1] - pair[0] - 40.0).abs() < 1.1)
    );
    folder.succeed("render marked.wav out.wav --embedded-epochs --pitch 12 --stretch 2");
    assert!(cents_off(&folder.read("out.wav")[0], 8_000, 400.0) < 2.0);
}

#[test]
fn missing_and_destroyed_marks_are_refused() {
    let folder = Folder::new();
    folder.write("plain.wav", pcm(16, 1), &[0.1; 100]);
    folder.write("float.wav", float(1), &[0.1; 100]);
    folder.fail(
        "render plain.wav out.wav --embedded-epochs",
        1,
        "no embedded epochs",
    );
    folder.fail("embed float.wav out.wav", 1, "--sample-format");

    folder.fixture("embedded-v1.wav", "marked.wav");
    let marked = folder.bytes("marked.wav");
    let body = |id| marked.windows(4).position(|bytes| bytes == id).unwrap() + 8;
    for gain in [0.9, 2.0] {
        let mut bytes = marked.clone();
        for sample in bytes[body(b"data")..].as_chunks_mut().0 {
            *sample = ((f32::from(i16::from_le_bytes(*sample)) * gain) as i16).to_le_bytes();
        }
        fs::write(folder.path("gain.wav"), bytes).unwrap();
        folder.fail("render gain.wav out.wav --embedded-epochs", 1, "destroyed");
    }
    let mut bytes = marked.clone();
    bytes[body(b"esep")] = 2;
    fs::write(folder.path("newer.wav"), bytes).unwrap();
    folder.fail("render newer.wav out.wav --embedded-epochs", 1, "version 2");
}
