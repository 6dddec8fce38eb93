//! The containers that Symphonia takes apart: bare AAC and compressed WAV.

use std::io::{BufReader, Read};

use anyhow::{Context, Result, bail, ensure};
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::default::formats::AdtsReader;

use super::aac;
use super::codec::{Codec, explain};
use crate::part::{Decoder, Part};
use crate::span::Span;
use crate::survey::Warnings;
use crate::{number, too_few_frames, unsupported};

/// A file's stated length may or may not count its encoder's delay and padding.
const SLACK_FRAMES: u64 = 4096;
/// The head of a frame of bare AAC.
const ADTS_HEAD_BYTES: usize = 7;

struct Packets {
    container: Box<dyn FormatReader>,
    codec: Codec,
    stated_frames: u64,
    rest: Span,
}

/// `rest` is what follows `span`.
pub(crate) fn open(span: &Span, rest: Span) -> Result<Part> {
    let (hint, format, tags) = Default::default();
    let probe = symphonia::default::get_probe();
    let container = probe.probe(&hint, stream(span.cursor()), format, tags);
    start(container.map_err(explain)?, rest)
}

fn start(container: Box<dyn FormatReader>, rest: Span) -> Result<Part> {
    let (track, parameters) = container
        .default_track(TrackType::Audio)
        .and_then(|track| Some((track, track.codec_params.as_ref()?.audio()?)))
        .context("it has no audio track")?;
    let codec = Codec::new(parameters)?;
    let (layout, speakers) = (codec.layout, codec.speakers.clone());
    let packets = Packets {
        stated_frames: track.num_frames.unwrap_or(0),
        container,
        codec,
        rest,
    };
    Ok(Part::coded(layout, speakers, packets))
}

impl Decoder for Packets {
    fn read(&mut self, samples: &mut Vec<f64>, _: &mut Warnings) -> Result<bool> {
        let Some(packet) = self.container.next_packet().map_err(explain)? else {
            ensure!(
                self.codec.frames + SLACK_FRAMES >= self.stated_frames,
                too_few_frames(self.stated_frames, self.codec.frames)
            );
            return Ok(false);
        };
        self.codec.decode(&packet.data, packet.dur.get(), samples)?;
        Ok(true)
    }

    fn rest(&self) -> Span {
        self.rest.clone()
    }
}

fn stream(source: impl MediaSource + 'static) -> MediaSourceStream<'static> {
    MediaSourceStream::new(Box::new(source), Default::default())
}

/// Whether `bytes` start with frames of bare AAC.
pub(crate) fn begins_adts(bytes: &[u8], is_expected: bool) -> bool {
    super::is_run(bytes, is_expected, adts_frame)
}

/// Takes the whole frames of one rate and set of channels. Symphonia would pass over anything else
/// in silence.
pub(crate) fn open_adts(span: &Span) -> Result<Part> {
    let mut source = BufReader::new(span.cursor());
    let (mut len, mut first, mut head) = (0, None, [0; ADTS_HEAD_BYTES]);
    while len + head.len() as u64 <= span.len() {
        source.read_exact(&mut head)?;
        let frame = adts_frame(&head).filter(|(_, kind)| first.get_or_insert(*kind) == kind);
        let Some((bytes, _)) = frame.filter(|it| len + it.0 as u64 <= span.len()) else {
            break;
        };
        source.seek_relative((bytes - head.len()) as i64)?;
        len += bytes as u64;
    }
    // These bits are the start of MPEG-4's configuration, with the profile less one.
    let configuration = first.map(|it| ((it >> 8) + 1) << 11 | (it & 0xF0) << 3 | (it & 7) << 3);
    if let Some(kind) = configuration.and_then(|it| aac::other_kind(&it.to_be_bytes()[2..])) {
        bail!(unsupported::encoding(kind));
    }
    // If it can seek, Symphonia guesses the length, and a good file would seem cut short.
    let source = stream(ReadOnlySource::new(span.first(len).cursor()));
    let container = AdtsReader::try_new(source, Default::default()).map_err(explain)?;
    start(Box::new(container), span.after(len))
}

/// A frame's size, and the bits that give its profile, rate and channels.
fn adts_frame(bytes: &[u8]) -> Option<(usize, u32)> {
    let head = number(bytes.get(..ADTS_HEAD_BYTES)?, true);
    let len = (head >> 13 & 0x1FFF) as usize;
    let is_frame = head >> 40 & 0xFFF6 == 0xFFF0 && len > ADTS_HEAD_BYTES;
    is_frame.then_some((len, (head >> 30 & 0x3F7) as u32))
}
