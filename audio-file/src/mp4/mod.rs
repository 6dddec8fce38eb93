//! What Symphonia does not tell of an M4A: where it ends, and its chapters.

use anyhow::{Result, ensure};

use super::coded::packets;
use super::metadata::{Marker, Text};
use super::part::Part;
use super::span::Span;
use super::survey::Survey;
use super::{CUT_SHORT, Fields, number};

/// Chapters are timed in tenths of a microsecond.
const TICKS_A_SECOND: f64 = 1e7;
/// 255 chapters, each with a name of 255 bytes, take less.
const MOST_CHAPTER_BYTES: u64 = 80 * 1024;

pub(crate) fn open(span: &Span, survey: &mut Survey) -> Result<Part> {
    let mut rest = span.clone();
    while let Some(atom) = Atom::at(&rest)? {
        if &atom.id == b"ftyp" && rest.len() < span.len() {
            break;
        }
        ensure!(
            !atom.is_cut || !matches!(&atom.id, b"mdat" | b"moov" | b"moof"),
            CUT_SHORT
        );
        rest = atom.rest;
    }
    let span = span.without_last(rest.len());
    let part = packets::open(&span, rest, &mut survey.metadata)?;
    if let Some(list) = find(span, &[b"moov", b"udta", b"chpl"])? {
        let markers = chapters(&list.peek(MOST_CHAPTER_BYTES)?, part.layout.rate);
        survey.metadata.add_markers(markers.unwrap_or_default());
    }
    Ok(part)
}

struct Atom {
    id: [u8; 4],
    body: Span,
    rest: Span,
    is_cut: bool,
}

impl Atom {
    fn at(span: &Span) -> Result<Option<Self>> {
        let head = span.peek(16)?;
        let Some(&id) = head.get(4..).and_then(<[u8]>::first_chunk::<4>) else {
            return Ok(None);
        };
        let (head_bytes, len) = match number(&head[..4], true) {
            0 => (8, span.len()),
            1 => (16, number(&head[8..], true)),
            len => (8, len),
        };
        // An atom that is cut short is the file's last. An appended tag has no such first byte.
        let is_whole_or_cut = len <= span.len() || !head[0].is_ascii_uppercase() || &id == b"mdat";
        let is_id = id
            .iter()
            .all(|&it| it.is_ascii_alphanumeric() || it == b' ');
        Ok(
            (is_id && is_whole_or_cut && len >= head_bytes).then(|| Self {
                id,
                body: span.first(len).after(head_bytes),
                rest: span.after(len),
                is_cut: len > span.len(),
            }),
        )
    }
}

fn find(mut span: Span, mut path: &[&[u8; 4]]) -> Result<Option<Span>> {
    while let Some((&id, deeper)) = path.split_first() {
        match Atom::at(&span)? {
            Some(atom) if &atom.id == id => (span, path) = (atom.body, deeper),
            Some(atom) => span = atom.rest,
            None => return Ok(None),
        }
    }
    Ok(Some(span))
}

fn chapters(list: &[u8], rate: u32) -> Option<Vec<Marker>> {
    let mut fields = Fields::new(list, true);
    let version = fields.u32()? >> 24;
    fields.bytes(if version == 0 { 0 } else { 4 })?;
    let count = fields.number(1)? as u32;
    let chapter = |id| {
        let (ticks, len) = (fields.number(8)?, fields.number(1)?);
        let frame = (ticks as f64 / TICKS_A_SECOND * f64::from(rate)).round() as u64;
        Some(Marker::new(
            id,
            frame,
            Text::until_nul(fields.bytes(len as usize)?),
        ))
    };
    Some((1..=count).map_while(chapter).collect())
}
