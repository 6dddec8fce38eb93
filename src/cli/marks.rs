//! Epochs kept in the lowest bit of a WAV file's samples, and the chunk that vouches for them.

use anyhow::{Context, Result, bail, ensure};
use audio_file::{EPOCH_CHUNK, Reader};
use clap::{Arg, ArgAction};

pub(super) const FLAG: &str = "embedded-epochs";

const VERSION: u32 = 1;
const DESTROYED: &str = "its embedded epochs were destroyed, as by a change of gain or an edit; \
                         run `esola embed` on it again";

pub(super) fn arg() -> Arg {
    Arg::new(FLAG)
        .long(FLAG)
        .action(ArgAction::SetTrue)
        .help("Takes the epochs that `esola embed` left in the file, and skips the tracker")
}

/// How many marks there are and where, in brief. Any processing scrambles the lowest bits, and may
/// leave the chunk as it was.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Seal {
    count: u64,
    hash: u64,
}

impl Seal {
    pub fn add(&mut self, frame: u64) {
        const FNV_PRIME: u64 = 0x100_0000_01B3;
        self.count += 1;
        self.hash = (self.hash ^ frame).wrapping_mul(FNV_PRIME);
    }

    pub fn to_chunk(self) -> Vec<u8> {
        let fields = [self.count, self.hash].map(u64::to_le_bytes);
        [&VERSION.to_le_bytes(), fields.as_flattened()].concat()
    }

    /// Reads the body of the chunk.
    pub fn parse(chunk: &[u8]) -> Result<Self> {
        const DAMAGED: &str = "its epoch chunk is damaged";
        let (version, fields) = chunk.split_first_chunk().context(DAMAGED)?;
        let version = u32::from_le_bytes(*version);
        ensure!(
            version == VERSION,
            "its epochs are embedded in version {version} of the format, and this esola reads \
             version {VERSION}"
        );
        let (&[count, hash], []) = fields.as_chunks() else {
            bail!(DAMAGED);
        };
        Ok(Self {
            count: u64::from_le_bytes(count),
            hash: u64::from_le_bytes(hash),
        })
    }
}

/// Collects the marks from each block that a [`Reader`] reads.
pub(super) struct MarkReader {
    promised: Seal,
    found: Seal,
    frames: Vec<u64>,
}

impl MarkReader {
    pub fn new(reader: &Reader) -> Result<Self> {
        let promised = match reader.metadata().chunk(EPOCH_CHUNK) {
            Some(_) if !reader.layout.format.is_integer() => Err(anyhow::anyhow!(DESTROYED)),
            chunk => chunk
                .context("it has no embedded epochs; `esola embed` adds them")
                .and_then(Seal::parse),
        };
        Ok(Self {
            promised: promised.with_context(|| reader.failure.clone())?,
            found: Seal::default(),
            frames: Vec::new(),
        })
    }

    /// The marked frames in the block just read.
    pub fn in_block(&mut self, reader: &Reader) -> Result<&[u64]> {
        const RUN_FRAMES: usize = 32;
        let (bytes, frame_bytes) = reader.raw_block().with_context(|| {
            format!(
                "{}: embedded epochs are read only from uncompressed WAV",
                reader.failure
            )
        })?;
        let start = reader.frames_read() - (bytes.len() / frame_bytes) as u64;
        // Marks are rare, so whole runs are ruled out at once, which vectorises.
        let width = frame_bytes / reader.layout.channels;
        let mask: Vec<u8> = (0..RUN_FRAMES * frame_bytes)
            .map(|at| u8::from(at % width == 0))
            .collect();
        self.frames.clear();
        for (run, first) in bytes.chunks(mask.len()).zip((start..).step_by(RUN_FRAMES)) {
            if run.iter().zip(&mask).fold(0, |any, (a, b)| any | a & b) == 0 {
                continue;
            }
            for (frame, at) in run.chunks_exact(frame_bytes).zip(first..) {
                if frame[0] & 1 == 1 {
                    self.found.add(at);
                    self.frames.push(at);
                }
            }
        }
        // Scrambled bits are half ones, so this stops a long render early.
        let is_plausible = self.found.count <= self.promised.count;
        ensure!(is_plausible, "{}: {DESTROYED}", reader.failure);
        Ok(&self.frames)
    }

    pub fn finish(self, reader: &Reader) -> Result<()> {
        ensure!(
            self.found == self.promised,
            "{}: {DESTROYED}",
            reader.failure
        );
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::cli::seeded())]

        #[test]
        fn only_a_whole_chunk_of_this_version_is_taken(
            version in 0..3u32,
            fields in vec(any::<u8>(), 12..20),
        ) {
            let chunk = [&version.to_le_bytes()[..], &fields].concat();
            let want = (version == 1 && fields.len() == 16).then_some(&chunk);
            let got = Seal::parse(&chunk).ok().map(Seal::to_chunk);
            prop_assert_eq!(got.as_ref(), want);
        }
    }
}
