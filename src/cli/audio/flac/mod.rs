//! FLAC files.

mod blocks;
mod read;
mod write;

pub(super) use blocks::{Blocks, StreamInfo};
pub(super) use read::open;
pub(super) use write::FlacWriter;

/// The comment that holds WAV's mask of loudspeakers, where it is not FLAC's own.
const MASK_KEY: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
