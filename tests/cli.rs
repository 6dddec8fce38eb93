//! The `esola` command, run as a user runs it.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use tempfile::TempDir;
use xtask::probe::{cents_off, level_db};
use xtask::singer::{Singer, Vowel, phrase, steady_vowel};
use xtask::wav::Recording;

const RATE: u32 = 22_050;

/// An empty folder to run the command in.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes `voice` to every channel.
    fn write(&self, name: &str, spec: WavSpec, voice: &[f32]) {
        let mut wav = WavWriter::create(self.path(name), spec).unwrap();
        let scale = 2f32.powi(i32::from(spec.bits_per_sample) - 1);
        for &x in voice {
            for _ in 0..spec.channels {
                match spec.sample_format {
                    SampleFormat::Float => wav.write_sample(x).unwrap(),
                    SampleFormat::Int => wav.write_sample((x * scale) as i32).unwrap(),
                }
            }
        }
        wav.finalize().unwrap();
    }

    fn read(&self, name: &str) -> Vec<Vec<f32>> {
        Recording::read(&self.path(name)).unwrap().channels
    }

    fn run(&self, args: &str) -> Output {
        Command::new(env!("CARGO_BIN_EXE_esola"))
            .args(args.split_whitespace())
            .current_dir(&self.0)
            .env("HOME", self.0.path())
            .env("XDG_CONFIG_HOME", self.0.path())
            .output()
            .unwrap()
    }

    /// The standard output of a run that must succeed without a word of complaint.
    fn succeed(&self, args: &str) -> String {
        let output = self.run(args);
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{args}: {output:?}"
        );
        String::from_utf8(output.stdout).unwrap()
    }

    fn contents(&self) -> Vec<(PathBuf, Vec<u8>)> {
        let paths = fs::read_dir(&self.0)
            .unwrap()
            .map(|entry| entry.unwrap().path());
        let mut files: Vec<_> = paths
            .map(|path| (path.clone(), fs::read(path).unwrap()))
            .collect();
        files.sort();
        files
    }
}

fn pcm(bits_per_sample: u16, channels: u16) -> WavSpec {
    WavSpec {
        channels,
        sample_rate: RATE,
        bits_per_sample,
        sample_format: SampleFormat::Int,
    }
}

fn float(channels: u16) -> WavSpec {
    WavSpec {
        sample_format: SampleFormat::Float,
        ..pcm(32, channels)
    }
}

#[test]
fn a_neutral_render_keeps_the_format_and_every_sample() {
    let (folder, voice) = (Folder::new(), phrase(RATE, 1).samples);
    for spec in [pcm(8, 1), pcm(16, 2), pcm(24, 3), pcm(32, 1), float(2)] {
        folder.write("in.wav", spec, &voice);
        folder.succeed("render in.wav out.wav");
        assert_eq!(
            WavReader::open(folder.path("out.wav")).unwrap().spec(),
            spec
        );
        assert!(folder.read("out.wav") == folder.read("in.wav"), "{spec:?}");
    }
}

