//! The native back end, on ALSA devices that are pipes to the test.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::Command;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use xtask::band::Band;
use xtask::probe::cents_off;
use xtask::singer::{hz_of, steady_vowel};

use crate::assert_refused;
use crate::rig::{PATIENCE, RATE, Running, Screen, without_devices};

/// In frames. The output's fills a page of its pipe, so each one read lets one be written.
const PERIOD: usize = 1024;

/// `linear` takes only whole numbers, so both directions are converted.
const DEVICES: &str = r#"
pcm.microphone {
    type linear
    slave { format S16_LE pcm { type file file "/dev/null" infile "sung" slave.pcm { type null } } }
    hint { show on description "Pipe in" }
}
pcm.speakers {
    type linear
    slave { format S16_LE pcm { type file file "heard" slave.pcm { type null } } }
    hint { show on description "Pipe out" }
}
"#;

#[test]
fn through_alsa_a_voice_comes_out_shifted() -> Result<()> {
    assert_sings("--pitch 7", &[steady_vowel(RATE, hz_of(57.0), 3.0)], 64.0)
}

#[test]
fn through_alsa_the_second_channel_is_the_side_chain() -> Result<()> {
    let guitar = Band::strumming(RATE, &[&[46.0, 53.0, 58.0, 62.0][..]; 3], 1.0).samples;
    let channels = [steady_vowel(RATE, hz_of(57.0), 3.0), guitar];
    assert_sings("--tune scale --side-chain", &channels, 58.0)
}

fn assert_sings(flags: &str, channels: &[Vec<f32>], note: f64) -> Result<()> {
    let Some(screen) = Screen::open()? else {
        return Ok(());
    };
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("alsa.conf"), DEVICES)?;
    let pipe = |name| {
        let path = folder.path().join(name);
        ensure!(Command::new("mkfifo").arg(&path).status()?.success());
        // Open at both ends, so that nothing waits to open it.
        Ok(File::options().read(true).write(true).open(path)?)
    };
    let (mut sung, mut heard) = (pipe("sung")?, pipe("heard")?);
    let live = |flags: &str| {
        let mut command = without_devices(&format!("--rate {RATE} --period {PERIOD} {flags}"));
        command
            .args(["--input", "Pipe in", "--output", "Pipe out"])
            .current_dir(&folder)
            .env("ALSA_CONFIG_PATH", folder.path().join("alsa.conf"))
            .env("DISPLAY", &screen.display);
        command
    };
    assert_refused(live("--midi-input ?").output()?, "no MIDI device");
    assert_refused(live("--side-chain guitar").output()?, "a channel's number");

    // ALSA aborts on a broken pipe, so these outlast the thread.
    let _pipes = [sung.try_clone()?, heard.try_clone()?];
    let mut esola = Running(live(flags).spawn()?);
    let (sender, blocks) = mpsc::channel();
    let frame = |n: usize| channels.iter().map(move |channel| channel[n]);
    let (input, count) = (
        Vec::from_iter((0..channels[0].len()).flat_map(frame)),
        channels.len(),
    );
    thread::spawn(move || -> Result<()> {
        let mut first = None;
        for (index, block) in input.chunks_exact(PERIOD * count).enumerate() {
            let mut bytes = [0; 4 * PERIOD];
            heard.read_exact(&mut bytes)?;
            sender.send(bytes)?;
            let block = block.iter().map(|x| (x * 32_767.0) as i16);
            sung.write_all(&Vec::from_iter(block.flat_map(i16::to_le_bytes)))?;
            let due = *first.get_or_insert_with(Instant::now)
                + Duration::from_secs_f64(((index + 1) * PERIOD) as f64 / f64::from(RATE));
            thread::sleep(due.saturating_duration_since(Instant::now()));
        }
        Ok(())
    });
    let bytes = Vec::from_iter(std::iter::from_fn(|| blocks.recv_timeout(PATIENCE).ok()).flatten());
    for side in 0..2 {
        let frames = bytes.as_chunks::<2>().0.iter().skip(side).step_by(2);
        let sound = Vec::from_iter(frames.map(|&x| f32::from(i16::from_le_bytes(x)) / 32_768.0));
        // A busy machine may cost a drop-out, which spoils only the windows around it.
        let windows = sound.chunks_exact(RATE as usize / 10);
        let cents = windows.map(|window| cents_off(window, RATE, hz_of(note)));
        let cents = Vec::from_iter(cents);
        let in_tune = cents.iter().filter(|&&cents| cents < 5.0).count();
        assert!(in_tune >= 10, "{cents:.1?} cents off");
    }
    esola.signal("INT")?;
    assert_eq!(esola.exit_code()?, Some(0));
    Ok(())
}
