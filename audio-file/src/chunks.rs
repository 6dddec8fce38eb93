//! The chunks that WAV, AIFF and CAF files are made of, and where their samples really end.

use std::collections::BTreeSet;
use std::io::{self, BufReader, Read};

use anyhow::{Result, bail, ensure};

use super::kind::Kind;
use super::metadata::{Chunk, MOST_BYTES, Metadata, appended};
use super::seam::UntilSeam;
use super::span::Span;
use super::survey::{Survey, Warnings};
use super::{CUT_SHORT, damaged, is_pad, number};

/// Fewer unexplained bytes than this after the samples are some program's litter, and not audio.
const FEWEST_EXTRA_BYTES: u64 = 1024;
/// How far from a file's end to look for chunks, where no size leads to them.
const TAIL_BYTES: u64 = 64 * 1024;

/// Before the samples, so many bytes may lie in what has no ID and so is no chunk.
const MOST_STRAY_BYTES: u64 = 1 << 20;
/// How Wave64's IDs for markers and for a summary start. Its others start with WAV's four letters.
const WAVE64_UNLETTERED: [&[u8; 4]; 2] = [b"\x56\x62\xF7\xAB", b"\xBC\x94\x5F\x92"];

/// What a chunk's ID and size are like.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Head {
    /// Four bytes each. A chunk of odd size is followed by a spare byte.
    Short,
    /// The size has eight.
    Long,
    /// Sixteen and eight, and the size counts them. Each chunk is padded to a multiple of eight.
    Wave64,
}

/// How a family of files writes its chunks.
#[derive(Clone, Copy)]
pub(crate) struct Dialect {
    pub head: Head,
    pub is_big_endian: bool,
    pub samples_id: &'static [u8; 4],
    /// The chunks that say how to read the samples. The first of each is kept, whatever else is.
    pub format_ids: &'static [&'static [u8; 4]],
    /// The chunks that only hold room, or tell nothing that lasts.
    pub passed_ids: &'static [&'static [u8; 4]],
}

/// What follows the head of the samples' chunk.
pub(crate) struct Body {
    pub samples: Span,
    /// What is left after the last chunk.
    pub rest: Span,
}

/// Collects a file's chunks, but for the samples.
pub(crate) struct Chunks {
    dialect: Dialect,
    pub found: Vec<Chunk>,
}

