//! Whatever goes wrong, no file is half written or harmed.

use std::fs;

use hound::WavSpec;
use xtask::singer::steady_vowel;

use crate::containers;
use crate::rig::{Folder, RATE, pcm};

#[test]
fn a_failure_is_one_line_and_changes_no_file() {
    let (folder, voice) = (Folder::new(), steady_vowel(RATE, 150.0, 1.0));
    folder.write("in.wav", pcm(16, 1), &voice);
    folder.write("old.wav", pcm(16, 1), &voice[..100]);
    folder.write(
        "slow.wav",
        WavSpec {
            sample_rate: 4_000,
            ..pcm(16, 1)
        },
        &voice,
    );
    let bytes = fs::read(folder.path("in.wav")).unwrap();
    fs::write(folder.path("cut.wav"), &bytes[..bytes.len() - 1_000]).unwrap();
    let three_gib = (3u32 << 30).to_le_bytes();
    fs::write(folder.path("huge.wav"), [&bytes[..40], &three_gib].concat()).unwrap();
    fs::write(folder.path("text.wav"), "These are not the samples.").unwrap();
    fs::write(folder.path("empty.wav"), "").unwrap();

    for (args, status, cause) in [
        ("", 2, "requires a subcommand"),
        ("render in.wav", 2, "<OUT>"),
        ("render in.wav out.wav --pich 3", 2, "--pitch"),
        ("render in.wav out.wav --pitch", 2, "a value is required"),
        (
            "render in.wav out.wav --pitch 25",
            2,
            "Pitch must be from -24 to 24",
        ),
        (
            "render in.wav out.wav --stretch NaN",
            2,
            "Stretch must be from 0.25 to 4",
        ),
        ("render in.wav out.wav --bypass", 2, "--bypass"),
        ("render absent.wav out.wav", 1, "cannot read absent.wav"),
        ("render text.wav out.wav", 1, "not a WAV"),
        ("render empty.wav out.wav", 1, "it is empty"),
        ("render cut.wav out.wav", 1, "cut short"),
        ("render cut.wav old.wav --force", 1, "cut short"),
        ("render slow.wav out.wav", 1, "4000 Hz"),
        (
            "render cut.wav out.wav --harmony intervals --stems a/b",
            1,
            "cut short",
        ),
        ("render cut.wav a/b/", 1, "cut short"),
        (
            &format!(
                "render in.wav {}.wav --harmony intervals --stems a",
                "x".repeat(245)
            ),
            1,
            "cannot write a",
        ),
        (
            "render huge.wav out.wav --stretch 2",
            1,
            "promises 3221225472 bytes",
        ),
        ("render in.wav ./in.wav --force", 1, "it is the input"),
        ("render in.wav absent/out.wav", 1, "folder does not exist"),
        ("render in.wav . --force", 1, "it is an input"),
        ("render in.wav old.wav", 1, "--force"),
        ("render in.wav cut.wav old.wav --force", 2, "into a folder"),
        (
            "render in.wav out.flac --sample-format float",
            1,
            "FLAC holds only",
        ),
        (
            "render in.wav out.wav --duration 10",
            1,
            "needs a stretch of 10.000",
        ),
        ("render in.wav out.wav --tempo 120", 2, "120:90"),
        (
            "render in.wav out.wav --tempo 120:90 --stretch 2",
            2,
            "cannot be used with",
        ),
        ("render in.wav out.mp3", 1, "must end in .wav"),
        ("epochs cut.wav", 1, "cut short"),
        ("epochs slow.wav", 1, "4000 Hz"),
    ] {
        folder.fail(args, status, cause);
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_no_file() {
    use std::io::Write;
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Command, Stdio};

    let folder = Folder::new();
    folder.write("in.wav", pcm(16, 1), &vec![0.1; 500_000]);
    fs::write(folder.path("old.wav"), "precious").unwrap();
    let before = folder.contents();
    // With no terminal, as when a connection is lost.
    for signal in [1, 2, 3, 14, 15] {
        let mut command = Command::new("sh");
        let script = "ulimit -c 0; exec \"$0\" render - old.wav -f --harmony intervals --stems a/b";
        command
            .args(["-c", script, env!("CARGO_BIN_EXE_esola")])
            .current_dir(folder.path(""));
        // SAFETY: it makes one system call. The tests may have been started under nohup.
        unsafe {
            command.stderr(Stdio::null()).pre_exec(|| {
                libc::signal(libc::SIGHUP, libc::SIG_DFL);
                Ok(())
            });
        }
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        // More than a pipe holds, so the render is under way once this returns.
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&folder.bytes("in.wav")[..900_000]).unwrap();
        assert_eq!(fs::read_dir(folder.path("a/b")).unwrap().count(), 2);
        let kill = format!("kill -{signal} {}", child.id());
        Command::new("sh").args(["-c", &kill]).status().unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert!(folder.contents() == before);
    }
}

