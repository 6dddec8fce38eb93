//! The built CLAP, in a host whose song is playing. An insert gives as much as it gets, so a stretch
//! falls behind and catches up in the pauses.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result};
use xtask::bundle::Format;
use xtask::host::{Direct, Insert, Song, Track};

use super::{Case, Stream, Task, deinterleave};

/// Builds it, the first time.
pub fn library() -> Result<&'static Path> {
    static LIBRARY: OnceLock<PathBuf> = OnceLock::new();
    if let Some(library) = LIBRARY.get() {
        return Ok(library);
    }
    let built = Format::Clap.build(&["--release".to_owned()])?;
    Ok(LIBRARY.get_or_init(|| built.file))
}

/// What `cargo xtask bench --earlier` has named.
pub fn earlier() -> Option<PathBuf> {
    std::env::var_os("ESOLA_BENCH_EARLIER").map(PathBuf::from)
}

pub fn open(case: Case) -> Result<Box<dyn Stream>> {
    open_at(library()?, case)
}

pub fn open_earlier(case: Case) -> Result<Box<dyn Stream>> {
    open_at(&earlier().context("none was named")?, case)
}

fn open_at(library: &Path, case: Case) -> Result<Box<dyn Stream>> {
    let mut track = Track::open(library, case.rate, case.channels)?;
    match case.task {
        Task::Stretch(stretch) => track.type_in("Stretch", &stretch.to_string())?,
        Task::Pitch(semitones) => track.type_in("Pitch", &semitones.to_string())?,
    }
    track.song = Some(Song::new(120.0, (4, 4)));
    Ok(Box::new(Direct::new(track)))
}

impl Stream for Direct {
    fn feed(&mut self, block: &[f32], out: &mut Vec<f32>) -> usize {
        let channels = self.channels();
        let (input, output) = out.split_at_mut(block.len());
        let (left, right) = output[..block.len()].split_at_mut(block.len() / channels);
        let input = &mut deinterleave(block, channels, input)[..channels];
        (self.play(input, &mut [left, right][..channels])).map_or(0, |()| block.len())
    }
}
