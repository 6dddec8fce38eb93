//! `esola epochs`: a recording's epochs as text.

use std::io::{self, BufWriter, Seek, Write};

use anyhow::{Context, Result};
use audio_file::Reader;
use clap::{ArgMatches, Command};
use tempfile::SpooledTempFile;

use super::marks::{self, MarkReader};
use super::{input, output, path, path_arg, printed};
use crate::{Epoch, EpochFinder};

/// A longer list waits in a temporary file.
const MOST_BYTES_IN_MEMORY: usize = 1 << 20;

#[derive(Clone, Copy)]
enum Style {
    Csv,
    Audacity,
    Praat,
}

const STYLES: [(&str, Style); 3] = [
    ("csv", Style::Csv),
    ("audacity", Style::Audacity),
    ("praat", Style::Praat),
];

pub(super) fn command() -> Command {
    Command::new("epochs")
        .about("Lists the instants at which the vocal folds close, on standard output")
        .arg(path_arg(
            "IN",
            "The audio file to read, or - for standard input",
        ))
        .arg(
            output::choice("format", "FORMAT", &STYLES)
                .default_value("csv")
                .help("CSV, Audacity labels or a Praat PointProcess"),
        )
        .arg(input::arg())
        .arg(marks::arg())
        .after_help(
            "Examples:\n  esola epochs take.wav > take.csv\n  \
             esola epochs take.wav --format praat > take.PointProcess",
        )
}

pub(super) fn run(args: &ArgMatches) -> Result<()> {
    let mut reader = Reader::open(path(args, "IN"), input::choice(args))?;
    let rate = f64::from(reader.layout.rate);
    let mut finder = EpochFinder::new(reader.layout.rate, reader.layout.channels)
        .context(reader.failure.clone())?;
    // Nothing is printed until the whole file has been read, so a damaged one gives no half list.
    let mut list = List {
        style: *args.get_one("format").expect("it has a default"),
        rows: BufWriter::new(SpooledTempFile::new(MOST_BYTES_IN_MEMORY)),
        count: 0,
    };

    let mut block = Vec::<f32>::new();
    let columns = if args.get_flag(marks::FLAG) {
        let mut marks = MarkReader::new(&reader)?;
        while reader.read(&mut block)? {
            for &frame in marks.in_block(&reader)? {
                list.add(frame as f64 / rate, None)?;
            }
        }
        marks.finish(&reader)?;
        "time_s"
    } else {
        let mut epochs = Vec::new();
        let mut add = |epoch: Epoch| list.add(epoch.time_s, Some(epoch));
        while reader.read(&mut block)? {
            finder.push(&block, &mut epochs);
            epochs.drain(..).try_for_each(&mut add)?;
        }
        finder.finish(&mut epochs);
        epochs.into_iter().try_for_each(add)?;
        "time_s,period_ms,strength"
    };

    reader
        .warnings()
        .iter()
        .for_each(|line| super::report(line));
    printed(list.print(columns, reader.frames_read() as f64 / rate))
}

struct List {
    style: Style,
    rows: BufWriter<SpooledTempFile>,
    count: u64,
}

impl List {
    /// An embedded mark is a time alone, with no `epoch`.
    fn add(&mut self, time_s: f64, epoch: Option<Epoch>) -> Result<()> {
        self.count += 1;
        let (rows, count) = (&mut self.rows, self.count);
        match (self.style, epoch) {
            (Style::Csv, Some(epoch)) => {
                let (period_ms, strength) = (epoch.period_s * 1000.0, epoch.strength);
                writeln!(rows, "{time_s:.6},{period_ms:.4},{strength:.3}")
            }
            (Style::Csv, None) => writeln!(rows, "{time_s:.6}"),
            (Style::Audacity, _) => writeln!(rows, "{time_s:.6}\t{time_s:.6}\t{count}"),
            (Style::Praat, _) => writeln!(rows, "    t [{count}] = {time_s:.6}"),
        }
        .context("cannot write a temporary file")
    }

    fn print(self, columns: &str, duration_s: f64) -> io::Result<()> {
        let mut out = io::stdout().lock();
        match self.style {
            Style::Csv => writeln!(out, "{columns}")?,
            Style::Audacity => {}
            Style::Praat => writeln!(
                out,
                "File type = \"ooTextFile\"\nObject class = \"PointProcess\"\n\n\
                 xmin = 0\nxmax = {duration_s:.6}\nnt = {}\nt []:",
                self.count
            )?,
        }
        let mut rows = self.rows.into_inner()?;
        rows.rewind()?;
        io::copy(&mut rows, &mut out)?;
        out.flush()
    }
}
