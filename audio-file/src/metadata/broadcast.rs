//! Broadcast WAV's `bext` chunk, whose timestamp tells a DAW where a take belongs, and radio's `cart`.

use super::{Change, Chunk, Metadata, Text, short};
use crate::number;

/// What ffmpeg and DAWs call the timestamp in a format that has only tags.
pub(crate) const TIMESTAMP_KEY: &str = "TIME_REFERENCE";
/// Where `bext` has the timestamp, its version, and from version 2 five figures of loudness.
const TIMESTAMP_AT: usize = 338;
const VERSION_AT: usize = 346;
const LOUDNESS_AT: usize = 412;
/// Its size before the coding history.
const BEXT_BYTES: usize = 602;
/// A loudness that was not measured.
const UNMEASURED: [u8; 2] = 0x7FFF_u16.to_le_bytes();
/// Where `cart` has its eight timers, each a name and a frame.
const TIMERS_AT: usize = 684;

/// The frames from midnight to the recording's start.
pub(crate) fn timestamp(metadata: &Metadata) -> Option<u64> {
    let field = metadata
        .chunk(b"bext")?
        .get(TIMESTAMP_AT..TIMESTAMP_AT + 8)?;
    Some(number(field, false))
}

/// Moves a timestamp from the tags to `bext`.
pub(super) fn adopt_timestamp(metadata: &mut Metadata) {
    let Some(frame) = metadata.tag(TIMESTAMP_KEY).and_then(Text::count) else {
        return;
    };
    (metadata.tags).retain(|tag| !tag.key.eq_ignore_ascii_case(TIMESTAMP_KEY));
    if metadata.chunk(b"bext").is_none() {
        let mut chunk = Chunk::new(b"bext", vec![0; BEXT_BYTES]);
        chunk.set(TIMESTAMP_AT, &frame.to_le_bytes());
        metadata.chunks.insert(0, chunk);
    }
}

/// The timestamp stays, since a stretched take still starts where it did.
pub(super) fn change_bext(chunk: &mut Chunk, change: &Change) {
    let version = chunk.field(VERSION_AT).map_or(0, |field| field & 0xFFFF);
    if change.alters_sound && version >= 2 {
        chunk.set(LOUDNESS_AT, [UNMEASURED; 5].as_flattened());
    }
}

pub(super) fn change_cart(chunk: &mut Chunk, change: &Change) {
    for at in (TIMERS_AT..).step_by(8).take(8) {
        let is_used = chunk.field(at).is_some_and(|name| name != 0);
        if let Some(frame) = chunk
            .field(at + 4)
            .filter(|&frame| is_used && frame != u32::MAX)
        {
            chunk.set(at + 4, &short(change.frame(frame.into())));
        }
    }
}
