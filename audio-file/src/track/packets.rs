//! Where a track's packets lie in its file, and their times.

use anyhow::{Result, ensure};

use crate::damaged;
use crate::span::Span;

/// A hundred hours of AAC have fewer. It bounds the memory that a false table can ask for.
const MOST_PACKETS: usize = 1 << 24;
/// Nor does any packet have more bytes.
const MOST_PACKET_BYTES: u64 = 1 << 26;

#[derive(Clone, Copy)]
pub(super) struct Packet {
    at: u64,
    pub len: u32,
    /// So much at its end is not of the recording.
    pub padding_s: f32,
    pub time_s: f64,
}

pub(crate) struct Packets {
    file: Span,
    pub(super) all: Vec<Packet>,
    bytes: u64,
    /// What has been left off the start of each.
    pub prefix: Vec<u8>,
}

impl Packets {
    pub fn new(file: &Span) -> Self {
        Self {
            file: file.clone(),
            all: Vec::new(),
            bytes: 0,
            prefix: Vec::new(),
        }
    }

    pub fn is_in_file(&self, at: u64, len: u64) -> bool {
        at.saturating_add(len) <= self.file.len()
    }

    /// Adds one that [is in the file](Self::is_in_file).
    pub fn push(&mut self, at: u64, len: u64, time_s: f64) -> Result<()> {
        self.bytes += len.max(1);
        ensure!(
            len <= MOST_PACKET_BYTES && self.bytes <= self.file.len(),
            damaged("the sizes of its packets are impossible")
        );
        ensure!(
            self.all.len() < MOST_PACKETS,
            "it has over {MOST_PACKETS} packets; split it first"
        );
        self.all.push(Packet {
            at,
            len: len as u32,
            padding_s: 0.0,
            time_s,
        });
        Ok(())
    }

    pub fn pad_last(&mut self, padding_s: f64) {
        if let Some(last) = self.all.last_mut() {
            last.padding_s = padding_s as f32;
        }
    }

    pub fn start_s(&self) -> Option<f64> {
        Some(self.all.first()?.time_s)
    }

    pub(super) fn read(&self, packet: Packet) -> Result<Vec<u8>> {
        let mut bytes = self.file.after(packet.at).take(packet.len.into())?;
        bytes.splice(..0, self.prefix.iter().copied());
        Ok(bytes)
    }
}
