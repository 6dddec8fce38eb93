//! What must hold of any bytes that are taken for an audio file. The fuzzer and the tests share it.

use std::io::Cursor;

use super::metadata::{Change, Chunk, Metadata, riff};
use super::span::Span;
use super::{Choice, Layout, Reader, SampleFormat, wav};

/// A few bytes of FLAC can hold hours of silence.
const MOST_BLOCKS: usize = 200;

/// From a file and from a pipe, it is refused or it gives whole frames. Its metadata, once stretched
/// and written to a WAV, reads back with the same markers.
pub fn check_file(bytes: &[u8]) {
    let file = Span::spool(bytes).and_then(Reader::of_span);
    let pipe = Reader::of_pipe(Box::new(Cursor::new(bytes.to_vec())), Choice::default());
    for mut reader in [file, pipe].into_iter().flatten() {
        assert!(reader.layout.channels > 0);
        check_metadata(reader.metadata());
        let mut block = Vec::<f32>::new();
        for _ in 0..MOST_BLOCKS {
            if !reader.read(&mut block).unwrap_or(false) {
                break;
            }
            assert_eq!(block.len() % reader.layout.channels, 0);
        }
    }
}

/// The same of a WAV file that has these bytes as its iXML.
pub fn check_xml(bytes: &[u8]) {
    let mut metadata = Metadata::default();
    metadata.chunks.push(Chunk::new(b"iXML", bytes.to_vec()));
    check_metadata(&metadata);
}

fn check_metadata(metadata: &Metadata) {
    let layout = Layout {
        rate: 48_000,
        channels: 1,
        speakers: 0,
        format: SampleFormat::Int16,
    };
    let changed = metadata.changed(&Change {
        alters_samples: true,
        alters_sound: true,
        alters_channels: true,
        format: Some(layout.format),
        timing: Some(&|frame| frame.saturating_mul(2)),
        semitones: Some(0.5),
    });
    let chunks = riff::with_tags(&changed).expect("whatever was read can be written");
    let written = wav::header_pieces(layout, Some(0), false, &chunks, 0).concat();
    let reader = Reader::of_pipe(Box::new(Cursor::new(written)), Choice::default());
    let reader = reader.expect("whatever was written can be read");
    let frames = |metadata: &Metadata| -> Vec<u64> {
        (metadata
            .markers
            .iter()
            .map(|it| it.frame.min(u32::MAX.into())))
        .collect()
    };
    assert_eq!(frames(reader.metadata()), frames(&changed));
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::{Index, select};

    use crate::seeded;

    fn fixtures() -> Vec<Vec<u8>> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
        let mut paths: Vec<_> = ["tagged", "video"]
            .iter()
            .flat_map(|it| fs::read_dir(folder.join(it)).unwrap())
            .map(|it| it.unwrap().path())
            .collect();
        paths.sort();
        paths.iter().map(|path| fs::read(path).unwrap()).collect()
    }

    proptest! {
        #![proptest_config(seeded(800))]

        #[test]
        fn a_damaged_file_is_refused_or_read_in_whole_frames(
            mut bytes in select(fixtures()),
            damage in vec((any::<Index>(), any::<u8>()), 0..4),
            cut in prop_oneof![Just(0), 0..300usize],
        ) {
            for (at, byte) in damage {
                *at.get_mut(&mut bytes) = byte;
            }
            super::check_file(&bytes[..bytes.len().saturating_sub(cut)]);
        }

        #[test]
        fn any_xml_can_be_brought_up_to_date(
            pieces in vec(select(&[
                "<SYNC_POINT>", "</SYNC_POINT>", "<SYNC_POINT_LOW>7</SYNC_POINT_LOW>", "<a>", "</a>",
                "<LOUDNESS>1</LOUDNESS>", "é", "&", "<!--", "-->", "\0", "<b/>",
            ][..]), 0..8),
        ) {
            super::check_xml(["<BWFXML>", &pieces.concat(), "</BWFXML>"].concat().as_bytes());
        }
    }
}
