//! MP4, M4A and MOV. Symphonia's reader ignores edit lists and the byte order of 24-bit samples, and
//! fails on a track that is not needed, so it only parses the tags.

mod annotations;
mod atom;
mod description;
mod edits;
mod fragments;
mod index;

use anyhow::{Result, bail, ensure};

use crate::choice::Listing;
use crate::metadata::Text;
use crate::part::Part;
use crate::span::Span;
use crate::survey::Survey;
use crate::track::{self, Coding};
use crate::{CUT_SHORT, STOPS_EARLY, damaged};
use atom::Atom;
use edits::Clocks;
use index::Index;

/// Whether a file that begins so is QuickTime's from before there was a signature.
pub(crate) fn begins_unsigned(start: &[u8]) -> bool {
    matches!(start.get(4..8), Some(b"moov" | b"mdat")) || start.starts_with(b"\0\0\0\x08wide")
}

pub(crate) fn open(span: &Span, survey: &mut Survey) -> Result<Part> {
    let outline = Outline::of(span)?;
    let (file, movie) = (span.without_last(outline.rest.len()), &outline.movie);
    let mut tracks = Vec::new();
    for body in atom::all(movie, b"trak")? {
        let handler = atom::read(&body, "mdia/hdlr")?;
        if handler.get(8..12) == Some(b"soun") {
            tracks.push(Track::read(body));
        }
    }
    let track = survey.tracks.take(tracks, |it| &mut it.listing)?;
    track.coding.check()?;

    let mut index = Index::new(&file, &track.coding, track.timescale);
    index.read_tables(&track.tables)?;
    if !fragments::read(movie, &outline.fragments, track.id, &mut index)? || outline.is_cut {
        survey.warnings.add(STOPS_EARLY);
    }
    // A browser, which writes fragments, only guesses its last packet's length.
    if track.coding.is_lossy() && outline.fragments.is_empty() {
        index.cut_padding();
    }
    annotations::read_tags(&file, movie, &mut survey.metadata)?;
    let clocks = Clocks {
        movie: atom::parse(movie, "mvhd", |mut it| {
            it.after_dates().filter(|&it| it > 0)
        })?
        .into(),
        media: track.timescale.into(),
        length_s: index.length_s(),
        is_fragmented: !outline.fragments.is_empty(),
    };
    let edits = edits::read(&track.body, &clocks, survey)?;
    let warnings = &mut survey.warnings;
    let part = track::open(track.coding, index.packets, &edits, outline.rest, warnings)?;
    annotations::read_chapters(movie, part.layout.rate, &mut survey.metadata)?;
    Ok(part)
}

/// The atoms at the top of a file.
struct Outline {
    movie: Span,
    /// Each with its place.
    fragments: Vec<(u64, Span)>,
    /// Only a file in fragments can do without its end.
    is_cut: bool,
    /// What follows the file.
    rest: Span,
}

impl Outline {
    fn of(span: &Span) -> Result<Self> {
        let (mut rest, mut movie, mut fragments) = (span.clone(), None, Vec::new());
        let mut is_cut = false;
        while let Some(atom) = Atom::at(&rest)? {
            let at = rest.place_in(span);
            let is_id = (atom.id.iter()).all(|&it| it.is_ascii_alphanumeric() || it == b' ');
            // An appended tag can pass for the head of an atom that is cut short.
            let is_tag =
                atom.is_cut && rest.peek(1)?[0].is_ascii_uppercase() && &atom.id != b"mdat";
            if !is_id || is_tag || &atom.id == b"ftyp" && at > 0 {
                break;
            }
            match &atom.id {
                b"moov" if !atom.is_cut => movie = movie.or(Some(atom.body)),
                b"moof" if !atom.is_cut => fragments.push((at, atom.body)),
                b"mdat" | b"moov" | b"moof" => is_cut = atom.is_cut,
                _ => {}
            }
            rest = atom.rest;
        }
        ensure!(!is_cut || !fragments.is_empty(), CUT_SHORT);
        let Some(movie) = movie else {
            ensure!(rest.len() < 8, damaged("it has no index"));
            bail!("{CUT_SHORT}: it has no index, as when a recording is not stopped properly");
        };
        Ok(Self {
            movie,
            fragments,
            is_cut,
            rest,
        })
    }
}

/// An audio track.
struct Track {
    body: Span,
    tables: Span,
    id: u32,
    /// Its ticks in a second.
    timescale: u32,
    coding: Coding,
    listing: Listing,
}

impl Track {
    fn read(body: Span) -> Result<Self> {
        let (id, flags) = atom::parse(&body, "tkhd", |mut it| Some((it.after_dates()?, it.flags)))?;
        let (timescale, language) = atom::parse(&body, "mdia/mdhd", |mut it| {
            let (timescale, _length) = (it.after_dates().filter(|&it| it > 0)?, it.time()?);
            Some((timescale, it.fields.number(2)?))
        })?;
        let (coding, channels) = description::read(&atom::body(&body, "mdia/minf")?, timescale)?;
        // Three letters of five bits. QuickTime has numbers of its own below and above those.
        let letters = [10, 5, 0].map(|shift| char::from(0x60 | (language >> shift) as u8 & 0x1F));
        let is_language = letters.iter().all(char::is_ascii_lowercase);
        let title = Text::until_nul(&atom::body(&body, "udta/name")?.peek(256)?);
        let listing = Listing {
            language: letters.iter().filter(|_| is_language).collect(),
            title: title.decoded().into_owned(),
            // Of a group of alternatives, only one is enabled.
            is_default: flags & 1 != 0,
            ..coding.listing(channels)
        };
        Ok(Self {
            tables: atom::body(&body, "mdia/minf/stbl")?,
            body,
            id,
            timescale,
            coding,
            listing,
        })
    }
}
