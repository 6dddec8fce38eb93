//! Chooses a back end, and hands the plugin to nice-plug's standalone wrapper.

mod errors;
mod jack;
mod microphone;
mod native;
mod timing;
mod transport;
mod window;

use anyhow::{Context, Result, bail, ensure};
use clap::ArgMatches;
use clap::parser::ValueSource;
use nice_plug::prelude::nice_export_standalone_with_args;

use self::jack::Server;
use crate::Engine;
use crate::cli::{flags, report};
use microphone::Microphone;
use timing::Timing;

/// What the user asked for; `None` is the default device.
struct Request<'a> {
    input: Option<&'a str>,
    output: Option<&'a str>,
    midi_input: Option<&'a str>,
    timing: Timing,
    /// Whether the user named the rate, so that no other will do.
    is_rate_given: bool,
}

/// Devices that were found to exist.
struct Route {
    /// The wrapper's own flags. They always name a back end, because left to choose, it settles
    /// for a dummy that makes no sound.
    flags: Vec<String>,
    rate: u32,
    description: String,
}

pub(in crate::cli) fn run(args: &ArgMatches) -> Result<()> {
    let settings = flags::settings(args)?;
    let text = |id| args.get_one::<String>(id).map(String::as_str);
    let number = |id| *args.get_one::<u32>(id).expect("it has a default");
    let given = |id| args.value_source(id) == Some(ValueSource::CommandLine);
    let request = Request {
        input: text("input"),
        output: text("output"),
        midi_input: text("midi-input"),
        timing: Timing {
            rate: number("rate"),
            period: number("period"),
        },
        is_rate_given: given("rate"),
    };

    let backend = text("backend").map(str::to_ascii_lowercase);
    let server = match backend.as_deref() {
        Some("jack") => Some(Server::find().context("no JACK server is running")?),
        Some("native") => None,
        _ => Server::find(),
    };
    let (route, patch) = match server {
        Some(server) => server
            .route(&request)
            .map(|(route, patch)| (route, Some(patch)))?,
        None => (native::route(&request)?, None),
    };
    // The plugin would pass the voice on untouched at a rate that the engine does not take.
    Engine::new(route.rate, 1)?;
    ensure!(
        !cfg!(target_os = "linux")
            || std::env::var_os("DISPLAY").is_some_and(|name| !name.is_empty()),
        "there is no display for the editor: DISPLAY is not set"
    );

    errors::watch()?;
    if let Some(patch) = patch {
        if given("rate") || given("period") {
            report("--rate and --period have no effect, because the JACK server sets both");
        }
        patch.start()?;
    }
    report(&format!(
        "{}. Wear headphones: loudspeakers feed back into the microphone",
        route.description
    ));
    microphone::start_from(settings);
    let flags = std::iter::once("esola".to_owned()).chain(route.flags);
    ensure!(
        nice_export_standalone_with_args::<Microphone, _>(flags),
        "the audio could not be started"
    );
    Ok(())
}

/// Passes a name that is among `names`, and otherwise says which there are.
fn known<'a>(kind: &str, name: &'a str, names: &[String]) -> Result<&'a str> {
    if names.iter().any(|known| known == name) {
        Ok(name)
    } else if names.is_empty() {
        bail!("there is no {kind}")
    } else {
        bail!(
            "no {kind} is called '{name}'; there are '{}'",
            names.join("', '")
        )
    }
}
