//! A CAF file's tags, markers and loops.

use std::collections::HashMap;

use crate::Fields;
use crate::chunks::Chunks;
use crate::metadata::sampler::{self, Loop, Turn};
use crate::metadata::{Marker, Metadata, Tag, Text, names};

pub(super) fn read(chunks: &Chunks, rate: u32, metadata: &mut Metadata) {
    let chunk = |id| chunks.get(id).unwrap_or_default();
    let mut words = chunk(b"info")
        .get(4..)
        .unwrap_or_default()
        .split(|&it| it == 0);
    let tag = || {
        let key = Text::until_nul(words.next()?);
        Some(Tag::new(
            names::key(&key.decoded()),
            Text::until_nul(words.next()?),
        ))
    };
    metadata.add_tags(std::iter::from_fn(tag).collect());

    let names = Names::parse(chunk(b"strg"));
    let mut markers = Vec::new();
    let mut marker = |frame, id| Marker::new(0, frame, names.get(id, metadata));
    // Both chunks start with a kind of timecode and a count.
    let mut points = Fields::new(chunk(b"mark").get(8..).unwrap_or_default(), true);
    while let Some((frame, id)) = point(&mut points) {
        markers.push(marker(frame, id));
    }
    let mut loops = Vec::new();
    let mut regions = Fields::new(chunk(b"regn").get(8..).unwrap_or_default(), true);
    while let Some((flags, points)) = region(&mut regions) {
        let (Some(&(start, id)), Some(&(end, _))) = (points.iter().min(), points.iter().max())
        else {
            continue;
        };
        markers.push(marker(start, id).until(end));
        // The flags are: looped, forward, backward.
        let turn = match flags & 0b111 {
            0b111 => Turn::Alternating,
            0b101 => Turn::Backward,
            0b011 | 0b001 => Turn::Forward,
            _ => continue,
        };
        let frames = start..end;
        loops.push(Loop { frames, turn });
    }
    (markers.iter_mut().zip(1..)).for_each(|(marker, id)| marker.id = id);
    metadata.add_markers(markers);

    let note = Fields::new(chunk(b"inst"), true).u32().map(f32::from_bits);
    if note.is_some() || !loops.is_empty() {
        let note = note.map_or(sampler::MIDDLE_C, f64::from);
        (metadata.chunks).push(sampler::chunk(rate, note, loops.into_iter()));
    }
}

/// A marker's frame, and the ID of its name.
fn point(fields: &mut Fields) -> Option<(u64, u32)> {
    let (_kind, frame, id) = (fields.u32()?, fields.f64()?, fields.u32()?);
    let _timecode_and_channel = fields.bytes(12)?;
    Some((frame.round() as u64, id))
}

/// A region's flags and markers.
fn region(fields: &mut Fields) -> Option<(u32, Vec<(u64, u32)>)> {
    let (_id, flags, count) = (fields.u32()?, fields.u32()?, fields.u32()?);
    Some((
        flags,
        (0..count).map(|_| point(fields)).collect::<Option<_>>()?,
    ))
}

/// The table of strings.
struct Names<'a> {
    offsets: HashMap<u32, u64>,
    text: &'a [u8],
}

impl<'a> Names<'a> {
    fn parse(body: &'a [u8]) -> Self {
        let mut fields = Fields::new(body, true);
        let count = fields.u32().unwrap_or(0);
        let offsets = (0..count).map_while(|_| fields.u32().zip(fields.number(8)));
        Self {
            offsets: offsets.collect(),
            text: fields.rest,
        }
    }

    /// Any number of markers can share one long name, so each copy counts towards the limit.
    fn get(&self, id: u32, metadata: &mut Metadata) -> Text {
        let start = self.offsets.get(&id).filter(|_| !metadata.is_over_limit());
        let text = start.and_then(|&at| self.text.get(usize::try_from(at).ok()?..));
        let name = Text::until_nul(text.unwrap_or_default());
        if metadata.admit(name.0.len() as u64) {
            name
        } else {
            Text::default()
        }
    }
}
