//! A flag for each control that means something for a file.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Arg, ArgMatches, value_parser};

use super::{UsageError, presets};
use crate::Settings;
use crate::engine::controls::{Control, Kind};

pub(super) fn controls() -> impl Iterator<Item = Control> {
    Control::ALL
        .iter()
        .copied()
        .filter(|control| control.spec().renders)
}

pub(super) fn args() -> impl Iterator<Item = Arg> {
    let preset = Arg::new("preset")
        .long("preset")
        .value_name("NAME|FILE")
        .value_parser(value_parser!(PathBuf))
        .help("Starts from a preset, which the other flags override");
    std::iter::once(preset).chain(controls().map(|control| {
        let help = format!(
            "{} [{}; default {}]",
            control.help(),
            control.expected(),
            control.format(control.default())
        );
        let arg = Arg::new(control.id())
            .long(control.id().replace('_', "-"))
            .help(help)
            .help_heading("Controls")
            .value_parser(move |text: &str| control.parse(text));
        match control.spec().kind {
            Kind::Number { .. } => arg.value_name("NUMBER").allow_hyphen_values(true),
            // Without the equals sign, a bare switch would swallow the file name after it.
            Kind::Switch => arg
                .value_name("on|off")
                .num_args(0..=1)
                .require_equals(true)
                .default_missing_value("on"),
            Kind::Choice(_) => arg.value_name("OPTION"),
        }
    }))
}

pub(super) fn settings(args: &ArgMatches) -> Result<Settings> {
    let preset = args
        .get_one::<PathBuf>("preset")
        .map(|name| presets::open(name))
        .transpose()?;
    let mut settings = preset.map(|preset| preset.settings).unwrap_or_default();
    for control in controls() {
        if let Some(&plain) = args.get_one(control.id()) {
            settings.set(control, plain);
        }
    }
    refuse_what_poly_ignores(&settings, |control| {
        args.contains_id(control.id()) || settings.get(control) != control.default()
    })?;
    Ok(settings)
}

pub(super) fn refuse_what_poly_ignores(
    settings: &Settings,
    is_set: impl Fn(Control) -> bool,
) -> Result<(), UsageError> {
    match controls().find(|&control| settings.ignores(control) && is_set(control)) {
        Some(control) => Err(UsageError(format!(
            "{} needs a single voice, so it does not work with the Poly engine",
            control.spec().name
        ))),
        None => Ok(()),
    }
}
