//! The header of an audio track.

use anyhow::{Context, Result};

use super::block::{XIPH_LACING, laced};
use super::element::Children;
use crate::choice::Listing;
use crate::coded::aac;
use crate::pcm::{Encoding, Sort};
use crate::speakers::Speakers;
use crate::track::Coding;
use crate::{damaged, unsupported, wav};

pub(super) const TRACK_ENTRY: u32 = 0xAE;
pub(super) const NUMBER: u32 = 0xD7;
pub(super) const TYPE: u32 = 0x83;
const UID: u32 = 0x73C5;
const IS_ENABLED: u32 = 0xB9;
const IS_DEFAULT: u32 = 0x88;
const NAME: u32 = 0x536E;
const LANGUAGE: u32 = 0x22_B59C;
const CODEC_ID: u32 = 0x86;
const CODEC_PRIVATE: u32 = 0x63A2;
const CODEC_DELAY: u32 = 0x56AA;
const AUDIO: u32 = 0xE1;
const RATE: u32 = 0xB5;
const CHANNELS: u32 = 0x9F;
const BITS: u32 = 0x6264;
const CONTENT_ENCODINGS: u32 = 0x6D80;
const CONTENT_ENCODING: u32 = 0x6240;
const COMPRESSION: u32 = 0x5034;
const ALGORITHM: u32 = 0x4254;
const ALGORITHM_SETTINGS: u32 = 0x4255;
/// The algorithm that leaves off the bytes that every packet starts with.
const STRIPPING: u64 = 3;
/// ALAC's configuration, without the layout that may follow it.
const ALAC_BYTES: usize = 24;

pub(super) struct Entry {
    pub number: Option<u64>,
    pub uid: Option<u64>,
    pub coding: Coding,
    pub rate: u32,
    /// The encoder's lead-in, if it is stated.
    pub delay_s: Option<f64>,
    pub prefix: Vec<u8>,
    pub listing: Listing,
}

impl Entry {
    pub fn read(entry: &Children) -> Result<Self> {
        let audio = entry.within(AUDIO)?;
        let channels = audio.number(CHANNELS)?.unwrap_or(1) as usize;
        let rate = audio.float(RATE)?.unwrap_or(8_000.0).round() as u32;
        let encodings = entry.within(CONTENT_ENCODINGS)?;
        let compression = encodings.within(CONTENT_ENCODING)?.within(COMPRESSION)?;
        let is_stripped = compression.number(ALGORITHM)? == Some(STRIPPING);
        let steps = encodings.all(CONTENT_ENCODING).filter(|it| !it.is_empty());
        let coding = if steps.count() > is_stripped.into() {
            Coding::other("a compressed or encrypted track")
        } else {
            coding(entry, &audio, rate, channels)?
        };
        let is_on = |id| entry.number(id).map(|it| it != Some(0));
        let listing = Listing {
            language: entry.text(LANGUAGE)?.decoded().chars().take(16).collect(),
            title: entry.text(NAME)?.decoded().into_owned(),
            is_default: is_on(IS_DEFAULT)? && is_on(IS_ENABLED)?,
            ..coding.listing(channels)
        };
        Ok(Self {
            number: entry.number(NUMBER)?,
            uid: entry.number(UID)?,
            coding,
            rate,
            delay_s: entry.number(CODEC_DELAY)?.map(|ns| ns as f64 / 1e9),
            prefix: compression.bytes(ALGORITHM_SETTINGS)?,
            listing,
        })
    }
}

fn coding(entry: &Children, audio: &Children, rate: u32, channels: usize) -> Result<Coding> {
    let (id, private) = (entry.text(CODEC_ID)?, entry.bytes(CODEC_PRIVATE)?);
    let bits = audio.number(BITS)?.unwrap_or(0) as u32;
    let pcm = |sort, is_big_endian| -> Result<Coding> {
        let sort = if bits == 8 { Sort::Unsigned } else { sort };
        let encoding = Encoding::new(rate, channels, sort, bits, is_big_endian)?;
        Ok(Coding::Pcm(encoding, Speakers::default()))
    };
    Ok(match &id.decoded()[..] {
        "A_OPUS" => Coding::Opus(private),
        "A_VORBIS" => vorbis(&private).with_context(|| damaged("its Vorbis headers are wrong"))?,
        "A_FLAC" => Coding::Flac(private.get(4..).unwrap_or_default().into()),
        // Some writers leave an MP4's next atom on it.
        "A_ALAC" => Coding::Alac(private.into_iter().take(ALAC_BYTES).collect()),
        "A_MPEG/L3" => Coding::Mp3,
        "A_PCM/INT/LIT" => pcm(Sort::Signed, false)?,
        "A_PCM/INT/BIG" => pcm(Sort::Signed, true)?,
        "A_PCM/FLOAT/IEEE" => pcm(Sort::Float, false)?,
        "A_MS/ACM" => match wav::parse_format(&private, false)? {
            wav::Format::Pcm(it) => Coding::Pcm(it, Speakers::of_mask(it.layout.speakers)),
            wav::Format::Coded(tag) => Coding::Other(unsupported::wave_codec(tag)),
        },
        id if id.starts_with("A_AAC") && id.ends_with("/SBR") => {
            Coding::other(aac::HIGH_EFFICIENCY)
        }
        id if id.starts_with("A_AAC") && !private.is_empty() => Coding::aac(&private),
        "A_AC3" => Coding::other("AC-3"),
        "A_EAC3" => Coding::other("E-AC-3"),
        "A_MPEG/L2" => Coding::other("MP2"),
        id => Coding::Other(format!("{:.40}", id.trim_start_matches("A_"))),
    })
}

fn vorbis(private: &[u8]) -> Option<Coding> {
    let [identity, _, setup] = laced(private, private.len() as u64, XIPH_LACING)?[..] else {
        return None;
    };
    let header = |(at, len): (u64, u64)| private[at as usize..][..len as usize].to_vec();
    Some(Coding::Vorbis(header(identity), header(setup)))
}
