//! `esola epochs`: a recording's epochs as CSV.

use std::io::{self, BufWriter, Write};

use anyhow::{Context, Result};
use clap::{ArgMatches, Command};

use super::{path, path_arg, wav};
use crate::{Epoch, EpochFinder};

pub(super) fn command() -> Command {
    Command::new("epochs")
        .about("Lists the instants at which the vocal folds close, as CSV on standard output")
        .arg(path_arg("IN", "The WAV file to read"))
}

pub(super) fn run(args: &ArgMatches) -> Result<()> {
    let from = path(args, "IN");
    let reading = || format!("cannot read {}", from.display());
    let mut reader = wav::Reader::open(from).with_context(reading)?;
    let mut finder = EpochFinder::new(reader.rate(), reader.channels()).with_context(reading)?;

    // Nothing is printed until the whole file has been read, so a damaged one gives no half list.
    let mut epochs = Vec::new();
    while let Some(block) = reader.next_block().with_context(reading)? {
        finder.push(block, &mut epochs);
    }
    finder.finish(&mut epochs);

    match print(&epochs) {
        // A reader such as `head` has all that it wants.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        printed => printed.context("cannot write to standard output"),
    }
}

fn print(epochs: &[Epoch]) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    writeln!(out, "time_s,period_ms,strength")?;
    for epoch in epochs {
        writeln!(
            out,
            "{:.6},{:.4},{:.3}",
            epoch.time_s,
            epoch.period_s * 1000.0,
            epoch.strength
        )?;
    }
    out.flush()
}
