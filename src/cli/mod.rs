//! The command line.

mod epochs;
mod flags;
mod live;
mod presets;
mod render;
mod staged;
mod wav;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Command, value_parser};

const USAGE_ERROR: u8 = 2;

/// Runs the `esola` command with the process's arguments.
pub fn run_command_line() -> ExitCode {
    let command = Command::new("esola")
        .about("Shifts the pitch of a voice and stretches its length")
        .version(env!("CARGO_PKG_VERSION"))
        .subcommand_required(true)
        .subcommands([
            render::command(),
            epochs::command(),
            presets::command(),
            live::command(),
        ]);
    let matches = match command.try_get_matches() {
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
        Some(("presets", _)) => presets::run(),
        Some(("live", args)) => live::run(args),
        _ => unreachable!("clap requires one of the subcommands"),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            report(&format!("{error:#}"));
            ExitCode::FAILURE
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
    let _ = writeln!(io::stderr(), "esola: {}", message.replace('\n', " "));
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
