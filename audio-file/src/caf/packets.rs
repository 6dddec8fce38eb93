//! The packets of a compressed CAF file. Symphonia's reader loses its place after a padded table.

use anyhow::{Context, Result, bail, ensure};
use symphonia::core::audio::{Channels, Position};
use symphonia::core::codecs::audio::{AudioCodecParameters, well_known as id};

use super::description::Description;
use crate::chunks::{Body, Chunks};
use crate::coded::codec::Codec;
use crate::coded::{Trim, aac, next_number};
use crate::part::{Decoder, Part};
use crate::span::Span;
use crate::survey::Warnings;
use crate::{CUT_SHORT, Fields, unsupported};

/// No codec's packet is larger, in frames or in bytes.
const MOST_PACKET_SIZE: u64 = 1 << 20;

struct Caf {
    codec: Codec,
    trim: Trim,
    /// The bytes and the frames of every packet, or 0 where the table gives each its own.
    packet: (u64, u64),
    /// What is left of the table.
    table: std::vec::IntoIter<u8>,
    body: Body,
}

pub(super) fn open(about: &Description, chunks: &Chunks, body: Body) -> Result<Part> {
    let codec = Codec::new(&parameters(about, chunks.get(b"kuki"))?)?;
    let mut table = Fields::new(chunks.get(b"pakt").unwrap_or_default(), true);
    let (_count, frames, lead_in, padding) =
        (table.number(8), table.number(8), table.u32(), table.u32());
    let lead_in = lead_in
        .filter(|&it| it > 0)
        .map_or(codec.lead_in, u64::from);
    // The length is used only to cut off the padding, so it is not believed if it would cut more.
    let (layout, speakers) = (codec.layout, codec.speakers.clone());
    let sizes = table.rest.iter().filter(|&&byte| byte < 0x80).count() as u64;
    let most_frames = sizes * u64::from(about.packet_frames);
    let slack = lead_in + u64::from(padding.unwrap_or(0)) + 4 * u64::from(about.packet_frames);
    let frames = frames.filter(|&frames| sizes > 0 && most_frames.saturating_sub(frames) <= slack);
    let caf = Caf {
        trim: Trim::new(layout.channels, lead_in, frames),
        codec,
        packet: (about.packet_bytes.into(), about.packet_frames.into()),
        table: Vec::from(table.rest).into_iter(),
        body,
    };
    Ok(Part::coded(layout, speakers, caf))
}

fn parameters(about: &Description, cookie: Option<&[u8]>) -> Result<AudioCodecParameters> {
    let (codec, configuration) = match about.codec {
        b"alac" => (id::CODEC_ID_ALAC, cookie),
        b"aac " => (
            id::CODEC_ID_AAC,
            cookie.and_then(aac::descriptors).map(|it| it.1),
        ),
        b"opus" => (id::CODEC_ID_OPUS, cookie),
        b".mp3" => (id::CODEC_ID_MP3, None),
        b"ima4" => (id::CODEC_ID_ADPCM_IMA_QT, None),
        b"aach" | b"aacp" => bail!(unsupported::encoding(aac::HIGH_EFFICIENCY)),
        name => bail!(unsupported::encoding(name.escape_ascii())),
    };
    let frames = u64::from(about.packet_frames);
    let positions = Position::from_count(about.channels).filter(|_| frames <= MOST_PACKET_SIZE);
    let positions = positions
        .filter(|_| about.rate > 0)
        .context(about.impossible())?;
    let mut parameters = AudioCodecParameters::new();
    (parameters.for_codec(codec).with_sample_rate(about.rate))
        .with_channels(Channels::Positioned(positions))
        .with_max_frames_per_packet(frames)
        .with_frames_per_block(frames);
    parameters.extra_data = configuration.map(Into::into);
    Ok(parameters)
}

impl Decoder for Caf {
    fn read(&mut self, samples: &mut Vec<f64>, warnings: &mut Warnings) -> Result<bool> {
        let mut size = |fixed| {
            if fixed > 0 {
                Some(fixed)
            } else {
                next_number(&mut self.table)
            }
        };
        let (bytes, frames) = (size(self.packet.0), size(self.packet.1));
        let left = self.body.samples.len();
        let Some(bytes) = bytes.filter(|_| self.packet.0 == 0 || left > 0) else {
            // One byte can be a pad.
            if left > 1 {
                warnings.add_here(&format!(
                    "{left} bytes are not in its table of packets, and were left out"
                ));
            }
            return Ok(false);
        };
        ensure!(
            bytes <= left.min(MOST_PACKET_SIZE),
            "{CUT_SHORT} or damaged"
        );
        let packet = self.body.samples.take(bytes)?;
        self.codec.decode(&packet, frames.unwrap_or(0), samples)?;
        self.trim.apply(samples);
        Ok(true)
    }

    fn rest(&self) -> Span {
        self.body.rest.clone()
    }
}
