//! Skip, the key that is found, and MIDI files.

use std::fs;

use xtask::probe::cents_off;
use xtask::singer::{hz_of, melody, steady_vowel};

use crate::rig::{Folder, RATE, float};

const KEYS: [&str; 12] = [
    "C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B",
];
const MAJOR: [u8; 8] = [0, 2, 4, 5, 7, 9, 11, 12];
const MINOR: [u8; 8] = [0, 2, 3, 5, 7, 8, 10, 12];

/// Of out.wav, in the 0.4 s from `from_s`.
fn cents_from(folder: &Folder, from_s: f64, note: f64) -> f64 {
    let sound = &folder.read("out.wav")[0][(from_s * f64::from(RATE)) as usize..];
    cents_off(&sound[..RATE as usize * 2 / 5], RATE, hz_of(note))
}

/// What a run that must succeed tells.
fn told(folder: &Folder, args: &str) -> String {
    let output = folder.run(args);
    assert!(output.status.success(), "{args}: {output:?}");
    String::from_utf8(output.stderr).unwrap()
}

/// A tune with each step of `scale`, that leans by `lean` and strays by `stray` each way in turn.
fn tune(key: usize, scale: [u8; 8], lean: f64, stray: f64) -> Vec<f32> {
    let note = |(step, way): (usize, f64)| {
        (50 + (key + 10) % 12) as f64 + f64::from(scale[step]) + lean + way * stray
    };
    let steps = [0, 2, 4, 3, 5, 6, 7, 4, 1, 0];
    let notes: Vec<f64> = steps
        .into_iter()
        .zip([1.0, -1.0].into_iter().cycle())
        .map(note)
        .collect();
    melody(RATE, &notes, 0.2)
}

#[test]
fn skip_amount_and_reference_come_from_flags_presets_and_automation() {
    let folder = Folder::new();
    folder.write("in.wav", float(1), &steady_vowel(RATE, hz_of(57.4), 1.2));
    fs::write(folder.path("p.toml"), "skip_a = true\n\"Skip A#\" = true").unwrap();
    fs::write(
        folder.path("a.csv"),
        "time,Skip A,Skip A#,tune_amount\n0,on,off,100\n0.5,on,on,100\n0.5,,,50",
    )
    .unwrap();
    for (flags, note) in [
        ("--skip A,Bb", 56.0),
        ("--preset p.toml", 56.0),
        ("--preset p.toml --skip a", 58.0),
        ("--preset p.toml --skip none", 57.0),
        ("--automation a.csv", 56.7),
        ("--tune-amount 50 --follow-midi", 57.2),
        ("--reference 446.4", 57.25),
    ] {
        folder.succeed(&format!(
            "render in.wav out.wav --force --tune scale {flags}"
        ));
        assert!(cents_from(&folder, 0.7, note) < 1.0, "{flags}");
    }
    for (flags, cause) in [
        ("--skip C,H", "not \"H\""),
        ("--skip A --automation a.csv", "Skip A is set both"),
        ("--skip A --engine poly", "Skip A needs a single voice"),
        ("--reference 399", "from 400 to 480 Hz"),
    ] {
        folder.fail(&format!("render in.wav new.wav {flags}"), 2, cause);
    }
}

#[test]
fn all_24_keys_are_found_when_sung_30_cents_off() {
    let folder = Folder::new();
    for key in 0..12 {
        let (lean, stray) = [(0.3, 0.0), (-0.3, 0.0), (0.0, 0.3)][key % 3];
        for (scale, major) in [(MAJOR, key), (MINOR, (key + 3) % 12)] {
            folder.write("in.wav", float(1), &tune(key, scale, lean, stray));
            let said = told(&folder, "render in.wav out.wav --force --key auto");
            let is_right = [(major, "Major"), ((major + 9) % 12, "Minor")]
                .iter()
                .any(|(key, scale)| said == format!("esola: the key is {} {scale}\n", KEYS[*key]));
            assert!(is_right, "{} {scale:?}: {said}", KEYS[key]);
        }
    }
}

