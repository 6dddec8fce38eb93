//! A WAV or FLAC file in the making.

use std::fmt;
use std::path::Path;

use anyhow::{Context, Result};

use super::dither::{Dither, Dithered};
use super::flac::FlacWriter;
use super::metadata::{Chunk, Metadata, riff};
use super::samples::Sample;
use super::wav::WavWriter;
use super::{Layout, SampleFormat, Sink};

/// The types of file that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileType {
    /// It turns into RF64 beyond 4 GiB.
    Wav,
    /// It holds only integers.
    Flac,
}

impl FileType {
    /// Each by its extension.
    pub const NAMES: [(&str, Self); 2] = [("wav", Self::Wav), ("flac", Self::Flac)];

    /// The type that a name asks for.
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let named = |(name, _): &(&str, Self)| extension.eq_ignore_ascii_case(name);
        Some(Self::NAMES.into_iter().find(named)?.1)
    }

    /// Without its dot.
    pub fn extension(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    /// The nearest format to `format` that this type of file holds.
    pub fn nearest(self, format: SampleFormat) -> SampleFormat {
        match (self, format) {
            (Self::Flac, SampleFormat::Float32 | SampleFormat::Float64) => SampleFormat::Int24,
            (Self::Flac, SampleFormat::ALaw | SampleFormat::MuLaw) => SampleFormat::Int16,
            _ => format,
        }
    }
}

enum Encoder<'a> {
    Wav(WavWriter<'a>),
    Flac(FlacWriter<'a>),
}

impl Encoder<'_> {
    fn write<T: Sample>(&mut self, samples: &[T]) -> Result<()> {
        match self {
            Self::Wav(wav) => wav.write(samples),
            Self::Flac(flac) => flac.write(samples),
        }
    }
}

/// Writes a recording. Its errors name the file.
pub struct Writer<'a> {
    encoder: Encoder<'a>,
    failure: &'a str,
    dither: Option<Dither>,
    overs: Overs,
}

impl<'a> Writer<'a> {
    /// `frames` is the length to come, if that is known.
    pub fn new(
        sink: Sink<'a>,
        file_type: FileType,
        layout: Layout,
        frames: Option<u64>,
        metadata: &Metadata,
    ) -> Result<Self> {
        let encoder = match file_type {
            FileType::Wav => riff::with_tags(metadata)
                .and_then(|chunks| WavWriter::new(sink, layout, frames, chunks))
                .map(Encoder::Wav),
            FileType::Flac => FlacWriter::new(sink.file, layout, metadata).map(Encoder::Flac),
        };
        Ok(Self {
            encoder: encoder.with_context(|| sink.failure.to_owned())?,
            failure: sink.failure,
            dither: None,
            overs: Overs {
                count: 0,
                peak: 0.0,
                format: layout.format,
            },
        })
    }

    /// Adds dither from here on, if the format needs it. Files that will be mixed want different seeds.
    pub fn dither(&mut self, seed: u64) {
        self.dither = Dither::new(self.overs.format, seed);
    }

    /// For samples that the caller clips itself before writing them.
    pub fn count_overs<T: Sample>(&mut self, samples: &[T]) {
        self.overs.add(samples);
    }

    /// Takes whole frames.
    pub fn write<T: Sample>(&mut self, samples: &[T]) -> Result<()> {
        self.overs.add(samples);
        match self.dither.as_mut().map(|dither| dither.add(samples)) {
            Some(Dithered::Narrow(samples)) => self.encoder.write(samples),
            Some(Dithered::Wide(samples)) => self.encoder.write(samples),
            None => self.encoder.write(samples),
        }
        .with_context(|| self.failure.to_owned())
    }

    /// Replaces a WAV's chunk, which must keep its length.
    pub fn amend(&mut self, chunk: Chunk) {
        if let Encoder::Wav(wav) = &mut self.encoder {
            wav.amend(chunk);
        }
    }

    /// Completes the file.
    pub fn finish(self) -> Result<Option<Overs>> {
        match self.encoder {
            Encoder::Wav(wav) => wav.finish(),
            Encoder::Flac(flac) => flac.finish(),
        }
        .with_context(|| self.failure.to_owned())?;
        Ok((self.overs.count > 0).then_some(self.overs))
    }
}

/// The samples that went beyond full scale.
pub struct Overs {
    count: u64,
    peak: f32,
    format: SampleFormat,
}

impl Overs {
    fn add<T: Sample>(&mut self, samples: &[T]) {
        let levels = || samples.iter().map(|x| x.to_f32().abs());
        // A plain sum vectorises, and nearly every block needs no more.
        let count: u32 = levels().map(|level| u32::from(level > 1.0)).sum();
        if count > 0 {
            self.count += u64::from(count);
            self.peak = levels().fold(self.peak, f32::max);
        }
    }
}

impl fmt::Display for Overs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fate = match self.format {
            SampleFormat::Float32 | SampleFormat::Float64 => "are over full scale",
            _ => "were clipped",
        };
        let peak_db = 20.0 * self.peak.log10();
        write!(f, "{} samples {fate}, by up to {peak_db:.2} dB", self.count)
    }
}
