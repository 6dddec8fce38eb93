//! All of a file's audio is read, whatever its header says, or the reader says what it left out.

use xtask::probe::{cents_off, level_db};

use crate::containers::{self, RATE, be, caf_chunk, chunk, id3v1, le, position};
use crate::rig::{fixture, read, read_quietly, refuse, scaled, tone};

/// Each is half a second of 220 Hz, and has this many frames.
const TONES: [(&str, usize); 17] = [
    ("pcm.aiff", 4_000),
    ("pcm.caf", 4_000),
    ("alac.caf", 4_000),
    ("ima4.caf", 4_032),
    ("rf64.wav", 4_000),
    ("wave64.w64", 4_000),
    ("adpcm.wav", 4_072),
    ("lossless.flac", 4_000),
    ("flac.oga", 4_000),
    ("lossy.mp3", 4_000),
    ("vorbis.ogg", 4_000),
    ("voice.opus", 24_000),
    ("alac.m4a", 4_000),
    ("aac.m4a", 4_000),
    ("flac.mka", 4_000),
    ("opus.webm", 24_000),
    ("bare.aac", 5_120),
];

/// Where each page starts.
fn pages(ogg: &[u8]) -> Vec<usize> {
    (0..ogg.len())
        .filter(|&at| ogg[at..].starts_with(b"OggS"))
        .collect()
}

#[test]
fn joined_files_give_each_part_whole_with_or_without_tags_between() {
    // Its picture holds what look like MP3 frames.
    let cover = [&b"ID3\x03\0\0\0\0\x04\0"[..], &tone("lossy.mp3")[..512]].concat();
    let ape = [b"APETAGEX", &le(&[2000, 32, 0, 1 << 29, 0, 0])[..]].concat();
    for (name, frames) in TONES {
        let part = tone(name);
        let once = read_quietly(&part);
        assert_eq!(once.len(), frames, "{name}");
        let rate = if name.contains("opus") { 48_000 } else { RATE };
        assert!(cents_off(&once[frames / 3..], rate, 220.0) < 5.0, "{name}");

        let tagged = [&cover[..], &part, &ape, &id3v1("Title")].concat();
        assert!(read_quietly(&tagged.repeat(2)) == once.repeat(2), "{name}");
        assert_eq!(read_quietly(&part.repeat(3)).len(), 3 * frames, "{name}");
    }
}

#[test]
fn files_that_were_written_to_a_pipe_are_read_to_their_end() {
    let want = read_quietly(&tone("pcm.aiff"));
    for name in [
        "sox.aiff",
        "ffmpeg.aiff",
        "ffmpeg.caf",
        "ffmpeg.flac",
        "ffmpeg.wav",
        "ffmpeg.w64",
        "ffmpeg.mp4",
    ] {
        let bytes = fixture(&format!("piped/{name}"));
        assert!(read_quietly(&bytes) == want, "{name}");
        assert!(read_quietly(&bytes.repeat(2)) == want.repeat(2), "{name}");
    }
}

#[test]
fn a_header_that_states_too_little_is_not_believed() {
    let samples = containers::samples(4_000);
    let want = scaled(&samples);
    let info = chunk(b"LIST", &[b"INFO", &chunk(b"INAM", b"Take\0")[..]].concat());
    let mut stopped = containers::wav(4_000, &[], &[]);
    stopped[4..8].copy_from_slice(&le(&[36 + 1_001]));
    for (mut bytes, id, at, size) in [
        (stopped, b"data", 4, le(&[1_001])),
        (containers::wav(4_000, &[], &info), b"data", 4, le(&[0])),
        (containers::aiff(1, &samples, &[]), b"SSND", 4, be(&[1_008])),
        (containers::caf(1, &samples, &[]), b"data", 8, be(&[1_004])),
    ] {
        let at = position(&bytes, id).unwrap() + at;
        bytes[at..at + 4].copy_from_slice(&size);
        let (got, said) = read(&bytes);
        assert!(
            got == want && said.contains("than its header says"),
            "{said}"
        );
    }

    let mut flac = tone("lossless.flac");
    flac[22..26].copy_from_slice(&be(&[576]));
    assert!(read_quietly(&flac) == read_quietly(&tone("lossless.flac")));

    let mut mp3 = tone("lossy.mp3");
    let at = position(&mp3, b"Info").unwrap() + 8;
    mp3[at..at + 4].copy_from_slice(&be(&[3]));
    assert!(read_quietly(&mp3).starts_with(&read_quietly(&tone("lossy.mp3"))));
}

#[test]
fn an_mp3_cut_from_a_stream_is_read_from_its_first_whole_frame() {
    let stream = fixture("piped/ffmpeg.mp3").repeat(3);
    let whole = read_quietly(&stream);
    for cut in 21..21 + 72 {
        let got = read_quietly(&stream[cut..]);
        assert_eq!(got.len(), whole.len() - 576, "{cut}");
        assert!(got[5_000..] == whole[5_576..], "{cut}");
    }
    let (got, said) = read(&stream[30..stream.len() - 10]);
    assert_eq!(got.len(), whole.len() - 2 * 576);
    assert!(
        said.contains("62 bytes could not be read as audio"),
        "{said}"
    );
}

