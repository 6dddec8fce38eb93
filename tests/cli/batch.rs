//! Several files into a folder.

use std::fs;

use xtask::singer::steady_vowel;

use crate::rig::{Folder, RATE, pcm};

#[test]
fn bad_files_are_listed_and_the_rest_are_rendered() {
    let folder = Folder::new();
    folder.write("a.wav", pcm(16, 1), &steady_vowel(RATE, 150.0, 0.5));
    folder.write("b.1.wav", pcm(24, 2), &steady_vowel(RATE, 250.0, 0.5));
    folder.fixture("tone/lossy.mp3", "a.mp3");
    fs::write(folder.path("bad.wav"), "These are not the samples.").unwrap();

    let output = folder.run("render a.wav bad.wav a.mp3 --pitch 3 b.1.wav out/");
    assert_eq!(output.status.code(), Some(1));
    let message = String::from_utf8(output.stderr).unwrap();
    let causes = [
        "cannot read bad.wav",
        "a.wav goes there too",
        "2 of 4 files failed",
    ];
    assert_eq!(message.lines().count(), causes.len(), "{message}");
    for (line, cause) in message.lines().zip(causes) {
        assert!(line.contains(cause), "{message}");
    }
    assert_eq!(fs::read_dir(folder.path("out")).unwrap().count(), 2);
    for name in ["a.wav", "b.1.wav"] {
        folder.succeed(&format!("render {name} alone.wav --pitch 3 --force"));
        assert!(folder.bytes(&format!("out/{name}")) == folder.bytes("alone.wav"));
    }
}
