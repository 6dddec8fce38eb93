//! Chooses a back end, starts the sound on it, and shows the editor until its window is closed.

mod bridge;
mod faults;
mod jack;
mod native;
mod player;

use std::any::Any;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::ArgMatches;
use clap::parser::ValueSource;

use self::jack::Server;
use crate::cli::report;
use crate::editor::open_alone;
use crate::plugin::Instance;
use native::Timing;
use player::Player;

/// What the user asked for; `None` is the default device.
struct Request<'a> {
    input: Option<&'a str>,
    side_chain: Option<&'a str>,
    output: Option<&'a str>,
    midi_input: Option<&'a str>,
    timing: Timing,
    /// Whether the user named the rate, so that no other will do.
    is_rate_given: bool,
}

impl Request<'_> {
    /// The side-chain's place among the input channels, if it is given by its number.
    fn side_channel(&self) -> Option<u16> {
        self.side_chain?.parse::<u16>().ok()?.checked_sub(1)
    }
}

/// Devices or ports that were found to exist.
trait Route {
    fn rate(&self) -> u32;

    fn describe(&self) -> String;

    /// Plays until the result is dropped.
    fn start(self: Box<Self>, player: Player, instance: &Arc<Instance>) -> Result<Box<dyn Any>>;
}

pub(in crate::cli) fn run(args: &ArgMatches) -> Result<()> {
    let instance = super::start::instance(args)?;
    let text = |id| args.get_one::<String>(id).map(String::as_str);
    let number = |id| *args.get_one::<u32>(id).expect("it has a default");
    let given = |id| args.value_source(id) == Some(ValueSource::CommandLine);
    let request = Request {
        input: text("input"),
        side_chain: text(super::SIDE_CHAIN),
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
        Some("jack") => Some(Server::find()?),
        Some("native") => None,
        _ => Server::find().ok(),
    };
    let is_timing_ignored = server.is_some() && (given("rate") || given("period"));
    let route: Box<dyn Route> = match server {
        Some(server) => Box::new(server.route(&request)?),
        None => Box::new(native::route(&request)?),
    };
    let player = Player::new(&instance, route.rate())?;
    ensure!(
        !cfg!(target_os = "linux")
            || std::env::var_os("DISPLAY").is_some_and(|name| !name.is_empty()),
        "there is no display for the editor: DISPLAY is not set"
    );

    faults::catch_endings()?;
    let description = route.describe();
    let _sound = route.start(player, &instance)?;
    if is_timing_ignored {
        report("--rate and --period have no effect, because the JACK server sets both");
    }
    report(&format!(
        "{description}. Wear headphones: loudspeakers feed back into the microphone"
    ));
    open_alone(&instance.editor(|| {}))
        .map_err(|error| anyhow!("{error}"))
        .context("cannot open the editor's window; it needs a display with OpenGL")?
        .run_until_closed()
        .map_err(|error| anyhow!("the editor's window failed: {error}"))
}

/// The place of `name` among `names`. If it has none, the error says which there are.
fn known(kind: &str, name: &str, names: &[String]) -> Result<usize> {
    if let Some(index) = names.iter().position(|known| known == name) {
        Ok(index)
    } else if names.is_empty() {
        bail!("there is no {kind}")
    } else {
        bail!(
            "no {kind} is called '{name}'; there are '{}'",
            names.join("', '")
        )
    }
}