#[cfg(unix)]
#[test]
fn a_render_under_nohup_outlives_a_hang_up() {
    use std::io::Write;
    use std::process::{Command, Stdio};

    let folder = Folder::new();
    folder.write("in.wav", pcm(16, 1), &vec![0.1; 500_000]);
    let mut command = Command::new("sh");
    let script = "trap '' HUP; exec \"$0\" render - out.wav";
    command.args(["-c", script, env!("CARGO_BIN_EXE_esola")]);
    let mut child = (command
        .current_dir(folder.path(""))
        .stdin(Stdio::piped())
        .spawn())
    .unwrap();
    let (mut stdin, bytes) = (child.stdin.take().unwrap(), folder.bytes("in.wav"));
    stdin.write_all(&bytes[..500_000]).unwrap();
    let kill = format!("kill -HUP {}", child.id());
    Command::new("sh").args(["-c", &kill]).status().unwrap();
    stdin.write_all(&bytes[500_000..]).unwrap();
    drop(stdin);
    assert!(child.wait().unwrap().success() && folder.read("out.wav") == folder.read("in.wav"));
}

#[test]
fn outputs_are_taken_back_if_the_last_cannot_have_its_name() {
    use std::io::Write;
    use std::process::Stdio;

    for force in ["", "--force"] {
        let folder = Folder::new();
        folder.write("in.wav", pcm(16, 1), &vec![0.1; 500_000]);
        if !force.is_empty() {
            fs::write(folder.path("out.wav"), "precious").unwrap();
        }
        let before = folder.contents();
        let args = format!("render - out.wav --harmony intervals --stems . {force}");
        let mut command = folder.command(&args);
        let mut child = (command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn()).unwrap();
        let (mut stdin, bytes) = (child.stdin.take().unwrap(), folder.bytes("in.wav"));
        // More than a pipe holds, so every name has been checked once this returns.
        stdin.write_all(&bytes[..900_000]).unwrap();
        fs::create_dir(folder.path("out-voice-1.wav")).unwrap();
        stdin.write_all(&bytes[900_000..]).unwrap();
        drop(stdin);
        let output = child.wait_with_output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(
            !output.status.success() && said.contains("out-voice-1.wav"),
            "{said}"
        );
        fs::remove_dir(folder.path("out-voice-1.wav")).unwrap();
        assert!(folder.contents() == before, "{force}");
    }
}

