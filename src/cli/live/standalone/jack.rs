//! Finds ports on a JACK server, and does the patching that the wrapper cannot.

use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use jack::{Client, ClientOptions, ClientStatus, LoggerType, NotificationHandler, PortFlags};

use super::{Request, Route, errors, known, transport};

const AUDIO: &str = "audio";
const MIDI: &str = "midi";
/// As the wrapper names them.
const OUR_INPUT: &str = "esola:input_1";
const OUR_OUTPUTS: [&str; 2] = ["esola:output_1", "esola:output_2"];
const POLL: Duration = Duration::from_millis(5);

pub(super) struct Server(Client);

impl Server {
    /// The server that is running. It never starts one.
    pub fn find() -> Option<Self> {
        // Setting the logger panics without the library, and opening a client without a server
        // prints five lines unless the logger is set.
        jack::jack_sys::library().ok()?;
        jack::set_logger(LoggerType::None);
        let (client, _) = Client::new("esola-patch", ClientOptions::NO_START_SERVER).ok()?;
        Some(Self(client))
    }

    pub fn route(self, request: &Request) -> Result<(Route, Patch)> {
        let Self(client) = self;
        ensure!(
            client.port_by_name(OUR_INPUT).is_none(),
            "esola live is already running on this JACK server"
        );
        let ports = |kind, flags| client.ports(None, Some(kind), flags);
        let input = match request.input {
            Some(name) => {
                known("JACK source", name, &ports(AUDIO, PortFlags::IS_OUTPUT))?.to_owned()
            }
            None => ports(AUDIO, PortFlags::IS_OUTPUT | PortFlags::IS_PHYSICAL)
                .into_iter()
                .next()
                .context("the JACK server has no capture port; name a source with --input")?,
        };
        let mut outputs = match request.output {
            Some(names) => {
                let sinks = ports(AUDIO, PortFlags::IS_INPUT);
                let names: Vec<_> = names
                    .split(',')
                    .map(|name| known("JACK destination", name, &sinks).map(str::to_owned))
                    .collect::<Result<_>>()?;
                ensure!(
                    names.len() <= OUR_OUTPUTS.len(),
                    "--output takes one port or two"
                );
                names
            }
            None => ports(AUDIO, PortFlags::IS_INPUT | PortFlags::IS_PHYSICAL),
        };
        outputs.truncate(OUR_OUTPUTS.len());
        ensure!(
            !outputs.is_empty(),
            "the JACK server has no playback port; name a destination with --output"
        );

        let (rate, period) = (client.sample_rate(), client.buffer_size());
        let mut flags = vec![
            "--backend=jack".to_owned(),
            format!("--connect-jack-inputs={input}"),
            // The wrapper activates the plugin with these, and never asks the server.
            format!("--sample-rate={rate}"),
            format!("--period-size={period}"),
        ];
        if let Some(name) = request.midi_input {
            known("JACK MIDI source", name, &ports(MIDI, PortFlags::IS_OUTPUT))?;
            flags.push(format!("--connect-jack-midi-input={name}"));
        }
        let description = format!(
            "JACK, {input} to {} at {rate} Hz, {period} frames a period",
            outputs.join(" and ")
        );
        Ok((
            Route {
                flags,
                rate,
                description,
            },
            Patch { client, outputs },
        ))
    }
}

/// Moves the outputs, which the wrapper always connects to `system:playback_*`.
pub(super) struct Patch {
    client: Client,
    outputs: Vec<String>,
}

impl Patch {
    /// Works in the background, and stays to notice if the server stops.
    pub fn start(self) -> Result<()> {
        let Self { client, outputs } = self;
        let active = client.activate_async(ServerWatch, ())?;
        transport::follow_jack(active.as_client().transport());
        thread::spawn(move || {
            if let Err(error) = move_outputs(active.as_client(), &outputs) {
                errors::quit(&format!("cannot connect the outputs: {error:#}"));
            }
            loop {
                thread::park();
            }
        });
        Ok(())
    }
}

fn move_outputs(client: &Client, outputs: &[String]) -> Result<()> {
    // The wrapper connects its input after its outputs.
    let input_is_connected = || {
        let input = client.port_by_name(OUR_INPUT);
        input.is_some_and(|port| port.connected_count().is_ok_and(|count| count > 0))
    };
    while !input_is_connected() {
        thread::sleep(POLL);
    }
    for (side, ours) in OUR_OUTPUTS.into_iter().enumerate() {
        let port = client.port_by_name(ours).context("they are gone")?;
        client.disconnect(&port)?;
        if let Some(theirs) = outputs.get(side) {
            client.connect_ports_by_name(ours, theirs)?;
        }
    }
    Ok(())
}

/// The wrapper would keep a dead window open, and hang when it is closed.
struct ServerWatch;

impl NotificationHandler for ServerWatch {
    // SAFETY: this makes no call into JACK, and ends the process without returning to it.
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        errors::quit("the JACK server stopped");
    }
}
