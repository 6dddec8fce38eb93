//! Signalsmith Stretch, with its default preset.

use anyhow::Result;
use signalsmith_stretch::Stretch;

use super::{BLOCK_FRAMES, Case, Stream, Task};

struct Signalsmith {
    stretcher: Stretch,
    /// It stretches by being asked for more or fewer frames than it is given.
    frames_per_block: f64,
    frames_owed: f64,
    channels: usize,
}

pub fn open(case: Case) -> Result<Box<dyn Stream>> {
    let (channels, rate) = (case.channels, case.rate);
    let mut stretcher = Stretch::preset_default(channels as u32, rate);
    let stretch = match case.task {
        Task::Stretch(stretch) => stretch,
        Task::Pitch(semitones) => {
            stretcher.set_transpose_factor_semitones(semitones, None);
            1.0
        }
    };
    Ok(Box::new(Signalsmith {
        stretcher,
        frames_per_block: f64::from(stretch) * BLOCK_FRAMES as f64,
        frames_owed: 0.0,
        channels,
    }))
}

impl Stream for Signalsmith {
    fn feed(&mut self, block: &[f32], out: &mut Vec<f32>) -> usize {
        self.frames_owed += self.frames_per_block;
        let output = &mut out[..self.frames_owed as usize * self.channels];
        self.frames_owed = self.frames_owed.fract();
        self.stretcher.process(block, &mut *output);
        output.len()
    }
}
