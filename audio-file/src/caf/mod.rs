//! Core Audio files.

mod annotations;
mod description;
mod packets;

use std::io::BufReader;

use anyhow::{Context, Result};

use super::chunks::{Chunks, Dialect, Head};
use super::part::Part;
use super::span::Span;
use super::speakers::Speakers;
use super::survey::Survey;
use description::Description;

const DIALECT: Dialect = Dialect {
    head: Head::Long,
    is_big_endian: true,
    samples_id: b"data",
    format_ids: &[b"desc", b"chan", b"kuki", b"pakt"],
    passed_ids: &[b"free", b"peak", b"ovvw"],
};
/// The signature, the version and flags.
const HEAD_BYTES: u64 = 8;
/// The samples' chunk starts with a count of edits.
const EDIT_COUNT_BYTES: u64 = 4;

pub(crate) fn open(span: &Span, survey: &mut Survey) -> Result<Part> {
    let mut chunks = Chunks::new(DIALECT);
    let mut source = BufReader::new(span.after(HEAD_BYTES).cursor());
    let (claimed, at) = chunks.read_to_samples(&mut source, &mut survey.metadata)?;
    let claimed = (claimed != u64::MAX && claimed >= EDIT_COUNT_BYTES).then_some(claimed);
    let mut body = chunks.read_body(&span.after(HEAD_BYTES + at), claimed, survey)?;

    let description = chunks.get(b"desc").context("it has no \"desc\" chunk")?;
    let description = Description::parse(description).context("its \"desc\" chunk is too short")?;
    annotations::read(&chunks, description.rate, &mut survey.metadata);
    body.samples = body.samples.after(EDIT_COUNT_BYTES);
    let Some(encoding) = description.encoding()? else {
        return packets::open(&description, &chunks, body);
    };
    let stated = |body| Speakers::core_audio(body, encoding.layout.channels);
    let speakers = chunks.get(b"chan").and_then(stated).unwrap_or_default();
    Ok(Part::pcm(encoding, speakers, body))
}
