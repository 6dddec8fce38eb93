//! A block: a track's number, a time, and one or more packets.

use anyhow::{Context, Result};

use super::element::{Children, Element, SIMPLE_BLOCK, variable};
use crate::span::Span;
use crate::{damaged, number};

const BLOCK: u32 = 0xA1;
const DISCARD_PADDING: u32 = 0x75A2;
/// The sizes of the 256 packets that a block can hold take fewer.
const MOST_LACING_BYTES: u64 = 16 * 1024;

pub(super) struct Block {
    pub track: u64,
    /// After its cluster's time.
    pub ticks: i16,
    pub padding_s: f64,
    lacing: u8,
    /// What follows the head.
    body: Span,
}

impl Block {
    /// From a simple block or a group. None if it has no head.
    pub fn read(element: &Element) -> Result<Option<Self>> {
        let (mut body, mut padding_s) = (element.body(), 0.0);
        if element.id != SIMPLE_BLOCK {
            let group = Children::of(&body)?;
            body = group.all(BLOCK).next().cloned().unwrap_or(body.first(0));
            // A negative one is at the start, where the track's own delay stands for it.
            let padding = group.bytes(DISCARD_PADDING)?;
            if padding.first().is_some_and(|&it| it < 0x80) {
                padding_s = number(&padding, true) as f64 / 1e9;
            }
        }
        let head = body.peek(11)?;
        Ok(variable(&head).and_then(|(track, len)| {
            let &[high, low, flags] = head[len..].first_chunk()?;
            Some(Self {
                track,
                ticks: i16::from_be_bytes([high, low]),
                padding_s,
                lacing: flags >> 1 & 3,
                body: body.after(len as u64 + 3),
            })
        }))
    }

    pub fn packets(&self) -> Result<Vec<Span>> {
        if self.lacing == 0 {
            return Ok(vec![self.body.clone()]);
        }
        let start = self.body.peek(MOST_LACING_BYTES)?;
        let ranges = laced(&start, self.body.len(), self.lacing);
        let ranges = ranges.with_context(|| damaged("the sizes in a block are impossible"))?;
        let packet = |(at, len)| self.body.after(at).first(len);
        Ok(ranges.into_iter().map(packet).collect())
    }
}

/// How the sizes of several packets are written: as runs of 255, not at all, or as differences.
pub(super) const XIPH_LACING: u8 = 1;
const FIXED_LACING: u8 = 2;

/// The place and the size of each packet in `len` bytes that begin with `start`.
pub(super) fn laced(start: &[u8], len: u64, lacing: u8) -> Option<Vec<(u64, u64)>> {
    let (&others, mut rest) = start.split_first()?;
    let mut sizes: Vec<u64> = Vec::new();
    for _ in 0..others {
        let (size, used) = match lacing {
            XIPH_LACING => {
                let full = rest.iter().position(|&it| it < 255)?;
                (255 * full as u64 + u64::from(rest[full]), full + 1)
            }
            FIXED_LACING => ((len - 1) / (u64::from(others) + 1), 0),
            _ => match (variable(rest)?, sizes.last()) {
                (first, None) => first,
                ((biased, used), Some(last)) => (
                    (last + biased).checked_sub((1 << (7 * used - 1)) - 1)?,
                    used,
                ),
            },
        };
        sizes.push(Some(size).filter(|&size| size <= len)?);
        rest = &rest[used..];
    }
    let mut at = (start.len() - rest.len()) as u64;
    sizes.push(len.checked_sub(at + sizes.iter().sum::<u64>())?);
    let range = |size| {
        at += size;
        (at - size, size)
    };
    Some(sizes.into_iter().map(range).collect())
}
