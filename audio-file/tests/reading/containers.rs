//! Builds and takes apart files, with other code than the crate's own.

use flac_codec::metadata::{BlockList, VorbisComment};

pub const RATE: u32 = 8_000;

pub fn le(fields: &[u32]) -> Vec<u8> {
    fields.iter().flat_map(|it| it.to_le_bytes()).collect()
}

pub fn be(fields: &[u32]) -> Vec<u8> {
    fields.iter().flat_map(|it| it.to_be_bytes()).collect()
}

pub fn fields(body: &[u8]) -> Vec<u32> {
    body.as_chunks()
        .0
        .iter()
        .map(|&it| u32::from_le_bytes(it))
        .collect()
}

/// So many frames of 16 bits, no two neighbours alike.
pub fn samples(frames: usize) -> Vec<i16> {
    (0..frames)
        .map(|n| (8_000.0 * (n as f64 * 0.17).sin()) as i16)
        .collect()
}

pub fn chunk(id: &[u8], body: &[u8]) -> Vec<u8> {
    [id, &le(&[body.len() as u32]), body, &[0][..body.len() % 2]].concat()
}

/// 16-bit mono, with chunks before the samples and after.
pub fn wav(frames: usize, before: &[u8], after: &[u8]) -> Vec<u8> {
    let format = chunk(b"fmt ", &le(&[0x1_0001, RATE, 2 * RATE, 0x10_0002]));
    let data: Vec<u8> = samples(frames)
        .into_iter()
        .flat_map(i16::to_le_bytes)
        .collect();
    chunk(
        b"RIFF",
        &[b"WAVE", &format[..], before, &chunk(b"data", &data), after].concat(),
    )
}

pub fn aiff_chunk(id: &[u8], body: &[u8]) -> Vec<u8> {
    [id, &be(&[body.len() as u32]), body, &[0][..body.len() % 2]].concat()
}

/// 16 bits, with chunks after the samples.
pub fn aiff(channels: u8, samples: &[i16], after: &[u8]) -> Vec<u8> {
    let frames = be(&[samples.len() as u32 / u32::from(channels)]);
    let common = [
        &[0, channels],
        &frames[..],
        b"\0\x10\x40\x0B\xFA\0\0\0\0\0\0\0",
    ]
    .concat();
    let data = samples.iter().flat_map(|x| x.to_be_bytes());
    let sound = aiff_chunk(b"SSND", &[0; 8].into_iter().chain(data).collect::<Vec<_>>());
    aiff_chunk(
        b"FORM",
        &[b"AIFF", &aiff_chunk(b"COMM", &common)[..], &sound, after].concat(),
    )
}

pub fn caf_chunk(id: &[u8], body: &[u8]) -> Vec<u8> {
    [id, &be(&[0, body.len() as u32]), body].concat()
}

/// `format` is the flags, the bytes and the frames of a packet, the channels and the bits.
pub fn coded_caf(codec: &[u8], format: [u32; 5], before: &[u8], data: &[u8]) -> Vec<u8> {
    let description = [&f64::from(RATE).to_be_bytes(), codec, &be(&format)].concat();
    let data = caf_chunk(b"data", &[&[0; 4], data].concat());
    [
        b"caff\0\x01\0\0",
        &caf_chunk(b"desc", &description)[..],
        before,
        &data,
    ]
    .concat()
}

/// 16 bits, with chunks before the samples.
pub fn caf(channels: u32, samples: &[i16], before: &[u8]) -> Vec<u8> {
    let data: Vec<u8> = samples.iter().flat_map(|x| x.to_be_bytes()).collect();
    coded_caf(b"lpcm", [0, 2 * channels, 1, channels, 16], before, &data)
}

/// The bodies of the chunks in `list` that have this ID.
pub fn all<'a>(mut list: &'a [u8], id: &[u8]) -> Vec<&'a [u8]> {
    let mut found = Vec::new();
    while !list.is_empty() {
        let len = fields(&list[4..8])[0] as usize;
        found.extend(list.starts_with(id).then(|| &list[8..8 + len]));
        list = &list[8 + len + len % 2..];
    }
    found
}

/// A WAV file's chunk. Its sizes have to add up.
pub fn find<'a>(wav: &'a [u8], id: &[u8]) -> Option<&'a [u8]> {
    assert_eq!(fields(&wav[4..8])[0] as usize, wav.len() - 8);
    all(&wav[12..], id).pop()
}

/// The bodies of the chunks with this ID in a WAV file's list of this kind.
pub fn listed<'a>(wav: &'a [u8], kind: &[u8], id: &[u8]) -> Vec<&'a [u8]> {
    let lists = all(&wav[12..], b"LIST").into_iter();
    lists
        .filter_map(|it| it.strip_prefix(kind))
        .flat_map(|it| all(it, id))
        .collect()
}

pub fn comments(flac: &[u8]) -> Vec<String> {
    let blocks = BlockList::read(flac).unwrap();
    blocks
        .get::<VorbisComment>()
        .map(|it| it.fields.clone())
        .unwrap_or_default()
}

pub fn position(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|it| it == wanted)
}

pub fn id3v1(title: &str) -> Vec<u8> {
    let mut tag = format!("TAG{title}").into_bytes();
    tag.resize(127, 0);
    [tag, vec![0xFF]].concat()
}
