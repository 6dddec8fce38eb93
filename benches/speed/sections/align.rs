//! What Align costs: live, beside a plain shift, and in a render, as the recording grows.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use cpu_time::ThreadTime;
use esola::{Engine, LookAhead, Renderer, Settings};

use super::command::{build, children_ms, write};
use crate::systems::{BLOCK_FRAMES, RATE};
use crate::table;
use crate::timing::ROUNDS;
use crate::voice::Voices;

const LIVE_S: f64 = 20.0;
/// A render's recordings repeat this, which is twice as far as it looks.
const LOOP_S: f64 = 60.0;
const MINUTES: [usize; 2] = [6, 60];
/// The double is early or late by up to the first, anew after each of the second.
const SLIP_S: [f64; 2] = [0.1, 0.7];

/// Another take of `lead`: a little sharp, with a smaller throat, and loose.
fn double(lead: &[f32]) -> Result<Vec<f32>> {
    let (mut settings, mut output) = (Settings::default(), Vec::new());
    (settings.pitch, settings.formant) = (0.2, 1.0);
    let mut renderer = Renderer::new(RATE, 1, &settings)?;
    let [slip, step] = SLIP_S.map(|it| it * f64::from(RATE));
    let point = |n: usize| {
        let source = n as f64 * step;
        (
            source as u64,
            (source + slip * (2.4 * n as f64).sin()) as u64,
        )
    };
    renderer.map_time(&Vec::from_iter((1..lead.len() / step as usize).map(point)))?;
    renderer.push(lead, &mut output);
    renderer.finish(&mut output);
    output.resize(lead.len(), 0.0);
    Ok(output)
}

pub fn live(voices: &Voices) -> Result<()> {
    println!("CPU time for a {BLOCK_FRAMES}-frame block in mono at {RATE} Hz.\n");
    table::head(
        "Task",
        ["Mean, ns", "Over Pitch +4", "99.9th percentile, µs"],
    );
    let lead = voices.excerpts(LIVE_S, RATE, 1)?;
    let take = double(&lead)?;
    let tasks = [
        ("Pitch +4", 4.0, 0.0, 0.0, LookAhead::Off),
        ("Align, Look-ahead 0.5 s", 0.0, 100.0, 0.0, LookAhead::Short),
        ("Align, Look-ahead 8 s", 0.0, 100.0, 0.0, LookAhead::Long),
        (
            "Align and Match Pitch, 0.5 s",
            0.0,
            100.0,
            100.0,
            LookAhead::Short,
        ),
    ];
    let blocks = take.as_chunks::<BLOCK_FRAMES>().0;
    let mut best = tasks.map(|_| (f64::INFINITY, vec![f64::INFINITY; blocks.len()]));
    for is_each_timed in [false, true].repeat(ROUNDS) {
        for (&(_, pitch, align, share, look_ahead), (total_s, each_s)) in
            tasks.iter().zip(&mut best)
        {
            let (mut engine, mut settings) = (Engine::new(RATE, 1)?, Settings::default());
            (settings.pitch, settings.align) = (pitch, align);
            (settings.match_pitch, settings.look_ahead) = (share, look_ahead);
            let mut play = |block: &[f32; BLOCK_FRAMES], side: &[f32]| {
                engine.set(&settings);
                engine.process_with_side_chain(black_box(&mut [*block]), &[side]);
            };
            // Once through fills the look-ahead.
            let pairs = blocks.iter().zip(lead.chunks(BLOCK_FRAMES));
            pairs.clone().for_each(|(block, side)| play(block, side));
            let clock = ThreadTime::try_now()?;
            for ((block, side), best_s) in pairs.zip(each_s) {
                let start = is_each_timed.then(Instant::now);
                play(block, side);
                *best_s = start.map_or(*best_s, |it| best_s.min(it.elapsed().as_secs_f64()));
            }
            *total_s = total_s.min(clock.try_elapsed()?.as_secs_f64());
        }
    }
    let shift_s = best[0].0;
    for ((name, ..), (total_s, mut each_s)) in tasks.into_iter().zip(best) {
        each_s.sort_by(f64::total_cmp);
        let cells = [
            format!("{:.0}", 1e9 * total_s / blocks.len() as f64),
            format!("{:.2}", total_s / shift_s),
            format!("{:.1}", 1e6 * each_s[each_s.len() * 999 / 1000]),
        ];
        table::row(name, cells);
    }
    Ok(())
}

pub fn render(voices: &Voices) -> Result<()> {
    let (esola, folder) = (build()?, tempfile::tempdir()?);
    let lead = voices.excerpts(LOOP_S, RATE, 1)?;
    let take = double(&lead)?;
    table::head(
        "--guide --match-pitch 100",
        ["CPU s", "Times real time", "Over the first", "MB"],
    );
    let mut first_ms = None;
    for minutes in MINUTES {
        for (name, samples) in [("lead.wav", &lead), ("take.wav", &take)] {
            let looped = samples.iter().cycle().take(minutes * 60 * RATE as usize);
            write(&folder.path().join(name), looped, 1)?;
        }
        let args = "render take.wav out.wav --force --guide lead.wav --match-pitch 100";
        let (ms, kilobytes) = watch(&esola, args, folder.path())?;
        let cells = [
            format!("{:.2}", ms / 1e3),
            format!("{:.0}", 6e4 * minutes as f64 / ms),
            format!("{:.1}", ms / *first_ms.get_or_insert(ms)),
            format!("{}", kilobytes * 1024 / 1_000_000),
        ];
        table::row(format!("{minutes} minutes"), cells);
    }
    Ok(())
}

/// Its CPU time in milliseconds, and the most memory that Linux says it has had, in kilobytes.
fn watch(program: &Path, args: &str, folder: &Path) -> Result<(f64, u64)> {
    let (before_ms, mut kilobytes) = (children_ms()?, 0);
    let mut child = Command::new(program)
        .args(args.split(' '))
        .current_dir(folder)
        .spawn()?;
    while child.try_wait()?.is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id()))?;
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        let peak = peak.and_then(|it| it.trim_end_matches("kB").trim().parse().ok());
        kilobytes = peak.unwrap_or(kilobytes);
        std::thread::sleep(Duration::from_millis(20));
    }
    ensure!(child.wait()?.success(), "esola {args} failed");
    Ok((children_ms()? - before_ms, kilobytes))
}
