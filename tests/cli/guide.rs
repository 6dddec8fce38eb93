//! `render --guide`.

use std::fs;

use hound::WavSpec;
use xtask::probe::{cents_off, sounding_spans_s};
use xtask::singer::{Line, hz_of};

use crate::rig::{Folder, RATE, float, frame, pcm};

const SYLLABLES: usize = 8;

fn line() -> Line {
    Line::new(1, SYLLABLES)
}

fn after(seconds: f64, sound: &[f32]) -> Vec<f32> {
    [&vec![0.0; frame(seconds)], sound].concat()
}

/// A stereo lead at another rate, and a double that is flat, loose and so many seconds later.
fn folder(later_s: f64) -> Folder {
    let (folder, sample_rate) = (Folder::new(), 32_000);
    let lead = line().sing(sample_rate, |_| 0.0);
    folder.write(
        "lead.wav",
        WavSpec {
            sample_rate,
            ..pcm(16, 2)
        },
        &lead,
    );
    let double = (line().transposed(-0.3)).sing(RATE, |index| [0.1, 0.0, -0.08][index % 3]);
    folder.write("in.wav", float(1), &after(later_s, &double));
    folder
}

#[track_caller]
fn assert_on_the_beats(output: &[f32], late_s: impl Fn(usize) -> f64) {
    let starts = Vec::from_iter(sounding_spans_s(output, RATE).iter().map(|it| it.start));
    let is_near =
        |index: usize| (starts[index] - Line::beat_s(index) - late_s(index)).abs() < 0.015;
    assert!(
        starts.len() == SYLLABLES && (0..SYLLABLES).all(is_near),
        "{starts:.3?}"
    );
    assert!(output.len().abs_diff(frame(Line::beat_s(SYLLABLES + 1))) <= 1);
}

#[test]
fn a_take_is_fitted_in_time_and_on_request_in_pitch() {
    let folder = folder(2.5);
    for (flags, share, flat) in [
        ("", 1.0, 0.3),
        ("--match-pitch 100", 1.0, 0.0),
        ("--align 50", 0.5, 0.3),
        ("--preset tight-double", 0.85, 0.15),
    ] {
        folder.succeed(&format!(
            "render in.wav out.wav -f --guide lead.wav {flags}"
        ));
        let output = folder.read("out.wav").remove(0);
        // The usual lag of a take that starts elsewhere is taken off whole.
        let first_s = sounding_spans_s(&output, RATE)[1].start - Line::beat_s(1);
        assert!(first_s.abs() < 0.025);
        assert_on_the_beats(&output, |index| {
            first_s + (1.0 - share) * [0.1, 0.0, -0.08][index % 3]
        });
        let note = &output[frame(Line::beat_s(2) + 0.15)..][..frame(0.12)];
        assert!(
            cents_off(note, RATE, hz_of(line().note(2) - flat)) < 3.0,
            "{flags}"
        );
    }
}

#[test]
fn align_can_be_drawn() {
    let folder = folder(0.0);
    fs::write(folder.path("curve.csv"), "time,align\n1.9,100\n1.9,0").unwrap();
    folder.succeed("render in.wav out.wav --guide lead.wav --automation curve.csv");
    let late_s = |index: usize| f64::from(index > 3) * [0.1, 0.0, -0.08][index % 3];
    assert_on_the_beats(&folder.read("out.wav")[0], late_s);
}

#[test]
fn a_saved_map_gives_the_same_samples() {
    let folder = folder(1.0);
    let [one, two] = [2, 3].map(|seed| Line::new(seed, 4).sing(RATE, |_| 0.0));
    folder.write("close.wav", float(1), &[&one[..], &two].concat());
    folder.write(
        "apart.wav",
        float(1),
        &after(1.5, &[one, after(5.0, &two), after(1.0, &[])].concat()),
    );
    for (take, guide, has_pause) in [
        ("in.wav", "lead.wav", false),
        ("close.wav", "apart.wav", true),
        ("apart.wav", "close.wav", true),
    ] {
        folder.succeed(&format!(
            "render {take} a.wav -f --guide {guide} --save-time-map map.txt"
        ));
        folder.succeed(&format!("render {take} b.wav -f --time-map map.txt"));
        folder.succeed(&format!(
            "render {take} c.wav -f --time-map map.txt --guide {guide}"
        ));
        assert!(
            ["b.wav", "c.wav"]
                .iter()
                .all(|it| folder.bytes(it) == folder.bytes("a.wav")),
            "{take}"
        );
        let map = String::from_utf8(folder.bytes("map.txt")).unwrap();
        assert!(map.starts_with("# esola time map version 1\n"));
        assert!(!has_pause || map.contains(" pause\n"), "{map}");
    }
}

#[test]
fn the_first_saved_map_still_starts_late_waits_and_sets_the_length() {
    let folder = Folder::new();
    folder.write(
        "in.wav",
        float(1),
        &Line::new(1, 3).sing(RATE, |_| 0.0)[..44_100],
    );
    folder.fixture("time-map-v1-saved.txt", "map.txt");
    folder.succeed("render in.wav out.wav --time-map map.txt");
    let output = folder.read("out.wav").remove(0);
    let starts = Vec::from_iter(sounding_spans_s(&output, RATE).iter().map(|it| it.start));
    let is_near = |(got, want): (&f64, f64)| (got - want).abs() < 0.015;
    assert!(
        starts.len() == 3 && starts.iter().zip([1.4, 2.85, 3.3]).all(is_near),
        "{starts:?}"
    );
    assert_eq!(output.len(), frame(5.0));
}

