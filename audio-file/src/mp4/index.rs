//! Finds a track's packets, and their times, from its tables.

use anyhow::{Result, ensure};

use super::atom;
use crate::span::Span;
use crate::track::{Coding, Packets};
use crate::{CUT_SHORT, damaged};

/// Uncompressed frames are listed one by one, and are read in packets of about this size.
const PCM_PACKET_BYTES: u64 = 64 * 1024;

pub(super) struct Index {
    pub packets: Packets,
    timescale: f64,
    /// The size of a frame, if the track is uncompressed.
    frame_bytes: Option<u64>,
    /// The time at the end of the last packet.
    pub ticks: u64,
    /// The length of the last, and of the shortest before it.
    last_ticks: u64,
    least_ticks: u64,
}

impl Index {
    pub fn new(file: &Span, coding: &Coding, timescale: u32) -> Self {
        Self {
            packets: Packets::new(file),
            timescale: timescale.into(),
            frame_bytes: match coding {
                Coding::Pcm(encoding, _) => Some(encoding.frame_bytes() as u64),
                _ => None,
            },
            ticks: 0,
            last_ticks: u64::MAX,
            least_ticks: u64::MAX,
        }
    }

    pub fn length_s(&self) -> f64 {
        self.ticks as f64 / self.timescale - self.packets.start_s().unwrap_or(0.0)
    }

    /// A lossy codec's last packet is as long as the others, and the table says how much is used.
    pub fn cut_padding(&mut self) {
        let (usual, last) = (self.least_ticks, self.last_ticks);
        if last > 0 && usual < u64::MAX {
            (self.packets).pad_last(usual.saturating_sub(last) as f64 / self.timescale);
        }
    }

    /// False if it lies beyond the end of the file.
    pub fn push(&mut self, at: u64, len: u64, ticks: u64) -> Result<bool> {
        if !self.packets.is_in_file(at, len) {
            return Ok(false);
        }
        (self.packets).push(at, len, self.ticks as f64 / self.timescale)?;
        self.ticks = self.ticks.saturating_add(ticks);
        (self.least_ticks, self.last_ticks) = (self.least_ticks.min(self.last_ticks), ticks);
        Ok(true)
    }

    /// How many of `left` samples, all of this size, go into one packet.
    pub fn together(&self, bytes: u64, left: u64) -> u64 {
        (self.frame_bytes).map_or(1, |_| (PCM_PACKET_BYTES / bytes.max(1)).clamp(1, left))
    }

    /// From a `stbl`. Its samples lie in chunks, and their sizes, times and chunks are listed apart.
    pub fn read_tables(&mut self, tables: &Span) -> Result<()> {
        let chunks = match atom::find(tables, "co64")? {
            Some(_) => atom::parse(tables, "co64", |it| it.rows(|it| it.fields.number(8)))?,
            None => atom::parse(tables, "stco", |it| it.rows(|it| it.fields.number(4)))?,
        };
        // From which chunk on each has how many samples.
        let counts = atom::parse(tables, "stsc", |it| {
            it.rows(|it| Some((it.fields.u32()?, it.fields.number(4)?, it.fields.u32()?)))
        })?;
        let mut lengths = atom::parse(tables, "stts", |it| {
            it.rows(|it| it.fields.number(4).zip(it.fields.number(4)))
        })?;
        lengths.reverse();
        let (mut usual, mut left, sizes) = atom::parse(tables, "stsz", |mut it| {
            Some(match it.fields.number(4)? {
                0 => {
                    let sizes = it.rows(|it| it.fields.u32())?;
                    (0, sizes.len() as u64, sizes)
                }
                usual => (usual, it.fields.number(4)?, Vec::new()),
            })
        })?;
        // Older QuickTime gives every uncompressed frame a size of 1.
        if usual == 1 {
            usual = self.frame_bytes.unwrap_or(1);
        }

        let (mut sizes, mut counts, mut count) = (sizes.iter(), counts.iter().peekable(), 0);
        for (mut at, chunk) in chunks.into_iter().zip(1..) {
            while let Some(row) = counts.next_if(|row| row.0 <= chunk) {
                count = row.1;
            }
            let mut in_chunk = count.min(left);
            left -= in_chunk;
            while in_chunk > 0 {
                let (samples, len) = match sizes.next() {
                    Some(&size) => (1, size.into()),
                    None => {
                        let samples = self.together(usual, in_chunk);
                        (samples, samples * usual)
                    }
                };
                let ticks = take_ticks(&mut lengths, samples);
                ensure!(self.push(at, len, ticks)?, CUT_SHORT);
                (at, in_chunk) = (at + len, in_chunk - samples);
            }
        }
        ensure!(left == 0, damaged("its tables of samples disagree"));
        Ok(())
    }
}

/// The length of so many `samples`, from a reversed table of counts and lengths.
fn take_ticks(lengths: &mut Vec<(u64, u64)>, mut samples: u64) -> u64 {
    let mut ticks = 0;
    while let Some((count, length)) = lengths.last_mut().filter(|_| samples > 0) {
        let taken = samples.min(*count);
        (ticks, samples, *count) = (ticks + taken * *length, samples - taken, *count - taken);
        lengths.pop_if(|row| row.0 == 0);
    }
    ticks
}
