//! The tags that programs stick before or after a file of any format: ID3, APE and Lyrics3.

use std::io::{Cursor, Seek, SeekFrom};

use anyhow::Result;
use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::MetadataReader;
use symphonia::default::meta::{ApeReader, Id3v1Reader, Id3v2Reader};

use super::{Metadata, foreign};
use crate::number;
use crate::span::Span;

/// ID3v1 is always this long, and its extension, which goes before it, too.
const ID3V1_BYTES: u64 = 128;
const ID3V1_EXTENSION_BYTES: u64 = 227;
/// The header and the footer of ID3v2, and of APE.
const ID3V2_HEAD_BYTES: u64 = 10;
const APE_HEAD_BYTES: u64 = 32;
/// Lyrics3 ends with six digits of its size, and this.
const LYRICS_END: &[u8] = b"LYRICS200";
/// A file has a tag of each kind at most. Far more than that is not worth the time.
const MOST_TAGS: usize = 16;

/// The size of the tag that `span` starts with. It may be more than there is.
pub(crate) fn first_tag_bytes(span: &Span) -> Result<Option<u64>> {
    let start = span.peek(APE_HEAD_BYTES)?;
    Ok(match &start[..] {
        [b'I', b'D', b'3', rest @ ..] => id3v2_bytes(rest),
        [b'T', b'A', b'G', b'+', ..] if span.after(ID3V1_EXTENSION_BYTES).peek(3)? == b"TAG" => {
            Some(ID3V1_EXTENSION_BYTES)
        }
        [b'T', b'A', b'G', ..] => Some(ID3V1_BYTES),
        _ => ape_bytes(&start),
    })
}

/// `span` from after the tags that it starts with, and those tags.
pub(crate) fn split_first(span: &Span) -> Result<(Span, Vec<Span>)> {
    let (mut span, mut tags) = (span.clone(), Vec::new());
    while let Some(len) = first_tag_bytes(&span)?.filter(|&len| len <= span.len()) {
        if tags.len() < MOST_TAGS {
            tags.push(span.first(len));
        }
        span = span.after(len);
    }
    Ok((span, tags))
}

/// `span` up to the tags that it ends with, and those tags in order.
pub(crate) fn split_last(span: &Span) -> Result<(Span, Vec<Span>)> {
    let (mut span, mut tags) = (span.clone(), Vec::new());
    while let Some(len) = last_tag_bytes(&span)?.filter(|_| tags.len() < MOST_TAGS) {
        tags.insert(0, span.last(len));
        span = span.without_last(len);
    }
    Ok((span, tags))
}

pub(crate) fn without_last_tags(span: &Span) -> Result<Span> {
    Ok(split_last(span)?.0)
}

fn last_tag_bytes(span: &Span) -> Result<Option<u64>> {
    let end = span
        .last(ID3V1_EXTENSION_BYTES)
        .peek(ID3V1_EXTENSION_BYTES)?;
    let last = |len: u64| {
        end.len()
            .checked_sub(len as usize)
            .map_or(&[][..], |at| &end[at..])
    };
    let lyrics = last(15).strip_suffix(LYRICS_END);
    let lyrics = lyrics.and_then(|digits| str::from_utf8(digits).ok()?.parse::<u64>().ok());
    let fixed = |len, name: &[u8]| last(len).starts_with(name).then_some(len);
    let len = ape_bytes(last(APE_HEAD_BYTES))
        .or(last(ID3V2_HEAD_BYTES)
            .strip_prefix(b"3DI")
            .and_then(id3v2_bytes))
        .or(lyrics.map(|len| len + 15))
        .or(fixed(ID3V1_BYTES, b"TAG"))
        .or(fixed(ID3V1_EXTENSION_BYTES, b"TAG+"));
    Ok(len.filter(|&len| len <= span.len()))
}

/// From a header or a footer, after its first three letters.
fn id3v2_bytes(head: &[u8]) -> Option<u64> {
    let &[2..=4, _, flags, ref size @ ..] = head.first_chunk::<7>()? else {
        return None;
    };
    let heads = if flags & 0x10 == 0 { 1 } else { 2 };
    let body = size
        .iter()
        .fold(0, |len, byte| len << 7 | u64::from(byte & 0x7F));
    Some(heads * ID3V2_HEAD_BYTES + body)
}

/// From a header or a footer.
fn ape_bytes(head: &[u8]) -> Option<u64> {
    let head = head
        .get(..APE_HEAD_BYTES as usize)?
        .strip_prefix(b"APETAGEX")?;
    let has_header = head[15] & 0x80 != 0;
    let len = number(&head[4..8], false).max(APE_HEAD_BYTES);
    Some(len + if has_header { APE_HEAD_BYTES } else { 0 })
}

/// Takes what `tags` say. A damaged one says nothing.
pub(crate) fn read(tags: &[Span], rate: u32, metadata: &mut Metadata) -> Result<()> {
    for tag in tags {
        if metadata.admit(tag.len()) {
            read_tag(&tag.peek(tag.len())?, rate, metadata);
        }
    }
    Ok(())
}

pub(crate) fn read_tag(tag: &[u8], rate: u32, metadata: &mut Metadata) {
    let mut stream = MediaSourceStream::new(Box::new(Cursor::new(tag)), Default::default());
    // APE is read back from its footer, as the oldest have no header.
    let is_ape = !tag.starts_with(b"ID3")
        && tag
            .last_chunk::<32>()
            .is_some_and(|end| ape_bytes(end).is_some())
        && stream.seek(SeekFrom::End(-(APE_HEAD_BYTES as i64))).is_ok();
    let options = Default::default();
    let found = match tag {
        [b'I', b'D', b'3', ..] => {
            Id3v2Reader::try_new(stream, options).and_then(|mut it| it.read_all())
        }
        _ if is_ape => ApeReader::try_new(stream, options).and_then(|mut it| it.read_all()),
        _ if tag.len() as u64 == ID3V1_BYTES => {
            Id3v1Reader::try_new(stream, options).and_then(|mut it| it.read_all())
        }
        _ => return,
    };
    if let Ok(found) = found {
        foreign::read(&found.revision, metadata);
        foreign::read_chapters(&found.side_data, rate, metadata);
    }
}
