//! Plays a track of an MP4 or a Matroska file as a player does, so that it stays with its picture.

mod coding;
mod packets;

use std::collections::VecDeque;

use anyhow::{Result, ensure};

use crate::coded::codec::Codec;
use crate::coded::guard::guarded;
use crate::mp3;
use crate::part::{Decoder, Part};
use crate::span::Span;
use crate::survey::Warnings;
pub(crate) use coding::Coding;
pub(crate) use packets::Packets;

/// Decoding starts this long before a cut, since a packet depends on those before it.
const RUN_IN_S: f64 = 0.5;
/// Recorders stamp each packet as it comes, so a smaller jump in the times is only jitter.
const LEAST_GAP_S: f64 = 0.2;
/// A longer gap is a wrong time, or a pause that nobody wants as silence.
const LONGEST_GAP_S: f64 = 600.0;
/// Above any recorder's, in Hz. It bounds the frames that a gap can ask for.
const HIGHEST_RATE: u32 = 1 << 20;
/// Silence is made in blocks of so many samples at most.
const BLOCK_SAMPLES: u64 = 1 << 16;

/// A stretch of what is played. Times count from the first packet.
#[derive(Clone, Copy)]
pub(crate) enum Edit {
    /// In seconds.
    Silence(f64),
    /// From a time, for a length or to the end.
    Sound(f64, Option<f64>),
}

/// The frames of an edit that have yet to be played, and from where if it is not silence.
struct Cut {
    from: Option<u64>,
    frames: u64,
}

struct Track {
    packets: Packets,
    coding: Coding,
    codec: Codec,
    cuts: VecDeque<Cut>,
    /// The packet to decode next.
    next: usize,
    /// The frame that comes next: of the `gap`, if it has any left, and then of what is `held`.
    position: u64,
    gap: u64,
    held: Vec<f64>,
    /// The last packet's time, and how far that was after the frames before it.
    last: Option<(f64, f64)>,
    rest: Span,
}

/// An edit that starts at 0 loses the lead-in that the codec itself states. `rest` follows the file.
pub(crate) fn open(
    coding: Coding,
    packets: Packets,
    edits: &[Edit],
    rest: Span,
    warnings: &mut Warnings,
) -> Result<Part> {
    let codec = new_codec(&coding, &packets)?;
    let (layout, speakers) = (codec.layout, codec.speakers.clone());
    let rate = layout.rate;
    ensure!(
        (1..=HIGHEST_RATE).contains(&rate),
        "its header is impossible: a rate of {rate} Hz"
    );
    let frames = |seconds: f64| (seconds * f64::from(rate)).round() as u64;
    let cut = |edit: &Edit| match *edit {
        Edit::Silence(length_s) => Cut {
            from: None,
            frames: frames(kept_gap_s(length_s, warnings)),
        },
        Edit::Sound(from_s, length_s) => Cut {
            from: Some(if from_s > 0.0 {
                frames(from_s)
            } else {
                codec.lead_in
            }),
            frames: length_s.map_or(u64::MAX, frames),
        },
    };
    let mut track = Track {
        cuts: edits.iter().map(cut).collect(),
        packets,
        coding,
        codec,
        next: 0,
        position: 0,
        gap: 0,
        held: Vec::new(),
        last: None,
        rest,
    };
    track.start_cut()?;
    Ok(Part::coded(layout, speakers, track))
}

fn new_codec(coding: &Coding, packets: &Packets) -> Result<Codec> {
    let first = packets.all.iter().find(|it| it.len > 0);
    let first = first.map(|&it| packets.read(it)).transpose()?;
    guarded(|| coding.codec(&first.unwrap_or_default()))
}

fn kept_gap_s(gap_s: f64, warnings: &mut Warnings) -> f64 {
    if gap_s <= LONGEST_GAP_S {
        return gap_s;
    }
    warnings.add(format!("a gap of {gap_s:.0} s was left out"));
    0.0
}

impl Track {
    fn rate(&self) -> f64 {
        self.codec.layout.rate.into()
    }

    /// Goes to where the next cut starts, unless decoding on is the way there.
    fn start_cut(&mut self) -> Result<()> {
        let Some(frame) = self.cuts.front().and_then(|cut| cut.from) else {
            return Ok(());
        };
        let start_s = self.packets.start_s().unwrap_or(0.0);
        let time_s = start_s + frame as f64 / self.rate() - RUN_IN_S;
        let all = &self.packets.all;
        let place = (all.partition_point(|it| it.time_s <= time_s)).saturating_sub(1);
        if frame >= self.position && place <= self.next {
            return Ok(());
        }
        let time_s = all.get(place).map_or(0.0, |it| it.time_s - start_s);
        self.position = ((time_s * self.rate()).round() as u64).min(frame);
        self.codec = new_codec(&self.coding, &self.packets)?;
        (self.next, self.gap, self.last) = (place, 0, None);
        self.held.clear();
        Ok(())
    }

