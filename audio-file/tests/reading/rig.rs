//! Reads bytes from a file and from a pipe.

use std::fs;
use std::io::Cursor;
use std::path::Path;

use anyhow::Result;
use audio_file::{Choice, Reader};

pub fn fixture(name: &str) -> Vec<u8> {
    fs::read(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/fixtures")
            .join(name),
    )
    .unwrap()
}

pub fn tone(name: &str) -> Vec<u8> {
    fixture(&format!("tone/{name}"))
}

/// The first channel, and the warnings.
pub fn all_of(mut reader: Reader) -> Result<(Vec<f32>, String)> {
    let (mut samples, mut block) = (Vec::new(), Vec::<f32>::new());
    while reader.read(&mut block)? {
        samples.extend(block.iter().step_by(reader.layout.channels));
    }
    Ok((samples, reader.warnings().join("\n")))
}

fn both(bytes: &[u8]) -> [Result<(Vec<f32>, String)>; 2] {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("in");
    fs::write(&path, bytes).unwrap();
    let pipe = Reader::of_pipe(Box::new(Cursor::new(bytes.to_vec())), Choice::default());
    [Reader::open(&path, Choice::default()), pipe].map(|reader| all_of(reader?))
}

/// The samples that `bytes` give alike from a file and from a pipe, and what was said of the file.
pub fn read(bytes: &[u8]) -> (Vec<f32>, String) {
    let [file, pipe] = both(bytes).map(Result::unwrap);
    assert!(file.0 == pipe.0);
    file
}

pub fn read_quietly(bytes: &[u8]) -> Vec<f32> {
    let (samples, said) = read(bytes);
    assert_eq!(said, "");
    samples
}

pub fn refuse(bytes: &[u8], cause: &str) {
    for outcome in both(bytes) {
        let said = format!("{:#}", outcome.map(|it| it.1).expect_err(cause));
        assert!(said.contains(cause), "{said}");
    }
}

/// As 16 bits are read.
pub fn scaled(samples: &[i16]) -> Vec<f32> {
    samples.iter().map(|&x| f32::from(x) / 32_768.0).collect()
}

/// Each fixture in these folders, with its name.
pub fn fixtures(folders: &[&str]) -> Vec<(String, Vec<u8>)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let entries = folders
        .iter()
        .flat_map(|it| fs::read_dir(root.join(it)).unwrap());
    let paths = entries.map(|it| it.unwrap().path());
    paths
        .map(|it| (it.display().to_string(), fs::read(it).unwrap()))
        .collect()
}
