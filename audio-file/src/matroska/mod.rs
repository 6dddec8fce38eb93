//! Matroska and WebM. Symphonia's reader gives neither an encoder's padding nor a track's name, and
//! fails on parts that are not needed.

mod annotations;
mod block;
mod element;
mod entry;

use anyhow::{Context, Result, ensure};

use crate::part::Part;
use crate::span::Span;
use crate::survey::Survey;
use crate::track::{self, Coding, Edit, Packets};
use crate::{CUT_SHORT, STOPS_EARLY, damaged, number};
use block::Block;
use element::{
    BLOCK_GROUP, CHAPTERS, CLUSTER, Children, Element, INFO, SEGMENT, SIMPLE_BLOCK, TAGS,
    TIMESTAMP, TRACKS, UNUSED,
};
use entry::Entry;

const TIMESTAMP_SCALE: u32 = 0x2A_D7B1;
/// The types of track.
const VIDEO: u64 = 1;
const AUDIO: u64 = 2;
/// An encoder of AAC or MP3 has a lead-in of up to 2,112 frames, and times are rounded.
const MOST_LEAD_IN_FRAMES: f64 = 2_200.0;

pub(crate) fn open(span: &Span, survey: &mut Survey) -> Result<Part> {
    let mut walk = Walk::new(span)?;
    let (mut info, mut tags, mut chapters) = (span.first(0), Vec::new(), None);
    let (mut chosen, mut videos) = (None, Vec::new());
    let (mut packets, mut picture_s) = (Packets::new(span), None);
    let (mut tick_s, mut cluster_ticks) = (0.001, 0);
    while let Some(element) = walk.next()? {
        match element.id {
            INFO => {
                info = element.body();
                let scale = Children::of(&info)?.number(TIMESTAMP_SCALE)?;
                tick_s = scale.map_or(tick_s, |ns| ns as f64 / 1e9);
            }
            TRACKS if chosen.is_none() => {
                chosen = Some(choose(&element.body(), &mut videos, survey)?);
            }
            TAGS if survey.metadata.admit(0) => tags.push(element.body()),
            CHAPTERS => chapters = Some(element.body()),
            TIMESTAMP => cluster_ticks = number(&element.body().peek(8)?, true),
            SIMPLE_BLOCK | BLOCK_GROUP => {
                let entry = chosen.as_ref();
                let entry = entry.with_context(|| damaged("it has no list of tracks"))?;
                let block = Block::read(&element)?;
                let block = block.with_context(|| damaged("a block has no head"))?;
                let time_s = (cluster_ticks as f64 + f64::from(block.ticks)) * tick_s;
                if Some(block.track) == entry.number {
                    for packet in block.packets()? {
                        packets.push(packet.place_in(span), packet.len(), time_s)?;
                    }
                    packets.pad_last(block.padding_s);
                } else if picture_s.is_none() && videos.contains(&block.track) {
                    picture_s = Some(time_s);
                }
            }
            _ => {}
        }
    }
    ensure!(chosen.is_some() || !walk.rest.is_empty(), CUT_SHORT);
    let entry = chosen.with_context(|| damaged("it has no list of tracks"))?;
    if walk.is_cut {
        ensure!(packets.start_s().is_some(), CUT_SHORT);
        survey.warnings.add(STOPS_EARLY);
    }

    let sound_s = packets.start_s().unwrap_or(0.0);
    let late_s = picture_s.map_or(0.0, |picture_s| sound_s - picture_s);
    let lead_in_s = match (&entry.coding, entry.delay_s) {
        // Vorbis gives nothing for its first packet. Opus states its own, and ffmpeg 5 gets the
        // track's wrong for a recording that was not at 48 kHz.
        (Coding::Vorbis(..) | Coding::Opus(_), _) => 0.0,
        (_, Some(delay_s)) => delay_s,
        // A writer that does not state the lead-in holds the picture back by it.
        (Coding::Aac(_) | Coding::Mp3, None)
            if -late_s * f64::from(entry.rate) <= MOST_LEAD_IN_FRAMES =>
        {
            -late_s
        }
        _ => 0.0,
    };
    let edits = [Edit::Silence(late_s.max(0.0)), Edit::Sound(lead_in_s, None)];
    packets.prefix = entry.prefix;
    let part = track::open(
        entry.coding,
        packets,
        &edits,
        walk.rest,
        &mut survey.warnings,
    )?;

    annotations::read_tags(
        &Children::of(&info)?,
        &tags,
        entry.uid,
        &mut survey.metadata,
    )?;
    if let Some(chapters) = chapters {
        let (start_s, rate) = (sound_s - late_s.max(0.0), f64::from(part.layout.rate));
        let frame = |time_s: f64| ((time_s - start_s) * rate).round() as u64;
        annotations::read_chapters(&chapters, frame, &mut survey.metadata)?;
    }
    Ok(part)
}

