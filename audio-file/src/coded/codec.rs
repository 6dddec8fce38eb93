//! Turns packets into samples.

use std::io::ErrorKind;

use anyhow::{Context, Result, anyhow, bail, ensure};
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use lewton::samples::InterleavedSamples;
use opus_pure::{ChannelLayout, MAX_PACKET_SAMPLES, OpusMSDecoder};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{
    AudioCodecParameters, AudioDecoder, AudioDecoderOptions, well_known as id,
};
use symphonia::core::errors::Error;
use symphonia::core::packet::PacketRef;
use symphonia::core::units::{Duration, Timestamp};

use super::aac;
use super::guard::guarded;
use crate::pcm::Encoding;
use crate::speakers::{self, Speakers};
use crate::{
    CUT_SHORT, Layout, NO_CHANNELS, SampleFormat, WRONG_CHECKSUM, damaged, number, unsupported,
};

/// Opus counts its time at this rate, whatever was recorded.
const OPUS_RATE: u32 = 48_000;

pub(crate) struct Codec {
    kind: Kind,
    pub layout: Layout,
    pub speakers: Speakers,
    /// The frames at the start that its own header says are not of the recording.
    pub lead_in: u64,
    /// The packets, bytes and frames that have been decoded.
    packets: u64,
    pub bytes: u64,
    pub frames: u64,
    /// The frames that its checksum is of, where a copy of a part would keep it.
    pub summed_frames: Option<u64>,
}

enum Kind {
    Symphonia(Box<dyn AudioDecoder>, Vec<f64>),
    Vorbis(Box<(IdentHeader, SetupHeader)>, PreviousWindowRight),
    /// With the gain that its header asks for.
    Opus(Box<OpusMSDecoder>, f64, Vec<f32>),
    Pcm(Encoding, Vec<f64>),
}

