//! Plays a voice through the built CLAP, with automation, into a file.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use xtask::bundle::{self, Format};
use xtask::host::{Change, Layout, Song, Track};
use xtask::singer;
use xtask::wav::Recording;

const BLOCK_FRAMES: usize = 256;
const SINGER_RATE: u32 = 48_000;
const AUTOMATION_POINTS: usize = 200;

/// An equal share of the input, over which Pitch moves from one value to another.
struct Section {
    title: &'static str,
    pitch: [f32; 2],
    stretch: f32,
}

const SECTIONS: [Section; 6] = [
    Section {
        title: "untouched",
        pitch: [0.0, 0.0],
        stretch: 1.0,
    },
    Section {
        title: "Pitch +4",
        pitch: [4.0, 4.0],
        stretch: 1.0,
    },
    Section {
        title: "Pitch -5",
        pitch: [-5.0, -5.0],
        stretch: 1.0,
    },
    Section {
        title: "Pitch sliding from -7 to +7",
        pitch: [-7.0, 7.0],
        stretch: 1.0,
    },
    Section {
        title: "Stretch 1.5",
        pitch: [0.0, 0.0],
        stretch: 1.5,
    },
    Section {
        title: "Harmony",
        pitch: [0.0, 0.0],
        stretch: 1.0,
    },
];

/// For the last section. The synthetic singer is in C major. A recording's key is not known, so it
/// gets intervals that are the same in nearly any.
const TRIO: [(&str, &str); 3] = [
    ("Scale", "Major"),
    ("Voice 1", "3rd Up"),
    ("Voice 2", "4th Down"),
];
const KEYLESS_TRIO: [(&str, &str); 3] = [
    ("Scale", "Chromatic"),
    ("Voice 1", "Octave Down"),
    ("Voice 2", "4th Down"),
];

pub fn run(file: Option<&Path>) -> Result<()> {
    let input = file.map_or_else(|| Ok(synthetic_singer()), Recording::read)?;
    ensure!(input.frames() > 0, "the file holds no audio");
    ensure!(
        input.channels.len() <= 2,
        "the plugin is mono or stereo, and the file has {} channels",
        input.channels.len()
    );

    let formats = [Format::Vst3, Format::Clap];
    let folder = bundle::run(&formats, &[])?;
    let [vst3, clap] = formats.map(|format| folder.join(format.bundle_name()));
    let layout = Layout {
        inputs: input.channels.len(),
        ..Layout::MONO_TO_STEREO
    };
    let mut track = Track::open(&clap, input.rate, layout)?;
    // The plugin reports no latency only where it stands aside.
    ensure!(
        track.latency()? > 0,
        "the plugin does not work at {} Hz",
        input.rate
    );
    track.song = Some(Song::new(120.0, (4, 4)));
    let trio = file.map_or(TRIO, |_| KEYLESS_TRIO);
    let channels = track.bounce(
        &input.channels,
        BLOCK_FRAMES,
        &automation(input.frames(), trio),
    )?;

    let path = folder.join("demo.wav");
    Recording {
        rate: input.rate,
        channels,
    }
    .write(&path)
    .with_context(|| format!("cannot write {}", path.display()))?;

    println!("\nListen to {}", path.display());
    let section_s = input.frames() as f64 / f64::from(input.rate) / SECTIONS.len() as f64;
    for (index, section) in SECTIONS.iter().enumerate() {
        println!(
            "  from {:5.1} s  {}",
            index as f64 * section_s,
            section.title
        );
    }
    println!("VST3: {}\nCLAP: {}", vst3.display(), clap.display());
    println!("`cargo xtask install` puts them where your host looks.");
    Ok(())
}

/// The same phrase once for each section.
fn synthetic_singer() -> Recording {
    let phrase = singer::phrase(SINGER_RATE, 1);
    Recording {
        rate: phrase.rate,
        channels: vec![phrase.samples.repeat(SECTIONS.len())],
    }
}

fn automation(frames: usize, trio: [(&str, &str); 3]) -> Vec<Change> {
    let length = frames / SECTIONS.len();
    let mut changes = Vec::new();
    for (index, section) in SECTIONS.iter().enumerate() {
        let (start, [from, to]) = (index * length, section.pitch);
        changes.push(Change::new(start, "Stretch", section.stretch));
        changes.extend((0..AUTOMATION_POINTS).map(|point| {
            let pitch = from + (to - from) * point as f32 / AUTOMATION_POINTS as f32;
            Change::new(start + length * point / AUTOMATION_POINTS, "Pitch", pitch)
        }));
    }
    let last = length * (SECTIONS.len() - 1);
    // Three singers peak higher than one.
    let harmony = [("Harmony", "Intervals"), ("Output", "-3")]
        .into_iter()
        .chain(trio);
    changes.extend(harmony.map(|(control, text)| Change::new(last, control, text)));
    changes
}
