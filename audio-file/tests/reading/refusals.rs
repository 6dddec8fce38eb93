//! What is not read is named, and a pipe that holds no audio is not kept.

use std::io::{self, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use audio_file::{Choice, Reader};

use crate::containers::{be, le};
use crate::rig::{all_of, fixture, read_quietly, refuse, tone};

#[test]
fn a_whole_file_that_is_not_read_is_named_with_a_way_to_convert_it() {
    for (name, cause) in [
        ("he-v2.aac", "encoding is not supported (HE-AAC)"),
        ("he-padded.aac", "encoding is not supported (HE-AAC)"),
        ("he-v2.m4a", "encoding is not supported (HE-AAC)"),
        (
            "surround.aac",
            "encoding is not supported (AAC in surround)",
        ),
        ("ac3-and-alac.mkv", "encoding is not supported (AC-3)"),
        ("mp3.ts", "format is not supported (MPEG-TS)"),
        ("mp3.avi", "format is not supported (AVI)"),
    ] {
        let bytes = fixture(&format!("refused/{name}"));
        refuse(&bytes, cause);
        refuse(&bytes, ": ffmpeg -i ");
    }
    refuse(&fixture("refused/mp3.ts")[100..], "MPEG-TS");
}

#[test]
fn an_mp3_whose_frames_are_all_alike_is_not_taken_for_a_transport_stream() {
    // Silence at 64 kbit/s and 48 kHz, with the mark of a packet among its spare bytes.
    let mut frame = [&[0xFF, 0xFB, 0x54, 0xC0][..], &[0; 188]].concat();
    frame[100] = 0x47;
    assert_eq!(read_quietly(&frame.repeat(12)[50..]).len(), 11 * 1_152);
}

#[test]
fn data_that_looks_like_the_upper_octave_of_he_aac_is_not_taken_for_it() {
    // A silent mono frame of AAC-LC, with an element of three spare bytes before its end. Those read
    // as a fill element of two bytes, of the type that HE-AAC uses.
    let frame = b"\xFF\xF1\x6C\x40\x02\x3F\xFC\0\0\0\x04\x08\x18\xC5\xA0\0\xE0";
    assert_eq!(read_quietly(&frame.repeat(5)), [0.0; 5 * 1_024]);
}

/// Counts what is taken from it.
struct Counted<R>(R, Arc<AtomicUsize>);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(bytes)?;
        self.1.fetch_add(len, Ordering::Relaxed);
        Ok(len)
    }
}

#[test]
fn a_pipe_with_no_audio_is_refused_within_its_first_megabytes() {
    let starts = [
        "pcm.aiff",
        "pcm.caf",
        "rf64.wav",
        "wave64.w64",
        "aac.m4a",
        "opus.webm",
        "voice.opus",
    ];
    let starts = starts.map(|name| tone(name)[..12].to_vec());
    let others = [
        vec![],
        b"ID3\x03\0\0\0\0\0\0".to_vec(),
        fixture("refused/mp3.ts"),
    ];
    for start in starts.into_iter().chain(others) {
        for filler in [0, 0x0A, 0xAA] {
            let taken = Arc::new(AtomicUsize::new(0));
            let pipe = Cursor::new(start.clone()).chain(io::repeat(filler).take(20 << 20));
            let reader = Reader::of_pipe(Box::new(Counted(pipe, taken.clone())), Choice::default());
            let (said, taken) = (reader.err().unwrap(), taken.load(Ordering::Relaxed));
            assert!(taken < 5 << 20, "{:?}, {filler}: {said:#}", start.get(..4));
        }
    }
}

#[test]
fn a_pipe_whose_audio_or_index_comes_late_is_read() {
    const LARGE: usize = 6 << 20;
    let cover = [&b"ID3\x03\0\0\x03\0\0\0"[..], &[0; LARGE]].concat();
    let (m4a, aiff, w64) = (tone("alac.m4a"), tone("pcm.aiff"), tone("wave64.w64"));
    let (free, index) = (
        [&be(&[8 + LARGE as u32])[..], b"free", &[0; LARGE]].concat(),
        crate::containers::position(&m4a, b"moov").unwrap() - 4,
    );
    let filler = [&b"FLLR"[..], &be(&[LARGE as u32]), &[0; LARGE]].concat();
    let junk = [
        &b"junk"[..],
        &[0; 12],
        &le(&[25 + LARGE as u32, 0]),
        &[0; LARGE + 8],
    ]
    .concat();
    let want = read_quietly(&aiff);
    for bytes in [
        [&cover[..], &tone("lossless.flac")].concat(),
        [&m4a[..index], &free, &m4a[index..]].concat(),
        [&aiff[..12], &filler, &aiff[12..]].concat(),
        [&w64[..40], &junk, &w64[40..]].concat(),
    ] {
        let reader = Reader::of_pipe(Box::new(Cursor::new(bytes)), Choice::default());
        assert!(all_of(reader.unwrap()).unwrap() == (want.clone(), String::new()));
    }
}

/// A pipe is judged by its start, so a fault there must never be blamed on anything else.
#[test]
fn the_start_of_a_good_file_is_at_worst_cut_short() {
    for (name, bytes) in crate::rig::fixtures(&["tone", "piped", "tagged", "video"]) {
        // Bare streams need a few frames to be known, and a pipe is given its first tag whole.
        if name.ends_with(".mp3") || name.ends_with(".aac") {
            continue;
        }
        for len in (12..bytes.len()).step_by(29) {
            let pipe = Box::new(Cursor::new(bytes[..len].to_vec()));
            if let Err(error) = Reader::of_pipe(pipe, Choice::default()) {
                assert!(
                    format!("{error:#}").contains("cut short"),
                    "{name}, {len}: {error:#}"
                );
            }
        }
    }
}
