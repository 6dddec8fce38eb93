//! A recording in any format, from a file or a pipe. The format is told by content, not by name.

use std::fs::File;
use std::io::{self, BufReader, Chain, Cursor, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::compressed::Decoder;
use super::samples::Sample;
use super::wav::WavReader;
use super::wav::header::{self, Packing};
use super::{CUT_SHORT, Layout};
use crate::cli::streams::regular_length;
use crate::cli::{is_standard_stream, shown};

/// The bytes that were read to tell the format, and then the rest.
type Stream = BufReader<Chain<Cursor<Vec<u8>>, File>>;

enum Source {
    Wav(WavReader<Stream>),
    Compressed(Decoder),
}

/// Its errors name the file.
pub(crate) struct Reader {
    source: Source,
    /// "cannot read" and the file's name.
    pub failure: String,
    pub layout: Layout,
    /// The length, where it is certain.
    pub frames: Option<u64>,
    frames_read: u64,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let failure = Self::failure(path);
        open_file(path)
            .and_then(|file| Self::of(file, &failure))
            .context(failure)
    }

    /// Opens a recording with [`Self::frames`] known, which can take a pass through all of it.
    pub fn open_measured(path: &Path) -> Result<Self> {
        let failure = Self::failure(path);
        let mut file = open_file(path)
            .and_then(|file| seekable(&[], file))
            .context(failure.clone())?;
        let reopen = |file: &File| Self::of(file.try_clone()?, &failure).context(failure.clone());
        let mut first = reopen(&file)?;
        if first.frames.is_some() {
            return Ok(first);
        }
        let mut block = Vec::<f32>::new();
        while first.read(&mut block)? {}
        file.rewind()?;
        Ok(Self {
            frames: Some(first.frames_read),
            ..reopen(&file)?
        })
    }

    fn failure(path: &Path) -> String {
        format!("cannot read {}", shown(path, "standard input"))
    }

    fn of(file: File, failure: &str) -> Result<Self> {
        let source = Source::of(file)?;
        let (layout, frames) = match &source {
            Source::Wav(wav) => {
                let frames = |bytes| bytes / wav.frame_bytes() as u64;
                (wav.header.layout, wav.header.data_bytes.map(frames))
            }
            Source::Compressed(decoder) => (decoder.layout, None),
        };
        Ok(Self {
            source,
            failure: failure.to_owned(),
            layout,
            frames,
            frames_read: 0,
        })
    }

    /// Replaces `samples` with the next whole frames, and tells whether there were any.
    pub fn read<T: Sample>(&mut self, samples: &mut Vec<T>) -> Result<bool> {
        match &mut self.source {
            Source::Wav(wav) => wav.read(samples),
            Source::Compressed(decoder) => decoder.read(samples),
        }
        .with_context(|| self.failure.clone())?;
        self.frames_read += samples.len().checked_div(self.layout.channels).unwrap_or(0) as u64;
        Ok(!samples.is_empty())
    }

    pub fn frames_read(&self) -> u64 {
        self.frames_read
    }

    /// How much has been read, from 0 to 1, if the file says how long it is.
    pub fn share_read(&self) -> Option<f64> {
        let frames = match &self.source {
            Source::Wav(_) => self.frames,
            Source::Compressed(decoder) => self.frames.or(decoder.stated_frames),
        };
        Some((self.frames_read as f64 / frames? as f64).min(1.0))
    }

    pub fn epoch_chunk(&self) -> Option<&[u8]> {
        match &self.source {
            Source::Wav(wav) => wav.header.epoch_chunk.as_deref(),
            Source::Compressed(_) => None,
        }
    }

    /// A WAV file's last block as little-endian bytes, and the size of a frame in it.
    pub fn raw_block(&self) -> Option<(&[u8], usize)> {
        match &self.source {
            Source::Wav(wav) => Some((&wav.bytes, wav.frame_bytes())),
            Source::Compressed(_) => None,
        }
    }
}

impl Source {
    fn of(mut file: File) -> Result<Self> {
        let file_bytes = regular_length(&file);
        let mut start = Vec::new();
        (&file).take(12).read_to_end(&mut start)?;
        ensure!(!start.is_empty(), "it is empty");
        ensure!(start.len() == 12, CUT_SHORT);
        if !header::is_wav(&start) {
            return Decoder::open(seekable(&start, file)?, &start).map(Self::Compressed);
        }
        let mut stream = BufReader::new(Cursor::new(start).chain(file.try_clone()?));
        let header = header::parse(&mut stream, file_bytes)?;
        let Packing::Coded(tag) = header.packing else {
            return Ok(Self::Wav(WavReader::new(stream, header)));
        };
        if file_bytes.is_none() {
            bail!("a compressed WAV (format tag {tag:#06x}) cannot be read from a pipe");
        }
        file.rewind()?;
        Decoder::open(file, &[])
            .map(Self::Compressed)
            .with_context(|| format!("a compressed WAV (format tag {tag:#06x})"))
    }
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

/// The file from its beginning, of which `start` has been read. A pipe is kept in a nameless
/// temporary file, since some formats have their index at the end.
fn seekable(start: &[u8], mut file: File) -> Result<File> {
    if regular_length(&file).is_none() {
        let mut copy = tempfile::tempfile().context("no temporary file can be made")?;
        io::copy(&mut start.chain(file), &mut copy)?;
        file = copy;
    }
    file.rewind()?;
    Ok(file)
}
