//! Tags and broadcast metadata are kept, but for what a render makes false.

use std::fs;
use std::io::Cursor;

use flac_codec::metadata::{Application, BlockList, Picture, VorbisComment, write_blocks};
use id3::TagLike;

use crate::containers::{self, all, chunk, comments, find, id3v1, le, listed};
use crate::rig::{Folder, fixture};

const TIMESTAMP: u64 = 5_000_000_123;

fn info(tags: &[(&[u8], &[u8])]) -> Vec<u8> {
    let tags = tags
        .iter()
        .map(|(id, text)| chunk(id, &[text, &[0][..]].concat()));
    chunk(
        b"LIST",
        &[b"INFO".to_vec(), tags.flatten().collect()].concat(),
    )
}

/// Version 2, with five figures of loudness.
fn bext() -> Vec<u8> {
    let mut body = vec![0; 602];
    body[..5].copy_from_slice(b"Verse");
    body[338..348].copy_from_slice(&[&TIMESTAMP.to_le_bytes()[..], &[2, 0]].concat());
    body[412..422].fill(0xF7);
    [&body, &b"A=PCM\r\n"[..]].concat()
}

/// A folder in which `in` has been rendered to `out.wav` with these flags, that to `out.flac`, and
/// that to `back.wav`.
fn round_trip(input: &[u8], flags: &str) -> Folder {
    let folder = Folder::new();
    fs::write(folder.path("in"), input).unwrap();
    folder.succeed(&format!("render in out.wav {flags}"));
    folder.succeed("render out.wav out.flac");
    folder.succeed("render out.flac back.wav");
    folder
}

fn commented_flac(fields: &[&str]) -> Vec<u8> {
    let flac = fixture("tone/lossless.flac");
    let mut frames = &flac[..];
    let mut blocks = BlockList::read(&mut frames).unwrap();
    blocks.update::<VorbisComment>(|it| it.fields = fields.iter().map(|&it| it.into()).collect());
    let mut head = Vec::new();
    write_blocks(&mut head, blocks.blocks()).unwrap();
    [&head, frames].concat()
}

#[test]
fn tags_come_from_every_format_into_both_of_ours() {
    let title = "Première = <b>&\"x\"";
    for name in [
        "wav", "flac", "mp3", "ogg", "opus", "m4a", "aiff", "caf", "aac", "webm",
    ] {
        let folder = round_trip(&fixture(&format!("tagged/tags.{name}")), "--pitch 2");
        let got = comments(&folder.bytes("out.flac"));
        let mut want = vec!["ARTIST=AC/DC", "ALBUM=日本語", "DATE=circa 1990"];
        // ffmpeg wrote no others into these.
        if !["wav", "m4a", "webm"].contains(&name) {
            want.extend(["BPM=120", "MOOD=calm", "Take=7"]);
        }
        assert!(
            want.iter().all(|&it| got.contains(&it.into())),
            "{name}: {got:?}"
        );
        assert!(!got.concat().contains("REPLAYGAIN"), "{name}");

        let wav = folder.bytes("back.wav");
        assert_eq!(
            listed(&wav, b"INFO", b"INAM"),
            [format!("{title}\0").as_bytes()],
            "{name}"
        );
        assert_eq!(listed(&wav, b"INFO", b"ICMT"), [b"one\ntwo\0"], "{name}");
        let id3 = id3::Tag::read_from2(Cursor::new(find(&wav, b"id3 ").unwrap())).unwrap();
        assert_eq!(id3.title(), Some(title), "{name}");
        if ["flac", "mp3", "m4a"].contains(&name) {
            let blocks = BlockList::read(&folder.bytes("out.flac")[..]).unwrap();
            let covers: Vec<&Picture> = blocks.get_all().collect();
            assert!(
                covers.len() == 1 && covers[0].media_type == "image/png",
                "{name}"
            );
            assert!(containers::position(&folder.bytes("in"), &covers[0].data).is_some());
        }
    }
}

#[test]
fn every_picture_is_kept() {
    let page = |data: &[u8]| id3::frame::Picture {
        mime_type: "image/png".into(),
        picture_type: id3::frame::PictureType::Leaflet,
        description: "Booklet".into(),
        data: data.into(),
    };
    let pages = [page(b"one"), page(b"two")];
    let (tag, mut bytes) = (id3::Tag::from_iter(pages.map(Into::into)), Vec::new());
    tag.write_to(&mut bytes, id3::Version::Id3v23).unwrap();
    let wav = round_trip(&[bytes, fixture("tone/pcm.caf")].concat(), "").bytes("back.wav");
    let place =
        |data: &[u8]| containers::position(&wav, &[b"image/png\0\x05Booklet\0", data].concat());
    assert!(place(b"one").is_some() && place(b"two").is_some());
}

