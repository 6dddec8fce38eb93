use proptest::prelude::*;

use super::*;

/// 96 ticks to the beat, unless `division` says otherwise.
fn file(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
    let mut bytes = b"MThd\0\0\0\x06\0".to_vec();
    bytes.extend([format, 0, tracks.len() as u8]);
    bytes.extend(division);
    for track in tracks {
        bytes.extend(b"MTrk");
        bytes.extend((track.len() as u32 + 4).to_be_bytes());
        bytes.extend([track, &[0, 0xff, 0x2f, 0][..]].concat());
    }
    bytes
}

const BEATS: [u8; 2] = [0, 96];
/// C for a beat and then E for a beat, in running status.
const MELODY: &[u8] = &[0, 0x90, 60, 99, 96, 60, 0, 0, 64, 99, 96, 64, 0];
/// 60 beats a minute, and 240 from the middle of the second beat.
const TEMPOS: &[u8] = &[
    0, 0xff, 0x51, 3, 0x0f, 0x42, 0x40, 0x81, 0x10, 0xff, 0x51, 3, 0x03, 0xd0, 0x90,
];

/// The newest key after each instant, by the millisecond.
fn newest(bytes: &[u8]) -> Vec<(u32, Option<u8>)> {
    let changes = parse(bytes).unwrap();
    let instants = changes.chunk_by(|a, b| a.0 == b.0).flat_map(<[_]>::last);
    instants
        .map(|(time_s, keys)| ((time_s * 1000.0).round() as u32, keys.newest))
        .collect()
}

#[test]
fn each_format_and_division_keeps_its_time() {
    let plain = file(0, BEATS, &[MELODY]);
    let wrapped = [&b"RIFF\0\0\0\0RMIDdata\0\0\0\0"[..], &plain].concat();
    for (bytes, times) in [
        (plain.clone(), [0, 500, 1000]),
        ([&plain[..], &[0x1a; 5]].concat(), [0, 500, 1000]),
        (wrapped, [0, 500, 1000]),
        (file(1, BEATS, &[TEMPOS, MELODY]), [0, 1000, 1625]),
        (file(1, BEATS, &[MELODY, TEMPOS]), [0, 1000, 1625]),
        (file(2, BEATS, &[TEMPOS, MELODY]), [1500, 1750, 2000]),
        // 25 frames a second of 40 ticks each, whatever the tempo.
        (file(1, [0xe7, 40], &[TEMPOS, MELODY]), [0, 96, 192]),
    ] {
        let want: Vec<_> = times.into_iter().zip([Some(60), Some(64), None]).collect();
        assert_eq!(newest(&bytes), want, "{bytes:x?}");
    }
}

#[test]
fn a_repeated_note_outlasts_the_end_of_the_one_before() {
    let track = [0, 0x90, 60, 99, 96, 60, 99, 0, 60, 0, 96, 60, 0];
    assert_eq!(
        newest(&file(0, BEATS, &[&track])),
        [(0, Some(60)), (1000, None)]
    );
}

#[test]
fn drums_are_passed_over_unless_they_are_all_there_is() {
    let drums: &[u8] = &[48, 0x99, 36, 99, 24, 36, 0];
    assert_eq!(
        newest(&file(1, BEATS, &[MELODY, drums])),
        newest(&file(1, BEATS, &[MELODY]))
    );
    assert_eq!(
        newest(&file(1, BEATS, &[drums])),
        [(250, Some(36)), (375, None)]
    );
}

#[test]
fn in_a_zone_channel_10_is_played_and_bent_like_the_others() {
    let zone: &[u8] = &[0, 0xb0, 101, 0, 0, 100, 6, 0, 6, 15];
    let slide: &[u8] = &[48, 0xe9, 0, 48, 0, 0x99, 72, 99, 24, 72, 0];
    let bytes = file(1, BEATS, &[zone, MELODY, slide]);
    assert_eq!(newest(&bytes)[1..3], [(250, Some(72)), (375, Some(60))]);
    assert_eq!(parse(&bytes).unwrap()[1].1.bend, -12.0);
}

#[test]
fn the_pedal_and_the_wheel_are_played() {
    let track = [
        0, 0x90, 60, 99, 0, 0xb0, 64, 127, 0, 0x80, 60, 0, 0, 0xe0, 127, 127, 96, 0xb0, 64, 0,
    ];
    let bytes = file(0, BEATS, &[&track]);
    assert_eq!(newest(&bytes), [(0, Some(60)), (500, None)]);
    assert_eq!(parse(&bytes).unwrap().last().unwrap().1.bend, 2.0);
}

#[test]
fn a_broken_file_is_refused_with_its_cause() {
    let whole = file(1, BEATS, &[TEMPOS, MELODY]);
    let still: &[u8] = &[0, 0xff, 0x51, 3, 0, 0, 0];
    for (bytes, cause) in [
        (Vec::new(), "it is empty"),
        (b"RIFF....WAVEfmt ".to_vec(), "not a standard MIDI file"),
        (whole[..10].to_vec(), "its header is damaged or cut short"),
        (whole[..41].to_vec(), "track 2 of 2 is missing"),
        (whole[..50].to_vec(), "track 2 is damaged or cut short"),
        (file(0, BEATS, &[&[0, 60, 99]]), "track 1 is damaged"),
        (file(0, [0, 0], &[MELODY]), "0 ticks"),
        (file(0, [0x80, 4], &[MELODY]), "no valid frame rate"),
        (
            [&whole[..14], &file(0, [0x80, 4], &[MELODY])].concat(),
            "no valid frame rate",
        ),
        (file(1, BEATS, &[still, MELODY]), "takes no time"),
        (file(0, BEATS, &[TEMPOS]), "it has no notes"),
    ] {
        let message = parse(&bytes).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}, not {cause}");
    }
    assert!((0..whole.len()).all(|len| parse(&whole[..len]).is_err()));
}

proptest! {
    #![proptest_config(crate::cli::seeded())]

    #[test]
    fn whatever_is_taken_of_a_damaged_file_is_in_order(
        damage in prop::collection::vec((0..66usize, any::<u8>()), 1..4),
    ) {
        let mut bytes = file(1, BEATS, &[TEMPOS, MELODY]);
        for (place, byte) in damage {
            bytes[place] = byte;
        }
        let changes = parse(&bytes).unwrap_or_default();
        prop_assert!(changes.is_sorted_by_key(|change| change.0));
        prop_assert!(changes.iter().all(|change| change.0.is_finite()));
    }
}
