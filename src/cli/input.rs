//! The flag that says which of an input's audio tracks is read.

use std::num::NonZeroUsize;

use audio_file::Choice;
use clap::{Arg, ArgMatches};

const FLAG: &str = "track";

pub(super) fn arg() -> Arg {
    Arg::new(FLAG)
        .long(FLAG)
        .value_name("NUMBER")
        .allow_negative_numbers(true)
        .value_parser(|text: &str| {
            text.parse::<NonZeroUsize>()
                .map_err(|_| format!("--{FLAG} counts the audio tracks from 1, so it cannot be {text:?}"))
        })
        .help("Reads this one of IN's audio tracks, counted from 1 [default: the one that a player would]")
}

pub(super) fn choice(args: &ArgMatches) -> Choice {
    Choice {
        track: args.get_one(FLAG).copied(),
        advice: Some("--track chooses another"),
    }
}