#[test]
fn the_length_is_the_input_times_the_stretch() {
    let (folder, voice) = (Folder::new(), steady_vowel(RATE, 150.0, 0.5));
    for frames in [0, 1, 10_001] {
        folder.write("in.wav", pcm(16, 2), &voice[..frames]);
        for stretch in [0.25, 0.73, 1.5, 4.0] {
            folder.succeed(&format!(
                "render in.wav out.wav --pitch 3 --stretch {stretch}"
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
        folder.succeed(&format!("render {flag} in.wav out.wav"));
        let off = cents_off(
            &folder.read("out.wav")[0],
            RATE,
            220.0 * (-5.0f64 / 12.0).exp2(),
        );
        assert!(off < 1.0, "{flag} is {off} cents off");
    }
}

#[test]
fn mix_and_output_gain_reach_the_engine() {
    let (folder, voice) = (Folder::new(), steady_vowel(RATE, 220.0, 1.0));
    folder.write("in.wav", float(1), &voice);
    folder.succeed("render in.wav out.wav --pitch 7 --mix 0 --output-gain -6");
    let output = &folder.read("out.wav")[0];
    assert!(cents_off(output, RATE, 220.0) < 1.0);
    assert!((level_db(output) - level_db(&voice) + 6.0).abs() < 0.01);
}

#[test]
fn overs_are_reported_and_never_wrap() {
    let (folder, voice) = (Folder::new(), steady_vowel(RATE, 220.0, 0.2));
    for (spec, warning, most) in [
        (pcm(16, 1), "were clipped", 1.0),
        (float(1), "over full scale", f32::MAX),
    ] {
        folder.write("in.wav", spec, &voice);
        let output = folder.run("render in.wav out.wav --output-gain 12");
        assert!(output.status.success());
        assert!(
            String::from_utf8_lossy(&output.stderr).contains(warning),
            "{output:?}"
        );
        for (got, x) in folder.read("out.wav")[0].iter().zip(&voice) {
            assert!(
                (got - (x * 3.981).clamp(-most, most)).abs() < 0.001,
                "{x} became {got}"
            );
        }
    }
}

#[test]
fn epochs_come_once_a_cycle() {
    let folder = Folder::new();
    let take = Singer::new(RATE, 1)
        .rest(0.2)
        .note(Vowel::A, 1.0, |_| 125.0)
        .rest(0.2)
        .finish();
    folder.write("in.wav", pcm(16, 1), &take.samples);
    let csv = folder.succeed("epochs in.wav");
    let mut lines = csv.lines();
    assert_eq!(lines.next(), Some("time_s,period_ms,strength"));
    let rows: Vec<Vec<f64>> = lines
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    for true_s in take
        .epochs_s
        .iter()
        .filter(|at_s| (0.3..1.1).contains(*at_s))
    {
        let near: Vec<_> = rows
            .iter()
            .filter(|row| (row[0] - true_s).abs() < 0.004)
            .collect();
        assert_eq!(near.len(), 1, "at {true_s} s");
        assert!(
            (near[0][1] - 8.0).abs() < 0.1 && (0.0..=1.0).contains(&near[0][2]),
            "{near:?}"
        );
    }
}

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
    let two_gib = (1u32 << 31).to_le_bytes();
    fs::write(folder.path("huge.wav"), [&bytes[..40], &two_gib].concat()).unwrap();
    fs::write(folder.path("text.wav"), "These are not the samples.").unwrap();
    fs::write(folder.path("empty.wav"), "").unwrap();
    let before = folder.contents();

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
        ("render text.wav out.wav", 1, "not a WAV file"),
        ("render empty.wav out.wav", 1, "cut short"),
        ("render cut.wav out.wav", 1, "cut short"),
        ("render cut.wav old.wav", 1, "cut short"),
        ("render slow.wav out.wav", 1, "4000 Hz"),
        ("render huge.wav out.wav --stretch 2", 1, "4 GiB"),
        ("render in.wav ./in.wav --pitch 3", 1, "it is the input"),
        ("render in.wav absent/out.wav", 1, "folder does not exist"),
        ("render in.wav .", 1, "not a regular file"),
        ("render in.wav out.mp3", 1, "must end in .wav"),
        ("epochs cut.wav", 1, "cut short"),
        ("epochs slow.wav", 1, "4000 Hz"),
    ] {
        let output = folder.run(args);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{args}: {message}");
        assert!(
            message.contains(cause) && message.lines().count() == 1,
            "{args}: {message}"
        );
        assert!(
            output.stdout.is_empty() && folder.contents() == before,
            "{args} wrote something"
        );
    }
}

#[test]
fn help_gives_each_flag_with_its_range() {
    let help = Folder::new().succeed("render --help");
    for text in [
        "--pitch",
        "--stretch",
        "--mix",
        "--output-gain",
        "from -24 to 12 dB",
    ] {
        assert!(help.contains(text), "{text} is not in {help}");
    }
}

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