#[test]
fn tags_stay_text_whatever_is_in_them() {
    let long = format!("LYRICS={}", "la ".repeat(30_000));
    let fields = [
        "TITLE=data\u{1}RIFF TAG fLaC %s {0} $(x) \\n \r\n\t=1+1 🎤 ",
        "ARTIST=One",
        "ARTIST=Two",
        "TRACKNUMBER=B2",
        "GENRE=17",
        "COMMENT=REPLAYGAIN_TRACK_GAIN=-3 dB\nCHAPTER001=00:00:01.000",
        "TAPE=007",
        &long,
    ];
    let folder = round_trip(&commented_flac(&fields), "--stretch 1.5 --pitch 1");
    assert!(comments(&folder.bytes("out.flac")) == fields);
    assert_eq!(
        listed(&folder.bytes("out.wav"), b"INFO", b"IART"),
        [b"One; Two\0"]
    );

    // WAV's text ends at a NUL.
    let folder = round_trip(&commented_flac(&["TITLE=a\0b"]), "");
    assert_eq!(comments(&folder.bytes("out.flac")), ["TITLE=a b"]);
}

#[test]
fn text_of_no_stated_encoding_keeps_its_bytes_in_wav() {
    let tags = info(&[(b"INAM", b"Caf\xE9"), (b"IXYZ", b"mine")]);
    let folder = round_trip(&containers::wav(800, &[], &tags), "--pitch 2");
    assert_eq!(
        listed(&folder.bytes("out.wav"), b"INFO", b"INAM"),
        [b"Caf\xE9\0"]
    );
    assert!(comments(&folder.bytes("out.flac")).contains(&"TITLE=Café".into()));
    assert_eq!(
        listed(&folder.bytes("back.wav"), b"INFO", b"IXYZ"),
        [b"mine\0"]
    );
}

#[test]
fn an_id3v1_tag_fills_in_only_what_is_missing() {
    for (fields, title) in [(&[][..], "TITLE=Short"), (&["TITLE=Whole"], "TITLE=Whole")] {
        let folder = round_trip(&[commented_flac(fields), id3v1("Short")].concat(), "");
        assert_eq!(comments(&folder.bytes("out.flac")), [title]);
    }
}

#[test]
fn only_what_a_render_makes_false_is_dropped() {
    let fields = ["BPM=120", "INITIALKEY=Am", "REPLAYGAIN_TRACK_PEAK=0.9"];
    let ids = [b"acid", b"PEAK", b"mine"];
    let chunks = ids.map(|id| chunk(id, &[1; 24])).concat();
    for (flags, kept_fields, kept_ids) in [
        ("", [true, true, true], [true, true, true]),
        (
            "--sample-format 24",
            [true, true, true],
            [true, false, true],
        ),
        ("--output-gain -3", [true, true, false], [true, false, true]),
        ("--pitch 12", [true, true, false], [true, false, true]),
        ("--pitch 2", [true, false, false], [true, false, true]),
        ("--stretch 2", [false, true, false], [false, false, false]),
    ] {
        let got = comments(&round_trip(&commented_flac(&fields), flags).bytes("out.flac"));
        assert_eq!(
            fields.map(|it| got.contains(&it.into())),
            kept_fields,
            "{flags}"
        );
        let wav = round_trip(&containers::wav(800, &[], &chunks), flags).bytes("back.wav");
        assert_eq!(ids.map(|id| find(&wav, id).is_some()), kept_ids, "{flags}");
    }
}

