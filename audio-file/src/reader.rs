//! A recording in any format, from a file or a pipe. The format is told by content, not by name.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};

use super::choice::{Choice, Tracks};
use super::kind::Kind;
use super::metadata::{MOST_BYTES, Metadata};
use super::part::{Part, Source};
use super::samples::Sample;
use super::span::Span;
use super::survey::Survey;
use super::unsupported::{self, Unsupported};
use super::wav::{self, Piped};
use super::{CUT_SHORT, Layout, is_standard_stream, search, shown};

/// Reads a recording. Its errors name the file.
pub struct Reader {
    /// None after the last.
    part: Option<Part>,
    /// None for a pipe that is read as it comes.
    file: Option<Span>,
    survey: Survey,
    path: PathBuf,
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
    pub fn open(path: &Path, choice: Choice) -> Result<Self> {
        Self::new(path, choice, |survey| {
            let file = open_file(path)?;
            match Span::of(&file)? {
                Some(span) => open_span(span, survey),
                None => open_pipe(Box::new(file), survey),
            }
        })
    }

    /// Opens a recording with [`Self::frames`] known, which can take a pass through all of it.
    pub fn open_measured(path: &Path, choice: Choice) -> Result<Self> {
        let mut first = Self::new(path, choice, |survey| {
            let file = open_file(path)?;
            let span = Span::of(&file)?.map_or_else(|| search::spool(file, choice), Ok)?;
            open_span(span, survey)
        })?;
        if first.frames.is_some() {
            return Ok(first);
        }
        let mut block = Vec::<f32>::new();
        while first.read(&mut block)? {}
        first.frames = Some(first.frames_read);
        first.again()
    }

    /// The same recording from its start, if it was [measured](Self::open_measured).
    pub fn again(self) -> Result<Self> {
        let span = self.file.context("a pipe cannot be read twice");
        let choice = self.survey.tracks.choice;
        Ok(Self {
            frames: self.frames,
            ..Self::new(&self.path, choice, |survey| open_span(span?, survey))?
        })
    }

    /// Takes any stream as it would standard input.
    pub fn of_pipe(pipe: Box<dyn Read>, choice: Choice) -> Result<Self> {
        Self::new("-".as_ref(), choice, |survey| open_pipe(pipe, survey))
    }

    #[cfg(any(test, fuzzing))]
    pub(crate) fn of_span(span: Span) -> Result<Self> {
        Self::new("file".as_ref(), Choice::default(), |survey| {
            open_span(span, survey)
        })
    }

    /// `open` gives the first part, and the file unless it is read as it comes.
    fn new(
        path: &Path,
        choice: Choice,
        open: impl FnOnce(&mut Survey) -> Result<(Part, Option<Span>)>,
    ) -> Result<Self> {
        let mut survey = Survey::new(choice);
        let opened = open(&mut survey).and_then(|it| survey.tracks.check().map(|()| it));
        let (part, file) = opened.map_err(|error| explain(error, path, &survey.tracks))?;
        if survey.metadata.is_over_limit() {
            let most = MOST_BYTES >> 20;
            let line = format!("it has over {most} MiB of metadata, so some was left out");
            survey.warnings.add(line);
        }
        Ok(Self {
            layout: part.layout,
            frames: part.whole_frames(),
            part: Some(part),
            file,
            survey,
            path: path.into(),
            failure: failure(path),
            frames_read: 0,
        })
    }

    /// Replaces `samples` with the next whole frames, and tells whether there were any.
    pub fn read<T: Sample>(&mut self, samples: &mut Vec<T>) -> Result<bool> {
        samples.clear();
        while let Some(part) = self.part.as_mut().filter(|_| samples.is_empty()) {
            match part.read(samples, &mut self.survey) {
                Ok(()) if samples.is_empty() => self.go_to_next_part(),
                outcome => outcome,
            }
            .map_err(|error| explain(error, &self.path, &self.survey.tracks))?;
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

    /// Which of several tracks was taken, and what has been amiss so far, in lines that name the file.
    pub fn warnings(&self) -> Vec<String> {
        let name = name(&self.path);
        let notice = self
            .survey
            .tracks
            .notice()
            .map(|line| format!("{name}: {line}"));
        let warnings =
            (self.survey.warnings.lines()).map(|line| format!("warning: {name}: {line}"));
        notice.into_iter().chain(warnings).collect()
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

fn name(path: &Path) -> String {
    shown(path, "standard input")
}

fn failure(path: &Path) -> String {
    format!("cannot read {}", name(path))
}

/// Names the file, and says what can be done about one that is whole.
fn explain(mut error: anyhow::Error, path: &Path, tracks: &Tracks) -> anyhow::Error {
    if error.is::<Unsupported>() {
        let notice = tracks.notice().map_or(String::new(), |it| it + "; ");
        let file = Some(path).filter(|it| it.is_file() && !is_standard_stream(it));
        let remedy = unsupported::remedy(file, tracks.chosen());
        error = anyhow!("{error:#}; {notice}{remedy}");
    }
    error.context(failure(path))
}

fn open_pipe(mut pipe: Box<dyn Read>, survey: &mut Survey) -> Result<(Part, Option<Span>)> {
    let mut start = Vec::new();
    (pipe.by_ref().take(Kind::SIGNATURE_BYTES)).read_to_end(&mut start)?;
    let is_wav = Kind::of(&start) == Some(Kind::Wav);
    let (pipe, choice) = (Cursor::new(start).chain(pipe), survey.tracks.choice);
    if !is_wav {
        return open_span(search::spool(pipe, choice)?, survey);
    }
    match wav::open_pipe(Box::new(pipe), survey)? {
        Piped::Streaming(part) => Ok((*part, None)),
        Piped::Whole(pipe) => {
            *survey = Survey::new(choice);
            open_span(search::spool(pipe, choice)?, survey)
        }
    }
}

fn open_span(span: Span, survey: &mut Survey) -> Result<(Part, Option<Span>)> {
    ensure!(!span.is_empty(), "it is empty");
    ensure!(span.len() >= Kind::SIGNATURE_BYTES, CUT_SHORT);
    Ok((search::first(&span, survey)?, Some(span)))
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
