//! WAV files. They are read here and not by a crate, since none takes all of RF64, big-endian files
//! and the unset lengths of a pipe, and since converting whole blocks is several times faster.

pub(crate) mod header;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub(super) use read::WavReader;
pub(super) use write::WavWriter;

/// The ID of the chunk that says that a file holds embedded epochs.
const EPOCH_CHUNK: &[u8; 4] = b"esep";

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const EXTENSIBLE: u16 = 0xFFFE;
