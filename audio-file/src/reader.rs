//! A recording in any format, from a file or a pipe. The format is told by content, not by name.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::kind::Kind;
use super::metadata::{MOST_BYTES, Metadata};
use super::part::{Part, Source};
use super::samples::Sample;
use super::span::Span;
use super::survey::Survey;
use super::wav::{self, Piped};
use super::{CUT_SHORT, Layout, is_standard_stream, search, shown};

/// Reads a recording. Its errors name the file.
pub struct Reader {
    /// None after the last.
    part: Option<Part>,
    /// None for a pipe that is read as it comes.
    file: Option<Span>,
    survey: Survey,
    name: String,
    /// "cannot read" and the file's name.
    pub failure: String,
    /// Of its first part, if several were joined.
    pub layout: Layout,
    /// The length, where it is known. Only a pipe can turn out longer.
    pub frames: Option<u64>,
    frames_read: u64,
}

impl Reader {
    /// A dash is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let name = shown(path, "standard input");
        open_file(path)
            .and_then(|file| match Span::of(&file)? {
                Some(span) => Self::of_span(span, &name),
                None => Self::of_pipe(Box::new(file), &name),
            })
            .with_context(|| failure(&name))
    }

    /// Opens a recording with [`Self::frames`] known, which can take a pass through all of it.
    pub fn open_measured(path: &Path) -> Result<Self> {
        let name = shown(path, "standard input");
        let span = open_file(path)
            .and_then(|file| Span::of(&file)?.map_or_else(|| Span::spool(file), Ok))
            .with_context(|| failure(&name))?;
        let reopen = || Self::of_span(span.clone(), &name).with_context(|| failure(&name));
        let mut first = reopen()?;
        if first.frames.is_some() {
            return Ok(first);
        }
        let mut block = Vec::<f32>::new();
        while first.read(&mut block)? {}
        Ok(Self {
            frames: Some(first.frames_read),
            ..reopen()?
        })
    }

    /// The same recording from its start, if it was [measured](Self::open_measured).
    pub fn again(self) -> Result<Self> {
        let span = self.file.context("a pipe cannot be read twice");
        let reader = span.and_then(|span| Self::of_span(span, &self.name));
        Ok(Self {
            frames: self.frames,
            ..reader.context(self.failure)?
        })
    }

    /// `name` is for messages.
    pub fn of_pipe(mut pipe: Box<dyn Read>, name: &str) -> Result<Self> {
        let mut start = Vec::new();
        (pipe.by_ref().take(Kind::SIGNATURE_BYTES)).read_to_end(&mut start)?;
        let is_wav = Kind::of(&start) == Some(Kind::Wav);
        let pipe = Cursor::new(start).chain(pipe);
        if !is_wav {
            // Some formats have their index at the end.
            return Self::of_span(Span::spool(pipe)?, name);
        }
        let mut survey = Survey::default();
        match wav::open_pipe(Box::new(pipe), &mut survey)? {
            Piped::Streaming(part) => Ok(Self::new(*part, None, survey, name)),
            Piped::Spooled(span) => Self::of_span(span, name),
        }
    }

    pub(crate) fn of_span(span: Span, name: &str) -> Result<Self> {
        ensure!(!span.is_empty(), "it is empty");
        ensure!(span.len() >= Kind::SIGNATURE_BYTES, CUT_SHORT);
        let mut survey = Survey::default();
        let part = search::first(&span, &mut survey)?;
        Ok(Self::new(part, Some(span), survey, name))
    }

    fn new(part: Part, file: Option<Span>, mut survey: Survey, name: &str) -> Self {
        if survey.metadata.is_over_limit() {
            let most = MOST_BYTES >> 20;
            let line = format!("it has over {most} MiB of metadata, so some was left out");
            survey.warnings.add(line);
        }
        Self {
            layout: part.layout,
            frames: part.whole_frames(),
            part: Some(part),
            file,
            survey,
            name: name.to_owned(),
            failure: failure(name),
            frames_read: 0,
        }
    }

    /// Replaces `samples` with the next whole frames, and tells whether there were any.
    pub fn read<T: Sample>(&mut self, samples: &mut Vec<T>) -> Result<bool> {
        samples.clear();
        while let Some(part) = self.part.as_mut().filter(|_| samples.is_empty()) {
            match part.read(samples, &mut self.survey) {
                Ok(()) if samples.is_empty() => self.go_to_next_part(),
                outcome => outcome,
            }
            .with_context(|| self.failure.clone())?;
        }
        self.frames_read += samples.len().checked_div(self.layout.channels).unwrap_or(0) as u64;
        self.survey.warnings.time_s = self.frames_read as f64 / f64::from(self.layout.rate);
        Ok(!samples.is_empty())
    }

    fn go_to_next_part(&mut self) -> Result<()> {
        let Some(rest) = self.part.take().and_then(|part| part.rest()) else {
            return Ok(());
        };
        let time_s = self.survey.warnings.time_s;
        self.part = search::next(&rest, &mut self.survey)
            .with_context(|| format!("the part that starts at {time_s:.3} s"))?;
        let (was, is) = (
            self.layout,
            self.part.as_ref().map_or(self.layout, |it| it.layout),
        );
        ensure!(
            is.rate == was.rate,
            "its sample rate changes from {} to {} Hz at {time_s:.3} s; split it there first",
            was.rate,
            is.rate
        );
        ensure!(
            is.channels == was.channels,
            "its number of channels changes from {} to {} at {time_s:.3} s; split it there first",
            was.channels,
            is.channels
        );
        Ok(())
    }

    /// So far.
    pub fn frames_read(&self) -> u64 {
        self.frames_read
    }

    /// How much has been read, from 0 to 1, if that can be told.
    pub fn share_read(&self) -> Option<f64> {
        match self.frames {
            Some(frames) => Some((self.frames_read as f64 / frames as f64).min(1.0)),
            None => self.file.as_ref().map(Span::share_read),
        }
    }

    /// All of it is known from the start.
    pub fn metadata(&self) -> &Metadata {
        &self.survey.metadata
    }

    /// What has been amiss so far, in lines that name the file.
    pub fn warnings(&self) -> Vec<String> {
        let named = |line| format!("warning: {}: {line}", self.name);
        self.survey.warnings.lines().map(named).collect()
    }

    /// An uncompressed file's last block as little-endian bytes, and the size of a frame in it.
    pub fn raw_block(&self) -> Option<(&[u8], usize)> {
        match &self.part.as_ref()?.source {
            Source::Pcm(pcm, _) | Source::Pipe(pcm, ..) => {
                Some((&pcm.bytes, pcm.encoding.frame_bytes()))
            }
            Source::Coded(..) => None,
        }
    }
}

fn failure(name: &str) -> String {
    format!("cannot read {name}")
}

fn open_file(path: &Path) -> Result<File> {
    if !is_standard_stream(path) {
        return Ok(File::open(path)?);
    }
    ensure!(
        !io::IsTerminal::is_terminal(&io::stdin()),
        "it is a terminal"
    );
    Ok(same_file::Handle::stdin()?.as_file().try_clone()?)
}
