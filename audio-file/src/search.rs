//! Finds where audio begins, tells its format by its bytes, and opens it.

use std::io::Read;

use anyhow::{Result, bail};

use super::choice::Choice;
use super::chunks::is_blank;
use super::coded::packets;
use super::kind::Kind;
use super::metadata::appended;
use super::part::Part;
use super::span::Span;
use super::survey::{Survey, Warnings};
use super::unsupported;
use super::{CUT_SHORT, aiff, caf, flac, matroska, mp3, mp4, ogg, wav};

const UNKNOWN: &str =
    "it is not a WAV, Wave64, AIFF, CAF, FLAC, MP3, AAC, Ogg, M4A, MP4, MOV, WebM or Matroska file";
/// How much litter is searched for the audio that may follow it: a little, which nearly always
/// does, and then a lot.
const SEARCHES_BYTES: [u64; 2] = [4 << 10, 1 << 20];
/// So much more is looked at, which holds a few frames of any stream.
const RUN_BYTES: u64 = 16 << 10;
/// No frame of MP3, or of AAC in stereo, is longer.
const MOST_FRAME_BYTES: u64 = 2048;
/// A pipe has shown whether it holds audio by this much, not counting a tag that it starts with.
const TELLING_BYTES: u64 = 4 << 20;
/// The most that an ID3v2 tag can state.
const MOST_TAG_BYTES: u64 = 1 << 28;

/// Keeps a pipe in a temporary file, since some formats have their index at the end. One that has
/// more wrong with its start than that the rest is missing is refused there.
pub(crate) fn spool(mut pipe: impl Read, choice: Choice) -> Result<Span> {
    let start = Span::spool(pipe.by_ref().take(TELLING_BYTES))?;
    if start.len() < TELLING_BYTES {
        return Ok(start);
    }
    let tag_bytes = appended::first_tag_bytes(&start)?.unwrap_or(0);
    let start = start.with_more(pipe.by_ref().take(tag_bytes.min(MOST_TAG_BYTES)))?;
    match first(&start, &mut Survey::new(choice)) {
        // The reader meets the same fault, and explains it.
        Err(error) if !format!("{error:#}").contains(CUT_SHORT) => Ok(start),
        _ => start.with_more(pipe),
    }
}

/// The first recording in a file.
pub(crate) fn first(file: &Span, survey: &mut Survey) -> Result<Part> {
    let opening = appended::split_first(file)?.0.peek(RUN_BYTES)?;
    if kind_of(&opening, true).is_none() {
        unsupported::check_container(&opening)?;
    }
    let Some(start) = Start::find(file, true, &mut survey.warnings)? else {
        unsupported::check_stream(&opening)?;
        bail!(UNKNOWN);
    };
    let part = open(&start, survey)?;
    for tags in [start.tags, appended::split_last(&start.span)?.1] {
        appended::read(&tags, part.layout.rate, &mut survey.metadata)?;
    }
    Ok(part)
}

/// The recording in what is left after another, if there is one. Its metadata is not kept.
pub(crate) fn next(rest: &Span, survey: &mut Survey) -> Result<Option<Part>> {
    let start = Start::find(rest, false, &mut survey.warnings)?;
    let metadata = std::mem::take(&mut survey.metadata);
    let part = start.map(|start| open(&start, survey)).transpose();
    survey.metadata = metadata;
    part
}

fn open(Start { kind, span, .. }: &Start, survey: &mut Survey) -> Result<Part> {
    match kind {
        Kind::Wav => wav::open(span, survey),
        Kind::Wave64 => wav::wave64::open(span, survey),
        Kind::Aiff => aiff::open(span, survey),
        Kind::Caf => caf::open(span, survey),
        Kind::Flac => flac::open(span, survey),
        Kind::Ogg => ogg::open(span, survey),
        Kind::Mp4 => mp4::open(span, survey),
        Kind::Matroska => matroska::open(span, survey),
        Kind::Mp3 => mp3::open(span, survey),
        Kind::Adts => packets::open_adts(span),
    }
}

/// Where audio begins.
struct Start {
    kind: Kind,
    span: Span,
    /// Those that come before it.
    tags: Vec<Span>,
}

impl Start {
    /// The first in `span`, with a warning of any litter before it. A stream is cut anywhere, so
    /// part of a frame at the start of a file that `is_first` is not litter.
    fn find(span: &Span, is_first: bool, warnings: &mut Warnings) -> Result<Option<Self>> {
        let (mut span, mut tags) = appended::split_first(span)?;
        while let Some((kind, at)) = search(&span)? {
            let is_stream = matches!(kind, Some(Kind::Mp3 | Kind::Adts));
            if !(is_first && is_stream && at < MOST_FRAME_BYTES) {
                pass_over(&span.first(at), warnings)?;
            }
            span = span.after(at);
            match kind {
                Some(kind) => return Ok(Some(Self { kind, span, tags })),
                None => (span, tags) = appended::split_first(&span)?,
            }
        }
        pass_over(&appended::without_last_tags(&span)?, warnings)?;
        Ok(None)
    }
}

/// What comes first, and after how many bytes. It has no kind if it is an ID3v2 tag, whose picture
/// must not be searched.
fn search(span: &Span) -> Result<Option<(Option<Kind>, u64)>> {
    for len in SEARCHES_BYTES {
        let bytes = span.peek(len + RUN_BYTES)?;
        for at in 0..len.min(bytes.len() as u64) {
            let bytes = &bytes[at as usize..];
            let kind = kind_of(bytes, at == 0);
            let is_tag = matches!(bytes, [b'I', b'D', b'3', 2..=4, 0, ..])
                && appended::first_tag_bytes(&span.after(at))?
                    .is_some_and(|it| it <= span.len() - at);
            if kind.is_some() || is_tag {
                return Ok(Some((kind, at)));
            }
        }
    }
    Ok(None)
}

/// What `bytes` start with. Less will do to tell it where audio `is_expected`.
fn kind_of(bytes: &[u8], is_expected: bool) -> Option<Kind> {
    Kind::of(bytes)
        .or_else(|| (is_expected && mp4::begins_unsigned(bytes)).then_some(Kind::Mp4))
        .or_else(|| mp3::begins(bytes, is_expected).then_some(Kind::Mp3))
        .or_else(|| packets::begins_adts(bytes, is_expected).then_some(Kind::Adts))
}

/// Owns up to bytes that are left out, unless they are padding.
fn pass_over(litter: &Span, warnings: &mut Warnings) -> Result<()> {
    if !is_blank(litter)? {
        let len = litter.len();
        warnings.add_here(&format!(
            "{len} bytes could not be read as audio, and were left out"
        ));
    }
    Ok(())
}
