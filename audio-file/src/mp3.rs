//! A run of MP3 frames. They are found here, since Symphonia stops at the length in the first
//! header, and passes over damage in silence.

use std::io::{BufReader, Read};

use anyhow::{Context, Result, ensure};
use symphonia::core::audio::layouts::{CHANNEL_LAYOUT_MONO, CHANNEL_LAYOUT_STEREO};
use symphonia::core::codecs::audio::{AudioCodecParameters, well_known::CODEC_ID_MP3};

use super::coded::Trim;
use super::coded::codec::Codec;
use super::part::{Decoder, Part};
use super::span::{Cursor, Span};
use super::survey::{Survey, Warnings};
use super::{CUT_SHORT, Fields, number, too_few_frames};

/// By which every decoder's output lags.
const DECODER_DELAY_FRAMES: u64 = 529;
/// A frame's bits can start this many bytes before it, so the first of a cut stream lack theirs.
const RESERVOIR_BYTES: u64 = 511;
/// The bit rates of MPEG-1, in kbit/s, by their index from 1.
const KBITS_1: [u32; 14] = [
    32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320,
];
/// Those of MPEG-2 and 2.5.
const KBITS_2: [u32; 14] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];

/// The first four bytes of an MP3 frame, which is called a packet here.
#[derive(Clone, Copy)]
struct Head {
    rate: u32,
    channels: usize,
    bytes: usize,
    frames: u64,
}

impl Head {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let &[0xFF, second, third, fourth] = bytes.first_chunk()? else {
            return None;
        };
        // The rest of the sync word, the version, and layer III.
        let (divisor, kbits, frames) = match second & 0xFE {
            0xFA => (1, KBITS_1, 1152),
            0xF2 => (2, KBITS_2, 576),
            0xE2 => (4, KBITS_2, 576),
            _ => return None,
        };
        let rate = [44_100, 48_000, 32_000].get(usize::from(third >> 2 & 3))? / divisor;
        let kbits = kbits.get(usize::from(third >> 4).checked_sub(1)?)?;
        Some(Self {
            rate,
            channels: if fourth >> 6 == 3 { 1 } else { 2 },
            bytes: (frames * kbits * 125 / rate + u32::from(third >> 1 & 1)) as usize,
            frames: frames.into(),
        })
    }

    fn codec(self) -> Result<Codec> {
        let channels = if self.channels == 1 {
            CHANNEL_LAYOUT_MONO
        } else {
            CHANNEL_LAYOUT_STEREO
        };
        let mut parameters = AudioCodecParameters::new();
        (parameters
            .for_codec(CODEC_ID_MP3)
            .with_sample_rate(self.rate))
        .with_channels(channels);
        Codec::new(&parameters)
    }

    /// What stays the same throughout a recording.
    fn kind(self) -> u32 {
        self.rate << 2 | self.channels as u32
    }
}

/// What an encoder states in a first packet that holds no sound.
#[derive(Default)]
struct Statement {
    packets: Option<u64>,
    /// The frames that it added before the recording, and after.
    gaps: Option<(u64, u64)>,
}

impl Statement {
    fn parse(packet: &[u8], head: Head) -> Option<Self> {
        let side_bytes = match (head.frames, head.channels) {
            (1152, 2) => 32,
            (576, 1) => 9,
            _ => 17,
        };
        let is_blank = |end: usize| {
            packet
                .get(6..end)
                .is_some_and(|it| it.iter().all(|&b| b == 0))
        };
        if is_blank(36) && packet[36..].starts_with(b"VBRI") {
            let packets = packet.get(50..54).map(|count| number(count, true));
            return Some(Self {
                packets,
                gaps: None,
            });
        }
        let mut fields = Fields::new(packet.get(4 + side_bytes..)?, true);
        if !is_blank(4 + side_bytes) || !matches!(fields.bytes(4)?, b"Xing" | b"Info") {
            return None;
        }
        // The count of packets, the size, a table for seeking, and the quality.
        let flags = fields.u32()?;
        let mut field = |bit: u32, len| fields.bytes(if flags & bit == 0 { 0 } else { len });
        let [count, ..] = [field(1, 4), field(2, 4), field(4, 100), field(8, 4)];
        let lame = fields
            .bytes(24)
            .filter(|it| matches!(&it[..4], b"LAME" | b"Lavf" | b"Lavc"));
        let gaps = lame.map(|lame| number(&lame[21..], true));
        Some(Self {
            packets: count.map(|it| number(it, true)).filter(|&count| count > 0),
            gaps: gaps.map(|both| (both >> 12, both & 0xFFF)),
        })
    }
}

