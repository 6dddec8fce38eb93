//! `esola render`: recordings in, shifted and stretched ones out.

mod batch;
mod contour;
mod contour_map;
mod file;
mod guide;
mod key;
mod recipe;
mod side_chain;
mod stems;
mod timing;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf, is_separator};

use anyhow::{Result, ensure};
use audio_file::FileType;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use super::folder::Folder;
use super::progress::Progress;
use super::{UsageError, flags, input, is_standard_stream, marks, output, report};
use crate::engine::controls::{Control, key_name};
use recipe::Recipe;

const EXAMPLES: &str = "\
Examples:
  esola render take.wav up.wav --pitch 4 --keep-formants
  esola render take.wav tuned.wav --tune scale --key auto
  esola render take.wav played.wav --tune midi-note --midi melody.mid
  esola render take.wav trio.wav --preset trio --key auto --stereo --stems parts
  esola render take.wav duo.wav --harmony intervals --chords guitar.wav
  esola render advert.m4a advert.flac --duration 0:30
  esola render loop.wav slow.wav --tempo 120:90
  esola render take.wav bent.wav --automation curve.csv
  esola render take.wav tight.wav --time-map beats.txt
  esola render double.wav tight.wav --guide lead.wav --match-pitch 60
  esola render takes/*.wav lower/ --pitch -2
  esola render film.mov lower.wav --track 2 --pitch -3
  ffmpeg -i talk.avi -f wav - | esola render - - --stretch 0.8 | ffplay -";

pub(super) fn command() -> Command {
    // One list, since clap cannot tell the last of several names from the rest between flags.
    let files = Arg::new("FILES")
        .action(ArgAction::Append)
        .value_parser(value_parser!(PathBuf))
        .help(
            "IN is WAV, Wave64, AIFF, CAF, FLAC, MP3, AAC, Ogg, Opus, M4A, MP4, MOV, WebM or \
             Matroska. OUT is a .wav or .flac file, or a folder. Either can be - for standard input \
             or output",
        );
    Command::new("render")
        .about("Shifts and stretches recordings, keeping their rate, channels and sample format")
        .override_usage(
            "esola render [OPTIONS] <IN> <OUT>\n       esola render [OPTIONS] <IN>... <FOLDER>/",
        )
        .arg(files)
        .arg(input::arg())
        .args(flags::args(false))
        .mut_arg(Control::Key.id(), key::with_auto)
        .mut_arg(Control::Limiter.id(), recipe::limiter_help)
        .arg(recipe::midi_arg())
        .arg(side_chain::arg())
        .mut_arg(Control::FollowSideChain.id(), side_chain::implied)
        .args(timing::args())
        .args(guide::args())
        .arg(recipe::real_time_arg())
        .arg(contour_map::arg())
        .arg(marks::arg())
        .args(output::args())
        .arg(recipe::no_dither_arg())
        .arg(recipe::stereo_arg())
        .arg(stems::arg())
        .arg(
            output::choice("file-type", "TYPE", &FileType::NAMES)
                .help("The type of file for a folder or standard output")
                .help_heading(output::HEADING),
        )
        .arg(
            Arg::new("jobs")
                .long("jobs")
                .short('j')
                .value_name("COUNT")
                .value_parser(|text: &str| {
                    text.parse::<NonZeroUsize>()
                        .map_err(|_| format!("--jobs must be 1 or more, not {text:?}"))
                })
                .help("How many files to render at once [default: one for each core]"),
        )
        .after_help(EXAMPLES)
}

pub(super) fn run(args: &ArgMatches) -> Result<()> {
    let files = args.get_many::<PathBuf>("FILES").into_iter().flatten();
    let files: Vec<&Path> = files.map(PathBuf::as_path).collect();
    let (inputs, to) = match files.split_last() {
        Some((&to, inputs @ [_, ..])) => (inputs, Some(to)),
        Some(_) if args.contains_id(stems::FLAG) => (&files[..], None),
        _ => return Err(UsageError("render needs an <IN> and an <OUT>".to_owned()).into()),
    };
    let recipe = Recipe::new(args)?;
    let stems = recipe.stems.as_ref();
    let _folder = stems.map(|it| Folder::make(&it.folder)).transpose()?;

    if let Some(to) = to {
        if to.to_string_lossy().ends_with(is_separator) || (to.is_dir() && !is_standard_stream(to))
        {
            if let Some(guide) = &recipe.guide {
                guide.check_for_batch(inputs.len())?;
            }
            return batch::run(inputs, to, &recipe, args.get_one("jobs").copied());
        }
        ensure!(
            inputs.len() == 1,
            UsageError(format!(
                "several inputs go into a folder, and {} is not one; end a new folder's name with /",
                to.display()
            ))
        );
    }
    let outcome = file::render(inputs[0], to, &recipe, &Progress::new(1))?;
    outcome.warnings.iter().for_each(|line| report(line));
    if let Some(key) = outcome.key {
        report(&format!("the key is {}", key_name(key)));
    }
    if let Some(peaks) = outcome.peaks {
        report(&format!("warning: {peaks}"));
    }
    Ok(())
}
