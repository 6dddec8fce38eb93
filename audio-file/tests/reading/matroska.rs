//! A Matroska file is read as recorders write it: in laced blocks, and with no sizes.

use crate::containers::{RATE, samples};
use crate::rig::{read, read_quietly, refuse, scaled};

const SEGMENT: u32 = 0x1853_8067;
const CLUSTER: u32 = 0x1F43_B675;

fn id(id: u32) -> Vec<u8> {
    id.to_be_bytes()[id.leading_zeros() as usize / 8..].to_vec()
}

fn element(name: u32, body: &[u8]) -> Vec<u8> {
    [
        &id(name),
        &(1 << 28 | body.len() as u32).to_be_bytes()[..],
        body,
    ]
    .concat()
}

fn sizeless(name: u32, body: &[u8]) -> Vec<u8> {
    [&id(name), &[0xFF][..], body].concat()
}

/// A picture that nothing could decode as track 1, and 16 bits as track 2 with `more` in its header.
fn file(wrap: fn(u32, &[u8]) -> Vec<u8>, more: &[u8], clusters: &[(u32, Vec<u8>)]) -> Vec<u8> {
    let audio = [
        element(0xB5, &(RATE as f32).to_be_bytes()),
        element(0x6264, &[16]),
    ];
    let entry = |number, codec: &[u8], rest: &[u8]| {
        let head = [
            element(0xD7, &[number]),
            element(0x83, &[number]),
            element(0x86, codec),
        ];
        element(0xAE, &[&head.concat(), rest].concat())
    };
    let tracks = [
        entry(1, b"V_MPEGH/ISO/HEVC", &[0xFF; 9]),
        entry(
            2,
            b"A_PCM/INT/BIG",
            &[&element(0xE1, &audio.concat()), more].concat(),
        ),
    ];
    let mut body = element(0x1654_AE6B, &tracks.concat());
    for (time_ms, blocks) in clusters {
        body.extend(wrap(
            CLUSTER,
            &[&element(0xE7, &time_ms.to_be_bytes())[..], blocks].concat(),
        ));
    }
    [
        element(0x1A45_DFA3, &element(0x4282, b"webm")),
        wrap(SEGMENT, &body),
    ]
    .concat()
}

fn data(frames: usize) -> Vec<u8> {
    samples(frames)
        .iter()
        .flat_map(|x| x.to_be_bytes())
        .collect()
}

/// `head` is the flags, and any sizes.
fn block(track: u8, head: &[u8], data: &[u8]) -> Vec<u8> {
    element(0xA3, &[&[0x80 | track, 0, 0], head, data].concat())
}

#[test]
fn every_lacing_gives_its_packets_with_or_without_sizes() {
    let blocks = [
        block(2, &[0], &data(400)),
        block(1, &[0], &[0xFF; 99]),
        // Of 510, 90 and 200 bytes; four of 200; and of 300, 290 and 210.
        block(2, &[2, 2, 255, 255, 0, 90], &data(400)),
        block(2, &[4, 3], &data(400)),
        block(2, &[6, 2, 0x41, 0x2C, 0x80 + 63 - 10], &data(400)),
    ];
    let want = scaled(&samples(400)).repeat(8);
    for wrap in [element, sizeless] {
        let bytes = file(wrap, &[], &[(0, blocks.concat()), (200, blocks.concat())]);
        assert!(read_quietly(&bytes) == want);
        assert!(read_quietly(&bytes.repeat(2)) == want.repeat(2));
    }
    let odd = block(2, &[6, 2, 0x41, 0x2C, 0x80 + 63 - 11], &data(400));
    refuse(&file(element, &[], &[(0, odd)]), "within a frame");
}

#[test]
fn sound_keeps_its_place_beside_the_picture_but_jitter_makes_no_gap() {
    let (sound, note) = (block(2, &[0], &data(800)), scaled(&samples(800)));
    let mut clusters = vec![(5_000, block(1, &[0], &[]))];
    clusters.extend([5_250, 5_500, 5_450, 6_550].map(|time_ms| (time_ms, sound.clone())));
    let (got, said) = read(&file(sizeless, &[], &clusters));
    assert!(got == [&[0.0; 2_000][..], &note.repeat(3), &[0.0; 8_000], &note].concat());
    assert!(
        said.contains("at 0.550 s, a gap of 1.000 s was filled"),
        "{said}"
    );
}

#[test]
fn a_stripped_header_is_put_back_and_other_compression_is_named() {
    let compression = |algorithm| {
        let body = [
            element(0x4254, &[algorithm]),
            element(0x4255, &data(2)[..3]),
        ]
        .concat();
        element(0x6D80, &element(0x6240, &element(0x5034, &body)))
    };
    let clusters = [(0, block(2, &[0], &data(400)[3..]))];
    assert!(read_quietly(&file(element, &compression(3), &clusters)) == scaled(&samples(400)));
    refuse(
        &file(element, &compression(0), &clusters),
        "compressed or encrypted",
    );
}

#[test]
fn a_cut_file_is_read_as_far_as_it_goes_only_if_it_states_no_size() {
    let clusters = [0, 50].map(|time_ms| (time_ms, block(2, &[0], &data(400))));
    let (sized, sizeless) = (
        file(element, &[], &clusters),
        file(sizeless, &[], &clusters),
    );
    for cut in [1, 400, 807] {
        refuse(&sized[..sized.len() - cut], "cut short");
        let (got, said) = read(&sizeless[..sizeless.len() - cut]);
        assert!(
            got == scaled(&samples(400)) && said.contains("may be cut short"),
            "{said}"
        );
    }
}
