//! An MP4's tags, pictures and chapters.

use std::io::Cursor;

use anyhow::Result;
use symphonia::core::io::MediaSourceStream;

use super::atom::{self, Versioned};
use crate::coded::guard::guarded;
use crate::metadata::{MOST_BYTES, Marker, Metadata, Text, foreign};
use crate::span::Span;

/// Chapters are timed in tenths of a microsecond.
const TICKS_A_SECOND: f64 = 1e7;

/// Symphonia parses them, in a file that is made to hold nothing else. Damaged ones say nothing.
pub(super) fn read_tags(file: &Span, movie: &Span, metadata: &mut Metadata) -> Result<()> {
    let Some(tags) = atom::find(movie, "udta/meta")?.or(atom::find(file, "meta")?) else {
        return Ok(());
    };
    // Within this, one picture that is too large does not cost the rest.
    if tags.len() > 4 * MOST_BYTES {
        metadata.admit(tags.len());
        return Ok(());
    }
    let packed =
        |id: &[u8], body: &[u8]| [&(8 + body.len() as u32).to_be_bytes(), id, body].concat();
    let header = atom::read(movie, "mvhd")?;
    let bytes = [
        packed(b"ftyp", b"isom\0\0\0\0"),
        packed(b"moov", &packed(b"mvhd", &header)),
        packed(b"meta", &tags.peek(tags.len())?),
    ];
    let stream = MediaSourceStream::new(Box::new(Cursor::new(bytes.concat())), Default::default());
    let (hint, format, options) = Default::default();
    let probe = || Ok(symphonia::default::get_probe().probe(&hint, stream, format, options)?);
    if let Ok(mut container) = guarded(probe)
        && let Some(revision) = container.metadata().skip_to_latest()
    {
        foreign::read(revision, metadata);
        metadata.keep_within_limit();
    }
    Ok(())
}

pub(super) fn read_chapters(movie: &Span, rate: u32, metadata: &mut Metadata) -> Result<()> {
    let list = atom::read(movie, "udta/chpl")?;
    metadata.add_markers(chapters(&list, rate).unwrap_or_default());
    Ok(())
}

fn chapters(list: &[u8], rate: u32) -> Option<Vec<Marker>> {
    let Versioned {
        version,
        mut fields,
        ..
    } = Versioned::new(list)?;
    fields.bytes(if version == 0 { 0 } else { 4 })?;
    let count = fields.number(1)? as u32;
    let chapter = |id| {
        let (ticks, len) = (fields.number(8)?, fields.number(1)?);
        let frame = (ticks as f64 / TICKS_A_SECOND * f64::from(rate)).round() as u64;
        let name = Text::until_nul(fields.bytes(len as usize)?);
        Some(Marker::new(id, frame, name))
    };
    Some((1..=count).map_while(chapter).collect())
}
