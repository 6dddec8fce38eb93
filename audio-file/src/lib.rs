//! Audio files, a block of interleaved samples at a time, and what they hold besides.
//!
//! A [`Reader`] takes any format from a file or a pipe. Its [`Metadata`] is brought up to date with a
//! [`Change`], and a [`Writer`] puts that and the samples into a WAV or a FLAC.

#![warn(missing_docs)]

mod aiff;
mod caf;
mod choice;
mod chunks;
mod coded;
mod dither;
mod flac;
#[cfg(any(test, fuzzing))]
pub mod invariants;
mod kind;
mod matroska;
mod metadata;
mod mp3;
mod mp4;
mod ogg;
mod part;
mod pcm;
mod reader;
mod samples;
mod seam;
mod search;
mod span;
mod speakers;
mod streams;
mod survey;
mod track;
mod unsupported;
mod wav;
mod writer;

pub use choice::Choice;
pub use metadata::{Change, Chunk, EPOCH_CHUNK, Metadata};
pub use reader::Reader;
pub use samples::{Sample, SampleFormat};
pub use streams::{Sink, is_standard_stream, regular_length, shown};
pub use writer::{FileType, Overs, Writer};

const CUT_SHORT: &str = "the file is cut short";
const STOPS_EARLY: &str = "it stops in the middle of a packet, so it may be cut short";
const NO_CHANNELS: &str = "its header says that it has no channels";
const WRONG_CHECKSUM: &str = "its samples do not match its checksum";

/// What has to be known of a recording to write another like it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    /// In Hz.
    pub rate: u32,
    /// At least one.
    pub channels: usize,
    /// WAV's mask of loudspeaker positions, or 0 for none.
    pub speakers: u32,
    /// For compressed audio, the one that holds it well.
    pub format: SampleFormat,
}

fn damaged(cause: impl std::fmt::Display) -> anyhow::Error {
    anyhow::anyhow!("the file is damaged ({cause})")
}

fn too_few_frames(stated: u64, found: u64) -> String {
    format!("{CUT_SHORT} or damaged: its header promises {stated} frames, and it holds {found}")
}

/// Whether the byte after a chunk of odd size is its pad. Some writers leave that out, and no ID
/// starts as a pad does.
fn is_pad(byte: &u8) -> bool {
    !byte.is_ascii_graphic()
}

/// The unsigned integer in up to eight bytes.
fn number(bytes: &[u8], is_big_endian: bool) -> u64 {
    let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
    if is_big_endian {
        bytes.iter().fold(0, append)
    } else {
        bytes.iter().rev().fold(0, append)
    }
}

/// A record's fields, taken in turn. Each is None if the record ends before it does.
struct Fields<'a> {
    rest: &'a [u8],
    is_big_endian: bool,
}

impl<'a> Fields<'a> {
    fn new(rest: &'a [u8], is_big_endian: bool) -> Self {
        Self {
            rest,
            is_big_endian,
        }
    }

    fn bytes(&mut self, len: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..len)
    }

    fn number(&mut self, len: usize) -> Option<u64> {
        Some(number(self.bytes(len)?, self.is_big_endian))
    }

    fn u32(&mut self) -> Option<u32> {
        Some(self.number(4)? as u32)
    }

    fn f64(&mut self) -> Option<f64> {
        self.number(8).map(f64::from_bits)
    }
}

/// The same cases in every run, so that a failure repeats.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..proptest::test_runner::Config::with_cases(cases)
    }
}
