//! How a track of an MP4 or a Matroska file is encoded, as its header says.

use anyhow::{Context, Result};
use symphonia::core::codecs::audio::{AudioCodecParameters, well_known as id};

use crate::choice::Listing;
use crate::coded::aac;
use crate::coded::codec::Codec;
use crate::coded::guard::guarded;
use crate::pcm::Encoding;
use crate::speakers::Speakers;
use crate::{damaged, flac, mp3, unsupported};

#[derive(Clone, PartialEq)]
pub(crate) enum Coding {
    /// Each with its configuration.
    Aac(Vec<u8>),
    Alac(Vec<u8>),
    Opus(Vec<u8>),
    /// With its blocks of metadata.
    Flac(Vec<u8>),
    /// With its first header and its third.
    Vorbis(Vec<u8>, Vec<u8>),
    Mp3,
    Pcm(Encoding, Speakers),
    /// With its name.
    Other(String),
}

impl Coding {
    pub fn aac(configuration: &[u8]) -> Self {
        aac::other_kind(configuration).map_or_else(|| Self::Aac(configuration.into()), Self::other)
    }

    pub fn other(name: &str) -> Self {
        Self::Other(name.to_owned())
    }

    /// Refuses one that is not read, before the work of finding its packets.
    pub fn check(&self) -> Result<()> {
        match self {
            Self::Other(name) => Err(unsupported::encoding(name)),
            _ => Ok(()),
        }
    }

    pub fn is_lossy(&self) -> bool {
        !matches!(self, Self::Alac(_) | Self::Flac(_) | Self::Pcm(..))
    }

    /// `channels` is the container's number, which an MP4 of AAC or ALAC gives as 2 whatever it is.
    pub fn listing(&self, channels: usize) -> Listing {
        let name = match self {
            Self::Aac(_) => "AAC",
            Self::Alac(_) => "ALAC",
            Self::Opus(_) => "Opus",
            Self::Flac(_) => "FLAC",
            Self::Vorbis(..) => "Vorbis",
            Self::Mp3 => "MP3",
            Self::Pcm(..) => "PCM",
            Self::Other(name) => name,
        };
        let is_doubtful = matches!(self, Self::Aac(_) | Self::Alac(_));
        let codec = is_doubtful
            .then(|| guarded(|| self.codec(&[])).ok())
            .flatten();
        Listing {
            codec: name.to_owned(),
            channels: codec.map_or(channels, |it| it.layout.channels),
            is_supported: !matches!(self, Self::Other(_)),
            ..Listing::default()
        }
    }

    /// MP3 states its rate and channels only in its packets, so it needs the `first`.
    pub fn codec(&self, first: &[u8]) -> Result<Codec> {
        let configured = |id, configuration: &[u8]| {
            let mut parameters = AudioCodecParameters::new();
            parameters
                .for_codec(id)
                .with_extra_data(configuration.into());
            Codec::new(&parameters)
        };
        match self {
            Self::Aac(configuration) => configured(id::CODEC_ID_AAC, configuration),
            Self::Alac(configuration) => configured(id::CODEC_ID_ALAC, configuration),
            Self::Opus(head) => Codec::opus(head),
            Self::Flac(blocks) => {
                let mut codec = flac::codec(blocks.get(4..).unwrap_or_default())?;
                codec.speakers = Speakers::of_mask(flac::stated_speakers(blocks)?);
                Ok(codec)
            }
            Self::Vorbis(identity, setup) => Codec::vorbis(identity, setup),
            Self::Mp3 => {
                unsupported::check_stream(first)?;
                mp3::codec(first).with_context(|| damaged("its first frame is not MP3"))?
            }
            Self::Pcm(encoding, speakers) => Ok(Codec::pcm(*encoding, speakers.clone())),
            Self::Other(name) => Err(unsupported::encoding(name)),
        }
    }
}
