//! The flags that say how audio is written.

use audio_file::SampleFormat;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches};

use super::destination::Existing;

pub(super) const HEADING: &str = "Output";

pub(super) fn args() -> [Arg; 2] {
    [
        choice("sample-format", "FORMAT", &SampleFormat::NAMES)
            .help("The output's bits or encoding, if not the input's"),
        Arg::new("force")
            .long("force")
            .short('f')
            .action(ArgAction::SetTrue)
            .help("Replaces an existing file, but never the input"),
    ]
    .map(|arg| arg.help_heading(HEADING))
}

pub(super) fn sample_format(args: &ArgMatches) -> Option<SampleFormat> {
    args.get_one("sample-format").copied()
}

pub(super) fn existing(args: &ArgMatches) -> Existing {
    if args.get_flag("force") {
        Existing::Replace
    } else {
        Existing::Keep
    }
}

/// A flag that takes one of the names in `options`, in any case.
pub(super) fn choice<T: Copy + Send + Sync>(
    flag: &'static str,
    value_name: &'static str,
    options: &'static [(&'static str, T)],
) -> Arg {
    let parser = PossibleValuesParser::new(options.iter().map(|option| option.0)).map(|text| {
        let named = |option: &&(&str, T)| option.0.eq_ignore_ascii_case(&text);
        options.iter().find(named).expect("clap checked the name").1
    });
    Arg::new(flag)
        .long(flag)
        .value_name(value_name)
        .ignore_case(true)
        .value_parser(parser)
}
