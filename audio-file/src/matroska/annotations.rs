//! A Matroska file's title, tags and chapters.

use anyhow::Result;

use super::element::Children;
use crate::metadata::{Marker, Metadata, Tag, names};
use crate::span::Span;

const TITLE: u32 = 0x7BA9;
const TAG: u32 = 0x7373;
const TARGETS: u32 = 0x63C0;
const TRACK_UID: u32 = 0x63C5;
/// Of an edition, a chapter and an attachment.
const OTHER_UIDS: [u32; 3] = [0x63C9, 0x63C4, 0x63C6];
const SIMPLE_TAG: u32 = 0x67C8;
const TAG_NAME: u32 = 0x45A3;
const TAG_STRING: u32 = 0x4487;
const EDITION: u32 = 0x45B9;
const CHAPTER: u32 = 0xB6;
const CHAPTER_START: u32 = 0x91;
const CHAPTER_DISPLAY: u32 = 0x80;
const CHAPTER_STRING: u32 = 0x85;
/// How the names start of the tags in which a writer describes the stream.
const STATISTICS: [&str; 6] = [
    "DURATION",
    "BPS",
    "NUMBER_OF_",
    "_STATISTICS",
    "HANDLER_",
    "VENDOR_",
];

/// Those of the whole file, and of the track that has this `uid`.
pub(super) fn read_tags(
    info: &Children,
    lists: &[Span],
    uid: Option<u64>,
    metadata: &mut Metadata,
) -> Result<()> {
    let title = info.text(TITLE)?;
    if metadata.admit(title.0.len() as u64) {
        metadata.add_tags(vec![Tag::new("TITLE", title)]);
    }
    let mut tags = Vec::new();
    for list in lists {
        for set in Children::of(list)?.all(TAG) {
            let set = Children::of(set)?;
            let targets = set.within(TARGETS)?;
            let target = |id| targets.number(id).map(|it| it.filter(|&uid| uid != 0));
            let mut is_ours = [None, uid].contains(&target(TRACK_UID)?);
            for id in OTHER_UIDS {
                is_ours &= target(id)?.is_none();
            }
            for body in set
                .all(SIMPLE_TAG)
                .filter(|it| is_ours && metadata.admit(it.len()))
            {
                let tag = Children::of(body)?;
                let name = tag.text(TAG_NAME)?.decoded().into_owned();
                if !STATISTICS.iter().any(|it| name.starts_with(it)) {
                    tags.push(Tag::new(names::key(&name), tag.text(TAG_STRING)?));
                }
            }
        }
    }
    metadata.add_tags(tags);
    Ok(())
}

/// Those of the first edition. `frame` gives the place in the recording of a time in seconds.
pub(super) fn read_chapters(
    list: &Span,
    frame: impl Fn(f64) -> u64,
    metadata: &mut Metadata,
) -> Result<()> {
    let (edition, mut markers) = (Children::of(list)?.within(EDITION)?, Vec::new());
    for (body, id) in (edition.all(CHAPTER).filter(|it| metadata.admit(it.len()))).zip(1..) {
        let chapter = Children::of(body)?;
        let start_s = chapter.number(CHAPTER_START)?.unwrap_or(0) as f64 / 1e9;
        let name = chapter.within(CHAPTER_DISPLAY)?.text(CHAPTER_STRING)?;
        markers.push(Marker::new(id, frame(start_s), name));
    }
    metadata.add_markers(markers);
    Ok(())
}
