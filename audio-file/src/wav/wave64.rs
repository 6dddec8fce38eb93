//! Wave64, which is WAV with longer IDs and sizes.

use std::io::BufReader;

use anyhow::Result;

use super::header::{Format, find_format};
use crate::chunks::{Chunks, Dialect, Head};
use crate::metadata::riff;
use crate::part::Part;
use crate::span::Span;
use crate::speakers::Speakers;
use crate::survey::Survey;
use crate::unsupported;

const DIALECT: Dialect = Dialect {
    head: Head::Wave64,
    is_big_endian: false,
    samples_id: b"data",
    format_ids: &[b"fmt "],
    passed_ids: &[b"fact", b"junk", b"list"],
};
/// The file's ID, its size and its type.
const HEAD_BYTES: u64 = 40;
/// A writer that cannot come back leaves a size of nothing, or one that is far beyond any disk.
const LEAST_PLACEHOLDER: u64 = 1 << 62;

pub(crate) fn open(span: &Span, survey: &mut Survey) -> Result<Part> {
    let (span, mut chunks) = (span.after(HEAD_BYTES), Chunks::new(DIALECT));
    let mut source = BufReader::new(span.cursor());
    let (claimed, at) = chunks.read_to_samples(&mut source, &mut survey.metadata)?;
    let encoding = match find_format(&chunks, false)? {
        Format::Pcm(encoding) => encoding,
        Format::Coded(tag) => return Err(unsupported::encoding(unsupported::wave_codec(tag))),
    };
    let claimed = (1..LEAST_PLACEHOLDER).contains(&claimed).then_some(claimed);
    let body = chunks.read_body(&span.after(at), claimed, survey)?;
    riff::read(chunks.found, false, &mut survey.metadata);
    let speakers = Speakers::of_mask(encoding.layout.speakers);
    Ok(Part::pcm(encoding, speakers, body))
}