#[test]
fn control_characters_in_names_never_reach_the_terminal() {
    let folder = Folder::new();
    folder.fail(
        "render a\x1b[2J\u{9b}\u{202e}é.wav out.wav",
        1,
        r"a\u{1b}[2J\u{9b}\u{202e}é.wav",
    );
    for args in [
        "render a.wav b.wav --pitch \x07\u{9b}",
        "render --\x07\u{9b}",
        "\x07\u{9b}",
    ] {
        let said = String::from_utf8(folder.run(args).stderr).unwrap();
        assert!(
            said.starts_with("esola: ") && !said.trim_end().contains(char::is_control),
            "{said:?}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_write_that_runs_out_of_room_leaves_no_file() {
    let folder = Folder::new();
    folder.write("in.wav", pcm(24, 1), &steady_vowel(RATE, 150.0, 2.0));
    let before = folder.contents();
    for out in ["out.wav", "out.flac"] {
        let output = std::process::Command::new("sh")
            .args(["-c", "ulimit -f 16; exec \"$0\" render in.wav $1"])
            .args([env!("CARGO_BIN_EXE_esola"), out])
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(1), "{output:?}");
        assert!(output.stderr.starts_with(b"esola: cannot write out."));
        assert!(folder.contents() == before);
    }
}

/// No test can cut the power, so this one watches the calls that guard against it.
#[cfg(target_os = "linux")]
#[test]
fn every_file_is_on_the_disk_before_any_takes_its_name() {
    let folder = Folder::new();
    folder.write("in.wav", pcm(16, 1), &[0.1; 2_000]);
    let traced = std::process::Command::new("strace")
        .args([
            "-f",
            "-qq",
            "-e",
            "trace=fsync,/^rename",
            env!("CARGO_BIN_EXE_esola"),
        ])
        .args("render in.wav out.flac -f --harmony intervals --stems .".split(' '))
        .current_dir(folder.path(""))
        .output();
    let Ok(traced) = traced else {
        assert!(std::env::var_os("CI").is_none(), "CI needs strace");
        // The harness would hide what `eprintln!` writes in a test that passes.
        let notice = b"skipped a test of flushing: there is no strace\n";
        return std::io::Write::write_all(&mut std::io::stderr(), notice).unwrap();
    };
    let log = String::from_utf8_lossy(&traced.stderr);
    let call = |line: &str| {
        ["fsync", "rename"]
            .into_iter()
            .find(|&it| line.contains(it))
    };
    let calls: Vec<_> = log.lines().filter_map(call).collect();
    assert_eq!(
        calls,
        [vec!["fsync"; 3], ["rename", "fsync"].repeat(3)].concat(),
        "{log}"
    );
}

#[test]
fn force_replaces_no_file_that_a_flag_reads() {
    let folder = Folder::new();
    for name in ["in.wav", "guitar.wav"] {
        folder.write(name, pcm(16, 1), &steady_vowel(RATE, 150.0, 0.2));
    }
    let takes = Folder::new();
    let namesake = takes.path("guitar.wav");
    fs::copy(folder.path("in.wav"), &namesake).unwrap();
    let refuse = |args: &str| {
        let args = format!("render {args} --force --file-type wav");
        folder.fail(&args, 1, "it is an input");
    };
    refuse("in.wav ./guitar.wav --tune scale --chords guitar.wav");
    refuse(&format!(
        "{} ./ --tune scale --chords guitar.wav",
        namesake.display()
    ));
    let one_note = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x08\0\x90\x3c\x40\x60\xff\x2f\0";
    for (flags, name, bytes) in [
        ("--preset", "a.toml", &b"pitch = 1"[..]),
        ("--automation", "a.csv", b"time,pitch\n0,1"),
        ("--time-map", "a.txt", b"0.1s 0.12s"),
        ("--pitch-map", "a.txt", b"0.1s 1"),
        ("--tune midi-note --midi", "a.mid", one_note),
    ] {
        fs::write(folder.path(name), bytes).unwrap();
        refuse(&format!("in.wav {name} {flags} {name}"));
    }
}

#[test]
fn a_stream_that_has_promised_a_length_fails_if_more_comes() {
    let folder = Folder::new();
    let output = folder.run_piped("render - -", containers::wav(4_000, &[], &[]).repeat(2));
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(!output.status.success() && said.contains("more audio than its header said"));
}
