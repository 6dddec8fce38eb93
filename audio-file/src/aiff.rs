//! AIFF and AIFF-C files. Symphonia takes none from a pipe, and gives neither loops nor layouts.

use std::collections::HashMap;
use std::io::BufReader;

use anyhow::{Context, Result, bail, ensure};

use super::chunks::{Chunks, Dialect, Head, is_placeholder};
use super::metadata::sampler::{self, Loop, Turn};
use super::metadata::{Marker, Metadata, Tag, Text, appended};
use super::part::Part;
use super::pcm::{Encoding, Sort};
use super::span::Span;
use super::speakers::Speakers;
use super::survey::Survey;
use super::{Fields, NO_CHANNELS, number, unsupported};

const DIALECT: Dialect = Dialect {
    head: Head::Short,
    is_big_endian: true,
    samples_id: b"SSND",
    format_ids: &[b"COMM", b"CHAN"],
    passed_ids: &[b"FVER", b"FLLR", b"APPL"],
};
/// The samples' chunk starts with their offset and a block size.
const SOUND_HEAD_BYTES: u64 = 8;

pub(crate) fn open(span: &Span, survey: &mut Survey) -> Result<Part> {
    let is_compressed = span.peek(12)?.ends_with(b"AIFC");
    let span = span.after(12);
    let mut chunks = Chunks::new(DIALECT);
    let mut source = BufReader::new(span.cursor());
    let (claimed, at) = chunks.read_to_samples(&mut source, &mut survey.metadata)?;
    let sound = span.after(at);
    let is_unset = claimed < SOUND_HEAD_BYTES || is_placeholder(claimed) && sound.len() < claimed;
    let mut body = chunks.read_body(&sound, (!is_unset).then_some(claimed), survey)?;
    let offset = number(&sound.peek(4)?, true);
    body.samples = body.samples.after(SOUND_HEAD_BYTES + offset);

    let common = chunks.get(b"COMM").context("it has no \"COMM\" chunk")?;
    let encoding = encoding(common, is_compressed)?;
    let layout = encoding.layout;
    let speakers = match chunks.get(b"CHAN") {
        Some(stated) => Speakers::core_audio(stated, layout.channels).unwrap_or_default(),
        // Of the orders in AIFF's specification, programs keep only to this one: left, right, centre.
        None if layout.channels == 3 => Speakers::of_mask(0b111),
        None => Speakers::default(),
    };
    read_metadata(&chunks, layout.rate, &mut survey.metadata);
    Ok(Part::pcm(encoding, speakers, body))
}

fn encoding(common: &[u8], is_compressed: bool) -> Result<Encoding> {
    let len = if is_compressed { 22 } else { 18 };
    let common = common
        .get(..len)
        .context("its \"COMM\" chunk is too short")?;
    let field = |at: usize, len: usize| number(&common[at..at + len], true);
    let (channels, bits) = (field(0, 2), field(6, 2) as u32);
    ensure!(channels > 0, NO_CHANNELS);
    // The rate is an 80-bit float: a biased exponent, and a 64-bit mantissa with its leading 1.
    let rate = field(10, 8) as f64 * 2f64.powi(field(8, 2) as i32 - 16_383 - 63);

    let name = common[18..].to_ascii_lowercase();
    let (sort, bits) = match (&name[..], bits) {
        // Fewer bits than a sample has room for lie at its top.
        (b"" | b"none" | b"twos" | b"sowt", 1..=32) => (Sort::Signed, bits.next_multiple_of(8)),
        (b"" | b"none" | b"twos" | b"sowt", _) => {
            bail!("its header is impossible: samples of {bits} bits")
        }
        (b"in24" | b"42ni", _) => (Sort::Signed, 24),
        (b"in32" | b"23ni", _) => (Sort::Signed, 32),
        (b"raw ", 8) => (Sort::Unsigned, 8),
        (b"fl32", _) => (Sort::Float, 32),
        (b"fl64", _) => (Sort::Float, 64),
        (b"alaw", _) => (Sort::ALaw, 8),
        (b"ulaw", _) => (Sort::MuLaw, 8),
        _ => bail!(unsupported::encoding(name.escape_ascii())),
    };
    let is_big_endian = !matches!(&name[..], b"sowt" | b"42ni" | b"23ni");
    Encoding::new(
        rate.round() as u32,
        channels as usize,
        sort,
        bits,
        is_big_endian,
    )
}

fn read_metadata(chunks: &Chunks, rate: u32, metadata: &mut Metadata) {
    let mut markers = markers(chunks.get(b"MARK").unwrap_or_default());
    let mut tags = Vec::new();
    let places: HashMap<u32, usize> = (markers.iter().map(|it| it.id)).zip(0..).collect();
    for (id, text) in comments(chunks.get(b"COMT").unwrap_or_default()) {
        match places.get(&id).filter(|_| id != 0) {
            Some(&place) => markers[place].note = text,
            None => tags.push(Tag::new("COMMENT", text)),
        }
    }
    if let Some(instrument) = chunks.get(b"INST").filter(|it| it.len() >= 20) {
        let frame_of = |id: &[u8]| Some(markers[*places.get(&(number(id, true) as u32))?].frame);
        // The sustain loop and the release loop.
        let loops = instrument[8..20].chunks(6).filter_map(|fields| {
            let turn = match number(&fields[..2], true) {
                1 => Turn::Forward,
                2 => Turn::Alternating,
                _ => return None,
            };
            let frames = frame_of(&fields[2..4])?..frame_of(&fields[4..])?;
            Some(Loop { frames, turn })
        });
        // The detuning is what to add in playing, so the recording lies the other way.
        let note = f64::from(instrument[0]) - f64::from(instrument[1] as i8) / 100.0;
        metadata.chunks.push(sampler::chunk(rate, note, loops));
    }
    metadata.add_markers(markers);
    for chunk in &chunks.found {
        let key = match &chunk.id {
            b"NAME" => "TITLE",
            b"AUTH" => "ARTIST",
            b"(c) " => "COPYRIGHT",
            b"ANNO" => "COMMENT",
            b"ID3 " | b"id3 " => {
                appended::read_tag(&chunk.body, rate, metadata);
                continue;
            }
            b"iXML" => {
                metadata.chunks.push(chunk.clone());
                continue;
            }
            _ => continue,
        };
        tags.push(Tag::new(key, Text::until_nul(&chunk.body)));
    }
    metadata.add_tags(tags);
}

fn markers(body: &[u8]) -> Vec<Marker> {
    let mut fields = Fields::new(body, true);
    let count = fields.number(2).unwrap_or(0);
    let marker = |_| {
        let (id, frame, len) = (fields.number(2)?, fields.number(4)?, fields.number(1)?);
        let name = Text::until_nul(fields.bytes(len as usize)?);
        fields.bytes(1 - len as usize % 2);
        Some(Marker::new(id as u32, frame, name))
    };
    (0..count).map_while(marker).collect()
}

/// Each with the ID of its marker, or 0.
fn comments(body: &[u8]) -> Vec<(u32, Text)> {
    let mut fields = Fields::new(body, true);
    let count = fields.number(2).unwrap_or(0);
    let comment = |_| {
        let (_date, id, len) = (fields.u32()?, fields.number(2)?, fields.number(2)?);
        let text = Text::until_nul(fields.bytes(len as usize)?);
        fields.bytes(len as usize % 2);
        Some((id as u32, text))
    };
    (0..count).map_while(comment).collect()
}
