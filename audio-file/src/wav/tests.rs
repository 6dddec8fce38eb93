use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::header::{Format, parse};
use super::header_pieces;
use crate::metadata::{Chunk, Metadata};
use crate::pcm::{Encoding, Packing};
use crate::seeded;
use crate::span::Span;
use crate::survey::Survey;
use crate::{Layout, SampleFormat};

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
    #![proptest_config(seeded(2_000))]

    #[test]
    fn a_written_header_reads_back(
        layout in layouts(),
        data_bytes in proptest::option::of(prop_oneof![1..1u64 << 30, 1u64 << 32..1 << 40]),
        body in vec(any::<u8>(), 1..20),
    ) {
        let bytes = header_pieces(layout, data_bytes, true, &[Chunk::new(b"iXML", body.clone())], 0).concat();
        let mut rest = &bytes[..];
        let header = parse(&mut rest, None, &mut Metadata::default()).unwrap();
        let (packing, is_big_endian) = (Packing::Plain, false);
        prop_assert_eq!(header.format, Format::Pcm(Encoding { layout, packing, is_big_endian }));
        prop_assert_eq!((header.data_bytes, header.len), (data_bytes, bytes.len() as u64));
        prop_assert_eq!(header.chunks.get(b"iXML"), Some(&body[..]));
        prop_assert!(rest.is_empty());
    }

    #[test]
    fn a_damaged_file_never_gives_more_samples_than_it_has_bytes(
        layout in layouts(),
        damage in vec((any::<Index>(), any::<u8>()), 0..4),
        cut in 0..200usize,
    ) {
        let data_bytes = 4 * layout.channels * layout.format.bytes();
        let mut bytes = header_pieces(layout, Some(data_bytes as u64), false, &[], 0).concat();
        for (at, byte) in damage {
            *at.get_mut(&mut bytes) = byte;
        }
        bytes.resize((bytes.len() + data_bytes + 100).saturating_sub(cut), 1);
        let mut survey = Survey::default();
        if let Ok(mut part) = super::open(&Span::spool(&bytes[..]).unwrap(), &mut survey) {
            let (mut block, mut samples) = (Vec::<f32>::new(), 0);
            while part.read(&mut block, &mut survey).is_ok() && !block.is_empty() {
                prop_assert_eq!(block.len() % part.layout.channels, 0);
                samples += block.len();
            }
            prop_assert!(samples <= bytes.len());
        }
    }
}