/// Whether `bytes` start with MP3.
pub(crate) fn begins(bytes: &[u8], is_expected: bool) -> bool {
    let frame = |bytes: &[u8]| Head::parse(bytes).map(|head| (head.bytes, head.kind()));
    super::coded::is_run(bytes, is_expected, frame)
}

/// For a stream that has this `packet`, if it is one.
pub(crate) fn codec(packet: &[u8]) -> Option<Result<Codec>> {
    Head::parse(packet).map(Head::codec)
}

/// Fills the empty `samples` from a packet, or with silence if it is damaged.
pub(crate) fn decode(
    codec: &mut Codec,
    packet: &[u8],
    samples: &mut Vec<f64>,
    warnings: &mut Warnings,
) {
    let lacks_bits = codec.bytes < 2 * RESERVOIR_BYTES;
    if codec.decode(packet, 0, samples).is_err() {
        let frames = if codec.layout.rate < 32_000 {
            576
        } else {
            1152
        };
        samples.resize(frames * codec.layout.channels, 0.0);
        if !lacks_bits {
            warnings.add_here("a damaged MP3 frame was replaced by silence");
        }
    }
}

struct Packets {
    source: BufReader<Cursor>,
    span: Span,
    /// Where the last packet ended.
    at: u64,
    packet: Vec<u8>,
}

impl Packets {
    fn new(span: Span) -> Self {
        Self {
            source: BufReader::new(span.cursor()),
            span,
            at: 0,
            packet: Vec::new(),
        }
    }

    /// None at anything but a whole packet.
    fn next(&mut self) -> Result<Option<Head>> {
        let left = self.span.len() - self.at;
        self.packet.resize(left.min(4) as usize, 0);
        self.source.read_exact(&mut self.packet)?;
        let Some(head) = Head::parse(&self.packet).filter(|it| it.bytes as u64 <= left) else {
            return Ok(None);
        };
        self.packet.resize(head.bytes, 0);
        self.source.read_exact(&mut self.packet[4..])?;
        self.at += head.bytes as u64;
        Ok(Some(head))
    }
}

struct Mp3 {
    packets: Packets,
    codec: Codec,
    trim: Trim,
    rest: Span,
}

pub(crate) fn open(span: &Span, survey: &mut Survey) -> Result<Part> {
    let mut scan = Packets::new(span.clone());
    let first = scan.next()?.context(CUT_SHORT)?;
    let statement = Statement::parse(&scan.packet, first);
    let (start, mut count) = if statement.is_some() {
        (scan.at, 0)
    } else {
        (0, 1)
    };
    let mut end = scan.at;
    while let Some(head) = scan.next()? {
        if head.kind() != first.kind() || Statement::parse(&scan.packet, head).is_some() {
            break;
        }
        (end, count) = (scan.at, count + 1);
    }

    let Statement { packets, gaps } = statement.unwrap_or_default();
    let (stated, found) = (packets.unwrap_or(0) * first.frames, count * first.frames);
    // Some encoders count the packet that holds the count.
    ensure!(
        found + first.frames >= stated,
        too_few_frames(stated, found)
    );
    if found < stated {
        survey
            .warnings
            .add("it is one MP3 frame shorter than its header says");
    }
    // With more packets than stated, the padding is not where the header has it.
    let lead_in = gaps.map_or(0, |(delay, _)| delay + DECODER_DELAY_FRAMES);
    let frames = gaps
        .filter(|_| found == stated)
        .map(|it| found.saturating_sub(it.0 + it.1));

    let codec = first.codec()?;
    let (layout, speakers) = (codec.layout, codec.speakers.clone());
    let mp3 = Mp3 {
        packets: Packets::new(span.first(end).after(start)),
        trim: Trim::new(first.channels, lead_in, frames),
        codec,
        rest: span.after(end),
    };
    Ok(Part::coded(layout, speakers, mp3))
}

impl Decoder for Mp3 {
    fn read(&mut self, samples: &mut Vec<f64>, warnings: &mut Warnings) -> Result<bool> {
        if self.packets.next()?.is_none() {
            return Ok(false);
        }
        decode(&mut self.codec, &self.packets.packet, samples, warnings);
        self.trim.apply(samples);
        Ok(true)
    }

    fn rest(&self) -> Span {
        self.rest.clone()
    }
}
