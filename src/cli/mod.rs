//! The command line.

pub(crate) mod automation;
mod completions;
mod destination;
mod embed;
mod epochs;
mod flags;
mod folder;
mod input;
mod interrupt;
mod live;
pub(crate) mod maps;
pub(crate) mod marks;
pub(crate) mod midi;
mod output;
mod presets;
mod progress;
mod render;
mod rows;
pub(crate) mod time;

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use audio_file::is_standard_stream;
use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Command, value_parser};

const USAGE_ERROR: u8 = 2;

const EXAMPLES: &str = "\
Examples:
  esola render take.wav up.wav --pitch 4
  esola render talk.mp3 slow.flac --stretch 1.5
  esola render --help

Exit status: 0 for success, 1 if a file could not be read or written, 2 for a wrong command line.";

/// A mistake in the command line that clap cannot see.
#[derive(Debug)]
struct UsageError(String);

impl fmt::Display for UsageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for UsageError {}

fn command() -> Command {
    Command::new("esola")
        .about("Shifts the pitch of a voice and stretches its length")
        .version(env!("CARGO_PKG_VERSION"))
        .subcommand_required(true)
        .subcommands([
            render::command(),
            epochs::command(),
            embed::command(),
            presets::command(),
            live::command(),
            completions::command(),
        ])
        .after_help(EXAMPLES)
}

/// Runs the `esola` command with the process's arguments.
pub fn run_command_line() -> ExitCode {
    // The shells of Windows leave `*.wav` to the program.
    #[cfg(windows)]
    let args = wild::args_os();
    #[cfg(not(windows))]
    let args = std::env::args_os();
    let matches = match command().try_get_matches_from(args) {
        Ok(matches) => matches,
        Err(error) if !error.use_stderr() => error.exit(),
        Err(error) => {
            report(&usage_line(&error));
            return ExitCode::from(USAGE_ERROR);
        }
    };
    let outcome = match matches.subcommand() {
        Some(("render", args)) => render::run(args),
        Some(("epochs", args)) => epochs::run(args),
        Some(("embed", args)) => embed::run(args),
        Some(("completions", args)) => completions::run(args),
        Some(("presets", _)) => presets::run(),
        Some(("live", args)) => live::run(args),
        _ => unreachable!("clap requires one of the subcommands"),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            report(&format!("{error:#}"));
            if error.is::<UsageError>() {
                ExitCode::from(USAGE_ERROR)
            } else {
                ExitCode::FAILURE
            }
        }
    }
}

/// Clap's message and tips, without its usage text.
fn usage_line(error: &clap::Error) -> String {
    if let (ErrorKind::ValueValidation, Some(cause)) =
        (error.kind(), std::error::Error::source(error))
    {
        return cause.to_string();
    }
    let text = error.to_string();
    let parts: Vec<String> = text
        .trim_start_matches("error: ")
        .split("\n\n")
        .take_while(|part| !part.starts_with("Usage:") && !part.starts_with("For more"))
        .map(|part| part.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    parts.join("; ")
}

fn report(message: &str) {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(
        io::stderr(),
        "esola: {}",
        escaped(&message.replace('\n', " "))
    );
}

/// Names and tags can hold what a terminal would obey, or what would turn the line around.
fn escaped(text: &str) -> String {
    let is_command = |it: char| {
        it.is_control() || matches!(it, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    let show = |it: char| match is_command(it) {
        true => it.escape_default().to_string(),
        false => it.to_string(),
    };
    text.chars().map(show).collect()
}

/// The outcome of printing. A reader such as `head` that leaves early has all that it wants.
fn printed(outcome: io::Result<()>) -> Result<()> {
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write standard output"),
    }
}

fn path_arg(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name)
        .help(help)
        .required(true)
        .value_parser(value_parser!(PathBuf))
}

fn path<'a>(args: &'a ArgMatches, name: &str) -> &'a Path {
    args.get_one::<PathBuf>(name)
        .expect("clap requires every path")
}

/// The same cases in every run, so that a failure repeats.
#[cfg(test)]
fn seeded() -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases: 2000,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
