//! A WAV file's samples.

use std::io::{self, ErrorKind, Read};

use anyhow::{Result, ensure};

use super::header::{Header, Packing};
use crate::cli::audio::CUT_SHORT;
use crate::cli::audio::samples::Sample;

/// Large enough to make system calls rare, and small enough to stay in the cache.
const BLOCK_BYTES: usize = 128 * 1024;

pub(crate) struct WavReader<R> {
    source: R,
    pub header: Header,
    bytes_left: Option<u64>,
    /// The last block, little-endian.
    pub bytes: Vec<u8>,
}

impl<R: Read> WavReader<R> {
    /// `source` is at the first sample.
    pub fn new(source: R, header: Header) -> Self {
        Self {
            source,
            bytes_left: header.data_bytes,
            header,
            bytes: Vec::new(),
        }
    }

    fn width(&self) -> usize {
        match self.header.packing {
            Packing::Low24 => 4,
            Packing::Long(width) => width,
            Packing::Plain | Packing::Coded(_) => self.header.layout.format.bytes(),
        }
    }

    pub fn frame_bytes(&self) -> usize {
        self.width() * self.header.layout.channels
    }

    /// Replaces `samples` with the next whole frames, or with none at the end.
    pub fn read<T: Sample>(&mut self, samples: &mut Vec<T>) -> Result<()> {
        let (width, frame_bytes) = (self.width(), self.frame_bytes());
        let block = (BLOCK_BYTES / frame_bytes).max(1) * frame_bytes;
        let wanted = self.bytes_left.unwrap_or(u64::MAX).min(block as u64);
        self.bytes.resize(wanted as usize, 0);
        let got = fill(&mut self.source, &mut self.bytes)?;
        if let Some(left) = &mut self.bytes_left {
            ensure!(got as u64 == wanted, CUT_SHORT);
            *left -= wanted;
        }
        self.bytes.truncate(got - got % frame_bytes);
        if self.header.is_big_endian {
            self.bytes.chunks_exact_mut(width).for_each(<[u8]>::reverse);
        }

        let used = match self.header.packing {
            Packing::Low24 => 3,
            Packing::Long(width) => width,
            Packing::Plain | Packing::Coded(_) => {
                self.header.layout.format.decode(&self.bytes, samples);
                return Ok(());
            }
        };
        samples.clear();
        samples.extend(self.bytes.chunks_exact(width).map(|sample| {
            let mut long = [0; 8];
            long[8 - used..].copy_from_slice(&sample[..used]);
            T::from_f64(i64::from_le_bytes(long) as f64 / -(i64::MIN as f64))
        }));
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