#[test]
fn a_take_whose_start_is_left_out_goes_through_every_other_stage() {
    let folder = folder(3.0);
    folder.succeed("embed in.wav marked.wav --sample-format 24");
    for flags in [
        "--embedded-epochs",
        "--contour-map 5:3",
        "--harmony intervals --limiter --mix 70",
    ] {
        folder.succeed(&format!(
            "render marked.wav out.wav -f --guide lead.wav {flags}"
        ));
        assert_on_the_beats(&folder.read("out.wav")[0], |_| 0.0);
    }
}

#[test]
fn a_batch_and_a_pipe_are_fitted_as_one_file_is() {
    let (folder, to) = (folder(0.5), Folder::new());
    folder.succeed("render in.wav out.wav --guide lead.wav");
    assert!(
        folder.pipe("render - - --guide lead.wav", folder.bytes("in.wav"))
            == folder.bytes("out.wav")
    );
    folder.write(
        "high.wav",
        float(1),
        &line().transposed(12.0).sing(RATE, |_| -0.1),
    );
    folder.succeed(&format!(
        "render in.wav high.wav {} --guide lead.wav",
        to.path("").display()
    ));
    assert!(to.bytes("in.wav") == folder.bytes("out.wav"));
    assert_on_the_beats(&to.read("high.wav")[0], |_| 0.0);
}

#[test]
fn another_song_is_warned_of_and_moves_nothing() {
    let folder = folder(0.0);
    // With three vowels in all, a few syllables can be found in any other line.
    folder.write("in.wav", float(1), &Line::new(1, 30).sing(RATE, |_| 0.0));
    let other = Line::new(6, 50).transposed(3.0).sing(RATE * 2 / 3, |_| 0.0);
    folder.write("other.wav", float(1), &other);
    let said = folder.run("render in.wav out.wav --guide other.wav");
    let warning = String::from_utf8_lossy(&said.stderr);
    assert!(
        said.status.success() && warning.contains("other.wav seems to be another song"),
        "{said:?}"
    );
    let mut want = folder.read("in.wav").remove(0);
    want.resize(other.len(), 0.0);
    assert!(folder.read("out.wav")[0] == want);

    let said = folder.run("render in.wav out.wav -f --preset tight-double");
    assert!(
        said.status.success()
            && String::from_utf8_lossy(&said.stderr).contains("Align has no --guide")
    );
}

#[test]
fn what_cannot_be_fitted_is_refused_and_nothing_is_written() {
    let folder = folder(0.0);
    let dither = Vec::from_iter((0..9_000).map(|n| (n % 3 - 1) as f32 / 32_768.0));
    folder.write("silent.wav", pcm(16, 1), &dither);
    folder.write("empty.wav", pcm(16, 1), &[]);
    fs::write(folder.path("map.txt"), "1s 1s").unwrap();
    for (words, status, cause) in [
        (
            "out.wav --guide silent.wav --save-time-map new.txt",
            1,
            "the guide silent.wav is silent",
        ),
        ("out.wav --guide empty.wav", 1, "empty.wav"),
        ("out/ --guide silent.wav", 1, "is silent"),
        ("out.wav --guide absent.wav", 1, "cannot read absent.wav"),
        ("out/ --guide map.txt", 1, "cannot read map.txt"),
        ("out.wav --guide -", 2, "not standard input"),
        ("out.wav --align 50", 2, "give it --guide FILE"),
        ("out.wav --match-pitch 50", 2, "give it --guide FILE"),
        (
            "out.wav --guide lead.wav --match-pitch 50 --engine poly",
            2,
            "Poly",
        ),
        ("out.wav --guide lead.wav --stretch 2", 2, "--stretch"),
        (
            "out.wav --guide lead.wav --preset fast-talker",
            2,
            "Stretch has to be 1",
        ),
        (
            "out.wav --guide lead.wav --align 80 --time-map map.txt",
            2,
            "both by --align",
        ),
        ("out.wav --save-time-map new.txt", 2, "--guide"),
        (
            "lead.wav out/ --guide lead.wav --save-time-map new.txt",
            2,
            "the map of one take",
        ),
        (
            "out.wav --guide lead.wav --save-time-map map.txt",
            1,
            "it exists",
        ),
        (
            "out.wav --guide lead.wav --save-time-map ./out.wav",
            1,
            "the sound goes there",
        ),
        (
            "- --guide lead.wav --save-time-map -",
            1,
            "the sound goes there",
        ),
        (
            "out.wav --guide lead.wav --save-time-map lead.wav -f",
            1,
            "it is an input",
        ),
        ("lead.wav --guide lead.wav -f", 1, "it is an input"),
    ] {
        folder.fail(&format!("render in.wav {words}"), status, cause);
    }
}
