//! `esola render --contour-map`: a first reading of the input, for its pitch contour.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::{Arg, ArgMatches};

use crate::cli::audio::Reader;
use crate::cli::{UsageError, is_standard_stream};
use crate::engine::controls::Control;
use crate::engine::melody::Melody;
use crate::engine::offline::automation::Automation;
use crate::{ContourFinder, ContourMap, Settings, Tune};

const FLAG: &str = "contour-map";

pub(super) fn arg() -> Arg {
    Arg::new(FLAG)
        .long(FLAG)
        .value_name("HZ:HZ,...")
        .value_parser(str::parse::<ContourMap>)
        .help_heading("Timing")
        .help("Maps how fast the pitch moves, input to output; at --stretch 2, 2:1,4:4 keeps a vibrato's rate")
}

/// The map, if the flag was given.
pub(super) fn map(
    args: &ArgMatches,
    settings: &Settings,
    automation: &Automation,
) -> Result<Option<ContourMap>> {
    let map = args.get_one::<ContourMap>(FLAG).cloned();
    let is_shaped = Melody::shapes_vibrato(settings)
        || settings.tune != Tune::Off
        || [Control::KeepVibrato, Control::VibratoDepth, Control::Tune]
            .into_iter()
            .any(|control| automation.curve(control).is_some());
    ensure!(
        map.is_none() || !is_shaped,
        UsageError(format!(
            "--{FLAG} cannot be used with Keep Vibrato, Vibrato Depth or Tune"
        ))
    );
    Ok(map)
}

pub(super) fn read_contour(from: &Path) -> Result<Vec<Option<f32>>> {
    // A missing file or a folder is left for the reader to report.
    let is_pipe = fs::metadata(from).is_ok_and(|found| !found.is_file() && !found.is_dir());
    ensure!(
        !is_standard_stream(from) && !is_pipe,
        UsageError(format!(
            "--{FLAG} reads the input twice, so it must be a file, not standard input or a pipe"
        ))
    );
    let mut reader = Reader::open(from)?;
    let mut finder = ContourFinder::new(reader.layout.rate, reader.layout.channels)
        .with_context(|| reader.failure.clone())?;
    let mut block = Vec::new();
    while reader.read(&mut block)? {
        finder.push(&block);
    }
    Ok(finder.finish())
}
