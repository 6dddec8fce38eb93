//! One recording within a file. A file has several if they were joined end to end.

use anyhow::Result;

use super::Layout;
use super::chunks::{Body, Chunks};
use super::pcm::{Encoding, PcmReader};
use super::samples::Sample;
use super::span::Span;
use super::speakers::Speakers;
use super::survey::{Survey, Warnings};

/// Compressed audio.
pub(crate) trait Decoder {
    /// Puts the next whole frames, if any, in the empty `samples`. False if it has ended.
    fn read(&mut self, samples: &mut Vec<f64>, warnings: &mut Warnings) -> Result<bool>;

    /// What follows the audio, once it has ended.
    fn rest(&self) -> Span;
}

pub(crate) enum Source {
    /// With what follows the file that the samples are in.
    Pcm(PcmReader, Span),
    /// With what is needed to read on after the promised frames, and the bytes promised of one more.
    Pipe(PcmReader, Chunks, u64),
    Coded(Box<dyn Decoder>, Vec<f64>),
}

pub(crate) struct Part {
    pub layout: Layout,
    pub speakers: Speakers,
    pub source: Source,
}

impl Part {
    pub fn pcm(encoding: Encoding, speakers: Speakers, body: Body) -> Self {
        Self::new(encoding.layout, speakers, pcm_source(encoding, body))
    }

    pub fn coded(layout: Layout, speakers: Speakers, decoder: impl Decoder + 'static) -> Self {
        let source = Source::Coded(Box::new(decoder), Vec::new());
        Self::new(layout, speakers, source)
    }

    fn new(mut layout: Layout, speakers: Speakers, source: Source) -> Self {
        layout.speakers = speakers.mask;
        Self {
            layout,
            speakers,
            source,
        }
    }

    /// The length, if the file is this part alone and its header is to be believed.
    pub fn whole_frames(&self) -> Option<u64> {
        match &self.source {
            Source::Pcm(_, rest) if !rest.is_empty() => None,
            Source::Pcm(reader, _) | Source::Pipe(reader, ..) => reader.frames_left,
            Source::Coded(..) => None,
        }
    }

    /// Replaces `samples` with the next whole frames, or with none at the end.
    pub fn read<T: Sample>(&mut self, samples: &mut Vec<T>, survey: &mut Survey) -> Result<()> {
        match &mut self.source {
            Source::Pcm(reader, _) => reader.read(samples)?,
            Source::Pipe(reader, chunks, odd_bytes) => {
                reader.read(samples)?;
                if samples.is_empty()
                    && let Some(rest) = Span::spool_any(&mut reader.source)?
                {
                    let body = chunks.read_body(&rest, Some(*odd_bytes), survey)?;
                    self.source = pcm_source(reader.encoding, body);
                    return self.read(samples, survey);
                }
            }
            Source::Coded(decoder, wide) => {
                wide.clear();
                while wide.is_empty() && decoder.read(wide, &mut survey.warnings)? {}
                samples.clear();
                samples.extend(wide.iter().map(|&x| T::from_f64(x)));
            }
        }
        self.speakers.arrange(samples);
        Ok(())
    }

    /// What follows a part that has been read to its end.
    pub fn rest(&self) -> Option<Span> {
        match &self.source {
            Source::Pcm(_, rest) => Some(rest.clone()),
            Source::Pipe(..) => None,
            Source::Coded(decoder, _) => Some(decoder.rest()),
        }
    }
}

fn pcm_source(encoding: Encoding, Body { samples, rest }: Body) -> Source {
    let reader = PcmReader::new(Box::new(samples.cursor()), encoding, Some(samples.len()));
    Source::Pcm(reader, rest)
}
