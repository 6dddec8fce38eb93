//! One link of an Ogg chain, in Vorbis, Opus or FLAC. Its pages are stepped through here, so that a
//! lost one is noticed and the link's end is known.

use anyhow::{Context, Result, ensure};
use ogg::reading::{BasePacketReader, PageParser};

use super::choice::Listing;
use super::coded::Trim;
use super::coded::codec::Codec;
use super::kind::Kind;
use super::metadata::{Metadata, appended, foreign};
use super::part::{Decoder, Part};
use super::span::Span;
use super::speakers::Speakers;
use super::survey::{Survey, Warnings};
use super::{CUT_SHORT, damaged, flac, number, unsupported};

/// How the first packet of each codec starts.
const VORBIS: &[u8] = b"\x01vorbis";
const OPUS: &[u8] = b"OpusHead";
const FLAC: &[u8] = b"\x7FFLAC";
const SPEEX: &[u8] = b"Speex   ";
const CODECS: [(&[u8], &str); 4] = [
    (VORBIS, "Vorbis"),
    (OPUS, "Opus"),
    (FLAC, "FLAC"),
    (SPEEX, "Speex"),
];
/// The head of a page, before its table of sizes.
const HEAD_BYTES: usize = 27;
/// No codec pads its end by more: Vorbis's longest block, and over Opus's longest packet.
const MOST_PADDING_FRAMES: u64 = 8192;

/// The pages of one of the link's streams.
struct Pages {
    rest: Span,
    packets: BasePacketReader,
    serial: u64,
    sequence: u32,
    /// Whether the pages that begin streams are over, so that another is the next link's.
    is_under_way: bool,
    has_ended: bool,
    /// How many frames there are up to the end of the last page, from wherever the stream began.
    granule: u64,
}

impl Pages {
    /// Makes the next page's packets ready. False at the link's end. A recording of a broadcast
    /// `may_jump` from the headers to wherever it was.
    fn turn(&mut self, may_jump: bool) -> Result<bool> {
        loop {
            let start = self.rest.peek(HEAD_BYTES as u64 + 255)?;
            if !start.starts_with(b"OggS") {
                return Ok(false);
            }
            let head: [u8; HEAD_BYTES] = *start.first_chunk().context(CUT_SHORT)?;
            let (is_first, is_last) = (head[5] & 2 != 0, head[5] & 4 != 0);
            if is_first && self.is_under_way {
                return Ok(false);
            }
            self.is_under_way |= !is_first;
            let (mut page, segments) = PageParser::new(head).map_err(damaged)?;
            let sizes = start[HEAD_BYTES..].get(..segments).context(CUT_SHORT)?;
            let len = page.parse_segments(sizes.to_vec()) as u64;
            self.rest = self.rest.after((HEAD_BYTES + segments) as u64);
            ensure!(len <= self.rest.len(), CUT_SHORT);
            let body = self.rest.take(len)?;

            let (serial, sequence) = (number(&head[14..18], false), number(&head[18..22], false));
            let page = page.parse_packet_data(body);
            let page = page.map_err(|_| damaged("a page does not match its checksum"))?;
            if self.serial != serial {
                continue;
            }
            if !is_first && sequence as u32 != self.sequence {
                ensure!(may_jump, damaged("a page is missing"));
                self.packets.update_after_seek();
            }
            self.sequence = (sequence as u32).wrapping_add(1);
            self.packets.push_page(page).map_err(damaged)?;
            (self.has_ended, self.granule) = (is_last, number(&head[6..14], false));
            return Ok(true);
        }
    }

    fn header(&mut self) -> Result<Vec<u8>> {
        loop {
            if let Some(packet) = self.packets.read_packet() {
                return Ok(packet.data);
            }
            ensure!(self.turn(false)?, CUT_SHORT);
        }
    }
}

struct Link {
    pages: Pages,
    codec: Codec,
    trim: Trim,
    /// The granule position that the frames decoded so far come to. None before the first.
    position: Option<u64>,
}

pub(crate) fn open(span: &Span, survey: &mut Survey) -> Result<Part> {
    let (serials, listings): (Vec<_>, _) = audio_streams(span)?.into_iter().unzip();
    let serial = serials[survey.tracks.choose(listings)?];
    let mut pages = Pages {
        rest: span.clone(),
        packets: BasePacketReader::new(),
        serial,
        sequence: 0,
        is_under_way: false,
        has_ended: false,
        granule: 0,
    };
    let codec = read_headers(&mut pages, &mut survey.metadata)?;
    let (layout, speakers) = (codec.layout, codec.speakers.clone());
    let link = Link {
        pages,
        trim: Trim::new(layout.channels, codec.lead_in, None),
        codec,
        position: None,
    };
    Ok(Part::coded(layout, speakers, link))
}

