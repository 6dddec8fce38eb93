//! The blocks that come before FLAC's frames.

use anyhow::{Context, Result};
use symphonia::core::codecs::audio::{AudioCodecParameters, well_known::CODEC_ID_FLAC};

use super::MASK_KEY;
use crate::coded::codec::Codec;
use crate::metadata::{Metadata, foreign};
use crate::{Fields, Layout, SampleFormat, number, speakers, wav};

// The kinds of block that hold metadata.
const APPLICATION: u8 = 2;
const COMMENTS: u8 = 4;
const CUE_SHEET: u8 = 5;
const PICTURE: u8 = 6;
/// The bit of a kind that marks the last block.
const LAST: u8 = 0x80;

/// The first block.
pub(crate) struct StreamInfo {
    pub layout: Layout,
    pub bits: u32,
    /// 0 if the encoder did not know.
    pub frames: u64,
    /// Of the samples, or all zeros.
    pub md5: [u8; 16],
}

impl StreamInfo {
    pub const BYTES: usize = 34;

    pub fn parse(body: &[u8]) -> Result<Self> {
        let body: &[u8; Self::BYTES] = body.first_chunk().context("its header is too short")?;
        let packed = number(&body[10..18], true);
        let (channels, bits) = (
            (packed >> 41 & 7) as usize + 1,
            (packed >> 36 & 31) as u32 + 1,
        );
        Ok(Self {
            layout: Layout {
                rate: (packed >> 44) as u32,
                channels,
                speakers: speakers::flac_default(channels),
                format: SampleFormat::holding(bits),
            },
            bits,
            frames: packed & ((1 << 36) - 1),
            md5: std::array::from_fn(|at| body[18 + at]),
        })
    }
}

#[derive(Default)]
pub(crate) struct Blocks(Vec<(u8, Vec<u8>)>);

impl Blocks {
    /// Whether a block holds metadata, and there is room for it.
    pub fn admit(kind: u8, len: u64, metadata: &mut Metadata) -> bool {
        matches!(kind & !LAST, APPLICATION | COMMENTS | CUE_SHEET | PICTURE) && metadata.admit(len)
    }

    pub fn is_last(kind: u8) -> bool {
        kind & LAST != 0
    }

    pub fn add(&mut self, kind: u8, body: Vec<u8>) {
        self.0.push((kind & !LAST, body));
    }

    /// Takes their metadata, and gives the mask of loudspeakers.
    pub fn read(self, info: &StreamInfo, metadata: &mut Metadata) -> u32 {
        let Layout { rate, speakers, .. } = info.layout;
        let all = |wanted| {
            self.0
                .iter()
                .filter(move |it| it.0 == wanted)
                .map(|it| &it.1[..])
        };
        all(COMMENTS).for_each(|body| foreign::read_comments(body, rate, metadata));
        let mask = stated_mask(metadata);
        all(PICTURE).for_each(|body| foreign::read_picture(body, metadata));
        all(CUE_SHEET).for_each(|body| foreign::read_cue_sheet(body, rate, metadata));
        // A WAV's own markers are exact to the frame, so they stand before chapters.
        let chapters = std::mem::take(&mut metadata.markers);
        let pieces: Vec<_> = all(APPLICATION)
            .filter_map(|it| it.strip_prefix(b"riff"))
            .collect();
        wav::absorb(&pieces, metadata);
        metadata.add_markers(chapters);
        mask.map_or(speakers, speakers::unless_plain)
    }
}

/// For the packets of another container, from the body of the first block.
pub(crate) fn codec(body: &[u8]) -> Result<Codec> {
    let (info, mut parameters) = (StreamInfo::parse(body)?, AudioCodecParameters::new());
    (parameters
        .for_codec(CODEC_ID_FLAC)
        .with_bits_per_sample(info.bits))
    .with_extra_data(body[..StreamInfo::BYTES].into());
    let mut codec = Codec::new(&parameters)?;
    codec.summed_frames = Some(info.frames);
    Ok(codec)
}

/// The mask of loudspeakers in `blocks`, which another container holds with their heads.
pub(crate) fn stated_speakers(blocks: &[u8]) -> Result<u32> {
    let info = StreamInfo::parse(blocks.get(4..).unwrap_or_default())?;
    let (mut fields, mut comments) = (Fields::new(blocks, true), Blocks::default());
    while let Some(head) = fields.u32()
        && let Some(body) = fields.bytes(head as usize & 0xFF_FFFF)
    {
        if (head >> 24) as u8 & !LAST == COMMENTS {
            comments.add(COMMENTS, body.to_vec());
        }
    }
    Ok(comments.read(&info, &mut Metadata::default()))
}

fn stated_mask(metadata: &Metadata) -> Option<u32> {
    let text = metadata.tag(MASK_KEY)?.decoded().to_ascii_lowercase();
    u32::from_str_radix(text.trim().strip_prefix("0x")?, 16).ok()
}
