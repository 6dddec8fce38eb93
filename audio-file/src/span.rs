//! A range of a file's bytes, which a parser can take for a whole file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result};
use symphonia::core::io::MediaSource;

use crate::streams::regular_length;

const NO_SPOOL: &str = "no temporary file can be made";

/// Spans of one file share its position, so they have to stay on one thread.
#[derive(Clone)]
pub(crate) struct Span {
    shared: Arc<Shared>,
    start: u64,
    end: u64,
}

struct Shared {
    file: File,
    len: u64,
    /// Where the last reading stopped. Peeking does not count.
    reached: AtomicU64,
}

impl Span {
    /// All of a regular file. None for a pipe or a device.
    pub fn of(file: &File) -> io::Result<Option<Self>> {
        let Some(len) = regular_length(file) else {
            return Ok(None);
        };
        let shared = Arc::new(Shared {
            file: file.try_clone()?,
            len,
            reached: AtomicU64::new(0),
        });
        Ok(Some(Self {
            shared,
            start: 0,
            end: len,
        }))
    }

    /// Keeps the rest of a pipe in a nameless temporary file.
    pub fn spool(pipe: impl Read) -> Result<Self> {
        let copy = tempfile::tempfile().context(NO_SPOOL)?;
        Self::of(&copy)?.context(NO_SPOOL)?.with_more(pipe)
    }

    /// All that was [spooled](Self::spool), and then the rest of this `pipe`.
    pub fn with_more(&self, mut pipe: impl Read) -> Result<Self> {
        let mut copy = self.file_at(self.len())?;
        io::copy(&mut pipe, &mut copy)?;
        Self::of(copy)?.context(NO_SPOOL)
    }

    /// The same, but None if the pipe has ended, which spares most pipes the file.
    pub fn spool_any(mut pipe: impl Read) -> Result<Option<Self>> {
        let mut first = Vec::new();
        let is_more = pipe.by_ref().take(1).read_to_end(&mut first)? > 0;
        is_more.then(|| Self::spool(first.chain(pipe))).transpose()
    }

    pub fn len(&self) -> u64 {
        self.end - self.start
    }

    /// Where it starts within `whole`.
    pub fn place_in(&self, whole: &Self) -> u64 {
        self.start - whole.start
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The first `len` bytes, or all if there are fewer.
    pub fn first(&self, len: u64) -> Self {
        Self {
            end: self.start + len.min(self.len()),
            ..self.clone()
        }
    }

    /// What follows the first `len` bytes.
    pub fn after(&self, len: u64) -> Self {
        Self {
            start: self.start + len.min(self.len()),
            ..self.clone()
        }
    }

    pub fn last(&self, len: u64) -> Self {
        self.after(self.len().saturating_sub(len))
    }

    pub fn without_last(&self, len: u64) -> Self {
        self.first(self.len().saturating_sub(len))
    }

    /// A copy of the first `len` bytes, or of all if there are fewer.
    pub fn peek(&self, len: u64) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; len.min(self.len()) as usize];
        if !bytes.is_empty() {
            self.file_at(0)?.read_exact(&mut bytes)?;
        }
        Ok(bytes)
    }

    /// Takes the first `len` bytes off, and counts them as read.
    pub fn take(&mut self, len: u64) -> io::Result<Vec<u8>> {
        let bytes = self.peek(len)?;
        self.start += bytes.len() as u64;
        self.shared.reached.store(self.start, Ordering::Relaxed);
        Ok(bytes)
    }

    pub fn cursor(&self) -> Cursor {
        Cursor {
            span: self.clone(),
            at: 0,
        }
    }

    /// How far through the whole file the reading is, from 0 to 1.
    pub fn share_read(&self) -> f64 {
        self.shared.reached.load(Ordering::Relaxed) as f64 / self.shared.len.max(1) as f64
    }

    fn file_at(&self, at: u64) -> io::Result<&File> {
        let mut file = &self.shared.file;
        file.seek(SeekFrom::Start(self.start + at))?;
        Ok(file)
    }
}

pub(crate) struct Cursor {
    span: Span,
    at: u64,
}

impl Read for Cursor {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let left = self.span.len().saturating_sub(self.at);
        if left == 0 {
            return Ok(0);
        }
        let len = self.span.file_at(self.at)?.take(left).read(bytes)?;
        self.at += len as u64;
        (self.span.shared.reached).store(self.span.start + self.at, Ordering::Relaxed);
        Ok(len)
    }
}

impl Seek for Cursor {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.at = match to {
            SeekFrom::Start(at) => Some(at),
            SeekFrom::Current(by) => self.at.checked_add_signed(by),
            SeekFrom::End(by) => self.span.len().checked_add_signed(by),
        }
        .ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.at)
    }
}

impl MediaSource for Cursor {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.span.len())
    }
}
