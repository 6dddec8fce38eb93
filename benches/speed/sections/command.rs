//! Whole commands on a 16-bit WAV file, from start-up to the last byte written.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use hound::{SampleFormat, WavSpec, WavWriter};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

use crate::systems::{RATE, Task};
use crate::table;
use crate::timing::ROUNDS;
use crate::voice::Voices;

const SECONDS: f64 = 60.0;
const FILES_PER_CORE: usize = 4;

pub fn report(voices: &Voices, tasks: &[Task]) -> Result<()> {
    let (esola, folder) = (build()?, tempfile::tempdir()?);
    let run = |program: &Path, args: &str| cpu_ms(program, args, folder.path());
    let columns = [
        "esola",
        "sonic",
        "soundstretch",
        "of faster",
        "embedded",
        "saved",
    ];
    table::head(&format!("CPU ms for {SECONDS} s"), columns);
    for channels in [1, 2] {
        let samples = voices.excerpts(SECONDS, RATE, channels)?;
        write(&folder.path().join("in.wav"), &samples, channels)?;
        run(&esola, "embed in.wav marked.wav --force")?;
        for task in tasks {
            let (ours, sonic, soundstretch) = flags(*task);
            let commands = [
                (&*esola, format!("render in.wav out.wav {ours}")),
                ("sonic".as_ref(), format!("{sonic} in.wav out.wav")),
                (
                    "soundstretch".as_ref(),
                    format!("in.wav out.wav {soundstretch} -speech"),
                ),
                (
                    &*esola,
                    format!("render marked.wav out.wav {ours} --embedded-epochs"),
                ),
            ];
            let mut best = [f64::INFINITY; 4];
            for _ in 0..ROUNDS {
                for ((program, args), best) in commands.iter().zip(&mut best) {
                    *best = best.min(run(program, args)?);
                    std::fs::remove_file(folder.path().join("out.wav"))?;
                }
            }
            let [esola, sonic, soundstretch, embedded] = best;
            let cells = [
                format!("{esola:.1}"),
                format!("{sonic:.1}"),
                format!("{soundstretch:.1}"),
                format!("{:.2}", esola / sonic.min(soundstretch)),
                format!("{embedded:.1}"),
                format!("{:.0} %", 100.0 * (1.0 - embedded / esola)),
            ];
            table::row(format!("{channels} ch, {ours}"), cells);
        }
    }
    Ok(())
}

/// The wall time of one command for several files, on one core and on all.
pub fn batch(voices: &Voices) -> Result<()> {
    let (esola, folder) = (build()?, tempfile::tempdir()?);
    let cores = std::thread::available_parallelism()?.get();
    let names = Vec::from_iter((0..FILES_PER_CORE * cores).map(|n| format!("{n}.wav")));
    let samples = voices.excerpts(SECONDS, RATE, 2)?;
    for name in &names {
        write(&folder.path().join(name), &samples, 2)?;
    }
    let mut best_ms = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        for (jobs, best_ms) in [" --jobs 1", ""].iter().zip(&mut best_ms) {
            let args = format!(
                "render {} out/ --pitch 4 --keep-formants{jobs}",
                names.join(" ")
            );
            let clock = Instant::now();
            cpu_ms(&esola, &args, folder.path())?;
            *best_ms = best_ms.min(1e3 * clock.elapsed().as_secs_f64());
            std::fs::remove_dir_all(folder.path().join("out"))?;
        }
    }
    let [one, all] = best_ms;
    println!(
        "{} stereo files of {SECONDS} s take {one:.0} ms with --jobs 1, and {all:.0} ms on {cores} cores: \
         {:.2} times as fast.",
        names.len(),
        one / all
    );
    Ok(())
}

/// The same task for esola, sonic and soundstretch.
fn flags(task: Task) -> (String, String, String) {
    match task {
        Task::Stretch(stretch) => (
            format!("--stretch {stretch}"),
            format!("-s {}", 1.0 / stretch),
            format!("-tempo={}", 100.0 / stretch - 100.0),
        ),
        Task::Pitch(semitones) => (
            format!("--pitch {semitones}"),
            format!("-p {}", (semitones / 12.0).exp2()),
            format!("-pitch={semitones}"),
        ),
    }
}

/// Builds the command, which lands beside this program.
pub fn build() -> Result<PathBuf> {
    let status = Command::new(env!("CARGO"))
        .args(["build", "--quiet", "--release", "--package", "esola"])
        .args([
            "--bin",
            "esola",
            "--no-default-features",
            "--features",
            "cli",
        ])
        .status()?;
    ensure!(status.success(), "esola did not build");
    Ok(std::env::current_exe()?.with_file_name("esola"))
}

pub fn write<'a>(
    path: &Path,
    samples: impl IntoIterator<Item = &'a f32>,
    channels: usize,
) -> Result<()> {
    let spec = WavSpec {
        channels: channels as u16,
        sample_rate: RATE,
        bits_per_sample: 16,
        sample_format: SampleFormat::Int,
    };
    let mut wav = WavWriter::create(path, spec)?;
    for x in samples {
        wav.write_sample((x * 32_768.0) as i16)?;
    }
    Ok(wav.finalize()?)
}

/// User and system time together, of all the programs that have ended.
pub fn children_ms() -> Result<f64> {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    Ok((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1000.0)
}

fn cpu_ms(program: &Path, args: &str, folder: &Path) -> Result<f64> {
    let before_ms = children_ms()?;
    let status = Command::new(program)
        .args(args.split(' '))
        .current_dir(folder)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .with_context(|| format!("cannot run {}", program.display()))?;
    ensure!(status.success(), "{} {args} failed", program.display());
    Ok(children_ms()? - before_ms)
}
