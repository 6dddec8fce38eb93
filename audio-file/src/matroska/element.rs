//! The nested records that a Matroska file is made of, and the IDs of those that are used.

use anyhow::Result;

use crate::metadata::Text;
use crate::number;
use crate::span::Span;

pub(super) const SEGMENT: u32 = 0x1853_8067;
pub(super) const INFO: u32 = 0x1549_A966;
pub(super) const TRACKS: u32 = 0x1654_AE6B;
pub(super) const TAGS: u32 = 0x1254_C367;
pub(super) const CHAPTERS: u32 = 0x1043_A770;
pub(super) const CLUSTER: u32 = 0x1F43_B675;
pub(super) const TIMESTAMP: u32 = 0xE7;
pub(super) const SIMPLE_BLOCK: u32 = 0xA3;
pub(super) const BLOCK_GROUP: u32 = 0xA0;
/// The rest of what a segment or a cluster can hold: SeekHead, Cues, Attachments, Void, CRC-32,
/// Position, PrevSize, SilentTracks and EncryptedBlock.
pub(super) const UNUSED: [u32; 9] = [
    0x114D_9B74,
    0x1C53_BB6B,
    0x1941_A469,
    0xEC,
    0xBF,
    0xA7,
    0xAB,
    0x5854,
    0xAF,
];
/// No header of a codec, and no tag that is kept, is longer.
const MOST_VALUE_BYTES: u64 = crate::metadata::MOST_BYTES;

pub(super) struct Element {
    pub id: u32,
    /// None if the writer did not know.
    pub size: Option<u64>,
    /// All that follows its head.
    pub after_head: Span,
}

impl Element {
    /// None if no whole head is there.
    pub fn at(span: &Span) -> Result<Option<Self>> {
        let head = span.peek(12)?;
        let parse = || {
            let (_, id_len) = variable(&head).filter(|it| it.1 <= 4)?;
            let (size, len) = variable(&head[id_len..])?;
            Some(Self {
                id: number(&head[..id_len], true) as u32,
                size: (size != (1 << (7 * len)) - 1).then_some(size),
                after_head: span.after((id_len + len) as u64),
            })
        };
        Ok(parse())
    }

    pub fn is_cut(&self) -> bool {
        self.size.is_some_and(|size| size > self.after_head.len())
    }

    pub fn body(&self) -> Span {
        self.after_head.first(self.size.unwrap_or(u64::MAX))
    }

    pub fn rest(&self) -> Span {
        self.after_head.after(self.size.unwrap_or(u64::MAX))
    }
}

/// A number whose leading zeros give its length, and that length.
pub(super) fn variable(bytes: &[u8]) -> Option<(u64, usize)> {
    let len = bytes.first().filter(|&&it| it != 0)?.leading_zeros() as usize + 1;
    Some((
        number(bytes.get(..len)?, true) & ((1 << (7 * len)) - 1),
        len,
    ))
}

/// The elements in the body of another, as far as they make sense.
pub(super) struct Children(Vec<(u32, Span)>);

impl Children {
    /// It bounds the memory that a damaged list can take.
    const MOST: usize = 1 << 16;

    pub fn of(body: &Span) -> Result<Self> {
        let (mut rest, mut found) = (body.clone(), Vec::new());
        while let Some(element) = Element::at(&rest)?.filter(|_| found.len() < Self::MOST) {
            found.push((element.id, element.body()));
            rest = element.rest();
        }
        Ok(Self(found))
    }

    pub fn all(&self, id: u32) -> impl Iterator<Item = &Span> {
        self.0.iter().filter(move |it| it.0 == id).map(|it| &it.1)
    }

    /// The children of the first with this ID. None, if there is no such.
    pub fn within(&self, id: u32) -> Result<Self> {
        self.all(id).next().map_or(Ok(Self(Vec::new())), Self::of)
    }

    pub fn bytes(&self, id: u32) -> Result<Vec<u8>> {
        let body = self.all(id).next().map(|it| it.peek(MOST_VALUE_BYTES));
        Ok(body.transpose()?.unwrap_or_default())
    }

    pub fn number(&self, id: u32) -> Result<Option<u64>> {
        let bytes = self.bytes(id)?;
        Ok((1..=8).contains(&bytes.len()).then(|| number(&bytes, true)))
    }

    pub fn float(&self, id: u32) -> Result<Option<f64>> {
        let bytes = self.bytes(id)?;
        Ok(match (bytes.len(), number(&bytes, true)) {
            (4, bits) => Some(f32::from_bits(bits as u32).into()),
            (8, bits) => Some(f64::from_bits(bits)),
            _ => None,
        })
    }

    pub fn text(&self, id: u32) -> Result<Text> {
        Ok(Text::until_nul(&self.bytes(id)?))
    }
}
