//! WAV files. They are read here and not by a crate, since none takes all of RF64, big-endian files
//! and the unset lengths of a pipe.

mod header;
mod read;
#[cfg(test)]
mod tests;
pub(crate) mod wave64;
mod write;

pub(crate) use header::{Format, parse_format};
pub(crate) use read::{Piped, absorb, open, open_pipe};
pub(crate) use write::{WavWriter, header_pieces};

use super::chunks::{Dialect, Head};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const EXTENSIBLE: u16 = 0xFFFE;

fn dialect(is_big_endian: bool) -> Dialect {
    Dialect {
        head: Head::Short,
        is_big_endian,
        samples_id: b"data",
        format_ids: &[b"fmt ", b"ds64"],
        passed_ids: &[
            b"fact", b"JUNK", b"junk", b"PAD ", b"FLLR", b"filr", b"elm1", b"elmo",
        ],
    }
}
