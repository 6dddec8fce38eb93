//! `esola embed`: a recording with its epochs in the lowest bit of its samples.

use std::collections::VecDeque;

use anyhow::{Context, Result, ensure};
use audio_file::{Change, Chunk, EPOCH_CHUNK, FileType, Layout, Reader, Writer};
use clap::{ArgMatches, Command};

use super::destination::Destination;
use super::marks::Seal;
use super::progress::Progress;
use super::{input, output, path, path_arg, report};
use crate::{Epoch, EpochFinder};

/// Samples wait this long for their epochs, which is more than the tracker ever runs behind.
const WAIT_S: f64 = 0.25;

pub(super) fn command() -> Command {
    Command::new("embed")
        .about("Keeps a recording's epochs in the lowest bit of its samples")
        .arg(path_arg(
            "IN",
            "The audio file to read, or - for standard input",
        ))
        .arg(path_arg(
            "OUT",
            "The WAV file to write, or - for standard output",
        ))
        .arg(input::arg())
        .args(output::args())
        .after_help(
            "Example:\n  esola embed take.wav marked.wav\n  \
             esola render marked.wav slow.wav --stretch 1.5 --embedded-epochs",
        )
}

pub(super) fn run(args: &ArgMatches) -> Result<()> {
    let (from, to) = (path(args, "IN"), path(args, "OUT"));
    let mut reader = Reader::open(from, input::choice(args))?;
    let mut layout = reader.layout;
    layout.format = output::sample_format(args).unwrap_or(layout.format);
    let mut finder =
        EpochFinder::new(layout.rate, layout.channels).context(reader.failure.clone())?;

    let destination = Destination::create(to, from, &[], output::existing(args))?.seekable()?;
    let failure = &destination.failure;
    ensure!(
        to.extension().is_none() || FileType::of(to) == Some(FileType::Wav),
        "{failure}: epochs are embedded in WAV, so its name must end in .wav"
    );
    ensure!(
        layout.format.is_integer(),
        "{failure}: only integer samples can hold epochs; add --sample-format 24"
    );
    let mut marker = Marker {
        layout,
        waiting: Vec::new(),
        frame: 0,
        marks: VecDeque::new(),
        seal: Seal::default(),
    };
    let chunk = |seal: &Seal| Chunk::new(EPOCH_CHUNK, seal.to_chunk());
    let mut metadata = reader.metadata().changed(&Change {
        alters_samples: true,
        format: (layout.format != reader.layout.format).then_some(layout.format),
        ..Change::NONE
    });
    metadata.add_chunk(chunk(&marker.seal));
    let mut writer = Writer::new(
        destination.sink(),
        FileType::Wav,
        layout,
        reader.frames,
        &metadata,
    )?;

    let progress = Progress::new(1);
    let mut shown = progress.file();
    let wait = (WAIT_S * f64::from(layout.rate)) as usize * layout.channels;
    let (mut block, mut narrow, mut epochs) = (Vec::<f64>::new(), Vec::new(), Vec::new());
    while reader.read(&mut block)? {
        narrow.clear();
        narrow.extend(block.iter().map(|&x| x as f32));
        finder.push(&narrow, &mut epochs);
        marker.waiting.extend(&block);
        marker.write(&mut epochs, wait, &mut writer)?;
        shown.show(&reader);
    }
    finder.finish(&mut epochs);
    marker.write(&mut epochs, 0, &mut writer)?;
    writer.amend(chunk(&marker.seal));
    let overs = writer.finish()?;
    Destination::commit(vec![destination])?;
    drop(shown);
    drop(progress);
    reader.warnings().iter().for_each(|line| report(line));
    if let Some(overs) = overs {
        report(&format!("warning: {overs}"));
    }
    Ok(())
}

struct Marker {
    layout: Layout,
    waiting: Vec<f64>,
    /// The frame at the start of `waiting`.
    frame: u64,
    marks: VecDeque<u64>,
    seal: Seal,
}

impl Marker {
    /// Takes the epochs, and writes all but the last `wait` samples.
    fn write(&mut self, epochs: &mut Vec<Epoch>, wait: usize, writer: &mut Writer) -> Result<()> {
        let Layout {
            rate,
            channels,
            format,
            ..
        } = self.layout;
        let nearest_frame = |epoch: Epoch| (epoch.time_s * f64::from(rate)).round() as u64;
        self.marks.extend(epochs.drain(..).map(nearest_frame));

        let ready = self.waiting.len().saturating_sub(wait);
        writer.count_overs(&self.waiting[..ready]);
        for frame in self.waiting[..ready].chunks_exact_mut(channels) {
            let mut is_epoch = false;
            while self.marks.pop_front_if(|at| *at <= self.frame).is_some() {
                is_epoch = true;
            }
            if is_epoch {
                self.seal.add(self.frame);
            }
            for x in frame {
                *x =
                    f64::from(format.quantise(*x) & !1 | i32::from(is_epoch)) / format.full_scale();
            }
            self.frame += 1;
        }
        writer.write(&self.waiting[..ready])?;
        self.waiting.drain(..ready);
        Ok(())
    }
}
