//! Markers, regions and loops stay with the sound that they mark.

use std::fs;

use flac_codec::metadata::{BlockList, Cuesheet, write_blocks};

use crate::containers::{
    self, aiff_chunk, be, caf_chunk, chunk, comments, fields, find, le, listed,
};
use crate::rig::Folder;

/// Two seconds with a marker at 1,000, a region and a loop from 4,000 to 12,000, and the note A3.
fn marked_wav() -> Vec<u8> {
    let point = |id, frame| [&le(&[id, 0])[..], b"data", &le(&[0, 0, frame])].concat();
    let labels = [
        &b"adtl"[..],
        &chunk(b"labl", b"\x07\0\0\0Breath\0"),
        &chunk(
            b"ltxt",
            &[&le(&[9, 8_000])[..], b"rgn \0\0\0\0\0\0\0\0"].concat(),
        ),
        &chunk(b"labl", b"\x09\0\0\0Chorus\0"),
        &chunk(b"note", b"\x09\0\0\0flat\0"),
    ];
    let chunks = [
        chunk(b"LIST", &labels.concat()),
        chunk(
            b"cue ",
            &[le(&[2]), point(7, 1_000), point(9, 4_000)].concat(),
        ),
        chunk(
            b"smpl",
            &le(&[0, 0, 125_000, 57, 0, 0, 0, 1, 0, 9, 1, 4_000, 11_999, 0, 0]),
        ),
        chunk(b"inst", &[57, 0, 0, 0, 127, 1, 127]),
    ];
    containers::wav(16_000, &[], &chunks.concat())
}

/// Each marker's name and frame.
fn markers(wav: &[u8]) -> Vec<(String, u32)> {
    let points = fields(&find(wav, b"cue ").unwrap()[4..]);
    let marker = |point: &[u32]| {
        let labels = listed(wav, b"adtl", b"labl");
        let name = labels
            .iter()
            .find_map(|it| it.strip_prefix(&le(&point[..1])[..]));
        let name = String::from_utf8_lossy(name.unwrap_or_default());
        (name.trim_end_matches('\0').to_owned(), point[5])
    };
    points.chunks(6).map(marker).collect()
}

fn named<const N: usize>(markers: [(&str, u32); N]) -> Vec<(String, u32)> {
    markers.map(|(name, frame)| (name.to_owned(), frame)).into()
}

/// The lengths of the regions.
fn regions(wav: &[u8]) -> Vec<u32> {
    listed(wav, b"adtl", b"ltxt")
        .iter()
        .map(|it| fields(it)[1])
        .collect()
}

/// The note, and then each loop's way of turning, its first frame and its last.
fn loops(wav: &[u8]) -> (f64, Vec<Vec<u32>>) {
    let sampler = fields(find(wav, b"smpl").unwrap());
    assert_eq!(sampler.len(), 9 + 6 * sampler[7] as usize);
    let note = f64::from(sampler[3]) + f64::from(sampler[4]) / 2f64.powi(32);
    (
        note,
        sampler[9..].chunks(6).map(|it| it[1..4].to_vec()).collect(),
    )
}

fn render(input: Vec<u8>, flags: &str) -> Vec<u8> {
    let folder = Folder::new();
    // The stretch goes from 1 to 3 in the first second, and stays there.
    fs::write(folder.path("curve.csv"), "time,stretch\n0,1\n1,3").unwrap();
    fs::write(folder.path("in"), &input).unwrap();
    folder.succeed(&format!("render in out.wav {flags}"));
    folder.pipe(&format!("render - piped.wav {flags}"), input);
    assert!(folder.bytes("piped.wav") == folder.bytes("out.wav"));
    folder.bytes("out.wav")
}

#[test]
fn they_move_with_every_kind_of_stretch() {
    for (flags, breath, start, end) in [
        ("", 1_000, 4_000, 12_000),
        ("--stretch 1.5", 1_500, 6_000, 18_000),
        ("--duration 1", 500, 2_000, 6_000),
        ("--tempo 120:60", 2_000, 8_000, 24_000),
        ("--automation curve.csv", 1_125, 6_000, 28_000),
    ] {
        let wav = render(marked_wav(), flags);
        assert_eq!(
            markers(&wav),
            named([("Breath", breath), ("Chorus", start)]),
            "{flags}"
        );
        assert_eq!(regions(&wav), [end - start], "{flags}");
        assert_eq!(listed(&wav, b"adtl", b"note"), [b"\x09\0\0\0flat\0"]);
        assert_eq!(
            loops(&wav),
            (57.0, vec![vec![1, start, end - 1]]),
            "{flags}"
        );
    }
}

#[test]
fn a_samplers_note_follows_pitch() {
    let wav = render(marked_wav(), "--pitch -2.25");
    assert_eq!(loops(&wav).0, 54.75);
    assert_eq!(find(&wav, b"inst").unwrap(), [55, 25, 0, 0, 127, 1, 127]);
}

