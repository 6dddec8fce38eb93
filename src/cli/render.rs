//! `esola render`: a recording in, a shifted and stretched one out.

use std::fs;

use anyhow::{Context, Result, ensure};
use clap::{ArgMatches, Command};

use super::staged::StagedFile;
use super::{flags, path, path_arg, report, wav};
use crate::Renderer;

pub(super) fn command() -> Command {
    Command::new("render")
        .about("Shifts and stretches a WAV file, keeping its rate, channels and sample format")
        .arg(path_arg("IN", "The WAV file to read"))
        .arg(path_arg("OUT", "The WAV file to write"))
        .args(flags::args())
}

pub(super) fn run(args: &ArgMatches) -> Result<()> {
    let (from, to) = (path(args, "IN"), path(args, "OUT"));
    let reading = || format!("cannot read {}", from.display());
    let writing = || format!("cannot write {}", to.display());
    let settings = flags::settings(args)?;

    let mut reader = wav::Reader::open(from).with_context(reading)?;
    let mut renderer =
        Renderer::new(reader.rate(), reader.channels(), &settings).with_context(reading)?;

    let is_input =
        fs::canonicalize(to).is_ok_and(|to| fs::canonicalize(from).is_ok_and(|from| from == to));
    ensure!(!is_input, "{}: it is the input", writing());
    let is_wav = to
        .extension()
        .is_none_or(|extension| extension.eq_ignore_ascii_case("wav"));
    ensure!(
        is_wav,
        "{}: the output is WAV, so its name must end in .wav",
        writing()
    );

    let staged = StagedFile::create(to).with_context(writing)?;
    let frames = (reader.frames() as f64 * f64::from(settings.stretch)).round() as u64;
    let mut writer = wav::Writer::new(staged.file(), &reader, frames).with_context(writing)?;
    let mut output = Vec::new();
    while let Some(block) = reader.next_block().with_context(reading)? {
        renderer.push(block, &mut output);
        writer.write(&output).with_context(writing)?;
        output.clear();
    }
    renderer.finish(&mut output);
    writer.write(&output).with_context(writing)?;
    let overs = writer.finish().with_context(writing)?;
    staged.commit().with_context(writing)?;

    if let Some(overs) = overs {
        report(&format!("warning: {overs}; lower --output-gain"));
    }
    Ok(())
}
