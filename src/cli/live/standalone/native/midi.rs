//! Finds a MIDI device, and queues its messages for the audio thread.

use std::sync::Arc;

use anyhow::{Context, Result, bail};
use midir::{ConnectErrorKind, Ignore, MidiInput, MidiInputConnection, MidiInputPort};
use rtrb::{Consumer, RingBuffer};

use super::super::faults::{Faults, Glitch};
use super::super::known;
use super::super::player::{Midi, channel_message};
use crate::plugin::NAME;

/// Messages: what a MIDI cable carries in two seconds, and far more than a period's worth.
const CAPACITY: usize = 2048;

pub(super) struct Keys {
    system: MidiInput,
    port: MidiInputPort,
    name: String,
}

impl Keys {
    pub fn find(name: &str) -> Result<Self> {
        let mut system = MidiInput::new(NAME).context("there is no MIDI device")?;
        system.ignore(Ignore::All);
        // A port that has no name any more has just been unplugged.
        let named = |port| Some((system.port_name(&port).ok()?, port));
        let (names, mut ports): (Vec<_>, Vec<_>) =
            system.ports().into_iter().filter_map(named).unzip();
        Ok(Self {
            port: ports.swap_remove(known("MIDI device", name, &names)?),
            system,
            name: name.to_owned(),
        })
    }

    /// Messages come until the connection is dropped.
    pub fn connect(self, faults: Arc<Faults>) -> Result<(MidiInputConnection<()>, Consumer<Midi>)> {
        let (mut queue, messages) = RingBuffer::new(CAPACITY);
        let take = move |_, bytes: &[u8], _: &mut ()| {
            if channel_message(bytes).is_some_and(|message| queue.push(message).is_err()) {
                faults.glitch(Glitch::MidiLost);
            }
        };
        let (name, connected) = (
            self.name,
            self.system.connect(&self.port, "MIDI input", take, ()),
        );
        match connected.map_err(|error| error.kind()) {
            Ok(connection) => Ok((connection, messages)),
            Err(ConnectErrorKind::InvalidPort) => bail!("the MIDI device '{name}' has gone away"),
            Err(ConnectErrorKind::Other(cause)) => {
                bail!("cannot use the MIDI device '{name}': {cause}")
            }
        }
    }
}
