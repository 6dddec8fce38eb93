//! A flag for each control that means something for a file, or on stage.

use std::path::PathBuf;

use anyhow::Result;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, value_parser};

use super::{UsageError, presets};
use crate::Settings;
use crate::engine::controls::{Control, Kind, Notes, folded};
use crate::presets::Preset;

pub(super) const HEADING: &str = "Controls";
const SKIP: &str = "skip";

pub(super) fn controls() -> impl Iterator<Item = Control> {
    Control::ALL
        .iter()
        .copied()
        .filter(|control| control.spec().renders)
}

/// A flag that names a file.
pub(super) fn file(id: &'static str) -> Arg {
    let arg = Arg::new(id).long(id).value_name("FILE");
    arg.value_parser(value_parser!(PathBuf))
}

/// The controls that have a flag of their own.
fn flagged() -> impl Iterator<Item = Control> {
    let has_flag = |control: &Control| {
        let spec = control.spec();
        (spec.renders || spec.in_presets && spec.automatable) && !Control::SKIPS.contains(control)
    };
    Control::ALL.iter().copied().filter(has_flag)
}

/// Whether a flag sets `control`.
pub(super) fn is_given(args: &ArgMatches, control: Control) -> bool {
    match Control::SKIPS.iter().position(|&skip| skip == control) {
        Some(note) => args
            .get_one::<Notes>(SKIP)
            .is_some_and(|notes| notes.contains(note as i32)),
        None => args.value_source(control.id()) == Some(ValueSource::CommandLine),
    }
}

fn skipped(text: &str) -> Result<Notes, String> {
    if folded(text) == "none" {
        return Ok(Notes::NONE);
    }
    text.split(',').try_fold(Notes::NONE, |notes, name| {
        let note = Control::Key.parse(name).map_err(|_| {
            format!(
                "--{SKIP} takes notes such as C#,F or Bb, or none, not {:?}",
                name.trim()
            )
        })?;
        Ok(notes.with([note as i32]))
    })
}

/// Only a command that `is_live` has those that need a song.
pub(super) fn args(is_live: bool) -> impl Iterator<Item = Arg> {
    let preset = Arg::new("preset")
        .long("preset")
        .value_name("NAME|FILE")
        .value_parser(value_parser!(PathBuf))
        .help("Starts from a preset, which the other flags override");
    let skip = Arg::new(SKIP)
        .long(SKIP)
        .value_name("NOTES")
        .value_parser(skipped)
        .help_heading(HEADING)
        .help("Takes notes out of the scale, such as C#,F [default none]");
    let own = flagged().filter(move |it| is_live || it.spec().renders);
    let own = own.map(|control| {
        let help = format!(
            "{} [{}; default {}]",
            control.help(),
            control.expected(),
            control.format(control.default())
        );
        let arg = Arg::new(control.id())
            .long(control.id().replace('_', "-"))
            .help(help)
            .help_heading(HEADING)
            // A flag with no value leaves its control to be found, as `render --key auto` does.
            .value_parser(move |text: &str| control.parse(text).map(Some));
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
    });
    std::iter::once(preset).chain(own).chain([skip])
}

pub(super) fn preset(args: &ArgMatches) -> Result<Option<Preset>> {
    let name = args.get_one::<PathBuf>("preset");
    name.map(|name| presets::open(name)).transpose()
}

pub(super) fn settings(args: &ArgMatches) -> Result<Settings> {
    let settings = over(
        args,
        preset(args)?.map(|it| it.settings).unwrap_or_default(),
    );
    check(args, &settings)?;
    Ok(settings)
}

/// `settings`, with each control that has a flag moved to it.
pub(super) fn over(args: &ArgMatches, mut settings: Settings) -> Settings {
    for control in flagged() {
        if let Ok(Some(&Some(plain))) = args.try_get_one(control.id()) {
            settings.set(control, plain);
        }
    }
    if args.contains_id(SKIP) {
        for skip in Control::SKIPS {
            settings.set(skip, f32::from(is_given(args, skip)));
        }
    }
    settings
}

/// Refuses what a flag or a preset asks for in vain.
pub(super) fn check(args: &ArgMatches, settings: &Settings) -> Result<(), UsageError> {
    refuse_what_poly_ignores(settings, |control| {
        is_given(args, control)
            || control.spec().in_presets && settings.get(control) != control.default()
    })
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
