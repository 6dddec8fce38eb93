use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::header::{Header, Packing, parse};
use super::{WavReader, write};
use crate::cli::audio::{Layout, SampleFormat};
use crate::cli::seeded;

fn layouts() -> impl Strategy<Value = Layout> {
    let formats = select(SampleFormat::NAMES.map(|(_, format)| format).to_vec());
    (8_000..=192_000u32, 1..=256usize, 0..4u32, formats).prop_map(
        |(rate, channels, speakers, format)| Layout {
            rate,
            channels,
            speakers,
            format,
        },
    )
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_written_header_reads_back(
        layout in layouts(),
        data_bytes in proptest::option::of(prop_oneof![1..1u64 << 30, 1u64 << 32..1 << 40]),
        epoch_chunk in proptest::option::of(vec(any::<u8>(), 20)),
    ) {
        let bytes = write::header(layout, data_bytes, true, epoch_chunk.as_deref());
        let mut rest = &bytes[..];
        let (packing, is_big_endian) = (Packing::Plain, false);
        let want = Header { layout, packing, is_big_endian, data_bytes, epoch_chunk };
        prop_assert_eq!(parse(&mut rest, None).unwrap(), want);
        prop_assert!(rest.is_empty());
    }

    #[test]
    fn a_damaged_file_never_gives_more_samples_than_it_has_bytes(
        layout in layouts(),
        damage in vec((any::<Index>(), any::<u8>()), 0..4),
        cut in 0..200usize,
    ) {
        let data_bytes = 4 * layout.channels * layout.format.bytes();
        let mut bytes = write::header(layout, Some(data_bytes as u64), false, None);
        for (at, byte) in damage {
            *at.get_mut(&mut bytes) = byte;
        }
        bytes.resize((bytes.len() + data_bytes + 100).saturating_sub(cut), 1);
        let mut rest = &bytes[..];
        if let Ok(header) = parse(&mut rest, Some(bytes.len() as u64)) {
            let (mut block, mut samples) = (Vec::<f32>::new(), 0);
            let channels = header.layout.channels;
            let mut reader = WavReader::new(rest, header);
            while reader.read(&mut block).is_ok() && !block.is_empty() {
                prop_assert_eq!(block.len() % channels, 0);
                samples += block.len();
            }
            prop_assert!(samples <= rest.len());
        }
    }
}
