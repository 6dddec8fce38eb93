//! Metadata as the chunks of a WAV file.

use std::collections::HashMap;

use anyhow::Result;

use super::{Chunk, Marker, Metadata, Region, Tag, Text, appended, id3, names, short};
use crate::{Fields, is_pad};

/// A point in the `cue ` chunk.
const CUE_BYTES: usize = 24;

/// Takes a WAV file's chunks.
pub(crate) fn read(chunks: Vec<Chunk>, is_big_endian: bool, metadata: &mut Metadata) {
    let format = chunks.iter().find(|chunk| &chunk.id == b"fmt ");
    let rate = format.and_then(|it| Fields::new(it.body.get(4..)?, is_big_endian).u32());
    let (mut tags, mut markers, mut labels, mut id3) = (Vec::new(), Vec::new(), Vec::new(), None);
    for mut chunk in chunks {
        let (kind, list) = chunk.body.split_at_checked(4).unwrap_or_default();
        match (&chunk.id, kind) {
            (b"fmt " | b"ds64" | b"data", _) => {}
            (b"cue ", _) => markers.extend(
                list.chunks_exact(CUE_BYTES)
                    .flat_map(|it| cue(it, is_big_endian)),
            ),
            (b"LIST" | b"list", b"adtl") => labels.extend(unpacked(list, is_big_endian)),
            (b"LIST" | b"list", b"INFO") => tags.extend(
                unpacked(list, is_big_endian)
                    .map(|it| Tag::new(names::of_info(&it.id), Text::until_nul(&it.body))),
            ),
            (b"id3 " | b"ID3 ", _) => id3 = id3.or(Some(chunk.body)),
            (b"smpl", _) if is_big_endian => {
                chunk.body.chunks_exact_mut(4).for_each(<[u8]>::reverse);
                metadata.chunks.push(chunk);
            }
            // There is no telling which bytes of any other would have to be swapped.
            (id, _) if is_big_endian && !matches!(id, b"iXML" | b"axml" | b"_PMX") => {}
            _ => metadata.chunks.push(chunk),
        }
    }
    label(&mut markers, &labels, is_big_endian);
    metadata.add_markers(markers);
    // ID3 comes first, since it knows its encoding and can hold several values.
    if let Some(tag) = id3 {
        appended::read_tag(&tag, rate.unwrap_or(0), metadata);
    }
    metadata.add_tags(tags);
}

fn cue(point: &[u8], is_big_endian: bool) -> Option<Marker> {
    let mut fields = Fields::new(point, is_big_endian);
    let (id, _place_in_playlist_and_file) = (fields.u32()?, fields.bytes(16)?);
    Some(Marker::new(id, fields.number(4)?, Text::default()))
}

fn label(markers: &mut [Marker], labels: &[Chunk], is_big_endian: bool) {
    let places: HashMap<u32, usize> = markers.iter().map(|it| it.id).zip(0..).collect();
    for label in labels {
        let mut fields = Fields::new(&label.body, is_big_endian);
        let Some(&place) = fields.u32().and_then(|id| places.get(&id)) else {
            continue;
        };
        let marker = &mut markers[place];
        match &label.id {
            b"labl" => marker.name = Text::until_nul(fields.rest),
            b"note" => marker.note = Text::until_nul(fields.rest),
            b"ltxt" => {
                marker.region = fields.number(4).map(|frames| Region {
                    end: marker.frame + frames,
                    details: fields.rest.to_vec(),
                });
            }
            _ => {}
        }
    }
}

/// The chunks in a list, up to any damage.
pub(crate) fn unpacked(list: &[u8], is_big_endian: bool) -> impl Iterator<Item = Chunk> {
    let mut fields = Fields::new(list, is_big_endian);
    std::iter::from_fn(move || {
        let (id, size) = (fields.bytes(4)?.first_chunk()?, fields.u32()? as usize);
        let chunk = Chunk::new(id, fields.bytes(size)?.to_vec());
        if size % 2 == 1 && fields.rest.first().is_some_and(is_pad) {
            fields.bytes(1);
        }
        Some(chunk)
    })
}

/// A chunk with its head and its pad.
pub(crate) fn packed(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &short(body.len() as u64), body, &[0][..body.len() % 2]].concat()
}

/// All but the tags and the pictures.
pub(crate) fn without_tags(metadata: &Metadata) -> Vec<Chunk> {
    let mut chunks = metadata.chunks.clone();
    let mut cues = short(metadata.markers.len() as u64).to_vec();
    // ffmpeg reads names only until it meets something else.
    let (mut names, mut rest) = (Vec::new(), Vec::new());
    for marker in &metadata.markers {
        let (id, frame) = (marker.id.to_le_bytes(), short(marker.frame));
        cues.extend([id, frame, *b"data", [0; 4], [0; 4], frame].as_flattened());
        if let Some(region) = &marker.region {
            let frames = short(region.end.saturating_sub(marker.frame));
            rest.extend(packed(
                b"ltxt",
                &[&id, &frames, &region.details[..]].concat(),
            ));
        }
        for (list, kind, text) in [
            (&mut names, b"labl", &marker.name),
            (&mut rest, b"note", &marker.note),
        ] {
            if !text.0.is_empty() {
                list.extend(packed(
                    kind,
                    &[&id, &text.without_nul().0[..], &[0]].concat(),
                ));
            }
        }
    }
    chunks.extend((!metadata.markers.is_empty()).then(|| Chunk::new(b"cue ", cues)));
    chunks.extend(list(b"adtl", &[names, rest].concat()));
    chunks
}

/// The tags go into both an INFO list and an ID3 tag, since programs read one or the other.
pub(crate) fn with_tags(metadata: &Metadata) -> Result<Vec<Chunk>> {
    let mut tags = by_key(&metadata.tags);
    // ffmpeg and others give a comment this name in FLAC and Ogg.
    let comment = if metadata.tag("COMMENT").is_some() {
        "COMMENT"
    } else {
        "DESCRIPTION"
    };
    let mut info = Vec::new();
    tags.retain(|(key, values)| {
        let Some(id) = names::info_id(if *key == comment { "COMMENT" } else { key }) else {
            return true;
        };
        let mut text = values
            .iter()
            .map(|it| &it.0[..])
            .collect::<Vec<_>>()
            .join(&b"; "[..]);
        text.push(0);
        info.extend(packed(&id, &text));
        // ID3 would set in stone our guess at any other encoding.
        str::from_utf8(&text).is_ok()
    });
    let mut chunks = without_tags(metadata);
    chunks.extend(list(b"INFO", &info));
    if !tags.is_empty() || !metadata.pictures.is_empty() {
        chunks.push(Chunk::new(b"id3 ", id3::write(&tags, &metadata.pictures)?));
    }
    Ok(chunks)
}

fn by_key(tags: &[Tag]) -> Vec<(&str, Vec<Text>)> {
    let (mut groups, mut places) = (Vec::new(), HashMap::new());
    for tag in tags {
        let place = *places.entry(&tag.key).or_insert(groups.len());
        if place == groups.len() {
            groups.push((&tag.key[..], Vec::new()));
        }
        groups[place].1.push(tag.value.without_nul());
    }
    groups
}

fn list(kind: &[u8; 4], chunks: &[u8]) -> Option<Chunk> {
    (!chunks.is_empty()).then(|| Chunk::new(b"LIST", [kind, chunks].concat()))
}
