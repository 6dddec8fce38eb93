//! AIFF, FLAC, MP3, Ogg, M4A and ADPCM, through Symphonia.

use std::fs::File;
use std::io::ErrorKind;

use anyhow::{Context, Result, anyhow, ensure};
use symphonia::core::audio::{AudioSpec, Channels};
use symphonia::core::codecs::audio::{
    AudioCodecParameters, AudioDecoder, AudioDecoderOptions, well_known as codec,
};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

use super::samples::Sample;
use super::{CUT_SHORT, Layout, SampleFormat};

const UNKNOWN: &str = "it is not a WAV, AIFF, FLAC, MP3, Ogg Vorbis or M4A file";
/// MP3 apart, a lossy file's stated length may or may not count its encoder's delay and padding.
const LOSSY_SLACK_FRAMES: u64 = 4096;

pub(super) struct Decoder {
    container: Box<dyn FormatReader>,
    codec: Box<dyn AudioDecoder>,
    track: u32,
    pub layout: Layout,
    pub stated_frames: Option<u64>,
    is_length_exact: bool,
    frames: u64,
}

impl Decoder {
    /// `start` is a copy of the file's first bytes.
    pub fn open(file: File, start: &[u8]) -> Result<Self> {
        // If it can seek, Symphonia guesses an MP3's length, and a good file would seem cut short.
        let source: Box<dyn MediaSource> = match start {
            [b'I', b'D', b'3', ..] | [0xFF, ..] => Box::new(ReadOnlySource::new(file)),
            _ => Box::new(file),
        };
        let stream = MediaSourceStream::new(source, Default::default());
        let container = symphonia::default::get_probe()
            .probe(
                &Default::default(),
                stream,
                Default::default(),
                Default::default(),
            )
            .map_err(|error| match error {
                Error::Unsupported(what) if what.contains("probe") => anyhow!(UNKNOWN),
                error => explain(error),
            })?;
        let (track, parameters) = container
            .default_track(TrackType::Audio)
            .and_then(|track| Some((track, track.codec_params.as_ref()?.audio()?)))
            .context("it has no audio track")?;
        ensure!(
            parameters.codec != codec::CODEC_ID_OPUS,
            "its codec is Opus, which is not supported; convert it to WAV or FLAC"
        );
        let options = AudioDecoderOptions::default().verify(true);
        let codec = symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &options)
            .map_err(explain)?;

        // An M4A's container can be wrong about the channels, and its decoder's empty buffer is
        // right. MP3's decoder knows nothing until it has decoded a frame.
        let spec = match (parameters.sample_rate, &parameters.channels) {
            (Some(rate), Some(channels)) if parameters.codec == codec::CODEC_ID_MP3 => {
                AudioSpec::new(rate, channels.clone())
            }
            _ => codec.last_decoded().spec().clone(),
        };
        let lossless = lossless_format(parameters);
        let layout = Layout {
            rate: spec.rate(),
            channels: spec.channels().count(),
            speakers: match spec.channels() {
                Channels::Positioned(at) if spec.channels().count() > 2 => at.bits() as u32,
                _ => 0,
            },
            format: lossless.unwrap_or(SampleFormat::Int16),
        };
        Ok(Self {
            track: track.id,
            stated_frames: track.num_frames,
            is_length_exact: lossless.is_some() || parameters.codec == codec::CODEC_ID_MP3,
            container,
            codec,
            layout,
            frames: 0,
        })
    }

    /// Replaces `samples` with the next whole frames, or with none at the end.
    pub fn read<T: Sample>(&mut self, samples: &mut Vec<T>) -> Result<()> {
        samples.clear();
        while samples.is_empty() {
            let Some(packet) = self.container.next_packet().map_err(explain)? else {
                return self.check_whole();
            };
            if packet.track_id != self.track {
                continue;
            }
            let audio = self.codec.decode(&packet).map_err(explain)?;
            let (rate, channels) = (audio.spec().rate(), audio.spec().channels().count());
            ensure!(
                (rate, channels) == (self.layout.rate, self.layout.channels),
                "its sample rate or channel count changes part of the way through"
            );
            audio.copy_to_vec_interleaved(samples);
            self.frames += audio.frames() as u64;
        }
        Ok(())
    }

    fn check_whole(&mut self) -> Result<()> {
        let slack = if self.is_length_exact {
            0
        } else {
            LOSSY_SLACK_FRAMES
        };
        let (stated, found) = (self.stated_frames.unwrap_or(0), self.frames);
        ensure!(
            found + slack >= stated,
            "{CUT_SHORT} or damaged: its header promises {stated} frames, and it holds {found}"
        );
        ensure!(
            self.codec.finalize().verify_ok != Some(false),
            "the file is damaged: its samples do not match its checksum"
        );
        Ok(())
    }
}

fn lossless_format(parameters: &AudioCodecParameters) -> Option<SampleFormat> {
    match parameters.codec {
        codec::CODEC_ID_MP3
        | codec::CODEC_ID_AAC
        | codec::CODEC_ID_VORBIS
        | codec::CODEC_ID_ADPCM_MS
        | codec::CODEC_ID_ADPCM_IMA_WAV
        | codec::CODEC_ID_ADPCM_IMA_QT => None,
        codec::CODEC_ID_PCM_F32BE | codec::CODEC_ID_PCM_F32LE => Some(SampleFormat::Float32),
        codec::CODEC_ID_PCM_F64BE | codec::CODEC_ID_PCM_F64LE => Some(SampleFormat::Float64),
        codec::CODEC_ID_PCM_ALAW => Some(SampleFormat::ALaw),
        codec::CODEC_ID_PCM_MULAW => Some(SampleFormat::MuLaw),
        // ALAC's depth is the sixth byte of its own configuration.
        codec::CODEC_ID_ALAC => {
            let bits = *parameters.extra_data.as_ref()?.get(5)?;
            Some(SampleFormat::holding(bits.into()))
        }
        _ => parameters.bits_per_sample.map(SampleFormat::holding),
    }
}

fn explain(error: Error) -> anyhow::Error {
    match error {
        Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => anyhow!(CUT_SHORT),
        Error::IoError(error) => error.into(),
        Error::Unsupported(what) => anyhow!("its encoding is not supported ({what})"),
        Error::ResetRequired => anyhow!("it is a chain of several streams; split it first"),
        error => anyhow!("the file is damaged ({error})"),
    }
}
