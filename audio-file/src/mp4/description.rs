//! The record that says how an audio track is encoded.

use anyhow::{Context, Result};

use super::atom::{self, Atom};
use crate::coded::aac;
use crate::pcm::{Encoding, Sort};
use crate::span::Span;
use crate::speakers::Speakers;
use crate::track::Coding;
use crate::{Fields, number};

/// A track's coding and its number of channels, from its `minf` and its ticks in a second.
pub(super) fn read(media: &Span, timescale: u32) -> Result<(Coding, usize)> {
    let list = atom::body(media, "stbl/stsd")?;
    let count = number(&list.after(4).peek(4)?, true);
    let mut entry = Atom::at(&list.after(8))?.with_context(|| atom::fault("stsd"))?;
    let (coding, channels) = read_entry(&entry, timescale)?;
    for _ in 1..count {
        entry = Atom::at(&entry.rest)?.with_context(|| atom::fault("stsd"))?;
        if read_entry(&entry, timescale)?.0 != coding {
            return Ok((Coding::other("several, in one track"), channels));
        }
    }
    // The first source's last flag says that it is this file, and otherwise a name follows.
    let sources = atom::read(media, "dinf/dref")?;
    if sources.len() > 21 && sources[19] & 1 == 0 {
        return Ok((Coding::other("a reference to another file"), channels));
    }
    Ok((coding, channels))
}

/// The fields of an entry that come before its atoms.
struct Head {
    len: u64,
    rate: u32,
    channels: usize,
    bits: u32,
    /// Core Audio's, for `lpcm`.
    flags: u32,
}

impl Head {
    fn parse(bytes: &[u8], timescale: u32) -> Option<Self> {
        let mut fields = Fields::new(bytes.get(8..)?, true);
        let (version, _vendor) = (fields.number(2)?, fields.bytes(6)?);
        let (channels, bits) = (fields.number(2)?, fields.number(2)?);
        let (_compression, rate) = (fields.u32()?, fields.u32()? >> 16);
        let mut head = Self {
            len: 28,
            // The field cannot hold a high rate.
            rate: if timescale > 0xFFFF { timescale } else { rate },
            channels: channels as usize,
            bits: bits as u32,
            flags: 0,
        };
        // QuickTime's version 1 has four more numbers where ISO's has an atom, whose ID is in letters.
        if version == 1 && fields.rest.get(4) == Some(&0) {
            head.len += 16;
        } else if version == 2 {
            let (_size, rate, channels) = (fields.u32()?, fields.f64()?, fields.u32()?);
            let (_mark, bits, flags) = (fields.u32()?, fields.u32()?, fields.u32()?);
            (head.rate, head.channels) = (rate.round() as u32, channels as usize);
            (head.len, head.bits, head.flags) = (64, bits, flags);
        }
        Some(head)
    }
}

fn read_entry(entry: &Atom, timescale: u32) -> Result<(Coding, usize)> {
    let head = Head::parse(&entry.body.peek(64)?, timescale);
    let head = head.with_context(|| atom::fault("stsd"))?;
    let atoms = entry.body.after(head.len);
    // QuickTime wraps some in another.
    let setting = |id: &str| match atom::find(&atoms, id)? {
        Some(_) => atom::read(&atoms, id),
        None => atom::read(&atoms, &format!("wave/{id}")),
    };
    let versioned = |id| setting(id).map(|it| it.get(4..).unwrap_or_default().to_vec());
    let is_swapped = setting("enda")?.last() == Some(&1);
    let pcm = |sort, bits, is_big_endian| -> Result<Coding> {
        let encoding = Encoding::new(head.rate, head.channels, sort, bits, is_big_endian)?;
        let speakers = Speakers::core_audio(&versioned("chan")?, head.channels);
        Ok(Coding::Pcm(encoding, speakers.unwrap_or_default()))
    };
    let coding = match &entry.id {
        b"mp4a" => mpeg(&versioned("esds")?)?,
        b".mp3" | b"ms\0U" => Coding::Mp3,
        b"alac" => Coding::Alac(versioned("alac")?),
        b"fLaC" => Coding::Flac(versioned("dfLa")?),
        b"Opus" => Coding::Opus([b"OpusHead", &setting("dOps")?[..]].concat()),
        b"twos" | b"NONE" => pcm(Sort::Signed, head.bits, true)?,
        b"sowt" => pcm(Sort::Signed, head.bits, false)?,
        b"raw " => pcm(Sort::Unsigned, head.bits, true)?,
        b"in24" => pcm(Sort::Signed, 24, !is_swapped)?,
        b"in32" => pcm(Sort::Signed, 32, !is_swapped)?,
        b"fl32" => pcm(Sort::Float, 32, !is_swapped)?,
        b"fl64" => pcm(Sort::Float, 64, !is_swapped)?,
        b"alaw" => pcm(Sort::ALaw, 8, true)?,
        b"ulaw" => pcm(Sort::MuLaw, 8, true)?,
        b"lpcm" => {
            let sort = match head.flags {
                flags if flags & 1 != 0 => Sort::Float,
                flags if flags & 4 != 0 => Sort::Signed,
                _ => Sort::Unsigned,
            };
            pcm(sort, head.bits, head.flags & 2 != 0)?
        }
        id @ (b"ipcm" | b"fpcm") => {
            let stated = versioned("pcmC")?.first_chunk().copied();
            let [flags, bits] = stated.with_context(|| atom::fault("pcmC"))?;
            let sort = if id == b"fpcm" {
                Sort::Float
            } else {
                Sort::Signed
            };
            pcm(sort, bits.into(), flags & 1 == 0)?
        }
        b"ac-3" => Coding::other("AC-3"),
        b"ec-3" => Coding::other("E-AC-3"),
        b"samr" | b"sawb" => Coding::other("AMR"),
        b"ima4" | [b'm', b's', 0, 2 | 0x11] => Coding::other("ADPCM in MOV"),
        b"apac" => Coding::other("Apple's spatial audio"),
        b"enca" | b"drms" | b"aavd" => Coding::other("encrypted audio"),
        id => Coding::Other(id.escape_ascii().to_string()),
    };
    Ok((coding, head.channels))
}

fn mpeg(descriptors: &[u8]) -> Result<Coding> {
    let found = aac::descriptors(descriptors).with_context(|| atom::fault("esds"))?;
    Ok(match found {
        (0x40 | 0x66..=0x68, configuration) => Coding::aac(configuration),
        (0x69 | 0x6B, _) => Coding::Mp3,
        (0xA5, _) => Coding::other("AC-3"),
        (0xA9..=0xAC, _) => Coding::other("DTS"),
        (0xDD, _) => Coding::other("Vorbis in MP4"),
        (codec, _) => Coding::Other(format!("MPEG-4 object type {codec:#04x}")),
    })
}
