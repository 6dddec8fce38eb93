//! `esola live`: the command and its flags, which every build knows.

#[cfg(not(feature = "standalone"))]
mod companion;
#[cfg(feature = "standalone")]
mod standalone;
#[cfg(feature = "standalone")]
mod start;

use std::path::PathBuf;

use clap::builder::ArgPredicate;
use clap::{Arg, Command, value_parser};

use super::flags;
use crate::engine::controls::Control;
#[cfg(not(feature = "standalone"))]
pub(super) use companion::run;
#[cfg(feature = "standalone")]
pub(super) use standalone::run;

const SET_LIST: &str = "set-list";
const SIDE_CHAIN: &str = "side-chain";

pub(super) fn command() -> Command {
    let audio = |id: &'static str, value: &'static str, help: &'static str| {
        Arg::new(id)
            .long(id)
            .value_name(value)
            .help(help)
            .help_heading("Audio")
    };
    Command::new("live")
        .about("Plays the microphone through ESOLA, with the plugin's editor")
        .after_help("Wear headphones: loudspeakers feed back into the microphone.")
        .args([
            audio(
                "backend",
                "NAME",
                "Auto is JACK if a server runs, and else the system's own",
            )
            .value_parser(["auto", "jack", "native"])
            .ignore_case(true)
            .default_value("auto"),
            audio(
                "input",
                "NAME",
                "The microphone's device or JACK port; '?' lists them",
            ),
            audio(
                SIDE_CHAIN,
                "CHANNEL|PORT",
                "Follows the chords on another input channel, by default 2, or on a JACK port",
            )
            .num_args(0..=1)
            .default_missing_value("2"),
            audio(
                "output",
                "NAME",
                "The output device, or JACK ports as LEFT,RIGHT; '?' lists them",
            ),
            audio(
                "midi-input",
                "NAME",
                "A MIDI device or JACK port; '?' lists them",
            ),
            audio("rate", "HZ", "The sample rate; if not given, another may be taken. A JACK server sets its own")
                .value_parser(value_parser!(u32))
                .default_value("48000"),
            audio(
                "period",
                "FRAMES",
                "Shorter has less delay, longer fewer drop-outs; the devices grant the nearest they can",
            )
            .value_parser(value_parser!(u32).range(16..=8192))
            .default_value("256"),
        ])
        .arg(
            Arg::new(SET_LIST)
                .long(SET_LIST)
                .value_name("NAME|FILE")
                .value_parser(value_parser!(PathBuf))
                .help("Loads songs and MIDI mappings, and starts at the first song"),
        )
        .args(flags::args(true))
        .mut_arg(Control::FollowSideChain.id(), |follow| {
            // Each song of a set list says for itself whether it follows.
            let follow = follow.default_value_if(SET_LIST, ArgPredicate::IsPresent, None::<&str>);
            follow.default_value_if(SIDE_CHAIN, ArgPredicate::IsPresent, "on")
        })
        .mut_arg(Control::Limiter.id(), |limiter| {
            limiter.help(Control::Limiter.help()).default_value("on")
        })
        .mut_arg(Control::Latency.id(), |latency| {
            latency.help(Control::Latency.help()).default_value("live")
        })
}
