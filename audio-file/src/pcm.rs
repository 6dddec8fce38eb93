//! Samples that lie in a file uncompressed. They are read here and not by a crate, since converting
//! whole blocks is several times faster.

use std::io::{self, ErrorKind, Read};

use anyhow::{Result, bail, ensure};

use super::samples::Sample;
use super::{CUT_SHORT, Layout, SampleFormat, unsupported};

/// Large enough to make system calls rare, and small enough to stay in the cache.
const BLOCK_BYTES: usize = 128 * 1024;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Packing {
    /// As WAV holds the layout's format.
    Plain,
    /// Eight bits with a sign.
    Signed8,
    /// 24 bits at the low end of four bytes, as ALSA records them.
    Low24,
    /// Integers of five to eight bytes.
    Long(usize),
}

/// How the samples lie in the file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Encoding {
    pub layout: Layout,
    pub packing: Packing,
    pub is_big_endian: bool,
}

/// What a container calls its uncompressed samples.
#[derive(Clone, Copy)]
pub(crate) enum Sort {
    Signed,
    Unsigned,
    Float,
    ALaw,
    MuLaw,
}

impl Encoding {
    pub fn new(
        rate: u32,
        channels: usize,
        sort: Sort,
        bits: u32,
        is_big_endian: bool,
    ) -> Result<Self> {
        ensure!(
            (1..=u16::MAX.into()).contains(&channels),
            "its header is impossible: {channels} channels"
        );
        let (format, packing) = match (sort, bits) {
            (Sort::Signed, 8) => (SampleFormat::Int8, Packing::Signed8),
            (Sort::Signed, 16 | 24 | 32) => (SampleFormat::holding(bits), Packing::Plain),
            (Sort::Unsigned, 8) => (SampleFormat::Int8, Packing::Plain),
            (Sort::Float, 32) => (SampleFormat::Float32, Packing::Plain),
            (Sort::Float, 64) => (SampleFormat::Float64, Packing::Plain),
            (Sort::ALaw, _) => (SampleFormat::ALaw, Packing::Plain),
            (Sort::MuLaw, _) => (SampleFormat::MuLaw, Packing::Plain),
            _ => bail!(unsupported::encoding(format!("this PCM of {bits} bits"))),
        };
        let layout = Layout {
            rate,
            channels,
            speakers: 0,
            format,
        };
        Ok(Self {
            layout,
            packing,
            is_big_endian,
        })
    }

    fn width(&self) -> usize {
        match self.packing {
            Packing::Low24 => 4,
            Packing::Long(width) => width,
            Packing::Plain | Packing::Signed8 => self.layout.format.bytes(),
        }
    }

    pub fn frame_bytes(&self) -> usize {
        self.width() * self.layout.channels
    }

    /// Replaces `samples` with those in `bytes`, which it leaves little-endian.
    pub fn decode<T: Sample>(&self, bytes: &mut [u8], samples: &mut Vec<T>) {
        let width = self.width();
        if self.is_big_endian {
            bytes.chunks_exact_mut(width).for_each(<[u8]>::reverse);
        }
        if self.packing == Packing::Signed8 {
            bytes.iter_mut().for_each(|byte| *byte ^= 0x80);
        }

        let used = match self.packing {
            Packing::Low24 => 3,
            Packing::Long(width) => width,
            Packing::Plain | Packing::Signed8 => {
                self.layout.format.decode(bytes, samples);
                return;
            }
        };
        samples.clear();
        samples.extend(bytes.chunks_exact(width).map(|sample| {
            let mut long = [0; 8];
            long[8 - used..].copy_from_slice(&sample[..used]);
            T::from_f64(i64::from_le_bytes(long) as f64 / -(i64::MIN as f64))
        }));
    }
}

pub(crate) struct PcmReader {
    pub source: Box<dyn Read>,
    pub encoding: Encoding,
    /// None to read to the end of the source.
    pub frames_left: Option<u64>,
    /// The last block, little-endian.
    pub bytes: Vec<u8>,
}

impl PcmReader {
    /// `source` is at the first of `bytes` of samples.
    pub fn new(source: Box<dyn Read>, encoding: Encoding, bytes: Option<u64>) -> Self {
        Self {
            source,
            encoding,
            frames_left: bytes.map(|bytes| bytes / encoding.frame_bytes() as u64),
            bytes: Vec::new(),
        }
    }

    /// Replaces `samples` with the next whole frames, or with none at the end.
    pub fn read<T: Sample>(&mut self, samples: &mut Vec<T>) -> Result<()> {
        let frame_bytes = self.encoding.frame_bytes();
        let block = (BLOCK_BYTES / frame_bytes).max(1) as u64;
        let frames = self.frames_left.unwrap_or(u64::MAX).min(block);
        self.bytes.resize(frames as usize * frame_bytes, 0);
        let got = fill(&mut self.source, &mut self.bytes)?;
        if let Some(left) = &mut self.frames_left {
            ensure!(got == self.bytes.len(), CUT_SHORT);
            *left -= frames;
        } else if got < self.bytes.len() {
            self.frames_left = Some(0);
        }
        self.bytes.truncate(got - got % frame_bytes);
        self.encoding.decode(&mut self.bytes, samples);
        Ok(())
    }
}

/// Reads until `bytes` is full or the source ends. `read_to_end` takes more system calls.
fn fill(source: &mut impl Read, bytes: &mut [u8]) -> io::Result<usize> {
    let mut len = 0;
    while len < bytes.len() {
        match source.read(&mut bytes[len..]) {
            Ok(0) => break,
            Ok(more) => len += more,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(len)
}
