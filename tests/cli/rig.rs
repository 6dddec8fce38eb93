//! A folder to run the command in, and WAV files written by other code than its own.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use hound::{SampleFormat, WavSpec, WavWriter};
use tempfile::TempDir;
use xtask::wav::Recording;

pub const RATE: u32 = 22_050;

/// An empty folder to run the command in.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes `voice` to every channel.
    pub fn write(&self, name: &str, spec: WavSpec, voice: &[f32]) {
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

    pub fn read(&self, name: &str) -> Vec<Vec<f32>> {
        Recording::read(&self.path(name)).unwrap().channels
    }

    /// Copies a file from tests/fixtures.
    pub fn fixture(&self, name: &str, copy: &str) {
        fs::write(self.path(copy), fixture(name)).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn run(&self, args: &str) -> Output {
        self.command(args).output().unwrap()
    }

    /// The standard output of a run that must succeed with `input` coming down a pipe.
    pub fn pipe(&self, args: &str, input: Vec<u8>) -> Vec<u8> {
        let output = self.run_piped(args, input);
        assert!(
            output.status.success(),
            "{args}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        output.stdout
    }

    pub fn run_piped(&self, args: &str, input: Vec<u8>) -> Output {
        let mut command = self.command(args);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::spawn(move || stdin.write_all(&input));
        child.wait_with_output().unwrap()
    }

    /// A run that must fail with one line that has `cause` in it, and write nothing.
    pub fn fail(&self, args: &str, status: i32, cause: &str) {
        let before = self.contents();
        let output = self.run(args);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{args}: {message}");
        assert!(
            message.contains(cause) && message.lines().count() == 1,
            "{args}: {message}"
        );
        assert!(
            output.stdout.is_empty() && self.contents() == before,
            "{args} wrote something"
        );
    }

    pub fn command(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_esola"));
        command
            .args(args.split_whitespace())
            .current_dir(&self.0)
            .env("HOME", self.0.path())
            .env("XDG_CONFIG_HOME", self.0.path());
        command
    }

    /// The standard output of a run that must succeed without a word of complaint.
    pub fn succeed(&self, args: &str) -> String {
        let output = self.run(args);
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{args}: {output:?}"
        );
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn contents(&self) -> Vec<(PathBuf, Vec<u8>)> {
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

/// A file from tests/fixtures, or from one of the folders of the audio-file crate's.
pub fn fixture(name: &str) -> Vec<u8> {
    let owner = if name.contains('/') { "audio-file" } else { "" };
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(owner);
    fs::read(root.join("tests/fixtures").join(name)).unwrap()
}

pub fn frame(seconds: f64) -> usize {
    (seconds * f64::from(RATE)).round() as usize
}

pub fn pcm(bits_per_sample: u16, channels: u16) -> WavSpec {
    WavSpec {
        channels,
        sample_rate: RATE,
        bits_per_sample,
        sample_format: SampleFormat::Int,
    }
}

pub fn float(channels: u16) -> WavSpec {
    WavSpec {
        sample_format: SampleFormat::Float,
        ..pcm(32, channels)
    }
}