#[test]
fn flac_keeps_them_to_the_frame_and_shows_them_as_chapters() {
    let folder = Folder::new();
    fs::write(folder.path("in.wav"), marked_wav()).unwrap();
    folder.succeed("render in.wav mid.flac --stretch 1.001");
    assert_eq!(
        comments(&folder.bytes("mid.flac")),
        [
            "CHAPTER001=00:00:00.125",
            "CHAPTER001NAME=Breath",
            "CHAPTER002=00:00:00.501",
            "CHAPTER002NAME=Chorus"
        ]
    );
    let wav = render(folder.bytes("mid.flac"), "--stretch 2");
    assert_eq!(markers(&wav), named([("Breath", 2_002), ("Chorus", 8_008)]));
    assert_eq!(
        (regions(&wav), loops(&wav).1),
        (vec![16_016], vec![vec![1, 8_008, 24_023]])
    );
}

#[test]
fn those_of_aiff_come_over() {
    let marker = |id: u8, frame, name: &[u8]| [&[0, id], &be(&[frame])[..], name].concat();
    let both = [
        vec![0, 2],
        marker(1, 1_000, b"\x02In\0"),
        marker(2, 3_000, b"\x03Out"),
    ];
    let instrument = [
        [60, 50, 0, 127, 1, 127, 0, 0, 0, 2],
        [0, 1, 0, 2, 0, 0, 0, 0, 0, 0],
    ];
    let chunks = [
        aiff_chunk(b"MARK", &both.concat()),
        aiff_chunk(b"COMT", b"\0\x01\0\0\0\0\0\x02\0\x04flat"),
        aiff_chunk(b"INST", instrument.as_flattened()),
    ];
    let wav = render(
        containers::aiff(1, &containers::samples(4_000), &chunks.concat()),
        "--stretch 2",
    );
    assert_eq!(markers(&wav), named([("In", 2_000), ("Out", 6_000)]));
    assert_eq!(listed(&wav, b"adtl", b"note"), [b"\x02\0\0\0flat\0"]);
    assert_eq!(loops(&wav), (59.5, vec![vec![1, 2_000, 5_999]]));
}

#[test]
fn those_of_caf_come_over() {
    let point =
        |frame: f64, name| [&[0; 4], &frame.to_be_bytes()[..], &be(&[name, 0, 0, 0])].concat();
    let chunks = [
        caf_chunk(
            b"strg",
            &[&be(&[2, 5, 0, 0, 6, 0, 4])[..], b"Hit\0Loop\0"].concat(),
        ),
        caf_chunk(b"mark", &[be(&[0, 1]), point(500.0, 5)].concat()),
        caf_chunk(
            b"regn",
            &[
                be(&[0, 1, 1, 0b011, 2]),
                point(1_000.0, 6),
                point(3_000.0, 0),
            ]
            .concat(),
        ),
    ];
    let wav = render(
        containers::caf(1, &containers::samples(4_000), &chunks.concat()),
        "--stretch 2",
    );
    assert_eq!(markers(&wav), named([("Hit", 1_000), ("Loop", 2_000)]));
    assert_eq!(
        (regions(&wav), loops(&wav).1),
        (vec![4_000], vec![vec![0, 2_000, 5_999]])
    );
}

#[test]
fn chapters_become_markers() {
    for (name, frame) in [
        ("mp3", 800),
        ("m4a", 800),
        ("aiff", 800),
        ("opus", 4_800),
        ("webm", 4_800),
    ] {
        let wav = render(
            crate::rig::fixture(&format!("tagged/tags.{name}")),
            "--stretch 2",
        );
        assert_eq!(
            markers(&wav),
            named([("Intro", 0), ("Versé", frame)]),
            "{name}"
        );
    }
}

#[test]
fn the_tracks_of_a_cue_sheet_become_markers() {
    let mut blocks = Vec::new();
    let flac = crate::rig::fixture("tone/lossless.flac");
    let mut frames = &flac[..];
    let mut list = BlockList::read(&mut frames).unwrap();
    let sheet = "TRACK 01 AUDIO\nINDEX 01 0\nTRACK 02 AUDIO\nINDEX 01 1500";
    list.insert(Cuesheet::parse(4_000, sheet).unwrap());
    write_blocks(&mut blocks, list.blocks()).unwrap();
    let wav = render([&blocks, frames].concat(), "--stretch 2");
    assert_eq!(markers(&wav), named([("", 0), ("", 3_000)]));
}

#[test]
fn those_of_radio_and_of_games_move_too() {
    let mut cart = vec![0; 2_048];
    cart[684..692].copy_from_slice(&[*b"SEG1", 3_000u32.to_le_bytes()].concat());
    let mut tag = id3::Tag::new();
    for (description, value) in [("LOOPSTART", "1000"), ("LOOPLENGTH", "3000")] {
        let (description, value) = (description.into(), value.into());
        id3::TagLike::add_frame(&mut tag, id3::frame::ExtendedText { description, value });
    }
    let mut id3 = Vec::new();
    tag.write_to(&mut id3, id3::Version::Id3v23).unwrap();
    let chunks = [chunk(b"cart", &cart), chunk(b"id3 ", &id3)].concat();
    let wav = render(
        containers::wav(8_000, &chunks, &[]),
        "--automation curve.csv",
    );
    assert_eq!(fields(&find(&wav, b"cart").unwrap()[688..696]), [4_125, 0]);
    let tag = id3::Tag::read_from2(std::io::Cursor::new(find(&wav, b"id3 ").unwrap())).unwrap();
    assert!(
        tag.extended_texts()
            .map(|it| &it.value)
            .eq(["1125", "4875"])
    );
}
