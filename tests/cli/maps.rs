//! Time maps, pitch maps and Offset.

use std::fs;

use xtask::probe::{cents_off, sounding_spans_s};
use xtask::singer::{Singer, Vowel, steady_vowel};

use crate::containers::{chunk, fields, find, le};
use crate::rig::{Folder, RATE, float, frame};

/// Three seconds, with notes from 0.5, 1.5 and 2 s.
fn with_notes() -> Folder {
    let note = |singer: Singer, rest_s| singer.note(Vowel::A, 0.3, |_| 200.0).rest(rest_s);
    let take = [0.7, 0.2, 0.7]
        .into_iter()
        .fold(Singer::new(RATE, 1).rest(0.5), note);
    let folder = Folder::new();
    folder.write("in.wav", float(1), &take.finish().samples);
    folder.fixture("time-map-v1.txt", "map.txt");
    folder
}

#[track_caller]
fn assert_starts(output: &[f32], want_s: [f64; 3], length_s: f64) {
    let spans = sounding_spans_s(output, RATE);
    let is_near = spans
        .iter()
        .zip(want_s)
        .all(|(span, want)| (span.start - want).abs() < 0.003);
    assert!(spans.len() == 3 && is_near, "{spans:?}");
    assert_eq!(output.len(), frame(length_s));
}

#[test]
fn version_1_of_a_time_map_still_means_what_it_did() {
    let folder = with_notes();
    for (flags, late_s, length_s) in [
        ("", 0.0, 3.5),
        ("--stretch 2", 0.0, 4.5),
        ("--duration 3 --pitch 3 --keep-formants", 0.0, 3.0),
        ("--offset 100 --duration 4", 0.1, 4.0),
    ] {
        folder.succeed(&format!(
            "render in.wav out.wav -f --time-map map.txt {flags}"
        ));
        assert_starts(
            &folder.read("out.wav")[0],
            [0.75, 1.25, 2.5].map(|it| it + late_s),
            length_s,
        );
    }
}

#[test]
fn version_1_of_a_pitch_map_steps_on_top_of_pitch() {
    let folder = Folder::new();
    folder.write("in.wav", float(1), &steady_vowel(RATE, 200.0, 2.0));
    folder.fixture("pitch-map-v1.txt", "map.txt");
    folder.succeed("render in.wav out.wav --pitch-map map.txt --pitch -2 --stretch 2");
    let output = folder.read("out.wav").remove(0);
    for (start_s, end_s, semitones) in [(0.1, 0.95, -2.0), (1.1, 2.95, 10.0), (3.1, 3.9, -7.5)] {
        let hz = 200.0 * f64::exp2(semitones / 12.0);
        assert!(
            cents_off(&output[frame(start_s)..frame(end_s)], RATE, hz) < 1.0,
            "{semitones}"
        );
    }
}

#[test]
fn a_pipe_is_mapped_as_a_file_is() {
    let folder = with_notes();
    folder.succeed("render in.wav out.wav --time-map map.txt");
    let piped = folder.pipe("render - - --time-map map.txt", folder.bytes("in.wav"));
    assert!(piped == folder.bytes("out.wav"));
}

#[test]
fn offset_is_a_flag_and_a_column() {
    let folder = with_notes();
    folder.succeed("render in.wav out.wav --offset -200");
    assert_starts(&folder.read("out.wav")[0], [0.3, 1.3, 1.8], 2.8);
    let curve = "time,Offset (ms)\n1.2,0\n1.4,-40\n1.9,-40\n1.9,1000";
    fs::write(folder.path("curve.csv"), curve).unwrap();
    folder.succeed("render in.wav out.wav -f --automation curve.csv");
    assert_starts(&folder.read("out.wav")[0], [0.5, 1.46, 3.0], 4.0);
}

#[test]
fn a_marker_between_two_points_stays_on_its_sound() {
    let singer = Singer::new(RATE, 1)
        .fricative(0.4)
        .note(Vowel::A, 0.2, |_| 200.0)
        .rest(0.3);
    let folder = Folder::new();
    folder.write(
        "in.wav",
        float(1),
        &singer.note(Vowel::A, 0.1, |_| 200.0).finish().samples,
    );
    let mut wav = folder.bytes("in.wav");
    wav.extend(chunk(
        b"cue ",
        &[
            &le(&[1, 1, 0])[..],
            b"data",
            &le(&[0, 0, frame(0.9) as u32]),
        ]
        .concat(),
    ));
    let len = wav.len() as u32 - 8;
    wav[4..8].copy_from_slice(&len.to_le_bytes());
    fs::write(folder.path("in.wav"), wav).unwrap();
    fs::write(folder.path("map.txt"), "1s 2s").unwrap();
    folder.succeed("render in.wav out.wav --time-map map.txt");
    let marker = fields(find(&folder.bytes("out.wav"), b"cue ").unwrap())[6];
    let start_s = sounding_spans_s(&folder.read("out.wav")[0], RATE)[1].start;
    assert!(
        (f64::from(marker) / f64::from(RATE) - start_s).abs() < 0.003,
        "{marker}, {start_s}"
    );
    assert!((start_s - 1.8).abs() > 0.02);
}

#[test]
fn a_map_that_cannot_be_followed_is_refused_with_its_line() {
    let folder = with_notes();
    for (flags, text, cause) in [
        (
            "--time-map",
            "1s 1s\n\n2s 0.9s",
            "bad.txt, line 3: the point runs backwards",
        ),
        (
            "--time-map",
            "1s 1s\n22049 2s",
            "line 2: the point runs backwards",
        ),
        (
            "--time-map",
            "# beats\n1s 5s",
            "line 2: the point needs a stretch of 5.000 from the start",
        ),
        (
            "--duration 5 --time-map",
            "3s 4s",
            "the time map reaches to the end, and gives 4.000 s",
        ),
        (
            "--pitch-map",
            "1s 1\n0.5s 2",
            "line 2: the point runs backwards",
        ),
        (
            "--pitch 10 --pitch-map",
            "1s 1\n2s 15",
            "line 2: it needs a pitch of 25",
        ),
    ] {
        fs::write(folder.path("bad.txt"), text).unwrap();
        folder.fail(&format!("render in.wav out.wav {flags} bad.txt"), 1, cause);
    }
    folder.fail(
        "render in.wav out.wav --time-map none.txt",
        1,
        "cannot read none.txt",
    );
    folder.fixture("automation-v1.csv", "curve.csv");
    folder.fail(
        "render in.wav out.wav --pitch-map bad.txt --automation curve.csv",
        2,
        "moved both",
    );
}

#[test]
fn what_would_be_passed_over_is_warned_of() {
    let folder = with_notes();
    for (flags, text, warning) in [
        (
            "--time-map odd.txt",
            "1s 1s\n4s 4s",
            "odd.txt, line 2: it lies past the end",
        ),
        ("--time-map odd.txt", "1 2", "for seconds, write 1s"),
        (
            "--automation odd.txt",
            "time,pitch,repeat\n0,1,1/8",
            "Repeat does nothing in a render",
        ),
        (
            "--preset stutter",
            "",
            "Repeat or Reverse is for a DAW or the stage",
        ),
    ] {
        fs::write(folder.path("odd.txt"), text).unwrap();
        let output = folder.run(&format!("render in.wav out.wav -f {flags}"));
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success() && said.contains(warning),
            "{flags}: {said}"
        );
    }
}
