//! A CAF file's first chunk, which says what its samples are.

use anyhow::{Result, bail, ensure};

use crate::Fields;
use crate::pcm::{Encoding, Sort};

pub(super) struct Description<'a> {
    pub rate: u32,
    pub codec: &'a [u8],
    flags: u32,
    /// 0 if it varies, and likewise the frames.
    pub packet_bytes: u32,
    pub packet_frames: u32,
    pub channels: u32,
    bits: u32,
}

impl<'a> Description<'a> {
    pub fn parse(body: &'a [u8]) -> Option<Self> {
        let mut fields = Fields::new(body, true);
        let (rate, codec, flags) = (fields.f64()?, fields.bytes(4)?, fields.u32()?);
        let (packet_bytes, packet_frames) = (fields.u32()?, fields.u32()?);
        Some(Self {
            rate: rate.round() as u32,
            codec,
            flags,
            packet_bytes,
            packet_frames,
            channels: fields.u32()?,
            bits: fields.u32()?,
        })
    }

    pub fn impossible(&self) -> String {
        format!(
            "its header is impossible: {} channels of {} bits at {} Hz, in packets of {} bytes",
            self.channels, self.bits, self.rate, self.packet_bytes
        )
    }

    /// None if the samples are compressed.
    pub fn encoding(&self) -> Result<Option<Encoding>> {
        let (channels, packet_bytes) = (self.channels, self.packet_bytes);
        ensure!((1..=u16::MAX.into()).contains(&channels), self.impossible());
        let (is_float, is_big_endian) = (self.flags & 1 != 0, self.flags & 2 == 0);
        let width = if packet_bytes % channels == 0 {
            packet_bytes / channels
        } else {
            0
        };
        let sort = match (self.codec, is_float, width) {
            (b"lpcm", true, 4 | 8) => Sort::Float,
            // Fewer bits than a sample has room for lie at its top.
            (b"lpcm", false, 1..=4) => Sort::Signed,
            (b"lpcm", ..) => bail!(self.impossible()),
            (b"alaw", ..) => Sort::ALaw,
            (b"ulaw", ..) => Sort::MuLaw,
            _ => return Ok(None),
        };
        let bits = width.saturating_mul(8);
        Encoding::new(self.rate, channels as usize, sort, bits, is_big_endian).map(Some)
    }
}
