//! What a file holds besides its samples, in one form for every format.

pub(crate) mod appended;
pub(crate) mod broadcast;
mod change;
pub(crate) mod foreign;
mod id3;
pub(crate) mod names;
pub(crate) mod riff;
pub(crate) mod sampler;
mod update;
mod xml;

use std::borrow::Cow;
use std::collections::HashSet;
use std::mem::take;

use encoding_rs::WINDOWS_1252;

pub use change::Change;

/// The most metadata that is kept of one file. A FLAC block holds just under 16 MiB.
pub(crate) const MOST_BYTES: u64 = 16 << 20;
/// What each chunk, block or tag counts for besides its size, so that their number is bounded too.
const ITEM_BYTES: u64 = 64;
/// The ID of the chunk that says that a file holds embedded epochs.
pub const EPOCH_CHUNK: &[u8; 4] = b"esep";

/// A recording's tags, pictures, markers and other chunks.
#[derive(Clone, Debug, Default)]
pub struct Metadata {
    pub(crate) tags: Vec<Tag>,
    pub(crate) pictures: Vec<Picture>,
    pub(crate) markers: Vec<Marker>,
    /// The rest, as a little-endian WAV holds it.
    pub(crate) chunks: Vec<Chunk>,
    admitted_bytes: u64,
    is_over_limit: bool,
}

impl Metadata {
    /// Whether so many more bytes may be read and kept.
    pub(crate) fn admit(&mut self, bytes: u64) -> bool {
        let total = self
            .admitted_bytes
            .saturating_add(bytes)
            .saturating_add(ITEM_BYTES);
        if total <= MOST_BYTES {
            self.admitted_bytes = total;
        }
        self.is_over_limit |= total > MOST_BYTES;
        total <= MOST_BYTES
    }

    /// For tags and pictures that a crate has read without asking.
    pub(crate) fn keep_within_limit(&mut self) {
        let (mut tags, mut pictures) = (take(&mut self.tags), take(&mut self.pictures));
        tags.retain(|tag| self.admit((tag.key.len() + tag.value.0.len()) as u64));
        pictures.retain(|picture| self.admit(picture.bytes.len() as u64));
        (self.tags, self.pictures) = (tags, pictures);
    }

    pub(crate) fn is_over_limit(&self) -> bool {
        self.is_over_limit
    }

    /// Adds one set of tags. A file can have several that say the same, so of each key only those
    /// in the first set to have it are kept.
    pub(crate) fn add_tags(&mut self, tags: Vec<Tag>) {
        let known: HashSet<_> = self.tags.iter().map(|it| it.key.to_uppercase()).collect();
        let mut seen = HashSet::new();
        self.tags.extend(tags.into_iter().filter(|tag| {
            let is_empty = tag.key.is_empty() || tag.value.0.is_empty();
            !is_empty && !known.contains(&tag.key.to_uppercase()) && seen.insert(tag.clone())
        }));
    }

    /// Adds one set of markers, unless the file has had another.
    pub(crate) fn add_markers(&mut self, markers: Vec<Marker>) {
        if self.markers.is_empty() {
            self.markers = markers;
        }
    }

    pub(crate) fn tag(&self, key: &str) -> Option<&Text> {
        let tag = self
            .tags
            .iter()
            .find(|tag| tag.key.eq_ignore_ascii_case(key))?;
        Some(&tag.value)
    }

    /// For a WAV to hold as it is.
    pub fn add_chunk(&mut self, chunk: Chunk) {
        self.chunks.push(chunk);
    }

    /// The body of the first chunk with this ID.
    pub fn chunk(&self, id: &[u8; 4]) -> Option<&[u8]> {
        Some(&self.chunks.iter().find(|chunk| &chunk.id == id)?.body)
    }
}

/// A user's words. WAV and AIFF do not say how theirs are encoded, so the bytes are kept for any
/// place that takes them as they are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Text(pub Vec<u8>);

impl Text {
    pub fn until_nul(bytes: &[u8]) -> Self {
        Self(
            bytes
                .iter()
                .copied()
                .take_while(|&byte| byte != 0)
                .collect(),
        )
    }

    /// As UTF-8 if it can be, or else as Windows-1252.
    pub fn decoded(&self) -> Cow<'_, str> {
        str::from_utf8(&self.0).map_or_else(
            |_| WINDOWS_1252.decode_without_bom_handling(&self.0).0,
            Cow::Borrowed,
        )
    }

    /// As a count of frames, if it is one.
    fn count(&self) -> Option<u64> {
        self.decoded().trim().parse().ok()
    }

    /// For the places where a NUL would end it or split it.
    fn without_nul(&self) -> Self {
        Self(
            self.0
                .iter()
                .map(|&byte| if byte == 0 { b' ' } else { byte })
                .collect(),
        )
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tag {
    /// As a Vorbis comment names it.
    pub key: String,
    pub value: Text,
}

impl Tag {
    pub fn new(key: impl Into<String>, value: Text) -> Self {
        let key = key.into();
        Self { key, value }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Picture {
    /// ID3's number for what it shows.
    pub kind: u8,
    pub media_type: String,
    pub description: String,
    /// In pixels, or zeros.
    pub size: (u32, u32),
    pub bytes: Vec<u8>,
}

/// A point in time, or the start of a region.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Marker {
    /// By which loops and playlists refer to it.
    pub id: u32,
    pub frame: u64,
    pub name: Text,
    pub note: Text,
    pub region: Option<Region>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Region {
    pub end: u64,
    /// What follows the length in WAV's `ltxt`: its purpose, its language and perhaps more text.
    pub details: Vec<u8>,
}

impl Marker {
    pub fn new(id: u32, frame: u64, name: Text) -> Self {
        Self {
            id,
            frame,
            name,
            ..Self::default()
        }
    }

    /// Makes it a region, if `end` lies after it.
    pub fn until(mut self, end: u64) -> Self {
        let details = b"rgn \0\0\0\0\0\0\0\0".to_vec();
        self.region = (end > self.frame).then_some(Region { end, details });
        self
    }
}

/// A part of a WAV file.
#[derive(Clone, Debug, PartialEq)]
pub struct Chunk {
    pub(crate) id: [u8; 4],
    pub(crate) body: Vec<u8>,
}

impl Chunk {
    /// `body` is without its head and its pad.
    pub fn new(id: &[u8; 4], body: Vec<u8>) -> Self {
        Self { id: *id, body }
    }

    /// Whether `id` is of a chunk that often follows the samples, and so is not more of them.
    pub(crate) fn is_familiar(id: &[u8]) -> bool {
        const IDS: &[u8] = b"LISTid3 ID3 iXMLaxml_PMXbextcue smplJUNKFLLRDGDAMARKCOMTpaktinfo";
        IDS.chunks(4).any(|known| known == id)
    }

    /// The little-endian field of four bytes at `at`.
    fn field(&self, at: usize) -> Option<u32> {
        Some(u32::from_le_bytes(*self.body.get(at..)?.first_chunk()?))
    }

    /// Writes over the bytes at `at`, if it is that long.
    fn set(&mut self, at: usize, bytes: &[u8]) {
        if let Some(field) = self.body.get_mut(at..at + bytes.len()) {
            field.copy_from_slice(bytes);
        }
    }
}

/// A frame as WAV's 32-bit fields hold it. They reach 24 hours at 48 kHz.
fn short(frame: u64) -> [u8; 4] {
    u32::try_from(frame).unwrap_or(u32::MAX).to_le_bytes()
}
