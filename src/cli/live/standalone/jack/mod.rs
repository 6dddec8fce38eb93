//! Finds ports on a JACK server, and connects ours to them.

mod callbacks;
mod handover;
mod playhead;
mod transport;

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;

use anyhow::{Context, Result, bail, ensure};
use jack::{AudioIn, AudioOut, Client, ClientOptions, ClientStatus, LoggerType, MidiIn, PortFlags};

use super::faults::Faults;
use super::{Player, Request, Route, known};
use crate::cli::report;
use crate::plugin::Instance;
use callbacks::{Notices, Process};
use transport::Song;

const AUDIO: &str = "audio";
const MIDI: &str = "midi";
/// Users' patchbays store these names.
const CLIENT: &str = "esola";
const INPUT: &str = "input_1";
const SIDE_CHAIN: &str = "side_chain";
const OUTPUTS: [&str; 2] = ["output_1", "output_2"];
const MIDI_INPUT: &str = "midi_input";

pub(super) struct Server(Client);

impl Server {
    /// The server that is running. It never starts one.
    pub fn find() -> Result<Self> {
        // Setting the logger panics without the library, and opening a client without a server
        // prints five lines unless the logger is set.
        ensure!(
            jack::jack_sys::library().is_ok(),
            "no JACK server is running: JACK's library is not installed"
        );
        jack::set_logger(LoggerType::None);
        match Client::new(CLIENT, ClientOptions::NO_START_SERVER) {
            Ok((client, _)) => Ok(Self(client)),
            Err(jack::Error::ClientError(status))
                if status.contains(ClientStatus::SERVER_FAILED) =>
            {
                bail!("no JACK server is running")
            }
            Err(error) => Err(error).context("cannot join the JACK server"),
        }
    }

    pub fn route(self, request: &Request) -> Result<Patch> {
        let Self(client) = self;
        ensure!(
            client.port_by_name(&format!("{CLIENT}:{INPUT}")).is_none(),
            "esola live is already running on this JACK server"
        );
        let named =
            |kind, name: &str, names: &[String]| known(kind, name, names).map(|_| name.to_owned());
        let ports = |kind, flags| client.ports(None, Some(kind), flags);
        let input = match request.input {
            Some(name) => named("JACK source", name, &ports(AUDIO, PortFlags::IS_OUTPUT))?,
            None => ports(AUDIO, PortFlags::IS_OUTPUT | PortFlags::IS_PHYSICAL)
                .into_iter()
                .next()
                .context("the JACK server has no capture port; name a source with --input")?,
        };
        let side_chain = request.side_chain.map(|name| match request.side_channel() {
            Some(channel) => (ports(AUDIO, PortFlags::IS_OUTPUT | PortFlags::IS_PHYSICAL)
                .into_iter()
                .nth(channel.into()))
            .with_context(|| {
                format!(
                    "the JACK server has no capture port {name}; name a source with --side-chain"
                )
            }),
            None => named("JACK source", name, &ports(AUDIO, PortFlags::IS_OUTPUT)),
        });
        let side_chain = side_chain.transpose()?;
        let mut outputs = match request.output {
            Some(names) => {
                let sinks = ports(AUDIO, PortFlags::IS_INPUT);
                let names: Vec<_> = names
                    .split(',')
                    .map(|name| named("JACK destination", name, &sinks))
                    .collect::<Result<_>>()?;
                ensure!(
                    names.len() <= OUTPUTS.len(),
                    "--output takes one port or two"
                );
                names
            }
            None => ports(AUDIO, PortFlags::IS_INPUT | PortFlags::IS_PHYSICAL),
        };
        outputs.truncate(OUTPUTS.len());
        ensure!(
            !outputs.is_empty(),
            "the JACK server has no playback port; name a destination with --output"
        );

        let midi_input = request
            .midi_input
            .map(|name| named("JACK MIDI source", name, &ports(MIDI, PortFlags::IS_OUTPUT)))
            .transpose()?;
        Ok(Patch {
            rate: client.sample_rate(),
            client,
            input,
            side_chain,
            outputs,
            midi_input,
        })
    }
}

/// The ports of others that ours are to be connected to.
pub(super) struct Patch {
    client: Client,
    rate: u32,
    input: String,
    side_chain: Option<String>,
    outputs: Vec<String>,
    midi_input: Option<String>,
}

impl Route for Patch {
    fn rate(&self) -> u32 {
        self.rate
    }

    fn describe(&self) -> String {
        format!(
            "JACK, {} to {} at {} Hz, {} frames a period",
            self.input,
            self.outputs.join(" and "),
            self.rate,
            self.client.buffer_size()
        )
    }

    fn start(self: Box<Self>, player: Player, instance: &Arc<Instance>) -> Result<Box<dyn Any>> {
        let (client, faults) = (self.client, Faults::new());
        let rate = Arc::new(AtomicU32::new(self.rate));
        let (seat, mut workshop) = handover::open(player, self.rate, rate.clone());
        let output = |name| client.register_port(name, AudioOut::default());
        let process = Process {
            input: client.register_port(INPUT, AudioIn::default())?,
            side_chain: client.register_port(SIDE_CHAIN, AudioIn::default())?,
            outputs: [output(OUTPUTS[0])?, output(OUTPUTS[1])?],
            midi_input: client.register_port(MIDI_INPUT, MidiIn::default())?,
            song: Song::new(client.transport()),
            seat,
        };
        let notices = Notices {
            faults: faults.clone(),
            rate,
        };
        let active = client
            .activate_async(notices, process)
            .context("the JACK server would not start the sound")?;

        let client = active.as_client();
        let ours = |port| format!("{}:{port}", client.name());
        connect(client, &self.input, &ours(INPUT))?;
        if let Some(source) = &self.side_chain {
            connect(client, source, &ours(SIDE_CHAIN))?;
        }
        if let Some(source) = &self.midi_input {
            connect(client, source, &ours(MIDI_INPUT))?;
        }
        for (port, destination) in OUTPUTS.into_iter().zip(&self.outputs) {
            connect(client, &ours(port), destination)?;
        }

        let instance = instance.clone();
        faults.watch(move || {
            workshop.serve(|rate| {
                let change = format!("the JACK server now runs at {rate} Hz");
                let player = Player::new(&instance, rate).context(change.clone())?;
                report(&change);
                Ok(player)
            })
        })?;
        Ok(Box::new(active))
    }
}

fn connect(client: &Client, source: &str, destination: &str) -> Result<()> {
    match client.connect_ports_by_name(source, destination) {
        // A patchbay may have been quicker.
        Ok(()) | Err(jack::Error::PortAlreadyConnected(..)) => Ok(()),
        Err(error) => Err(error).context(format!("cannot connect {source} to {destination}")),
    }
}
