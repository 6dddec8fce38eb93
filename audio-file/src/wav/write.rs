//! Writes WAV, which turns into RF64 beyond 4 GiB.

use std::fs::File;
use std::io::{Seek, Write};

use anyhow::{Result, ensure};

use super::{A_LAW, EXTENSIBLE, FLOAT, MU_LAW, PCM};
use crate::metadata::{Chunk, EPOCH_CHUNK, riff};
use crate::samples::Sample;
use crate::{Layout, SampleFormat, Sink};

/// A WAV file's size is a 32-bit number. This much of samples and metadata leaves room for the
/// rest of the header, and stays clear of the sizes that mean "unknown".
const MOST_SHORT_BYTES: u64 = 0xFFFE_0000;
/// What follows the format tag in an extensible header's GUID.
const GUID_TAIL: &[u8; 14] = b"\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";

pub(crate) struct WavWriter<'a> {
    file: &'a File,
    can_seek: bool,
    layout: Layout,
    chunks: Vec<Chunk>,
    /// The chunks that follow the samples, as they will be written.
    tail: Vec<u8>,
    promised_bytes: Option<u64>,
    data_bytes: u64,
    bytes: Vec<u8>,
}

impl<'a> WavWriter<'a> {
    /// In a stream all chunks go before the samples, where the next program will wait for them. In
    /// a file most go after, out of the way of programs that stumble over what they do not know.
    pub fn new(
        sink: Sink<'a>,
        layout: Layout,
        frames: Option<u64>,
        mut chunks: Vec<Chunk>,
    ) -> Result<Self> {
        let (mut file, can_seek) = (sink.file, sink.can_seek);
        let frame_bytes = (layout.channels * layout.format.bytes()) as u64;
        let tail = chunks.extract_if(.., |it| {
            can_seek && !matches!(&it.id, b"bext" | EPOCH_CHUNK)
        });
        let writer = Self {
            file,
            can_seek,
            layout,
            tail: tail.flat_map(|it| riff::packed(&it.id, &it.body)).collect(),
            chunks,
            promised_bytes: frames.map(|frames| frames.saturating_mul(frame_bytes)),
            data_bytes: 0,
            bytes: Vec::new(),
        };
        file.write_all(&writer.header(writer.promised_bytes))?;
        Ok(writer)
    }

    pub fn write<T: Sample>(&mut self, samples: &[T]) -> Result<()> {
        self.layout.format.encode(samples, &mut self.bytes);
        self.data_bytes += self.bytes.len() as u64;
        Ok(self.file.write_all(&self.bytes)?)
    }

    /// Replaces the chunk that has this one's ID and length.
    pub fn amend(&mut self, chunk: Chunk) {
        if let Some(old) = self.chunks.iter_mut().find(|old| old.id == chunk.id) {
            old.body.copy_from_slice(&chunk.body);
        }
    }

    pub fn finish(mut self) -> Result<()> {
        let fits = if self.can_seek {
            self.may_be_long() || !self.is_long(self.data_bytes)
        } else {
            (self.promised_bytes).is_none_or(|promised| promised == self.data_bytes)
        };
        ensure!(
            fits,
            "the input held more audio than its header said, and ours has gone out with that \
             length; give the input as a file"
        );
        // In a stream of unknown length, the pad would be taken for a sample.
        if self.data_bytes % 2 == 1 && (self.can_seek || !self.may_be_long()) {
            self.file.write_all(&[0])?;
        }
        if self.can_seek {
            self.file.write_all(&self.tail)?;
            self.file.rewind()?;
            self.file.write_all(&self.header(Some(self.data_bytes)))?;
        }
        Ok(())
    }

    fn is_long(&self, data_bytes: u64) -> bool {
        is_long(
            data_bytes.saturating_add(self.tail.len() as u64),
            &self.chunks,
        )
    }

    fn may_be_long(&self) -> bool {
        (self.promised_bytes).is_none_or(|bytes| self.is_long(bytes))
    }

    fn header(&self, data_bytes: Option<u64>) -> Vec<u8> {
        let tail_bytes = self.tail.len() as u64;
        header_pieces(
            self.layout,
            data_bytes,
            self.may_be_long(),
            &self.chunks,
            tail_bytes,
        )
        .concat()
    }
}

/// The file's own head, each chunk, and the head of the samples. With `may_be_long`, they keep room
/// for RF64's sizes, whether or not they need them.
pub(crate) fn header_pieces(
    layout: Layout,
    data_bytes: Option<u64>,
    may_be_long: bool,
    chunks: &[Chunk],
    tail_bytes: u64,
) -> Vec<Vec<u8>> {
    let is_long = data_bytes.is_some_and(|bytes| is_long(bytes.saturating_add(tail_bytes), chunks));
    let short = |size: u64| match data_bytes {
        Some(_) if !is_long => (size as u32).to_le_bytes(),
        _ => [0xFF; 4],
    };
    let data = data_bytes.unwrap_or(0);
    let frames = data / (layout.channels * layout.format.bytes()) as u64;

    let mut pieces = vec![riff::packed(b"fmt ", &format_chunk(layout))];
    if !layout.format.is_integer() {
        pieces.push(riff::packed(b"fact", &short(frames)));
    }
    pieces.extend(chunks.iter().map(|it| riff::packed(&it.id, &it.body)));
    pieces.push([*b"data", short(data)].concat());

    let mut sizes = [0; 28];
    let room = if may_be_long { 8 + sizes.len() } else { 0 };
    let head = 4 + room + pieces.iter().map(Vec::len).sum::<usize>();
    let riff = data.saturating_add(head as u64 + data % 2 + tail_bytes);
    let (magic, sizes_id) = if is_long {
        sizes[..24].copy_from_slice([riff, data, frames].map(u64::to_le_bytes).as_flattened());
        (b"RF64", b"ds64")
    } else {
        (b"RIFF", b"JUNK")
    };
    if may_be_long {
        pieces.insert(0, riff::packed(sizes_id, &sizes));
    }
    pieces.insert(0, [*magic, short(riff), *b"WAVE"].concat());
    pieces
}

fn is_long(other_bytes: u64, chunks: &[Chunk]) -> bool {
    let packed = chunks
        .iter()
        .map(|chunk| 8 + chunk.body.len().next_multiple_of(2) as u64);
    other_bytes.saturating_add(packed.sum()) > MOST_SHORT_BYTES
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