#[test]
fn litter_is_owned_up_to_and_the_audio_after_it_is_read() {
    for (name, frames) in TONES {
        let (got, said) = read(&[&tone(name)[..], &[0xAA; 99], &tone(name), &[0; 2_000]].concat());
        assert_eq!(got.len(), 2 * frames, "{name}");
        assert!(
            said.contains("99 bytes could not be read") && said.lines().count() == 1,
            "{name}: {said}"
        );
    }
}

#[test]
fn a_change_of_rate_or_channels_is_named() {
    let chain = |second: Vec<u8>| [tone("voice.opus"), second].concat();
    refuse(
        &chain(tone("vorbis.ogg")),
        "sample rate changes from 48000 to 8000 Hz at 0.500 s",
    );
    refuse(
        &chain(fixture("surround/5.1.opus")),
        "channels changes from 1 to 6 at 0.500 s",
    );

    // Silent frames of 32 kbit/s at 48 kHz, in mono and then in stereo.
    let frames = |mode| [&[0xFF, 0xFB, 0x14, mode][..], &[0; 92]].concat().repeat(5);
    refuse(
        &[frames(0xC0), frames(0)].concat(),
        "channels changes from 1 to 2 at 0.120 s",
    );
}

#[test]
fn an_ogg_that_lacks_a_page_says_so() {
    let ogg = fixture("piped/pages.opus");
    let (starts, whole) = (pages(&ogg), read_quietly(&ogg));
    refuse(
        &[&ogg[..starts[3]], &ogg[starts[4]..]].concat(),
        "a page is missing",
    );
    let mut flipped = ogg.clone();
    flipped[starts[4] - 1] ^= 1;
    refuse(&flipped, "checksum");
    flipped = ogg.clone();
    flipped[starts[4]] ^= 1;
    refuse(&flipped, "damaged");

    let (got, said) = read(&ogg[..starts[5]]);
    assert!(whole.starts_with(&got) && got.len() == 3 * 4_800 - 312);
    assert!(said.contains("may be cut short"), "{said}");
    // A recording of a broadcast has the headers, and then starts anywhere.
    let joined = read_quietly(&[&ogg[..starts[2]], &ogg[starts[4]..]].concat());
    assert_eq!(joined.len(), whole.len() - 2 * 4_800);
}

#[test]
fn a_flac_of_unknown_length_is_refused_when_cut_and_any_when_its_checksum_is_wrong() {
    let piped = fixture("piped/ffmpeg.flac");
    refuse(&piped[..piped.len() - 20], "cut short");
    let mut flac = tone("lossless.flac");
    flac[30] ^= 1;
    refuse(&flac, "checksum");
}

#[test]
fn a_damaged_flac_frame_is_an_error_and_no_crash() {
    let flac = tone("lossless.flac");
    // Here are the first frame's predictor, and the number of parts that its residual is in.
    let first = position(&flac, &[0xFF, 0xF8]).unwrap();
    for at in first + 20..first + 42 {
        for byte in [0x0F, 0x3F, 0xFF].into_iter().filter(|&it| it != flac[at]) {
            let mut damaged = flac.clone();
            damaged[at] = byte;
            refuse(&damaged, "the file is");
        }
    }
}

#[test]
fn opus_is_in_time_with_what_was_encoded() {
    let (source, opus) = (
        read_quietly(&tone("pcm.aiff")),
        read_quietly(&tone("voice.opus")),
    );
    let error: Vec<f32> = opus
        .iter()
        .step_by(6)
        .zip(&source)
        .map(|(a, b)| a - b)
        .collect();
    assert!(level_db(&error[400..]) < level_db(&source) - 15.0);
    assert!(
        cents_off(
            &read_quietly(&tone("opus.caf"))[4_000..20_000],
            48_000,
            220.0
        ) < 5.0
    );
}

#[test]
fn aac_in_a_caf_loses_its_lead_in_and_its_padding() {
    let adts = tone("bare.aac");
    let (mut rest, mut data) = (&adts[..], Vec::new());
    let mut table = be(&[0, 5, 0, 4_000, 1_024, 96]);
    while let Some((head, _)) = rest.split_first_chunk::<7>() {
        let len = (u32::from_be_bytes([0, head[3], head[4], head[5]]) >> 5 & 0x1FFF) as usize;
        table.extend([0x80 | ((len - 7) >> 7) as u8, (len - 7) as u8 & 0x7F]);
        data.extend(&rest[7..len]);
        rest = &rest[len..];
    }
    // Some writers pad the table.
    table.extend([0; 2]);
    let cookie = [
        &[3, 0x80, 0x80, 0x80, 22, 0, 0, 0, 4, 17][..],
        &[0; 13],
        &[5, 2, 0x15, 0x88],
    ]
    .concat();
    let chunks = [caf_chunk(b"kuki", &cookie), caf_chunk(b"pakt", &table)].concat();
    let caf = containers::coded_caf(b"aac ", [0, 0, 1_024, 1, 0], &chunks, &data);
    assert!(read_quietly(&caf) == read_quietly(&adts)[1_024..5_024]);
}
