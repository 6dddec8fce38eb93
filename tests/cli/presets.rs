//! `esola presets` and `--preset`.

use std::fs;

use xtask::probe::cents_off;
use xtask::singer::steady_vowel;

use crate::rig::{Folder, RATE, float};

#[test]
fn a_preset_is_taken_by_name_or_file_and_flags_override_it() {
    let folder = Folder::new();
    folder.write("in.wav", float(1), &steady_vowel(RATE, 200.0, 1.0));
    fs::write(
        folder.path("up.toml"),
        "version = 1\npitch = 12\nstretch = 2",
    )
    .unwrap();
    assert!(folder.succeed("presets").contains("Octave Down"));
    for (out, flags, hz, seconds) in [
        ("a.wav", "--preset octave-down", 100.0, 1),
        ("b.wav", "--preset up.toml", 400.0, 2),
        ("c.wav", "--preset up.toml --pitch 0", 200.0, 2),
    ] {
        folder.succeed(&format!("render in.wav {out} {flags}"));
        let output = folder.read(out).remove(0);
        assert_eq!(output.len(), seconds * RATE as usize);
        assert!(cents_off(&output, RATE, hz) < 1.0, "{flags}");
    }
}

#[test]
fn a_bad_preset_is_named_with_its_line_and_nothing_is_written() {
    let folder = Folder::new();
    folder.write("in.wav", float(1), &[0.0; 100]);
    fs::write(folder.path("bad.toml"), "version = 1\npich = 12").unwrap();
    let output = folder.run("render in.wav out.wav --preset bad.toml");
    assert_eq!(
        output.stderr,
        b"esola: bad.toml, line 2: unknown key \"pich\"\n"
    );
    assert!(!output.status.success() && !folder.path("out.wav").exists());
}

#[cfg(unix)]
#[test]
fn the_list_shows_control_characters_and_does_not_send_them() {
    let folder = Folder::new();
    let list = folder.succeed("presets");
    let (_, own) = list.trim_end().rsplit_once("presets go in ").unwrap();
    fs::create_dir_all(own).unwrap();
    fs::write(format!("{own}/Odd.toml"), r#"description = "a\u001b[2Jb""#).unwrap();
    assert!(folder.succeed("presets").contains(r"a\u{1b}[2Jb"));
}
