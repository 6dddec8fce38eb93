//! Which parts of a track are played: its edit list, or else the tag that iTunes writes.

use anyhow::Result;

use super::atom;
use crate::span::Span;
use crate::survey::Survey;
use crate::track::Edit;

const WHOLE: Edit = Edit::Sound(0.0, None);
/// Each cut starts a decoder, and no film has so many in one track.
const MOST_EDITS: usize = 10_000;
/// A speed of 1, with 16 bits after the point.
const NORMAL_SPEED: u32 = 1 << 16;
/// No encoder's lead-in is longer, in frames.
const MOST_LEAD_IN: f64 = 16_384.0;

/// The ticks in a second of the movie and of the track's media, and the media's length.
pub(super) struct Clocks {
    pub movie: f64,
    pub media: f64,
    pub length_s: f64,
    /// Then the header was written before most of the sound.
    pub is_fragmented: bool,
}

pub(super) fn read(track: &Span, clocks: &Clocks, survey: &mut Survey) -> Result<Vec<Edit>> {
    let edits = listed(track, clocks, survey)?;
    let is_whole = matches!(edits[..], [] | [Edit::Sound(0.0, None)]);
    let tag = survey.metadata.tag("iTunSMPB").filter(|_| is_whole);
    Ok(match tag.and_then(|it| gapless(&it.decoded(), clocks)) {
        Some(edit) => vec![edit],
        None if is_whole => vec![WHOLE],
        None => edits,
    })
}

fn listed(track: &Span, clocks: &Clocks, survey: &mut Survey) -> Result<Vec<Edit>> {
    if atom::find(track, "edts/elst")?.is_none() {
        return Ok(Vec::new());
    }
    let rows = atom::parse(track, "edts/elst", |it| {
        it.rows(|it| {
            let (length, from) = (it.time()?, it.time()?);
            // Silence starts at -1.
            let is_sound = from >> if it.version == 0 { 31 } else { 63 } == 0;
            Some((length, is_sound.then_some(from), it.fields.u32()?))
        })
    })?;
    let changes_speed = (rows.iter()).any(|row| row.1.is_some() && row.2 != NORMAL_SPEED);
    if changes_speed || rows.len() > MOST_EDITS {
        let line = "its edits change its speed or are too many, so its whole track was read";
        survey.warnings.add(line);
        return Ok(Vec::new());
    }
    let edit = |(place, &(length, from, _)): (usize, &(u64, Option<u64>, u32))| {
        let length_s = length as f64 / clocks.movie;
        let Some(from_s) = from.map(|from| from as f64 / clocks.media) else {
            return Edit::Silence(length_s);
        };
        // A recorder may not know the length. And the movie's ticks are coarser than
        // frames, so an edit that ends within one of the end means the end.
        let is_last = place + 1 == rows.len();
        let reaches_end = from_s + length_s + 1.0 / clocks.movie > clocks.length_s;
        let is_open = is_last && (length == 0 || clocks.is_fragmented || reaches_end);
        Edit::Sound(from_s, (!is_open).then_some(length_s))
    };
    Ok(rows.iter().enumerate().map(edit).collect())
}

/// The tag has a spare number, the lead-in, the padding and the length. Programs copy it to files
/// that it is not true of, so it counts only if those come to the whole.
fn gapless(tag: &str, clocks: &Clocks) -> Option<Edit> {
    let mut numbers = tag.split_whitespace().skip(1);
    let mut next = || Some(u64::from_str_radix(numbers.next()?, 16).ok()? as f64);
    let (lead_in, padding, frames) = (next()?, next()?, next()?);
    let spare = (clocks.length_s * clocks.media).round() - lead_in - frames;
    (lead_in <= MOST_LEAD_IN && frames > 0.0 && (0.0..=padding).contains(&spare))
        .then(|| Edit::Sound(lead_in / clocks.media, Some(frames / clocks.media)))
}
