//! An MP4 is played as its edit list says, whatever else is in it.

use xtask::probe::level_db;

use crate::containers::{RATE, be, position, samples};
use crate::rig::{fixture, read, read_quietly, refuse, scaled, tone};

fn atom(id: &[u8], body: &[u8]) -> Vec<u8> {
    [&be(&[8 + body.len() as u32]), id, body].concat()
}

/// Each row is a length in milliseconds, a first frame or -1, and a speed.
fn edit_list(rows: &[[i32; 3]]) -> Vec<u8> {
    let fields = rows
        .iter()
        .flat_map(|&[length, from, speed]| [length, from, speed << 16]);
    let fields: Vec<u32> = [0, rows.len() as i32]
        .into_iter()
        .chain(fields)
        .map(|it| it as u32)
        .collect();
    atom(b"edts", &atom(b"elst", &be(&fields)))
}

/// Ten seconds of 16 bits in chunks of one, laid out as by QuickTime before it had a signature.
fn movie(edits: &[u8], others: &[u8]) -> Vec<u8> {
    let data: Vec<u8> = samples(80_000)
        .iter()
        .flat_map(|x| x.to_be_bytes())
        .collect();
    let entry = atom(b"twos", &be(&[0, 1, 0, 0, 0x1_0010, 0, RATE << 16]));
    let chunks: Vec<u32> = (0..10).map(|n| 8 + n * 2 * RATE).collect();
    let tables = [
        atom(b"stsd", &[be(&[0, 1]), entry].concat()),
        atom(b"stts", &be(&[0, 1, 80_000, 1])),
        atom(b"stsc", &be(&[0, 1, 1, RATE, 1])),
        atom(b"stsz", &be(&[0, 1, 80_000])),
        atom(b"stco", &[be(&[0, 10]), be(&chunks)].concat()),
    ];
    let media = [
        atom(b"mdhd", &be(&[0, 0, 0, RATE, 80_000, 0])),
        atom(b"hdlr", b"\0\0\0\0mhlrsoun"),
        atom(b"minf", &atom(b"stbl", &tables.concat())),
    ];
    let track = [
        &atom(b"tkhd", &be(&[1, 0, 0, 1])),
        edits,
        &atom(b"mdia", &media.concat()),
    ];
    let header = atom(b"mvhd", &[be(&[0, 0, 0, 1_000]), vec![0; 84]].concat());
    let movie = [&header, others, &atom(b"trak", &track.concat())];
    [atom(b"mdat", &data), atom(b"moov", &movie.concat())].concat()
}

#[test]
fn edits_are_played_in_their_order_and_an_empty_one_is_silence() {
    let whole = scaled(&samples(80_000));
    assert!(read_quietly(&movie(&[], &[])) == whole);
    let rows = [
        [250, -1, 1],
        [1_500, 48_001, 1],
        [100, 7, 1],
        [50, -1, 1],
        [200, 1_000, 1],
        [1_000, 76_000, 1],
    ];
    let want = [
        &[0.0; 2_000][..],
        &whole[48_001..60_001],
        &whole[7..807],
        &[0.0; 400],
        &whole[1_000..2_600],
        &whole[76_000..],
    ];
    assert!(read_quietly(&movie(&edit_list(&rows), &[])) == want.concat());
}

#[test]
fn an_edit_that_ends_within_a_tick_of_the_end_loses_no_sample() {
    let whole = scaled(&samples(80_000));
    for (length, end) in [(9_999, 80_000), (0, 80_000), (9_998, 79_987)] {
        assert!(
            read_quietly(&movie(&edit_list(&[[length, 3, 1]]), &[])) == whole[3..end],
            "{length}"
        );
    }
}

#[test]
fn edits_that_cannot_be_followed_are_owned_up_to() {
    for (rows, warning) in [
        ([[1_000, 0, 1], [1_000, 8_000, 2]], "change its speed"),
        (
            [[3_600_000, -1, 1], [10_000, 0, 1]],
            "a gap of 3600 s was left out",
        ),
    ] {
        let (got, said) = read(&movie(&edit_list(&rows), &[]));
        assert!(got.len() == 80_000 && said.contains(warning), "{said}");
    }
}

