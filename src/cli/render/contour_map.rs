//! `esola render --contour-map`, and what it cannot be used with.

use anyhow::{Result, ensure};
use clap::{Arg, ArgMatches};

use crate::cli::UsageError;
use crate::engine::controls::Control;
use crate::engine::melody::Melody;
use crate::engine::offline::automation::Automation;
use crate::{ContourMap, Settings, Tune};

pub(super) const FLAG: &str = "contour-map";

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