/// The audio track to read. It puts the numbers of those with a picture in `videos`.
fn choose(list: &Span, videos: &mut Vec<u64>, survey: &mut Survey) -> Result<Entry> {
    let mut entries = Vec::new();
    for body in Children::of(list)?.all(entry::TRACK_ENTRY) {
        let entry = Children::of(body)?;
        match entry.number(entry::TYPE)? {
            Some(AUDIO) => entries.push(Entry::read(&entry)),
            Some(VIDEO) => videos.extend(entry.number(entry::NUMBER)?),
            _ => {}
        }
    }
    let entry = survey.tracks.take(entries, |it| &mut it.listing)?;
    entry.coding.check().map(|()| entry)
}

/// Goes through the elements of a segment and of its clusters alike, since a recorder may not know
/// the size of either.
struct Walk {
    /// What is left of the segment, or of the file if the segment has no size.
    left: Span,
    has_size: bool,
    /// Whether a segment of no size stops within an element.
    is_cut: bool,
    /// What follows the segment, once that has ended.
    rest: Span,
}

impl Walk {
    fn new(file: &Span) -> Result<Self> {
        let mut left = file.clone();
        let segment = loop {
            let element = Element::at(&left)?;
            ensure!(element.is_some() || left.len() >= 12, CUT_SHORT);
            let element = element.with_context(|| damaged("it has no segment"))?;
            if element.id == SEGMENT {
                break element;
            }
            ensure!(
                left.len() == file.len() || UNUSED.contains(&element.id),
                damaged("it has no segment")
            );
            left = element.rest();
        };
        // A writer that has yet to come back leaves 0.
        let size = segment.size.filter(|&size| size > 0);
        ensure!(!segment.is_cut(), CUT_SHORT);
        Ok(Self {
            left: segment.after_head.first(size.unwrap_or(u64::MAX)),
            has_size: size.is_some(),
            is_cut: false,
            rest: segment.after_head.after(size.unwrap_or(u64::MAX)),
        })
    }

    fn next(&mut self) -> Result<Option<Element>> {
        const USED: [u32; 7] = [
            INFO,
            TRACKS,
            TAGS,
            CHAPTERS,
            TIMESTAMP,
            SIMPLE_BLOCK,
            BLOCK_GROUP,
        ];
        let mut element = Element::at(&self.left)?;
        while let Some(cluster) = element.take_if(|it| it.id == CLUSTER) {
            self.left = cluster.after_head;
            element = Element::at(&self.left)?;
        }
        // Where nothing else marks the end, an unknown element is no part of the file.
        let is_known = |it: &Element| USED.contains(&it.id) || UNUSED.contains(&it.id);
        let has_head = element.is_some();
        match element.filter(|it| it.size.is_some() && (self.has_size || is_known(it))) {
            Some(element) if !element.is_cut() => {
                self.left = element.rest();
                return Ok(Some(element));
            }
            _ if self.has_size => {
                ensure!(
                    self.left.is_empty(),
                    damaged("an element has no head, or is too long")
                );
            }
            Some(_) => self.is_cut = true,
            None if !has_head && self.left.len() < 12 => self.is_cut = !self.left.is_empty(),
            None => self.rest = self.left.clone(),
        }
        Ok(None)
    }
}