impl Codec {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        let stated = (parameters.sample_rate).zip(parameters.channels.clone());
        if parameters.codec == id::CODEC_ID_OPUS {
            return match (&parameters.extra_data, stated) {
                (Some(head), _) if head.starts_with(b"OpusHead") => Self::opus(head),
                (_, Some((rate, channels))) => Self::opus_of(rate, channels.count(), 0, 1.0),
                _ => Err(anyhow!("it does not state its sample rate and channels")),
            };
        }
        let configuration = parameters.extra_data.as_deref();
        if parameters.codec == id::CODEC_ID_AAC
            && let Some(kind) = configuration.and_then(aac::other_kind)
        {
            bail!(unsupported::encoding(kind));
        }
        let options = AudioDecoderOptions::default().verify(true);
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &options)
            .map_err(explain)?;
        // An M4A's container can be wrong about the channels, and its decoder's empty buffer is
        // right. MP3's decoder knows nothing until it has decoded a frame.
        let spec = decoder.last_decoded().spec().clone();
        let (rate, channels) = stated
            .filter(|_| parameters.codec == id::CODEC_ID_MP3)
            .unwrap_or((spec.rate(), spec.channels().clone()));
        let count = channels.count();
        ensure!(count > 0, NO_CHANNELS);
        let speakers = match (parameters.codec, channels) {
            (id::CODEC_ID_FLAC, _) => Speakers::of_mask(speakers::flac_default(count)),
            (id::CODEC_ID_ALAC, _) if count > 6 => Speakers::wide_alac(count),
            (_, Channels::Positioned(at)) if count > 2 => Speakers::of_mask(at.bits() as u32),
            _ => Speakers::default(),
        };
        let kind = Kind::Symphonia(decoder, Vec::new());
        let mut codec = Self::lossy(kind, rate, count, speakers);
        if let Some(format) = lossless_format(parameters) {
            codec.layout.format = format;
        }
        Ok(codec)
    }

    pub fn pcm(encoding: Encoding, speakers: Speakers) -> Self {
        let (layout, kind) = (encoding.layout, Kind::Pcm(encoding, Vec::new()));
        Self {
            layout,
            ..Self::lossy(kind, layout.rate, layout.channels, speakers)
        }
    }

    /// From its first header and its third.
    pub fn vorbis(identity: &[u8], setup: &[u8]) -> Result<Self> {
        let identity = read_header_ident(identity).map_err(damaged)?;
        let blocks = (identity.blocksize_0, identity.blocksize_1);
        let setup = read_header_setup(setup, identity.audio_channels, blocks).map_err(damaged)?;
        let (rate, channels) = (identity.audio_sample_rate, identity.audio_channels.into());
        let kind = Kind::Vorbis(Box::new((identity, setup)), PreviousWindowRight::new());
        Ok(Self::lossy(
            kind,
            rate,
            channels,
            Speakers::vorbis(channels),
        ))
    }

    /// From the header of RFC 7845, or from its big-endian version 0 in an M4A.
    pub fn opus(head: &[u8]) -> Result<Self> {
        let head = head.get(8..).filter(|it| it.len() >= 11);
        let head = head.context("its Opus header is too short")?;
        let field = |at: usize| number(&head[at..at + 2], head[0] == 0);
        let (channels, family) = (usize::from(head[1]), head[10]);
        let usual = ChannelLayout::surround(channels, family).ok().filter(|it| {
            let streams = [it.nb_streams as u8, it.nb_coupled_streams as u8];
            family == 0 || head[11..].starts_with(&[&streams, &it.mapping[..]].concat())
        });
        ensure!(
            usual.is_some(),
            unsupported::encoding(format!(
                "Opus with {channels} channels in an unusual mapping"
            ))
        );
        let gain_db = f64::from(field(8) as i16) / 256.0;
        Ok(Self {
            lead_in: field(2),
            ..Self::opus_of(OPUS_RATE, channels, family, 10f64.powf(gain_db / 20.0))?
        })
    }

    fn opus_of(rate: u32, channels: usize, family: u8, gain: f64) -> Result<Self> {
        let decoder = OpusMSDecoder::new(rate as i32, channels, family)
            .map_err(|error| unsupported::encoding(format!("Opus: {error}")))?;
        let room = vec![0.0; MAX_PACKET_SAMPLES * channels];
        let kind = Kind::Opus(Box::new(decoder), gain, room);
        Ok(Self::lossy(
            kind,
            rate,
            channels,
            Speakers::vorbis(channels),
        ))
    }

    fn lossy(kind: Kind, rate: u32, channels: usize, speakers: Speakers) -> Self {
        let layout = Layout {
            rate,
            channels,
            speakers: speakers.mask,
            format: SampleFormat::Int16,
        };
        Self {
            kind,
            layout,
            speakers,
            lead_in: 0,
            packets: 0,
            bytes: 0,
            frames: 0,
            summed_frames: None,
        }
    }

    /// Adds a packet's samples. Only ADPCM has to be told how many `frames` it holds.
    pub fn decode(&mut self, packet: &[u8], frames: u64, samples: &mut Vec<f64>) -> Result<()> {
        let before = samples.len();
        (self.packets, self.bytes) = (self.packets + 1, self.bytes + packet.len() as u64);
        guarded(|| self.decode_unguarded(packet, frames, samples))?;
        self.frames += ((samples.len() - before) / self.layout.channels) as u64;
        Ok(())
    }

    fn decode_unguarded(
        &mut self,
        packet: &[u8],
        frames: u64,
        samples: &mut Vec<f64>,
    ) -> Result<()> {
        match &mut self.kind {
            // It marks a place, and holds no time.
            _ if packet.is_empty() => {}
            Kind::Symphonia(decoder, block) => {
                let parameters = decoder.codec_params();
                if parameters.codec == id::CODEC_ID_AAC
                    && self.packets <= aac::TELLING_PACKETS
                    && aac::has_upper_octave(parameters, packet)
                {
                    bail!(unsupported::encoding(aac::HIGH_EFFICIENCY));
                }
                let packet = PacketRef::new(0, Timestamp::ZERO, Duration::new(frames), packet);
                let audio = decoder.decode_ref(&packet).map_err(|error| match error {
                    Error::IoError(cause) => damaged(cause),
                    error => explain(error),
                })?;
                let (rate, channels) = (audio.spec().rate(), audio.spec().channels().count());
                ensure!(
                    (rate, channels) == (self.layout.rate, self.layout.channels),
                    "its sample rate or number of channels changes part of the way through"
                );
                audio.copy_to_vec_interleaved(block);
                samples.append(block);
            }
            Kind::Vorbis(headers, overlap) => {
                let block: InterleavedSamples<f32> =
                    read_audio_packet_generic(&headers.0, &headers.1, packet, overlap)
                        .map_err(damaged)?;
                samples.extend(block.samples.into_iter().map(f64::from));
            }
            Kind::Opus(decoder, gain, room) => {
                let frames = decoder.decode(packet, MAX_PACKET_SAMPLES, room);
                let block = &room[..frames.map_err(damaged)? * self.layout.channels];
                samples.extend(block.iter().map(|&x| f64::from(x) * *gain));
            }
            Kind::Pcm(encoding, block) => {
                let is_whole = packet.len().is_multiple_of(encoding.frame_bytes());
                ensure!(is_whole, damaged("a packet ends within a frame"));
                encoding.decode(&mut packet.to_vec(), block);
                samples.append(block);
            }
        }
        Ok(())
    }

    /// At the end, compares the samples with the checksum, if there is one.
    pub fn verify(&mut self) -> Result<()> {
        if let Kind::Symphonia(decoder, _) = &mut self.kind
            && self
                .summed_frames
                .is_none_or(|frames| frames == self.frames)
        {
            ensure!(
                decoder.finalize().verify_ok != Some(false),
                damaged(WRONG_CHECKSUM)
            );
        }
        Ok(())
    }
}

fn lossless_format(parameters: &AudioCodecParameters) -> Option<SampleFormat> {
    let configuration = parameters.extra_data.as_deref().unwrap_or_default();
    let bits = match parameters.codec {
        id::CODEC_ID_MP3
        | id::CODEC_ID_AAC
        | id::CODEC_ID_ADPCM_MS
        | id::CODEC_ID_ADPCM_IMA_WAV
        | id::CODEC_ID_ADPCM_IMA_QT => return None,
        // ALAC's depth is the sixth byte of its own configuration, which CAF may wrap in two atoms.
        id::CODEC_ID_ALAC => {
            let is_wrapped = configuration.get(4..8) == Some(b"frma");
            u32::from(*configuration.get(if is_wrapped { 29 } else { 5 })?)
        }
        _ => parameters.bits_per_sample?,
    };
    Some(SampleFormat::holding(bits))
}

pub(super) fn explain(error: Error) -> anyhow::Error {
    match error {
        Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => anyhow!(CUT_SHORT),
        Error::IoError(error) => error.into(),
        Error::Unsupported(what) => unsupported::encoding(what),
        error => damaged(error),
    }
}
