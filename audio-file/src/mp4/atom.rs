//! The nested records that an MP4 is made of.

use anyhow::{Context, Result, ensure};

use crate::span::Span;
use crate::{Fields, damaged, number};

/// No header or table of an audio track comes near this.
const MOST_TABLE_BYTES: u64 = 1 << 28;

pub(super) struct Atom {
    pub id: [u8; 4],
    pub body: Span,
    pub rest: Span,
    pub is_cut: bool,
}

impl Atom {
    pub fn at(span: &Span) -> Result<Option<Self>> {
        let head = span.peek(16)?;
        let Some(&id) = head.get(4..).and_then(<[u8]>::first_chunk::<4>) else {
            return Ok(None);
        };
        let (head_bytes, len) = match number(&head[..4], true) {
            0 => (8, span.len()),
            1 if head.len() < 16 => (16, u64::MAX),
            1 => (16, number(&head[8..], true)),
            len => (8, len),
        };
        Ok((len >= head_bytes).then(|| Self {
            id,
            body: span.first(len).after(head_bytes),
            rest: span.after(len),
            is_cut: len > span.len(),
        }))
    }
}

/// The bodies of the atoms in `span` that have this ID.
pub(super) fn all(span: &Span, id: &[u8; 4]) -> Result<Vec<Span>> {
    let (mut rest, mut found) = (span.clone(), Vec::new());
    while let Some(atom) = Atom::at(&rest)? {
        found.extend((&atom.id == id).then_some(atom.body));
        rest = atom.rest;
    }
    Ok(found)
}

/// The body of the first atom down a `path` such as "mdia/hdlr".
pub(super) fn find(span: &Span, path: &str) -> Result<Option<Span>> {
    let mut span = span.clone();
    for id in path.split('/') {
        span = loop {
            match Atom::at(&span)? {
                Some(atom) if atom.id == id.as_bytes() => break atom.body,
                Some(atom) => span = atom.rest,
                None => return Ok(None),
            }
        };
    }
    Ok(Some(span))
}

/// The same, but empty if there is none.
pub(super) fn body(span: &Span, path: &str) -> Result<Span> {
    Ok(find(span, path)?.unwrap_or_else(|| span.first(0)))
}

/// Its bytes.
pub(super) fn read(span: &Span, path: &str) -> Result<Vec<u8>> {
    let body = body(span, path)?;
    ensure!(body.len() <= MOST_TABLE_BYTES, fault(path));
    Ok(body.peek(body.len())?)
}

/// What `parse` makes of an atom that has to be there, and that starts with a version and flags.
pub(super) fn parse<T>(
    span: &Span,
    path: &str,
    parse: impl FnOnce(Versioned) -> Option<T>,
) -> Result<T> {
    let bytes = read(span, path)?;
    (Versioned::new(&bytes).and_then(parse)).with_context(|| fault(path))
}

pub(super) fn fault(path: &str) -> anyhow::Error {
    let id = path.rsplit('/').next().unwrap_or(path);
    damaged(format!("its \"{id}\" atom is missing or wrong"))
}

pub(super) struct Versioned<'a> {
    pub version: u32,
    pub flags: u32,
    pub fields: Fields<'a>,
}

impl<'a> Versioned<'a> {
    pub fn new(body: &'a [u8]) -> Option<Self> {
        let mut fields = Fields::new(body, true);
        let both = fields.u32()?;
        Some(Self {
            version: both >> 24,
            flags: both & 0xFF_FFFF,
            fields,
        })
    }

    /// A field that is twice as long after version 0.
    pub fn time(&mut self) -> Option<u64> {
        self.fields.number(if self.version == 0 { 4 } else { 8 })
    }

    /// The field after the two dates that the header of a movie, a track and its media start with.
    pub fn after_dates(&mut self) -> Option<u32> {
        self.time().and(self.time())?;
        self.fields.u32()
    }

    /// A field that is there only if one of the flags says so.
    pub fn optional(&mut self, flag: u32, len: usize) -> Option<Option<u64>> {
        match self.flags & flag {
            0 => Some(None),
            _ => self.fields.number(len).map(Some),
        }
    }

    /// A count, and so many rows.
    pub fn rows<T>(mut self, mut row: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.fields.u32()?).map(|_| row(&mut self)).collect()
    }
}
