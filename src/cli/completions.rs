//! `esola completions`: a script that teaches a shell the commands and flags.

use std::io::{self, Write};

use anyhow::Result;
use clap::{Arg, ArgMatches, Command, value_parser};
use clap_complete::Shell;

pub(super) fn command() -> Command {
    Command::new("completions")
        .about("Prints a shell's completion script")
        .arg(
            Arg::new("SHELL")
                .required(true)
                .value_parser(value_parser!(Shell)),
        )
        .after_help("Example:\n  source <(esola completions bash)")
}

pub(super) fn run(args: &ArgMatches) -> Result<()> {
    let shell: Shell = *args.get_one("SHELL").expect("clap requires the shell");
    // The generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut super::command(), "esola", &mut script);
    super::printed(io::stdout().write_all(&script))
}
