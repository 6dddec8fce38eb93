//! A WAV or FLAC file in the making.

use std::fmt;
use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use flac_codec::encode::{FlacSampleWriter, Options};

use super::samples::Sample;
use super::wav::WavWriter;
use super::{Layout, SampleFormat};
use crate::cli::destination::Destination;

const MOST_FLAC_CHANNELS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileType {
    Wav,
    Flac,
}

impl FileType {
    pub const NAMES: [(&str, Self); 2] = [("wav", Self::Wav), ("flac", Self::Flac)];

    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let named = |(name, _): &(&str, Self)| extension.eq_ignore_ascii_case(name);
        Some(Self::NAMES.into_iter().find(named)?.1)
    }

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
    Flac(Box<FlacSampleWriter<Blocks<'a>>>, Vec<i32>),
}

/// The FLAC encoder writes a byte at a time.
type Blocks<'a> = std::io::BufWriter<&'a File>;

/// Its errors name the file.
pub(crate) struct Writer<'a> {
    encoder: Encoder<'a>,
    destination: &'a Destination,
    overs: Overs,
}

impl<'a> Writer<'a> {
    /// `frames` is the length to come, if that is certain. Only WAV takes an `epoch_chunk`.
    pub fn new(
        destination: &'a Destination,
        file_type: FileType,
        layout: Layout,
        frames: Option<u64>,
        epoch_chunk: Option<&[u8]>,
    ) -> Result<Self> {
        let file = destination.file();
        let encoder = match file_type {
            FileType::Wav => WavWriter::new(file, layout, frames, epoch_chunk)
                .map(Encoder::Wav)
                .map_err(Into::into),
            FileType::Flac => start_flac(file, layout),
        };
        Ok(Self {
            encoder: encoder.with_context(|| destination.failure.clone())?,
            destination,
            overs: Overs {
                count: 0,
                peak: 0.0,
                format: layout.format,
            },
        })
    }

    /// For samples that the caller clips itself before writing them.
    pub fn count_overs<T: Sample>(&mut self, samples: &[T]) {
        self.overs.add(samples);
    }

    pub fn write<T: Sample>(&mut self, samples: &[T]) -> Result<()> {
        self.overs.add(samples);
        match &mut self.encoder {
            Encoder::Wav(wav) => wav.write(samples).map_err(anyhow::Error::from),
            Encoder::Flac(flac, integers) => {
                integers.clear();
                integers.extend(
                    samples
                        .iter()
                        .map(|&x| self.overs.format.quantise(x.into())),
                );
                flac.write(integers).map_err(Into::into)
            }
        }
        .with_context(|| self.destination.failure.clone())
    }

    pub fn finish(self, epoch_chunk: Option<&[u8]>) -> Result<Option<Overs>> {
        match self.encoder {
            Encoder::Wav(wav) => wav
                .finish(self.destination.can_seek(), epoch_chunk)
                .map_err(anyhow::Error::from),
            // It seeks back to its header last, which flushes the audio and reports a full disk.
            Encoder::Flac(flac, _) => flac.finalize().map_err(Into::into),
        }
        .with_context(|| self.destination.failure.clone())?;
        Ok((self.overs.count > 0).then_some(self.overs))
    }
}

fn start_flac(file: &File, layout: Layout) -> Result<Encoder<'_>> {
    ensure!(
        layout.format.is_integer(),
        "FLAC holds only 8, 16, 24 and 32-bit integer samples"
    );
    ensure!(
        layout.channels <= MOST_FLAC_CHANNELS,
        "FLAC holds at most {MOST_FLAC_CHANNELS} channels, and there are {}",
        layout.channels
    );
    let flac = FlacSampleWriter::new(
        Blocks::new(file),
        Options::default(),
        layout.rate,
        8 * layout.format.bytes() as u32,
        layout.channels as u8,
        None,
    )?;
    Ok(Encoder::Flac(Box::new(flac), Vec::new()))
}

/// The samples that went beyond full scale.
pub(crate) struct Overs {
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
