//! Opens a WAV file, which alone can be read as it comes down a pipe.

use std::io::{self, BufReader, Read};

use anyhow::{Result, bail};

use super::dialect;
use super::header::{self, Format};
use crate::chunks::Chunks;
use crate::coded::packets;
use crate::metadata::{Chunk, MOST_BYTES, Metadata, riff};
use crate::part::{Part, Source};
use crate::pcm::PcmReader;
use crate::seam::UntilSeam;
use crate::span::Span;
use crate::speakers::Speakers;
use crate::survey::Survey;
use crate::unsupported::{self, Unsupported};

pub(crate) fn open(span: &Span, survey: &mut Survey) -> Result<Part> {
    let mut source = BufReader::new(span.cursor());
    let mut header = header::parse(&mut source, Some(span.len()), &mut survey.metadata)?;
    let body = (header.chunks).read_body(&span.after(header.len), header.data_bytes, survey)?;
    riff::read(
        header.chunks.found,
        header.is_big_endian,
        &mut survey.metadata,
    );
    match header.format {
        Format::Pcm(encoding) => {
            let speakers = Speakers::of_mask(encoding.layout.speakers);
            Ok(Part::pcm(encoding, speakers, body))
        }
        Format::Coded(tag) => {
            // Symphonia goes by the header, so what lies beyond has to be owned up to.
            let len = header.len + header.data_bytes.unwrap_or(body.samples.len());
            let is_longer = len < header.len + body.samples.len();
            let rest = if is_longer {
                span.after(len)
            } else {
                body.rest
            };
            packets::open(&span.first(len), rest).map_err(|error| match error.is::<Unsupported>() {
                true => unsupported::encoding(unsupported::wave_codec(tag)),
                false => error,
            })
        }
    }
}

/// A pipe, as a part that streams or from its start again, to be kept in a file.
pub(crate) enum Piped {
    Streaming(Box<Part>),
    Whole(Box<dyn Read>),
}

/// A file with chunks after its samples is kept until they have come, since the output's header
/// needs them. No program that makes its audio as it goes can write such a file to a pipe.
pub(crate) fn open_pipe(pipe: Box<dyn Read>, survey: &mut Survey) -> Result<Piped> {
    let mut copying = Copying {
        source: BufReader::new(pipe),
        copy: Some(Vec::new()),
    };
    let header = header::parse(&mut copying, None, &mut survey.metadata)?;
    let Copying { source, copy } = copying;
    match (header.format, copy) {
        (format, Some(copy)) if header.has_more_chunks || matches!(format, Format::Coded(_)) => {
            Ok(Piped::Whole(Box::new(io::Cursor::new(copy).chain(source))))
        }
        (Format::Coded(tag), _) => {
            bail!("this compressed WAV (format tag {tag:#06x}) cannot be read from a pipe")
        }
        (Format::Pcm(encoding), _) => {
            riff::read(
                header.chunks.found,
                header.is_big_endian,
                &mut survey.metadata,
            );
            let source: Box<dyn Read> = match header.data_bytes {
                Some(_) => Box::new(source),
                None => Box::new(UntilSeam::new(source)),
            };
            let reader = PcmReader::new(source, encoding, header.data_bytes);
            let chunks = Chunks::new(dialect(header.is_big_endian));
            let odd_bytes = header.data_bytes.unwrap_or(0) % encoding.frame_bytes() as u64;
            Ok(Piped::Streaming(Box::new(Part {
                layout: encoding.layout,
                speakers: Speakers::of_mask(encoding.layout.speakers),
                source: Source::Pipe(reader, chunks, odd_bytes),
            })))
        }
    }
}

/// Takes the metadata of a WAV file whose samples have been cut out, as FLAC keeps one.
pub(crate) fn absorb(pieces: &[&[u8]], metadata: &mut Metadata) {
    let chunks = pieces
        .iter()
        .skip(1)
        .flat_map(|it| riff::unpacked(it, false));
    let is_kept = |chunk: &Chunk| !dialect(false).passed_ids.contains(&&chunk.id);
    riff::read(chunks.filter(is_kept).collect(), false, metadata);
}

/// Keeps what is read through it, unless that comes to far more than any header.
struct Copying<R> {
    source: R,
    copy: Option<Vec<u8>>,
}

impl<R: Read> Read for Copying<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.source.read(bytes)?;
        self.copy.take_if(|copy| copy.len() as u64 > 2 * MOST_BYTES);
        if let Some(copy) = &mut self.copy {
            copy.extend(&bytes[..len]);
        }
        Ok(len)
    }
}