/// The serial number of each, from the pages that begin the link. Each holds its stream's first packet.
fn audio_streams(span: &Span) -> Result<Vec<(u64, Listing)>> {
    const MOST_STREAMS: usize = 256;
    let (mut rest, mut found) = (span.clone(), Vec::new());
    for _ in 0..MOST_STREAMS {
        let page = rest.peek(HEAD_BYTES as u64 + 255 + 16)?;
        let sizes =
            (page.get(HEAD_BYTES - 1)).and_then(|&len| page[HEAD_BYTES..].get(..len.into()));
        ensure!(sizes.is_some() || !found.is_empty(), CUT_SHORT);
        let Some(sizes) = sizes.filter(|_| page.starts_with(b"OggS") && page[5] & 2 != 0) else {
            break;
        };
        let body = &page[HEAD_BYTES + sizes.len()..];
        if let Some((start, name)) = CODECS.iter().find(|it| body.starts_with(it.0)) {
            let listing = Listing {
                codec: (*name).to_owned(),
                is_supported: *start != SPEEX,
                ..Listing::default()
            };
            found.push((number(&page[14..18], false), listing));
        }
        let len: usize = sizes.iter().map(|&it| 1 + usize::from(it)).sum();
        rest = rest.after((HEAD_BYTES + len) as u64);
    }
    Ok(found)
}

fn read_headers(pages: &mut Pages, metadata: &mut Metadata) -> Result<Codec> {
    let (first, mut second) = (pages.header()?, pages.header()?);
    ensure!(!first.starts_with(SPEEX), unsupported::encoding("Speex"));
    if first.starts_with(FLAC) {
        let info = flac::StreamInfo::parse(first.get(17..).unwrap_or_default())?;
        let mut blocks = flac::Blocks::default();
        while let Some((&[kind, ..], body)) = second.split_first_chunk::<4>() {
            if flac::Blocks::admit(kind, body.len() as u64, metadata) {
                blocks.add(kind, body.to_vec());
            }
            if flac::Blocks::is_last(kind) {
                break;
            }
            second = pages.header()?;
        }
        let mut codec = flac::codec(&first[17..])?;
        codec.speakers = Speakers::of_mask(blocks.read(&info, metadata));
        return Ok(codec);
    }
    let (codec, name) = if first.starts_with(OPUS) {
        (Codec::opus(&first)?, "OpusTags")
    } else {
        (Codec::vorbis(&first, &pages.header()?)?, "\x03vorbis")
    };
    let comments = second.strip_prefix(name.as_bytes());
    if let Some(comments) = comments.filter(|it| metadata.admit(it.len() as u64)) {
        foreign::read_comments(comments, codec.layout.rate, metadata);
    }
    Ok(codec)
}

impl Link {
    /// Adds the samples of the packets that are ready.
    fn decode(&mut self, samples: &mut Vec<f64>) -> Result<()> {
        while let Some(packet) = self.pages.packets.read_packet() {
            self.codec.decode(&packet.data, 0, samples)?;
        }
        Ok(())
    }

    /// Many voice messages lack the mark of a last page, and so does a file cut between pages.
    fn end(&mut self, warnings: &mut Warnings) -> Result<()> {
        if self.pages.has_ended {
            return self.codec.verify();
        }
        let rest = appended::without_last_tags(&self.pages.rest)?;
        let is_clean = rest.is_empty() || Kind::of(&rest.peek(Kind::SIGNATURE_BYTES)?).is_some();
        ensure!(is_clean, "{CUT_SHORT} or damaged: a page has no head");
        warnings.add_here("its stream stops with no mark of an end, so it may be cut short");
        Ok(())
    }
}

impl Decoder for Link {
    fn read(&mut self, samples: &mut Vec<f64>, warnings: &mut Warnings) -> Result<bool> {
        // The headers' last page can have audio on it too.
        self.decode(samples)?;
        if samples.is_empty() {
            if !self.pages.turn(self.position.is_none())? {
                return self.end(warnings).map(|()| false);
            }
            self.decode(samples)?;
        }
        let channels = self.codec.layout.channels;
        let (frames, granule) = ((samples.len() / channels) as u64, self.pages.granule);
        if frames == 0 {
            return Ok(true);
        }
        let position = self.position.unwrap_or(0).saturating_add(frames);
        // A position short of the frames means that some are padding. One far short is just wrong.
        let excess = position.saturating_sub(granule);
        let padding = if excess <= MOST_PADDING_FRAMES.min(frames) {
            excess
        } else {
            0
        };
        if self.pages.has_ended {
            samples.truncate((frames - padding) as usize * channels);
        } else if self.position.is_none() && self.codec.lead_in == 0 {
            self.trim.lead_in = padding;
        }
        self.position = Some(self.position.map_or(granule, |_| position));
        self.trim.apply(samples);
        Ok(true)
    }

    fn rest(&self) -> Span {
        self.pages.rest.clone()
    }
}
