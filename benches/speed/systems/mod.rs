//! What is timed, behind one interface.

pub mod clap;
pub mod ours;
mod rubber_band;
mod signalsmith;
mod sonic;
mod soundtouch;

use std::fmt;

use anyhow::{Context, Result};

pub const RATE: u32 = 48_000;
pub const BLOCK_FRAMES: usize = 64;
/// Room for the largest burst that a peer hands over at once.
const DRAIN_FRAMES: usize = 8_192;

#[derive(Clone, Copy)]
pub enum Task {
    Stretch(f32),
    Pitch(f32),
}

#[derive(Clone, Copy)]
pub struct Case {
    pub task: Task,
    pub channels: usize,
    pub rate: u32,
}

impl Case {
    pub const fn new(task: Task, channels: usize) -> Self {
        Self {
            task,
            channels,
            rate: RATE,
        }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let layout = if self.channels == 1 { "mono" } else { "stereo" };
        match self.task {
            Task::Stretch(stretch) => write!(f, "Stretch {stretch}, {layout}"),
            Task::Pitch(semitones) => write!(f, "Pitch {semitones:+}, {layout}"),
        }
    }
}

pub trait Stream {
    /// Takes a block of interleaved frames, and puts all the output that is ready into `out`, in any
    /// order. Returns its samples.
    fn feed(&mut self, block: &[f32], out: &mut Vec<f32>) -> usize;
}

/// What a stream is given for its output. All share one, as plugins share a host's.
pub fn room_for_output() -> Vec<f32> {
    vec![0.0; 2 * DRAIN_FRAMES]
}

/// How a system works, which decides how much audio is a fair sample of it.
#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    /// Its work follows the voice's pitch and pauses.
    Splicer,
    /// It does the same transforms at every hop, and is far slower.
    Vocoder,
}

#[derive(Clone, Copy)]
pub struct System {
    pub name: &'static str,
    pub family: Family,
    open: fn(Case) -> Result<Box<dyn Stream>>,
}

impl System {
    const fn new(
        name: &'static str,
        family: Family,
        open: fn(Case) -> Result<Box<dyn Stream>>,
    ) -> Self {
        Self { name, family, open }
    }

    pub fn start(self, case: Case) -> Result<Box<dyn Stream>> {
        (self.open)(case).context(self.name)
    }
}

pub const OURS: System = System::new("ESOLA", Family::Splicer, ours::open);

pub const SONIC: System = System::new("Sonic", Family::Splicer, sonic::open);

/// The built plugin, and that of an earlier release if one was named.
pub fn plugins() -> Vec<System> {
    let earlier =
        clap::earlier().map(|_| System::new("Earlier", Family::Splicer, clap::open_earlier));
    Vec::from_iter(
        [System::new("CLAP", Family::Splicer, clap::open)]
            .into_iter()
            .chain(earlier),
    )
}

/// Ours comes first, and then the two fastest peers.
pub const VOICE: [System; 7] = [
    OURS,
    SONIC,
    System::new("SoundTouch", Family::Splicer, soundtouch::open),
    System::new("ST -speech", Family::Splicer, soundtouch::open_for_speech),
    System::new("RB R2", Family::Vocoder, rubber_band::open_r2),
    System::new("RB R3", Family::Vocoder, rubber_band::open_r3),
    System::new("Signalsmith", Family::Vocoder, signalsmith::open),
];

/// Shifters that keep the formants, of which ours comes first, and then Sonic, which does not.
pub const FORMANTS: [System; 3] = [
    System::new("ESOLA", Family::Splicer, ours::open_keeping_formants),
    System::new(
        "RB R2",
        Family::Vocoder,
        rubber_band::open_r2_keeping_formants,
    ),
    SONIC,
];

/// Our lead with four harmony voices, beside the lead alone and one voice of a peer's.
pub const HARMONY: [System; 3] = [
    System::new("ESOLA, 1 + 4", Family::Splicer, ours::open_harmony),
    System::new("Lead alone", Family::Splicer, ours::open_keeping_formants),
    FORMANTS[1],
];
/// The same with the lead tuned too.
pub const TUNED_HARMONY: [System; 2] = [
    System::new("Tuned, 1 + 4", Family::Splicer, ours::open_tuned_harmony),
    FORMANTS[1],
];

/// For more than one voice. Ours comes first.
pub const POLY: [System; 2] = [
    System::new("ESOLA Poly", Family::Splicer, ours::open_poly),
    System::new("RB R3", Family::Vocoder, rubber_band::open_r3),
];

/// A host gives each channel apart, so this is no part of a plugin's work, and has to be quick.
/// For mono, the second is empty.
fn deinterleave<'a>(block: &[f32], channels: usize, out: &'a mut [f32]) -> [&'a mut [f32]; 2] {
    let (left, right) = out[..block.len()].split_at_mut(block.len() / channels);
    if channels == 1 {
        left.copy_from_slice(block);
    }
    for ((left, right), frame) in left.iter_mut().zip(&mut *right).zip(block.as_chunks().0) {
        [*left, *right] = *frame;
    }
    [left, right]
}
