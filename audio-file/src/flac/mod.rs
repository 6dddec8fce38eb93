//! FLAC files.

mod blocks;
mod read;
mod write;

pub(crate) use blocks::{Blocks, StreamInfo, codec, stated_speakers};
pub(crate) use read::open;
pub(crate) use write::FlacWriter;

/// The comment that holds WAV's mask of loudspeakers, where it is not FLAC's own.
const MASK_KEY: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