impl Chunks {
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            found: Vec::new(),
        }
    }

    pub fn get(&self, id: &[u8; 4]) -> Option<&[u8]> {
        let chunk = self.found.iter().find(|chunk| &chunk.id == id)?;
        Some(&chunk.body)
    }

    /// Reads as far as the head of the samples' chunk. Gives the size that it claims, and how many
    /// bytes were read.
    pub fn read_to_samples(
        &mut self,
        source: &mut dyn Read,
        metadata: &mut Metadata,
    ) -> Result<(u64, u64)> {
        let (mut position, mut is_odd, mut stray) = (0, false, 0u64);
        loop {
            let mut head = take(source, self.head_bytes())?;
            if is_odd && is_pad(&head[0]) {
                head.remove(0);
                head.extend(take(source, 1)?);
                position += 1;
            }
            position += self.head_bytes();
            let (id, size) = self.split(&head);
            if &id == self.dialect.samples_id {
                return Ok((size, position));
            }
            if !is_id(&id) {
                stray = stray.saturating_add(size).saturating_add(self.head_bytes());
            }
            // Only samples come to 4 GiB.
            let is_chunk = stray <= MOST_STRAY_BYTES && size <= u32::MAX.into();
            ensure!(is_chunk, damaged("a chunk has no head"));
            let body = take(source, self.bytes_to_keep(&id, size, metadata))?;
            is_odd = self.dialect.head == Head::Short && size % 2 == 1;
            let size = size + if is_odd { 0 } else { self.pad_bytes(size) };
            let left = size - body.len() as u64;
            let passed = io::copy(&mut source.take(left), &mut io::sink())?;
            ensure!(passed == left, CUT_SHORT);
            self.keep(id, body);
            position += size;
        }
    }

    /// Finds the samples at the start of `span`, and collects the chunks after them. `claimed` is
    /// None if the writer did not know. It is not believed if more audio follows, as when a
    /// recorder lost its power.
    pub fn read_body(
        &mut self,
        span: &Span,
        claimed: Option<u64>,
        survey: &mut Survey,
    ) -> Result<Body> {
        let len = match claimed {
            Some(claimed) if claimed > span.len() => bail!(
                "{CUT_SHORT}: its header promises {claimed} bytes of samples, and {} follow",
                span.len()
            ),
            Some(claimed) => claimed + self.extra_audio(span, claimed, &mut survey.warnings)?,
            None => self.audio_bytes(span)?,
        };
        let mut rest = self.unpadded(span, len)?;
        while let Some((id, size)) = self.whole_chunk(&rest)? {
            let body = rest.after(self.head_bytes());
            let kept = self.bytes_to_keep(&id, size, &mut survey.metadata);
            self.keep(id, body.peek(kept)?);
            rest = self.unpadded(&body, size)?;
        }
        let samples = span.first(len);
        Ok(Body { samples, rest })
    }

    /// How many bytes after the `claimed` ones can be nothing but more samples.
    fn extra_audio(&self, span: &Span, claimed: u64, warnings: &mut Warnings) -> Result<u64> {
        let rest = self.unpadded(span, claimed)?;
        let start = rest.peek(Kind::SIGNATURE_BYTES)?;
        let is_explained = rest.len() < FEWEST_EXTRA_BYTES
            || self.whole_chunk(&rest)?.is_some()
            || Kind::of(&start).is_some()
            || Chunk::is_familiar(&start[..4])
            || appended::first_tag_bytes(&rest)?.is_some();
        let more = span.after(claimed);
        let extra = if is_explained {
            0
        } else {
            self.audio_bytes(&more)?
        };
        if extra < FEWEST_EXTRA_BYTES || is_blank(&more.first(extra))? {
            return Ok(0);
        }
        warnings.add(format!(
            "{extra} more bytes of samples follow than its header says, and they were read too"
        ));
        Ok(extra)
    }

    /// How far samples of no stated length run: up to another file, or else to the end, but for
    /// any chunks and tags that end exactly there. Audio all but never passes for a chunk, since
    /// that takes four characters and then the right 32 bits.
    fn audio_bytes(&self, span: &Span) -> Result<u64> {
        let own = span.first(io::copy(
            &mut UntilSeam::new(span.cursor()),
            &mut io::sink(),
        )?);
        let own = appended::without_last_tags(&own)?;
        let tail = own.last(TAIL_BYTES).peek(TAIL_BYTES)?;
        let mut bounds = BTreeSet::from([tail.len() as u64]);
        for (at, head) in tail.windows(self.head_bytes() as usize).enumerate().rev() {
            let (id, size) = self.split(head);
            let end = size.saturating_add((at + head.len()) as u64);
            let is_bound = |end| bounds.contains(&end);
            if is_id(&id)
                && size > 0
                && (is_bound(end) || is_bound(end.saturating_add(self.pad_bytes(size))))
            {
                bounds.insert(at as u64);
            }
        }
        Ok(own.len() - tail.len() as u64 + bounds.first().unwrap_or(&0))
    }

    /// The ID and size of the chunk that `span` starts with, if it is all there.
    fn whole_chunk(&self, span: &Span) -> Result<Option<([u8; 4], u64)>> {
        let start = span.peek(Kind::SIGNATURE_BYTES.max(self.head_bytes()))?;
        let Some(head) = start.get(..self.head_bytes() as usize) else {
            return Ok(None);
        };
        let (id, size) = self.split(head);
        let is_chunk = is_id(&id)
            && size <= span.len() - self.head_bytes()
            && Kind::of(&start).is_none()
            && appended::first_tag_bytes(span)?.is_none();
        Ok(is_chunk.then_some((id, size)))
    }

    /// What follows a chunk's `size` bytes at the start of `span`, and its pad if that is there.
    fn unpadded(&self, span: &Span, size: u64) -> Result<Span> {
        let rest = span.after(size);
        let is_left_out =
            self.dialect.head == Head::Short && !rest.peek(1)?.first().is_some_and(is_pad);
        Ok(rest.after(if is_left_out { 0 } else { self.pad_bytes(size) }))
    }

    fn pad_bytes(&self, size: u64) -> u64 {
        match self.dialect.head {
            Head::Short => size % 2,
            Head::Long => 0,
            Head::Wave64 => size.wrapping_neg() % 8,
        }
    }

    fn head_bytes(&self) -> u64 {
        match self.dialect.head {
            Head::Short => 8,
            Head::Long => 12,
            Head::Wave64 => 24,
        }
    }

    fn split(&self, head: &[u8]) -> ([u8; 4], u64) {
        let id = [head[0], head[1], head[2], head[3]];
        if self.dialect.head != Head::Wave64 {
            return (id, number(&head[4..], self.dialect.is_big_endian));
        }
        let id = if WAVE64_UNLETTERED.contains(&&id) {
            *b"junk"
        } else {
            id
        };
        (
            id,
            number(&head[16..], false).saturating_sub(self.head_bytes()),
        )
    }

    fn bytes_to_keep(&self, id: &[u8; 4], size: u64, metadata: &mut Metadata) -> u64 {
        if self.dialect.passed_ids.contains(&id) || id == self.dialect.samples_id || !is_id(id) {
            0
        } else if self.dialect.format_ids.contains(&id) {
            size.min(MOST_BYTES)
        } else if metadata.admit(size) {
            size
        } else {
            0
        }
    }

    fn keep(&mut self, id: [u8; 4], body: Vec<u8>) {
        let is_repeat = self.dialect.format_ids.contains(&&id) && self.get(&id).is_some();
        if !body.is_empty() && !is_repeat {
            self.found.push(Chunk { id, body });
        }
    }
}

/// What sox, arecord, ffmpeg and others put for a size that they cannot come back to.
pub(crate) fn is_placeholder(size: u64) -> bool {
    matches!(
        size,
        0x7EFF_0000..=0x7F00_0100 | 0x7FFF_0000..=0x8000_0100 | 0xFFFF_0000..=0xFFFF_FFFF | u64::MAX
    )
}

/// Whether `span` holds only zeros, as the padding of a block device or a download does.
pub(crate) fn is_blank(span: &Span) -> io::Result<bool> {
    let mut bytes = BufReader::new(span.cursor()).bytes();
    let mark = bytes.find(|byte| !matches!(byte, Ok(0)));
    Ok(mark.transpose()?.is_none())
}

pub(crate) fn take(source: &mut dyn Read, len: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(len).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 == len, CUT_SHORT);
    Ok(bytes)
}

fn is_id(id: &[u8; 4]) -> bool {
    id[0] != b' ' && id.iter().all(|byte| matches!(byte, b' '..=b'~'))
}