#[test]
fn the_tag_of_itunes_stands_in_for_an_edit_list_if_it_adds_up() {
    let whole = scaled(&samples(80_000));
    for (frames, kept) in [(77_000, 2_112..79_112), (60_000, 0..80_000)] {
        let text = format!(" 00000000 00000840 00000378 {frames:016X} 00000000");
        let tag = [
            atom(b"mean", b"\0\0\0\0com.apple.iTunes"),
            atom(b"name", b"\0\0\0\0iTunSMPB"),
            atom(b"data", &[&be(&[1, 0]), text.as_bytes()].concat()),
        ];
        let list = [be(&[0]), atom(b"ilst", &atom(b"----", &tag.concat()))].concat();
        let tags = atom(b"udta", &atom(b"meta", &list));
        assert!(read_quietly(&movie(&[], &tags)) == whole[kept], "{frames}");
    }
}

#[test]
fn no_other_track_and_no_tag_can_fail_the_file() {
    let broken = |kind: &[u8]| {
        let handler = atom(b"hdlr", &[&[0; 8], kind].concat());
        atom(b"trak", &atom(b"mdia", &[handler, vec![0xFF; 40]].concat()))
    };
    let tags = atom(b"udta", &atom(b"meta", &[0xFF; 40]));
    let (got, said) = read(&movie(
        &[],
        &[broken(b"vide"), broken(b"soun"), tags].concat(),
    ));
    assert!(got == scaled(&samples(80_000)));
    assert!(
        said.contains("1 (damaged) and 2 (PCM, mono); track 2 was taken"),
        "{said}"
    );
}

#[test]
fn a_trimmed_copy_starts_on_its_frame_and_is_not_held_to_the_old_checksum() {
    let whole = read_quietly(&tone("pcm.aiff"));
    assert!(read_quietly(&fixture("video/trimmed-flac.mp4")) == whole[1_600..]);
}

#[test]
fn the_sound_of_a_video_is_in_time_with_what_was_encoded() {
    let source = read_quietly(&tone("pcm.aiff"));
    for name in [
        "video/hevc-pcm.mov",
        "video/pcm.mp4",
        "video/fragments.mp4",
        "tone/flac.mka",
    ] {
        assert!(read_quietly(&fixture(name)) == source, "{name}");
    }
    // Each with its rate over the source's, and the padding that its writer leaves unstated.
    for (name, step, padding) in [
        ("tone/aac.m4a", 1, 0),
        ("tone/opus.webm", 6, 0),
        ("piped/ffmpeg.webm", 6, 0),
        ("video/hevc-aac.mov", 1, 0),
        ("video/hevc-mp3.mp4", 2, 0),
        ("video/delayed-aac.mka", 1, 96),
        ("video/hevc-aac.mkv", 1, 96),
        ("video/vp8-vorbis.webm", 1, 96),
    ] {
        let got = read_quietly(&fixture(name));
        assert_eq!(got.len(), step * source.len() + padding, "{name}");
        let error: Vec<f32> = (got.iter().step_by(step).zip(&source))
            .map(|(a, b)| a - b)
            .collect();
        assert!(level_db(&error[400..]) < level_db(&source) - 15.0, "{name}");
    }
}

#[test]
fn a_cut_file_is_read_as_far_as_it_goes_only_if_it_is_in_fragments() {
    let (source, fragments) = (read_quietly(&tone("pcm.aiff")), fixture("piped/ffmpeg.mp4"));
    let end = position(&fragments, b"mfra").unwrap();
    let (got, said) = read(&fragments[..end - 20]);
    assert!(
        got == source[..3_500] && said.contains("may be cut short"),
        "{said}"
    );

    let whole = movie(&[], &[]);
    refuse(&whole[..whole.len() - 1], "cut short");
    refuse(&whole[..160_008], "it has no index");
}
