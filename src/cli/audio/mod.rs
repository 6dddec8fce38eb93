//! Audio files, a block of interleaved samples at a time.

mod compressed;
mod reader;
mod samples;
pub(crate) mod wav;
mod writer;

pub(super) use reader::Reader;
pub(super) use samples::SampleFormat;
pub(super) use writer::{FileType, Overs, Writer};

const CUT_SHORT: &str = "the file is cut short";

/// What has to be known of a recording to write another like it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout {
    pub rate: u32,
    pub channels: usize,
    /// WAV's mask of loudspeaker positions, or 0 for none.
    pub speakers: u32,
    pub format: SampleFormat,
}