    /// Decodes the next packet, once all before it has been played. False at the end.
    fn decode(&mut self, warnings: &mut Warnings) -> Result<bool> {
        let Some(&packet) = self.packets.all.get(self.next) else {
            return Ok(false);
        };
        self.find_gap(packet.time_s, warnings);
        let bytes = self.packets.read(packet)?;
        if self.coding == Coding::Mp3 {
            mp3::decode(&mut self.codec, &bytes, &mut self.held, warnings);
        } else {
            self.codec.decode(&bytes, 0, &mut self.held)?;
        }
        let padding = (f64::from(packet.padding_s) * self.rate()).round() as usize;
        let padding = padding.saturating_mul(self.codec.layout.channels);
        self.held.truncate(self.held.len().saturating_sub(padding));
        self.next += 1;
        Ok(true)
    }

    /// A clock that only drifts from the samples makes no gap, nor does a return from running early.
    fn find_gap(&mut self, time_s: f64, warnings: &mut Warnings) {
        // Packets that are stored together share a time.
        if self.last.is_some_and(|last| last.0 == time_s) {
            return;
        }
        let start_s = self.packets.start_s().unwrap_or(0.0);
        let mut late_s = time_s - start_s - self.position as f64 / self.rate();
        let gap_s = self.last.map_or(0.0, |last| late_s - last.1.max(0.0));
        // Where ffmpeg cannot state that the picture starts late, it draws the first packet out.
        if self.next > 1 && gap_s >= LEAST_GAP_S && kept_gap_s(gap_s, warnings) > 0.0 {
            warnings.add_here(&format!("a gap of {gap_s:.3} s was filled with silence"));
            self.gap = (gap_s * self.rate()).round() as u64;
            late_s -= gap_s;
        }
        self.last = Some((time_s, late_s));
    }

    /// Passes over all before this `frame`, and has the next ready. False if the track ends first.
    fn reach(&mut self, frame: u64, warnings: &mut Warnings) -> Result<bool> {
        let channels = self.codec.layout.channels;
        loop {
            let early = frame.saturating_sub(self.position);
            let silent = early.min(self.gap);
            let held = (early - silent).min((self.held.len() / channels) as u64);
            self.held.drain(..held as usize * channels);
            (self.gap, self.position) = (self.gap - silent, self.position + silent + held);
            if self.gap > 0 || !self.held.is_empty() {
                return Ok(true);
            }
            if !self.decode(warnings)? {
                return Ok(false);
            }
        }
    }

    /// Gives up to so many `frames` from the position on.
    fn play(&mut self, frames: u64, samples: &mut Vec<f64>) -> u64 {
        let channels = self.codec.layout.channels;
        let played = if self.gap > 0 {
            let played = silence(frames.min(self.gap), channels, samples);
            self.gap -= played;
            played
        } else {
            let played = frames.min((self.held.len() / channels) as u64);
            samples.extend(self.held.drain(..played as usize * channels));
            played
        };
        self.position = self.position.saturating_add(played);
        played
    }
}

/// Gives a block of silence, of up to so many `frames`.
fn silence(frames: u64, channels: usize, samples: &mut Vec<f64>) -> u64 {
    let frames = frames.min(BLOCK_SAMPLES.div_ceil(channels as u64));
    samples.resize(frames as usize * channels, 0.0);
    frames
}

impl Decoder for Track {
    fn read(&mut self, samples: &mut Vec<f64>, warnings: &mut Warnings) -> Result<bool> {
        let Some(Cut { from, frames }) = self.cuts.pop_front() else {
            return self.codec.verify().map(|()| false);
        };
        let played = match from {
            None => silence(frames, self.codec.layout.channels, samples),
            Some(from) => {
                if !self.reach(from, warnings)? {
                    return self.start_cut().map(|()| true);
                }
                self.play(frames, samples)
            }
        };
        if played < frames {
            self.cuts.push_front(Cut {
                from: from.map(|_| self.position),
                frames: frames - played,
            });
        } else {
            self.start_cut()?;
        }
        Ok(true)
    }

    fn rest(&self) -> Span {
        self.rest.clone()
    }
}
