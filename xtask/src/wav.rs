//! Whole WAV files in memory.

use std::io::BufWriter;
use std::path::Path;

use anyhow::{Result, anyhow};
use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

pub struct Recording {
    pub rate: u32,
    /// All of one length.
    pub channels: Vec<Vec<f32>>,
}

impl Recording {
    pub fn read(path: &Path) -> Result<Self> {
        Self::decode(path)
            .map_err(|error| anyhow!("cannot read {} as WAV: {error}", path.display()))
    }

    fn decode(path: &Path) -> hound::Result<Self> {
        let wav = WavReader::open(path)?;
        let spec = wav.spec();
        let step = 2f32.powi(1 - i32::from(spec.bits_per_sample));
        let samples: Vec<f32> = match spec.sample_format {
            SampleFormat::Float => wav.into_samples().collect::<hound::Result<_>>()?,
            SampleFormat::Int => wav
                .into_samples::<i32>()
                .map(|sample| Ok(sample? as f32 * step))
                .collect::<hound::Result<_>>()?,
        };
        let count = usize::from(spec.channels);
        let channels = (0..count)
            .map(|channel| {
                samples
                    .iter()
                    .skip(channel)
                    .step_by(count)
                    .copied()
                    .collect()
            })
            .collect();
        Ok(Self {
            rate: spec.sample_rate,
            channels,
        })
    }

    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    /// Writes 32-bit floats. The file appears whole or not at all.
    pub fn write(&self, path: &Path) -> Result<()> {
        let spec = WavSpec {
            channels: self.channels.len().try_into()?,
            sample_rate: self.rate,
            bits_per_sample: 32,
            sample_format: SampleFormat::Float,
        };
        let folder = path.parent().unwrap_or(Path::new("."));
        let staged =
            tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        let mut wav = WavWriter::new(BufWriter::new(staged.as_file()), spec)?;
        for frame in 0..self.frames() {
            for channel in &self.channels {
                wav.write_sample(channel[frame])?;
            }
        }
        wav.finalize()?;
        staged.persist(path)?;
        Ok(())
    }
}