#[test]
fn the_key_that_is_found_is_used_and_follows_reference_and_a_given_scale() {
    let folder = Folder::new();
    folder.write("in.wav", float(1), &tune(2, MAJOR, 0.0, 0.3));
    // The shift lands between the notes, so the scale decides.
    told(
        &folder,
        "render in.wav auto.wav --tune scale --pitch 3.5 --key auto",
    );
    folder.succeed("render in.wav d.wav --tune scale --pitch 3.5 --key d --scale major");
    assert!(folder.bytes("auto.wav") == folder.bytes("d.wav"));
    for (flags, key) in [
        ("--reference 415.3", "D# Major"),
        ("--scale dorian", "E Dorian"),
        ("--scale chromatic", "D Chromatic"),
    ] {
        let said = told(
            &folder,
            &format!("render in.wav out.wav --force --key auto {flags}"),
        );
        assert!(said.contains(key), "{flags}: {said}");
    }

    folder.write("flat.wav", float(1), &steady_vowel(RATE, 220.0, 1.0));
    folder.fail(
        "render flat.wav new.wav --key auto",
        1,
        "fewer than three sung notes",
    );
    folder.fail("render - new.wav --key auto", 2, "reads the input twice");
    folder.write("minor.wav", float(1), &tune(9, MINOR, 0.0, 0.0));
    assert_eq!(
        told(&folder, "render in.wav minor.wav all/ --key auto"),
        "esola: in.wav: the key is D Major\nesola: minor.wav: the key is A Minor\n"
    );
}

#[test]
fn a_midi_file_plays_each_mode_in_the_recordings_own_time() {
    // At 60 beats a minute E is held for a beat; then, at 120, C and G for two.
    let track = [
        &[
            0, 0xff, 0x51, 3, 0x0f, 0x42, 0x40, 0, 0x90, 64, 99, 48, 0x80, 64, 0,
        ][..],
        &[
            0, 0xff, 0x51, 3, 0x07, 0xa1, 0x20, 0, 0x90, 67, 99, 0, 0x90, 60, 99,
        ],
        &[96, 0xb0, 123, 0, 0, 0xff, 0x2f, 0],
    ]
    .concat();
    let header = b"MThd\0\0\0\x06\0\0\0\x01\0\x30MTrk\0\0\0";
    let file = [header, &[track.len() as u8][..], &track].concat();
    let folder = Folder::new();
    fs::write(folder.path("keys.mid"), &file).unwrap();
    fs::write(folder.path("cut.mid"), &file[..40]).unwrap();
    folder.write("in.wav", float(1), &steady_vowel(RATE, hz_of(57.2), 2.6));
    for (flags, stretch, notes) in [
        ("--tune midi-note", 1.0, [64.0, 60.0, 57.2]),
        ("--tune midi-note --stretch 2", 2.0, [64.0, 60.0, 57.2]),
        ("--tune midi-transpose", 1.0, [61.2, 57.2, 57.2]),
        ("--tune scale --follow-midi", 1.0, [52.0, 55.0, 57.0]),
    ] {
        folder.succeed(&format!(
            "render in.wav out.wav --force --midi keys.mid {flags}"
        ));
        for (from_s, note) in [0.55, 1.1, 2.1].into_iter().zip(notes) {
            let cents = cents_from(&folder, from_s * stretch, note);
            assert!(cents < 3.0, "{flags}, at {from_s} s: {cents} cents");
        }
    }
    for (flags, status, cause) in [
        (
            "--tune midi-note --midi cut.mid",
            1,
            "cut.mid: track 1 is damaged or cut short",
        ),
        (
            "--tune midi-note --midi in.wav",
            1,
            "not a standard MIDI file",
        ),
        (
            "--tune midi-note --midi none.mid",
            1,
            "cannot read none.mid",
        ),
        (
            "--tune scale --midi keys.mid",
            2,
            "nothing would play --midi",
        ),
    ] {
        folder.fail(&format!("render in.wav new.wav {flags}"), status, cause);
    }
}

#[test]
fn spill_is_not_counted_towards_the_key() {
    let folder = Folder::new();
    let band = tune(6, MAJOR, 0.0, 0.0)
        .repeat(3)
        .into_iter()
        .map(|x| 0.2 * x);
    let take: Vec<f32> = tune(0, MAJOR, 0.0, 0.0).into_iter().chain(band).collect();
    folder.write("in.wav", float(1), &take);
    let key = |flags| {
        told(
            &folder,
            &format!("render in.wav out.wav -f --key auto {flags}"),
        )
    };
    assert!(!key("").contains("C Major"));
    assert!(key("--threshold -22").contains("C Major"));
}

#[test]
fn a_curve_of_threshold_acts_at_its_own_time() {
    let folder = Folder::new();
    folder.write("in.wav", float(1), &steady_vowel(RATE, hz_of(57.4), 2.0));
    fs::write(folder.path("a.csv"), "time,threshold\n1,0\n1,-80").unwrap();
    folder.succeed("render in.wav out.wav --tune scale --glide 0 --automation a.csv");
    assert!(cents_from(&folder, 0.55, 57.4) < 2.0 && cents_from(&folder, 1.05, 57.0) < 2.0);
}
