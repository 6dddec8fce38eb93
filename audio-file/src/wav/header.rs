//! Everything in a WAV file that comes before its samples.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};

use super::{A_LAW, EXTENSIBLE, FLOAT, MU_LAW, PCM, dialect};
use crate::chunks::{Chunks, is_placeholder, take};
use crate::metadata::Metadata;
use crate::pcm::{Encoding, Packing};
use crate::{Layout, NO_CHANNELS, SampleFormat, number};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    Pcm(Encoding),
    /// In a codec with this format tag.
    Coded(u16),
}

pub(super) struct Header {
    pub format: Format,
    pub is_big_endian: bool,
    pub chunks: Chunks,
    /// Where the samples start.
    pub len: u64,
    /// None if the writer did not know, so that the samples run to the end.
    pub data_bytes: Option<u64>,
    /// Whether the file's own size leaves room for chunks after the samples.
    pub has_more_chunks: bool,
}

/// Reads up to the first sample. `file_bytes` is the size of the whole file, unless it is a pipe.
pub(super) fn parse(
    source: &mut dyn Read,
    file_bytes: Option<u64>,
    metadata: &mut Metadata,
) -> Result<Header> {
    let start = take(source, 12)?;
    let is_big_endian = start.starts_with(b"RIFX");
    let mut chunks = Chunks::new(dialect(is_big_endian));
    let (mut claimed, read) = chunks.read_to_samples(source, metadata)?;
    let len = 12 + read;
    let mut riff_bytes = number(&start[4..8], is_big_endian);
    if let Some(sizes) = chunks.get(b"ds64").filter(|sizes| sizes.len() >= 16) {
        riff_bytes = number(&sizes[..8], false);
        if claimed == u64::from(u32::MAX) {
            claimed = number(&sizes[8..16], false);
        }
    }

    let is_unset = if claimed == 0 {
        // A file that really is empty counts any chunks that follow in its own size.
        riff_bytes <= len || is_placeholder(riff_bytes)
    } else {
        is_placeholder(claimed) && file_bytes.is_none_or(|end| end - len < claimed)
    };
    Ok(Header {
        format: find_format(&chunks, is_big_endian)?,
        is_big_endian,
        chunks,
        len,
        data_bytes: (!is_unset).then_some(claimed),
        has_more_chunks: !is_unset && riff_bytes > len.saturating_add(claimed),
    })
}

/// Among the chunks before the samples.
pub(super) fn find_format(chunks: &Chunks, is_big_endian: bool) -> Result<Format> {
    let body = (chunks.get(b"fmt ")).context("its samples come before any \"fmt \" chunk")?;
    parse_format(body, is_big_endian)
}

/// From the body of a "fmt " chunk.
pub(crate) fn parse_format(body: &[u8], is_big_endian: bool) -> Result<Format> {
    let field = |at: usize, len: usize| {
        body.get(at..at + len)
            .map(|bytes| number(bytes, is_big_endian) as u32)
            .context("its \"fmt \" chunk is too short")
    };
    let (channels, rate) = (field(2, 2)?, field(4, 4)?);
    let (frame_bytes, bits) = (field(12, 2)?, field(14, 2)?);
    ensure!(channels > 0, NO_CHANNELS);
    let (tag, speakers) = match field(0, 2)? as u16 {
        // A big-endian writer may swap the tag alone, or the GUID's whole first field.
        EXTENSIBLE => ((field(24, 2)? | field(26, 2)?) as u16, field(20, 4)?),
        tag => (tag, 0),
    };
    let width = frame_bytes / channels;
    let is_whole = frame_bytes % channels == 0 && width == bits.div_ceil(8);
    let (format, packing) = match (tag, width) {
        (PCM, 4) if bits == 24 && frame_bytes == 4 * channels => {
            (SampleFormat::Int24, Packing::Low24)
        }
        (PCM, 1..=4) if is_whole => (SampleFormat::holding(bits), Packing::Plain),
        (PCM, 5..=8) if is_whole => (SampleFormat::Float64, Packing::Long(width as usize)),
        (FLOAT, 4) if is_whole => (SampleFormat::Float32, Packing::Plain),
        (FLOAT, 8) if is_whole => (SampleFormat::Float64, Packing::Plain),
        (A_LAW, 1) if is_whole => (SampleFormat::ALaw, Packing::Plain),
        (MU_LAW, 1) if is_whole => (SampleFormat::MuLaw, Packing::Plain),
        (PCM | FLOAT | A_LAW | MU_LAW, _) => bail!(
            "its header is impossible: {channels} channels of {bits} bits \
             in frames of {frame_bytes} bytes"
        ),
        _ => return Ok(Format::Coded(tag)),
    };
    let layout = Layout {
        rate,
        channels: channels as usize,
        speakers,
        format,
    };
    Ok(Format::Pcm(Encoding {
        layout,
        packing,
        is_big_endian,
    }))
}
