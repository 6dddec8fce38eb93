//! Paths as each system's users write them.

use std::fs;
use std::path::MAIN_SEPARATOR_STR;

use xtask::singer::steady_vowel;

use crate::rig::{Folder, RATE, float};

#[test]
fn spaces_and_letters_of_any_script_work_in_every_path() {
    let (folder, voice) = (Folder::new(), steady_vowel(RATE, 150.0, 0.5));
    // With a backslash on Windows, and longer than the 260 letters that it once allowed.
    let inside = [
        "Zoë's takes",
        &"長い名前 and more".repeat(9),
        &"x".repeat(150),
    ];
    let inside = inside.join(MAIN_SEPARATOR_STR);
    fs::create_dir_all(folder.path(&inside)).unwrap();
    let [input, preset, output] = ["prise n° 1.wav", "медленно.toml", "歌 🎤.wav"]
        .map(|name| format!("{inside}{MAIN_SEPARATOR_STR}{name}"));
    folder.write(&input, float(1), &voice);
    fs::write(folder.path(&preset), "stretch = 2").unwrap();
    let render = |from: &str, to: &str, flags: &[&str]| {
        let mut command = folder.command("render");
        command.args([from, to]).args(flags).output().unwrap()
    };

    assert!(
        render(&input, &output, &["--preset", &preset])
            .status
            .success()
    );
    assert_eq!(folder.read(&output)[0].len(), 2 * voice.len());
    let refusal = String::from_utf8(render(&input, &output, &[]).stderr).unwrap();
    assert!(
        refusal.contains(&format!("{output}: it exists")),
        "{refusal}"
    );

    let absolute = folder.path(&output).display().to_string();
    assert!(render(&input, &absolute, &["--force"]).status.success());
    assert_eq!(folder.read(&output)[0], voice);
    assert_eq!(fs::read_dir(folder.path(&inside)).unwrap().count(), 3);
}

#[cfg(windows)]
#[test]
fn wildcards_are_expanded_and_a_closing_backslash_names_a_folder() {
    let (folder, voice) = (Folder::new(), steady_vowel(RATE, 150.0, 0.1));
    fs::create_dir(folder.path("takes")).unwrap();
    for name in ["takes/a.wav", "takes/b.wav"] {
        folder.write(name, float(1), &voice);
    }
    folder.succeed(r"render takes\*.wav all\");
    folder.succeed(r"render takes\a.wav one\");
    for name in ["all/a.wav", "all/b.wav", "one/a.wav"] {
        assert_eq!(folder.read(name)[0], voice);
    }
}

#[cfg(windows)]
#[test]
fn a_file_that_cannot_be_replaced_stays_whole() {
    use std::os::windows::fs::OpenOptionsExt;

    const SHARE_READ: u32 = 1;
    let folder = Folder::new();
    folder.write("in.wav", float(1), &steady_vowel(RATE, 150.0, 0.1));
    folder.fail("render in.wav IN.WAV --force", 1, "it is the input");

    let old = folder.path("old.wav");
    fs::write(&old, "precious").unwrap();
    let player = fs::File::options()
        .read(true)
        .share_mode(SHARE_READ)
        .open(&old);
    folder.fail("render in.wav old.wav --force", 1, "cannot write old.wav");
    drop(player.unwrap());

    let mut permissions = fs::metadata(&old).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&old, permissions).unwrap();
    folder.fail("render in.wav old.wav --force", 1, "it is read-only");
}
