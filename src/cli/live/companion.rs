//! `esola live` in a build without it: hands over to a build with it, if one lies beside this one.
//!
//! That build cannot start without ALSA's library on Linux, or on an older macOS, so their
//! archives have both.

use anyhow::{Result, bail};
use clap::ArgMatches;

pub(in crate::cli) fn run(_: &ArgMatches) -> Result<()> {
    #[cfg(unix)]
    hand_over()?;
    bail!(
        "this build has no live mode; {}in the source folder, run \
         `cargo install --locked --path . --features standalone`",
        if cfg!(unix) {
            "keep the archive's `esola-live` beside it, or, "
        } else {
            ""
        }
    )
}

/// Returns only if there is no companion, or it cannot be run.
#[cfg(unix)]
fn hand_over() -> Result<()> {
    use std::os::unix::process::CommandExt;
    use std::{env, process::Command};

    use anyhow::Context;

    let program = env::current_exe().context("cannot find this program's folder")?;
    let companion = program.with_file_name("esola-live");
    // A link to this build, or this build under that name, would hand over for ever.
    if !companion.is_file() || same_file::is_same_file(&program, &companion)? {
        return Ok(());
    }
    let error = Command::new(&companion).args(env::args_os().skip(1)).exec();
    Err(error).with_context(|| format!("cannot run {}", companion.display()))
}
