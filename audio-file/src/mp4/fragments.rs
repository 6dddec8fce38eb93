//! The fragments that a recorder adds to an MP4 as it goes, each with a small index of its own.

use std::collections::HashMap;

use anyhow::{Context, Result};

use super::atom::{self, Versioned};
use super::index::Index;
use crate::span::Span;

/// What a fragment's samples are like, unless it says otherwise.
#[derive(Clone, Copy, Default)]
struct Usual {
    ticks: u64,
    bytes: u64,
}

/// Adds the packets of `track` in each `moof`, which is given with its place in the file. False if
/// the file ends among them.
pub(super) fn read(
    movie: &Span,
    fragments: &[(u64, Span)],
    track: u32,
    index: &mut Index,
) -> Result<bool> {
    let mut usuals = HashMap::new();
    let extras = atom::body(movie, "mvex")?;
    for body in atom::all(&extras, b"trex")? {
        usuals.extend(usual_of(&body.peek(24)?));
    }
    for (start, fragment) in fragments {
        // Unless it says where, a track's data follows that of the one before, so all are read.
        let mut end = *start;
        for part in atom::all(fragment, b"traf")? {
            let id = atom::parse(&part, "tfhd", |mut it| it.fields.u32())?;
            let usual = usuals.get(&id).copied().unwrap_or_default();
            let runs = Run::all(&part, usual, *start, &mut end);
            if id != track {
                continue;
            }
            if atom::find(&part, "tfdt")?.is_some() {
                index.ticks = atom::parse(&part, "tfdt", |mut it| it.time())?;
            }
            for run in runs? {
                if !run.add_to(index)? {
                    return Ok(false);
                }
            }
        }
    }
    Ok(true)
}

/// From a `trex`, with its track's ID.
fn usual_of(body: &[u8]) -> Option<(u32, Usual)> {
    let mut fields = Versioned::new(body)?.fields;
    let (id, _entry) = (fields.u32()?, fields.u32()?);
    let (ticks, bytes) = (fields.number(4)?, fields.number(4)?);
    Some((id, Usual { ticks, bytes }))
}

/// Samples that lie one after another.
struct Run {
    at: u64,
    /// So many of each kind.
    samples: Vec<(u64, Usual)>,
}

impl Run {
    /// Those of a `traf`, in a fragment at `start`. It moves on the `end` of the data before them.
    fn all(part: &Span, mut usual: Usual, start: u64, end: &mut u64) -> Result<Vec<Self>> {
        let base = atom::parse(part, "tfhd", |mut it| {
            let implied = if it.flags & 0x2_0000 == 0 {
                *end
            } else {
                start
            };
            let (_id, base, _entry) = (it.fields.u32()?, it.optional(1, 8)?, it.optional(2, 4)?);
            usual.ticks = it.optional(8, 4)?.unwrap_or(usual.ticks);
            usual.bytes = it.optional(0x10, 4)?.unwrap_or(usual.bytes);
            Some(base.unwrap_or(implied))
        })?;
        *end = base;
        let mut runs = Vec::new();
        for body in atom::all(part, b"trun")? {
            let run = Self::parse(&body.peek(body.len())?, usual, base, *end);
            let run = run.with_context(|| atom::fault("trun"))?;
            let bytes = run.samples.iter().map(|(count, it)| count * it.bytes);
            *end = bytes.fold(run.at, u64::saturating_add);
            runs.push(run);
        }
        Ok(runs)
    }

    fn parse(body: &[u8], usual: Usual, base: u64, end: u64) -> Option<Self> {
        let mut run = Versioned::new(body)?;
        let count = run.fields.number(4)?;
        let (offset, _first_flags) = (run.optional(1, 4)?, run.optional(4, 4)?);
        let samples = if run.flags & 0x300 == 0 {
            vec![(count, usual)]
        } else {
            let sample = |_| {
                let ticks = run.optional(0x100, 4)?.unwrap_or(usual.ticks);
                let bytes = run.optional(0x200, 4)?.unwrap_or(usual.bytes);
                let _flags_and_delay = (run.optional(0x400, 4)?, run.optional(0x800, 4)?);
                Some((1, Usual { ticks, bytes }))
            };
            (0..count).map(sample).collect::<Option<_>>()?
        };
        let at = offset.map_or(end, |by| base.saturating_add_signed((by as i32).into()));
        Some(Self { at, samples })
    }

    /// False if the file ends first.
    fn add_to(mut self, index: &mut Index) -> Result<bool> {
        for (mut left, Usual { ticks, bytes }) in self.samples {
            while left > 0 {
                let samples = index.together(bytes, left);
                if !index.push(self.at, samples * bytes, samples * ticks)? {
                    return Ok(false);
                }
                (self.at, left) = (self.at + samples * bytes, left - samples);
            }
        }
        Ok(true)
    }
}
