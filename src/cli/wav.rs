//! WAV files, a block of interleaved samples at a time.

use std::fmt;
use std::fs::File;
use std::io::{BufReader, BufWriter};
use std::path::Path;

use anyhow::{Error, Result, anyhow, ensure};
use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

const BLOCK_FRAMES: usize = 4096;
/// A WAV file's size is a 32-bit number, and it counts the header too.
const MOST_DATA_BYTES: u64 = u32::MAX as u64 - 68;
const SUPPORTED: &str = "only 8, 16, 24 and 32-bit integer and 32-bit float WAV is supported";

/// The integer that stands for 1.0. A power of two, so that samples convert back exactly.
fn full_scale(spec: WavSpec) -> f32 {
    2f32.powi(i32::from(spec.bits_per_sample) - 1)
}

pub(super) struct Reader {
    wav: WavReader<BufReader<File>>,
    block: Vec<f32>,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let wav = WavReader::open(path).map_err(read_error)?;
        ensure!(
            matches!(wav.spec().bits_per_sample, 8 | 16 | 24 | 32),
            SUPPORTED
        );
        Ok(Self {
            wav,
            block: Vec::new(),
        })
    }

    pub fn rate(&self) -> u32 {
        self.wav.spec().sample_rate
    }

    pub fn channels(&self) -> usize {
        self.wav.spec().channels.into()
    }

    pub fn frames(&self) -> u64 {
        self.wav.duration().into()
    }

    /// Whole frames, or `None` at the end.
    pub fn next_block(&mut self) -> Result<Option<&[f32]>> {
        let (spec, count) = (self.wav.spec(), BLOCK_FRAMES * self.channels());
        let step = full_scale(spec).recip();
        self.block.clear();
        match spec.sample_format {
            SampleFormat::Float => self
                .wav
                .samples()
                .take(count)
                .try_for_each(|sample| sample.map(|x| self.block.push(x))),
            SampleFormat::Int => self
                .wav
                .samples::<i32>()
                .take(count)
                .try_for_each(|sample| sample.map(|x| self.block.push(x as f32 * step))),
        }
        .map_err(read_error)?;
        Ok((!self.block.is_empty()).then_some(&self.block))
    }
}

fn read_error(error: hound::Error) -> Error {
    match error {
        hound::Error::IoError(error) if error.raw_os_error().is_some() => error.into(),
        hound::Error::IoError(_) => anyhow!("the file is cut short"),
        hound::Error::FormatError(reason) => anyhow!("not a WAV file that can be read ({reason})"),
        _ => anyhow!(SUPPORTED),
    }
}

pub(super) struct Writer<'a> {
    wav: WavWriter<BufWriter<&'a File>>,
    overs: Overs,
}

impl<'a> Writer<'a> {
    /// Starts a file in the format of `like`, if that has room for `frames`.
    pub fn new(file: &'a File, like: &Reader, frames: u64) -> Result<Self> {
        let spec = like.wav.spec();
        let bytes = frames * u64::from(spec.channels) * u64::from(spec.bits_per_sample / 8);
        ensure!(
            bytes <= MOST_DATA_BYTES,
            "it would be larger than the 4 GiB that a WAV file holds"
        );
        let wav = WavWriter::new(BufWriter::new(file), spec).map_err(write_error)?;
        Ok(Self {
            wav,
            overs: Overs {
                count: 0,
                peak: 0.0,
                format: spec.sample_format,
            },
        })
    }

    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        for level in samples.iter().map(|x| x.abs()).filter(|&level| level > 1.0) {
            self.overs.count += 1;
            self.overs.peak = self.overs.peak.max(level);
        }
        let spec = self.wav.spec();
        let scale = f64::from(full_scale(spec));
        let integer = |x: f32| (f64::from(x) * scale).round().clamp(-scale, scale - 1.0) as i32;
        match spec.sample_format {
            SampleFormat::Float => samples.iter().try_for_each(|&x| self.wav.write_sample(x)),
            SampleFormat::Int => samples
                .iter()
                .try_for_each(|&x| self.wav.write_sample(integer(x))),
        }
        .map_err(write_error)
    }

    pub fn finish(self) -> Result<Option<Overs>> {
        self.wav.finalize().map_err(write_error)?;
        Ok((self.overs.count > 0).then_some(self.overs))
    }
}

/// Hound's wrapper repeats the message of the error inside it.
fn write_error(error: hound::Error) -> Error {
    anyhow!("{error}")
}

/// The samples that went beyond full scale.
pub(super) struct Overs {
    count: u64,
    peak: f32,
    format: SampleFormat,
}

impl fmt::Display for Overs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fate = match self.format {
            SampleFormat::Int => "were clipped",
            SampleFormat::Float => "are over full scale",
        };
        write!(
            f,
            "{} samples {fate}, by up to {:.2} dB",
            self.count,
            20.0 * self.peak.log10()
        )
    }
}
