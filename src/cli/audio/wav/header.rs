//! Everything in a WAV file that comes before its samples.

use std::io::{self, Read};

use anyhow::{Context, Result, bail, ensure};

use super::{A_LAW, EPOCH_CHUNK, EXTENSIBLE, FLOAT, MU_LAW, PCM};
use crate::cli::audio::{CUT_SHORT, Layout, SampleFormat};

/// All that is kept of a chunk, whatever size it claims.
const KEPT_BYTES: u64 = 64;

/// How the samples lie in the file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Packing {
    /// As the layout's format says.
    Plain,
    /// 24 bits at the low end of four bytes, as ALSA records them.
    Low24,
    /// Integers of five to eight bytes.
    Long(usize),
    /// In a codec with this format tag.
    Coded(u16),
}

#[derive(Debug, PartialEq)]
pub(crate) struct Header {
    pub layout: Layout,
    pub packing: Packing,
    pub is_big_endian: bool,
    /// None if the writer did not know, so that the samples run to the end.
    pub data_bytes: Option<u64>,
    pub epoch_chunk: Option<Vec<u8>>,
}

pub(crate) fn is_wav(start: &[u8]) -> bool {
    matches!(start.get(..4), Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64"))
        && start.get(8..12) == Some(b"WAVE")
}

/// Reads up to the first sample. `file_bytes` is the size of the whole file, unless it is a pipe.
pub(crate) fn parse(source: &mut impl Read, file_bytes: Option<u64>) -> Result<Header> {
    let start = take(source, 12)?;
    ensure!(is_wav(&start), "it is not a WAV file");
    let is_big_endian = start.starts_with(b"RIFX");
    let mut riff_bytes = number(&start[4..8], is_big_endian);
    let (mut format, mut long_data_bytes, mut epoch_chunk) = (None, None, None);
    let (mut position, mut is_padded) = (12, false);
    let claimed = loop {
        let mut head = take(source, 8)?;
        // Some writers leave out the byte that pads an odd chunk. No ID starts as a pad does.
        if is_padded && !head[0].is_ascii_alphanumeric() {
            head.remove(0);
            head.extend(take(source, 1)?);
            position += 1;
        }
        position += 8;
        let (id, size) = (&head[..4], number(&head[4..], is_big_endian));
        if id == b"data" {
            break long_data_bytes
                .filter(|_| size == u64::from(u32::MAX))
                .unwrap_or(size);
        }
        position += size;
        ensure!(file_bytes.is_none_or(|end| position <= end), CUT_SHORT);
        let body = take(source, size.min(KEPT_BYTES))?;
        io::copy(&mut source.take(size - body.len() as u64), &mut io::sink())?;
        is_padded = size % 2 == 1;
        match id {
            b"fmt " => format = Some(parse_format(&body, is_big_endian)?),
            b"ds64" if size >= 16 => {
                riff_bytes = number(&body[..8], false);
                long_data_bytes = Some(number(&body[8..16], false));
            }
            _ if id == EPOCH_CHUNK => epoch_chunk = Some(body),
            _ => {}
        }
    };
    let (layout, packing) = format.context("its samples come before any \"fmt \" chunk")?;

    let left = file_bytes.map(|end| end.saturating_sub(position));
    let is_unset = if claimed == 0 {
        // A file that really is empty counts any chunks that follow in its own size.
        riff_bytes <= position || is_placeholder(riff_bytes)
    } else {
        is_placeholder(claimed) && left.is_none_or(|left| left < claimed)
    };
    if let Some(left) = left.filter(|&left| !is_unset && left < claimed) {
        bail!("{CUT_SHORT}: its header promises {claimed} bytes of samples, and {left} follow");
    }
    Ok(Header {
        layout,
        packing,
        is_big_endian,
        data_bytes: (!is_unset).then_some(claimed),
        epoch_chunk,
    })
}

/// What sox, arecord, ffmpeg and others put for a size that they cannot come back to.
fn is_placeholder(size: u64) -> bool {
    matches!(
        size,
        0x7FFF_0000..=0x8000_0100 | 0xFFFF_0000..=0xFFFF_FFFF | u64::MAX
    )
}

fn parse_format(body: &[u8], is_big_endian: bool) -> Result<(Layout, Packing)> {
    let field = |at: usize, len: usize| {
        body.get(at..at + len)
            .map(|bytes| number(bytes, is_big_endian) as u32)
            .context("its \"fmt \" chunk is too short")
    };
    let (channels, rate) = (field(2, 2)?, field(4, 4)?);
    let (frame_bytes, bits) = (field(12, 2)?, field(14, 2)?);
    ensure!(channels > 0, "its header says that it has no channels");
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
        _ => (SampleFormat::Int16, Packing::Coded(tag)),
    };
    let layout = Layout {
        rate,
        channels: channels as usize,
        speakers,
        format,
    };
    Ok((layout, packing))
}

fn take(source: &mut impl Read, len: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(len).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 == len, CUT_SHORT);
    Ok(bytes)
}

fn number(bytes: &[u8], is_big_endian: bool) -> u64 {
    let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
    if is_big_endian {
        bytes.iter().fold(0, append)
    } else {
        bytes.iter().rev().fold(0, append)
    }
}
