//! Writes WAV, which turns into RF64 beyond 4 GiB.

use std::fs::File;
use std::io::{self, Seek, Write};

use super::{A_LAW, EPOCH_CHUNK, EXTENSIBLE, FLOAT, MU_LAW, PCM};
use crate::cli::audio::samples::Sample;
use crate::cli::audio::{Layout, SampleFormat};

/// A WAV file's size is a 32-bit number. This leaves room for the header, and stays clear of the
/// sizes that mean "unknown".
const MOST_DATA_BYTES: u64 = 0xFFFE_0000;
/// What follows the format tag in an extensible header's GUID.
const GUID_TAIL: &[u8; 14] = b"\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";

pub(crate) struct WavWriter<'a> {
    file: &'a File,
    layout: Layout,
    may_be_long: bool,
    data_bytes: u64,
    bytes: Vec<u8>,
}

impl<'a> WavWriter<'a> {
    pub fn new(
        mut file: &'a File,
        layout: Layout,
        frames: Option<u64>,
        epoch_chunk: Option<&[u8]>,
    ) -> io::Result<Self> {
        let frame_bytes = (layout.channels * layout.format.bytes()) as u64;
        let promised = frames.map(|frames| frames.saturating_mul(frame_bytes));
        let may_be_long = promised.is_none_or(|bytes| bytes > MOST_DATA_BYTES);
        file.write_all(&header(layout, promised, may_be_long, epoch_chunk))?;
        Ok(Self {
            file,
            layout,
            may_be_long,
            data_bytes: 0,
            bytes: Vec::new(),
        })
    }

    pub fn write<T: Sample>(&mut self, samples: &[T]) -> io::Result<()> {
        self.layout.format.encode(samples, &mut self.bytes);
        self.data_bytes += self.bytes.len() as u64;
        self.file.write_all(&self.bytes)
    }

    /// `epoch_chunk` is as long as it was at the start.
    pub fn finish(mut self, can_seek: bool, epoch_chunk: Option<&[u8]>) -> io::Result<()> {
        // In a stream of unknown length, the pad would be taken for a sample.
        if self.data_bytes % 2 == 1 && (can_seek || !self.may_be_long) {
            self.file.write_all(&[0])?;
        }
        if can_seek {
            let data_bytes = Some(self.data_bytes);
            let header = header(self.layout, data_bytes, self.may_be_long, epoch_chunk);
            self.file.rewind()?;
            self.file.write_all(&header)?;
        }
        Ok(())
    }
}

/// With `may_be_long`, a header keeps room for RF64's sizes, whether or not it needs them.
pub(super) fn header(
    layout: Layout,
    data_bytes: Option<u64>,
    may_be_long: bool,
    epoch_chunk: Option<&[u8]>,
) -> Vec<u8> {
    let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u32).to_le_bytes(), body].concat();
    let is_long = data_bytes.is_some_and(|bytes| bytes > MOST_DATA_BYTES);
    let short = |size: u64| match data_bytes {
        Some(_) if !is_long => (size as u32).to_le_bytes(),
        _ => [0xFF; 4],
    };
    let data = data_bytes.unwrap_or(0);
    let frames = data / (layout.channels * layout.format.bytes()) as u64;

    let mut chunks = chunk(b"fmt ", &format_chunk(layout));
    if !layout.format.is_integer() {
        chunks.extend(chunk(b"fact", &short(frames)));
    }
    if let Some(body) = epoch_chunk {
        chunks.extend(chunk(EPOCH_CHUNK, body));
    }
    let mut sizes = [0; 28];
    let room = if may_be_long { 8 + sizes.len() } else { 0 };
    let riff = data.saturating_add((4 + room + chunks.len() + 8) as u64 + data % 2);
    let (magic, sizes_id) = if is_long {
        sizes[..24].copy_from_slice([riff, data, frames].map(u64::to_le_bytes).as_flattened());
        (b"RF64", b"ds64")
    } else {
        (b"RIFF", b"JUNK")
    };
    let sizes = &chunk(sizes_id, &sizes)[..room];
    [
        magic,
        &short(riff),
        b"WAVE",
        sizes,
        &chunks,
        b"data",
        &short(data),
    ]
    .concat()
}

fn format_chunk(layout: Layout) -> Vec<u8> {
    let tag = match layout.format {
        SampleFormat::Float32 | SampleFormat::Float64 => FLOAT,
        SampleFormat::ALaw => A_LAW,
        SampleFormat::MuLaw => MU_LAW,
        _ => PCM,
    };
    // The plain header is the one that every program reads.
    let is_extensible = layout.channels > 2 || layout.speakers != 0;
    let bits = 8 * layout.format.bytes() as u16;
    let frame_bytes = (layout.channels * layout.format.bytes()) as u16;

    let mut body = Vec::new();
    body.extend(if is_extensible { EXTENSIBLE } else { tag }.to_le_bytes());
    body.extend((layout.channels as u16).to_le_bytes());
    body.extend(layout.rate.to_le_bytes());
    body.extend((layout.rate * u32::from(frame_bytes)).to_le_bytes());
    body.extend(frame_bytes.to_le_bytes());
    body.extend(bits.to_le_bytes());
    if is_extensible {
        body.extend(22u16.to_le_bytes());
        body.extend(bits.to_le_bytes());
        body.extend(layout.speakers.to_le_bytes());
        body.extend(tag.to_le_bytes());
        body.extend(GUID_TAIL);
    } else if tag != PCM {
        body.extend(0u16.to_le_bytes());
    }
    body
}
