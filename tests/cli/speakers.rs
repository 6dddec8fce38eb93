//! Each channel keeps its loudspeaker, from every format that states one.

use std::f64::consts::TAU;
use std::fs;

use crate::containers::{self, aiff_chunk, be, caf_chunk, comments, fields, find};
use crate::rig::Folder;

/// The tone in each channel of the fixtures, in WAV's order. Encoders keep only the lowest
/// frequencies of the fourth, which is for the subwoofer.
const TONES_HZ: [f64; 8] = [300.0, 500.0, 700.0, 60.0, 900.0, 1100.0, 1300.0, 1500.0];

fn mask(wav: &[u8]) -> u32 {
    fields(find(wav, b"fmt ").unwrap())
        .get(5)
        .map_or(0, |&it| it)
}

fn tone_db(samples: &[f32], rate: u32, hz: f64) -> f64 {
    let (mut re, mut im) = (0.0, 0.0);
    for (n, &x) in samples.iter().enumerate() {
        let x = f64::from(x) * (1.0 - (TAU * n as f64 / samples.len() as f64).cos());
        let (sin, cos) = (TAU * hz * n as f64 / f64::from(rate)).sin_cos();
        (re, im) = (re + x * cos, im + x * sin);
    }
    20.0 * (2.0 * re.hypot(im) / samples.len() as f64).log10()
}

#[test]
fn each_channel_holds_its_own_tone_and_no_other() {
    let folder = Folder::new();
    // ALAC's 6.1 has its back centre last, and in WAV that comes before the pair at the sides.
    let alac_6_1 = [0, 1, 2, 3, 6, 4, 5];
    let in_order = [0, 1, 2, 3, 4, 5, 6, 7];
    for (name, speakers, tones) in [
        ("5.1.ogg", 0x3F, &in_order[..6]),
        ("7.1.ogg", 0x63F, &in_order),
        ("5.1.opus", 0x3F, &in_order[..6]),
        ("5.1.flac", 0x3F, &in_order[..6]),
        ("7.1.flac", 0x63F, &in_order),
        ("5.1.m4a", 0x3F, &in_order[..6]),
        ("6.1.m4a", 0x70F, &alac_6_1),
        ("7.1.m4a", 0xFF, &in_order),
    ] {
        folder.fixture(&format!("surround/{name}"), name);
        folder.succeed(&format!("render {name} mid.flac -f"));
        folder.succeed("render mid.flac out.wav -f");
        let (wav, channels) = (folder.bytes("out.wav"), folder.read("out.wav"));
        assert_eq!(
            (mask(&wav), channels.len()),
            (speakers, tones.len()),
            "{name}"
        );
        let rate = fields(find(&wav, b"fmt ").unwrap())[1];
        for (samples, &own) in channels.iter().zip(tones) {
            for &tone in tones {
                let db = tone_db(samples, rate, TONES_HZ[tone]) + 12.0;
                let is_right = if tone == own {
                    db.abs() < 2.0
                } else {
                    db < -30.0
                };
                assert!(
                    is_right,
                    "{name}: tone {tone} in channel {own} is at {db:.1} dB"
                );
            }
        }
    }
}

#[test]
fn core_audio_layouts_are_put_in_the_order_of_wav() {
    let folder = Folder::new();
    let labelled = |labels: [u32; 6]| {
        [
            be(&[0, 0, 6]),
            labels.map(|it| be(&[it, 0, 0, 0, 0])).concat(),
        ]
        .concat()
    };
    for (layout, speakers, order) in [
        // Pro Tools' film order, L C R Ls Rs LFE, by its tag and by labels.
        (be(&[123 << 16 | 6, 0, 0]), 0x3F, [0, 2, 1, 5, 3, 4]),
        (labelled([1, 3, 2, 5, 6, 4]), 0x3F, [0, 2, 1, 5, 3, 4]),
        (labelled([33, 34, 5, 6, 2, 1]), 0x633, [5, 4, 0, 1, 2, 3]),
        (be(&[1 << 16, 0x60F, 0]), 0x60F, [0, 1, 2, 3, 4, 5]),
        // A label that WAV has no place for, and a tag for other channels than there are.
        (labelled([2, 1, 3, 4, 5, 400]), 0, [0, 1, 2, 3, 4, 5]),
        (be(&[114 << 16 | 3, 0, 0]), 0, [0, 1, 2, 3, 4, 5]),
    ] {
        let samples = [0, 1, 2, 3, 4, 5].repeat(100);
        for file in [
            containers::caf(6, &samples, &caf_chunk(b"chan", &layout)),
            containers::aiff(6, &samples, &aiff_chunk(b"CHAN", &layout)),
        ] {
            fs::write(folder.path("in"), file).unwrap();
            folder.succeed("render in mid.flac -f");
            folder.succeed("render mid.flac out.wav -f");
            let got: Vec<i32> = (folder.read("out.wav").iter())
                .map(|it| (it[99] * 32_768.0) as i32)
                .collect();
            assert_eq!(
                (mask(&folder.bytes("out.wav")), got),
                (speakers, order.to_vec())
            );
            let stated = comments(&folder.bytes("mid.flac"));
            let want = format!("WAVEFORMATEXTENSIBLE_CHANNEL_MASK={speakers:#06X}");
            assert_eq!(stated, Vec::from_iter((speakers != 0x60F).then_some(want)));
        }
    }
}
