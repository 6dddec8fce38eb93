//! Curves, `--duration` and `--tempo`.

use std::fs;

use xtask::probe::{cents_off, level_db};
use xtask::singer::steady_vowel;

use crate::rig::{Folder, RATE, float, frame};

fn with_voice(seconds: f64) -> Folder {
    let folder = Folder::new();
    folder.write("in.wav", float(1), &steady_vowel(RATE, 200.0, seconds));
    folder
}

#[test]
fn version_1_still_means_what_it_did() {
    let folder = with_voice(3.0);
    folder.fixture("automation-v1.csv", "curve.csv");
    folder.succeed("render in.wav out.wav --automation curve.csv");
    let output = folder.read("out.wav").remove(0);
    // The three seconds of input last for 1, 1.5 and 2.
    assert_eq!(output.len(), frame(4.5));
    assert!(cents_off(&output[frame(0.1)..frame(0.9)], RATE, 200.0) < 1.0);
    assert!(cents_off(&output[frame(2.6)..frame(3.4)], RATE, 400.0) < 1.0);
    assert!(cents_off(&output[frame(3.6)..frame(4.4)], RATE, 200.0) < 1.0);
}

#[test]
fn the_length_is_the_integral_of_the_stretch() {
    let folder = with_voice(2.0);
    for (rows, flags, seconds) in [
        ("0,0.25\n2,4", "", 4.25),
        ("0.5,2\n0.5,0.5", "", 1.75),
        ("1,1\n5,3", "", 2.25),
        ("0,4\n0.0001,0.25\n0.0002,4", "", 7.999625),
        ("0,1\n2,2", "--tempo 120:100", 3.6),
        ("0,1\n2,2", "--duration 0:02.345", 2.345),
    ] {
        fs::write(folder.path("curve.csv"), format!("time,stretch\n{rows}")).unwrap();
        folder.succeed(&format!(
            "render in.wav out.wav -f --automation curve.csv {flags}"
        ));
        let frames = folder.read("out.wav")[0].len() as f64;
        assert!(
            (frames - seconds * f64::from(RATE)).abs() <= 0.501,
            "{rows:?} {flags}: {frames}"
        );
    }
}

#[test]
fn numbers_move_in_straight_lines_and_switches_step() {
    let folder = with_voice(2.0);
    fs::write(folder.path("fade.csv"), "time,output_gain\n0,0\n2,-20").unwrap();
    folder.succeed("render in.wav fade.wav --automation fade.csv");
    let middle = |name| level_db(&folder.read(name)[0][frame(0.95)..frame(1.05)]);
    assert!((middle("fade.wav") - middle("in.wav") + 10.0).abs() < 0.2);

    fs::write(folder.path("step.csv"), "time,keep_formants\n0,off\n1.5,on").unwrap();
    folder.succeed("render in.wav step.wav --pitch 5 --automation step.csv");
    folder.succeed("render in.wav off.wav --pitch 5");
    let (step, off) = (folder.read("step.wav"), folder.read("off.wav"));
    let change = step[0]
        .iter()
        .zip(&off[0])
        .position(|(a, b)| a != b)
        .unwrap();
    assert!((frame(1.5)..frame(1.55)).contains(&change), "{change}");
}

#[test]
fn a_bad_curve_is_named_with_its_line() {
    let folder = with_voice(0.1);
    fs::write(folder.path("bad.csv"), "time,pitch\n0,1\n\n1,high").unwrap();
    fs::write(folder.path("good.csv"), "time,pitch\n0,1").unwrap();
    folder.fail(
        "render in.wav out.wav --automation bad.csv",
        1,
        "bad.csv, line 4: Pitch must be",
    );
    folder.fail(
        "render in.wav out.wav --automation good.csv --pitch 2",
        2,
        "Pitch is set both",
    );
}