#[test]
fn a_take_keeps_its_place_and_loses_its_loudness() {
    let ixml = |bits, loudness, near, frames, far| {
        let point = |kind, low, more| {
            format!(
                "<SYNC_POINT><SYNC_POINT_TYPE>{kind}</SYNC_POINT_TYPE><SYNC_POINT_LOW>{low}</SYNC_POINT_LOW>{more}</SYNC_POINT>"
            )
        };
        let duration = format!("<SYNC_POINT_EVENT_DURATION>{frames}</SYNC_POINT_EVENT_DURATION>");
        let high = "<SYNC_POINT_HIGH>1</SYNC_POINT_HIGH>".to_owned();
        let points = point("RELATIVE", near, duration)
            + &point("ABSOLUTE", TIMESTAMP % (1 << 32) + far, high);
        let rest = format!(
            "</NOTE>\r\n<SPEED><AUDIO_BIT_DEPTH>{bits}</AUDIO_BIT_DEPTH></SPEED>{loudness}\
             <SYNC_POINT_LIST>{points}</SYNC_POINT_LIST></BWFXML>"
        );
        [
            &b"<?xml version=\"1.0\"?><BWFXML><NOTE>R&B caf\xE9 &lt;LOUDNESS&gt;"[..],
            rest.as_bytes(),
        ]
        .concat()
    };
    let before = ixml(
        16,
        "<LOUDNESS><LOUDNESS_VALUE>-23</LOUDNESS_VALUE></LOUDNESS>",
        100,
        50,
        300,
    );
    let take = containers::wav(800, &chunk(b"bext", &bext()), &chunk(b"iXML", &before));
    let neutral = round_trip(&take, "").bytes("back.wav");
    assert!(
        find(&neutral, b"bext").unwrap() == bext() && find(&neutral, b"iXML").unwrap() == before
    );

    let folder = round_trip(&take, "--stretch 2 --sample-format 24");
    let mut unmeasured = bext();
    unmeasured[412..422].copy_from_slice(&[0xFF, 0x7F].repeat(5));
    for wav in [folder.bytes("out.wav"), folder.bytes("back.wav")] {
        assert_eq!(find(&wav, b"bext").unwrap(), unmeasured);
        let (got, want) = (
            find(&wav, b"iXML").unwrap().trim_ascii_end(),
            ixml(24, "", 200, 100, 600),
        );
        assert_eq!(
            got.escape_ascii().to_string(),
            want.escape_ascii().to_string()
        );
    }
    assert_eq!(
        comments(&folder.bytes("out.flac")),
        [format!("TIME_REFERENCE={TIMESTAMP}")]
    );

    // With the samples put back, FLAC's blocks are a whole WAV file.
    let blocks = BlockList::read(&folder.bytes("out.flac")[..]).unwrap();
    let mut restored: Vec<u8> = blocks
        .get_all()
        .flat_map(|it: &Application| it.data.clone())
        .collect();
    restored.extend(find(&folder.bytes("out.wav"), b"data").unwrap());
    assert_eq!(find(&restored, b"bext").unwrap(), unmeasured);
}

#[test]
fn a_timestamp_reaches_wav_from_a_tag_and_every_file_that_is_written() {
    let stamp = |wav: &[u8]| find(wav, b"bext").unwrap()[338..346].to_vec();
    let folder = round_trip(
        &commented_flac(&[&format!("time_reference={TIMESTAMP}")]),
        "",
    );
    folder.succeed("embed out.wav marked.wav");
    folder.succeed("render out.wav duet.wav --harmony intervals --stems .");
    for name in [
        "out.wav",
        "marked.wav",
        "duet.wav",
        "duet-lead.wav",
        "duet-voice-1.wav",
    ] {
        assert_eq!(
            stamp(&folder.bytes(name)),
            TIMESTAMP.to_le_bytes(),
            "{name}"
        );
    }
    let streamed = folder.pipe("render - - --stretch 2", folder.bytes("out.wav"));
    assert_eq!(stamp(&streamed), TIMESTAMP.to_le_bytes());
}

#[test]
fn metadata_beyond_the_limit_is_left_out_with_a_warning() {
    let folder = Folder::new();
    let chunks = [chunk(b"huge", &vec![1; 16 << 20]), chunk(b"bext", &bext())].concat();
    for wav in [
        containers::wav(800, &chunks, &[]),
        containers::wav(800, &[], &chunks),
    ] {
        fs::write(folder.path("in.wav"), wav).unwrap();
        let run = folder.run("render in.wav out.wav -f");
        assert!(String::from_utf8_lossy(&run.stderr).contains("over 16 MiB of metadata"));
        let wav = folder.bytes("out.wav");
        assert!(find(&wav, b"huge").is_none() && find(&wav, b"bext").is_some());
    }
}

#[test]
fn a_damaged_tag_costs_no_audio() {
    let list = chunk(
        b"LIST",
        &[
            &b"INFO"[..],
            &chunk(b"INAM", b"Kept\0"),
            b"IART",
            &le(&[u32::MAX]),
        ]
        .concat(),
    );
    let chunks = [
        list,
        chunk(b"id3 ", b"ID3\x09"),
        chunk(b"cue ", &le(&[u32::MAX])),
        chunk(b"iXML", b"<a><b></a>"),
    ];
    let wav =
        round_trip(&containers::wav(800, &chunks.concat(), &[]), "--stretch 2").bytes("out.wav");
    assert_eq!(all(&wav[12..], b"data")[0].len(), 3_200);
    assert_eq!(listed(&wav, b"INFO", b"INAM"), [b"Kept\0"]);
    assert_eq!(find(&wav, b"iXML").unwrap(), b"<a><b></a>");
}
