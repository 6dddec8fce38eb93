//! The files that people have, and pipes.

use std::fs;

use hound::{WavReader, WavWriter};
use xtask::probe::cents_off;
use xtask::singer::phrase;

use crate::rig::{Folder, RATE, float, pcm};

#[test]
fn a_neutral_render_keeps_the_format_and_every_sample() {
    let (folder, voice) = (Folder::new(), phrase(RATE, 1).samples);
    for spec in [pcm(8, 1), pcm(16, 2), pcm(24, 3), pcm(32, 1), float(2)] {
        folder.write("in.wav", spec, &voice);
        folder.succeed("render in.wav out.wav --force");
        assert_eq!(
            WavReader::open(folder.path("out.wav")).unwrap().spec(),
            spec
        );
        assert!(folder.read("out.wav") == folder.read("in.wav"), "{spec:?}");
    }
}

#[test]
fn a_neutral_render_keeps_all_32_bits() {
    let folder = Folder::new();
    let samples = [i32::MAX, i32::MIN, 0x1234_5679, -1];
    let mut wav = WavWriter::create(folder.path("in.wav"), pcm(32, 1)).unwrap();
    for sample in samples {
        wav.write_sample(sample).unwrap();
    }
    wav.finalize().unwrap();
    folder.succeed("render in.wav out.wav");
    let output = WavReader::open(folder.path("out.wav")).unwrap();
    assert!(output.into_samples::<i32>().map(Result::unwrap).eq(samples));
}

#[test]
fn flac_keeps_the_format_and_every_sample() {
    let (folder, voice) = (Folder::new(), phrase(RATE, 1).samples);
    for spec in [pcm(8, 1), pcm(16, 2), pcm(24, 3)] {
        folder.write("in.wav", spec, &voice[..20_000]);
        folder.succeed("render in.wav mid.flac --force");
        folder.succeed("render mid.flac out.wav --force");
        assert!(folder.bytes("mid.flac").starts_with(b"fLaC"));
        assert_eq!(
            WavReader::open(folder.path("out.wav")).unwrap().spec(),
            spec
        );
        assert!(folder.read("out.wav") == folder.read("in.wav"), "{spec:?}");
    }
}

/// Each fixture is half a second of 220 Hz at 8 kHz.
#[test]
fn every_type_of_file_is_read_whole_or_refused_when_cut() {
    let folder = Folder::new();
    for name in [
        "pcm.aiff",
        "lossless.flac",
        "lossy.mp3",
        "vorbis.ogg",
        "flac.oga",
        "pcm.caf",
        "alac.caf",
        "ima4.caf",
        "aac.m4a",
        "alac.m4a",
        "flac.mka",
        "wave64.w64",
        "a-law.wav",
        "mu-law.wav",
        "adpcm.wav",
        "rf64.wav",
        "big-endian.wav",
    ] {
        folder.fixture(&format!("tone/{name}"), name);
        folder.succeed(&format!(
            "render {name} out.wav --sample-format 16 --duration 1 --force"
        ));
        let output = folder.read("out.wav").remove(0);
        assert_eq!(output.len(), 8_000, "{name}");
        assert!(
            cents_off(&output[2_500..6_500], 8_000, 220.0) < 5.0,
            "{name}"
        );

        let bytes = folder.bytes(name);
        fs::write(folder.path(name), &bytes[..bytes.len() * 2 / 3]).unwrap();
        folder.fail(&format!("render {name} cut.wav"), 1, "cannot read");
    }
}

#[test]
fn pipes_carry_what_files_do() {
    let folder = Folder::new();
    folder.write("in.wav", pcm(16, 2), &phrase(RATE, 1).samples);
    folder.succeed("render in.wav in.flac");
    folder.succeed("render in.wav out.wav --stretch 1.5");
    let piped = |args, input| folder.pipe(&format!("render - {args} --stretch 1.5"), input);
    assert!(piped("-", folder.bytes("in.wav")) == folder.bytes("out.wav"));
    assert!(piped("- --file-type flac", folder.bytes("in.wav")).starts_with(b"fLaC"));

    let unset = [0, 0x7FFF_F000, u32::MAX].map(|size| {
        let mut bytes = folder.bytes("in.wav");
        bytes[4..8].copy_from_slice(&size.to_le_bytes());
        bytes[40..44].copy_from_slice(&size.to_le_bytes());
        bytes
    });
    for input in unset.into_iter().chain([folder.bytes("in.flac")]) {
        piped("piped.wav --force", input);
        assert!(folder.read("piped.wav") == folder.read("out.wav"));
    }
}
