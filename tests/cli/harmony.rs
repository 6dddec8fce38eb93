//! Harmony voices, a stereo output, and a file for each voice.

use std::fs;

use xtask::probe::cents_off;
use xtask::singer::{hz_of, phrase, steady_vowel};

use crate::rig::{Folder, RATE, float, pcm};

fn names(folder: &Folder, inner: &str) -> Vec<String> {
    let entries = fs::read_dir(folder.path(inner)).unwrap();
    let mut names: Vec<_> = entries
        .map(|it| it.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[track_caller]
fn assert_note(sound: &[f32], note: f64) {
    assert!(
        cents_off(&sound[sound.len() / 2..][..4_000], RATE, hz_of(note)) < 3.0,
        "{note}"
    );
}

#[test]
fn stereo_gives_a_mono_recording_two_sides() {
    let folder = Folder::new();
    folder.write("in.wav", pcm(32, 1), &steady_vowel(RATE, hz_of(57.0), 0.6));
    folder.succeed("render in.wav same.wav --stereo");
    assert_eq!(
        folder.read("same.wav"),
        [folder.read("in.wav"), folder.read("in.wav")].concat()
    );
    folder.succeed(
        "render in.wav out.wav --stereo --harmony intervals --scale major --lead-level -60 \
         --humanise 0 --voice-1-pan -100 --voice-2 4th-down --voice-2-pan 100",
    );
    for (side, note) in folder.read("out.wav").iter().zip([60.0, 52.0]) {
        assert_note(side, note);
    }
}

#[test]
fn stems_add_up_to_the_output() {
    let folder = Folder::new();
    folder.write("in.wav", float(1), &phrase(RATE, 1).samples);
    fs::write(folder.path("a.csv"), "time,voice 4\n0,off\n1,octave down").unwrap();
    let flags = "--preset trio --stereo --stretch 1.3 --mix 80 --lead-level -12 --automation a.csv";
    folder.succeed(&format!("render in.wav out.wav {flags} --stems parts"));
    let stems = names(&folder, "parts");
    assert_eq!(
        stems,
        ["lead", "voice-1", "voice-2", "voice-4"].map(|it| format!("out-{it}.wav"))
    );
    let mut rest = folder.read("out.wav").concat();
    for stem in stems {
        let samples = folder.read(&format!("parts/{stem}")).concat();
        assert!(samples.len() == rest.len() && samples.iter().any(|x| x.abs() > 0.05));
        rest.iter_mut()
            .zip(samples)
            .for_each(|(rest, x)| *rest -= x);
    }
    assert!(rest.iter().all(|x| x.abs() < 1e-6));
    folder.succeed(&format!("render in.wav plain.wav {flags}"));
    assert!(folder.bytes("plain.wav") == folder.bytes("out.wav"));
}

#[test]
fn limited_stems_do_not_clip_and_still_add_up() {
    let folder = Folder::new();
    let take = phrase(RATE, 1).samples;
    folder.write("in.wav", float(1), &take);
    folder.succeed("render in.wav out.wav --preset trio --output-gain 12 --limiter --stems parts");
    let [whole, lead, first, second] = [
        "out",
        "parts/out-lead",
        "parts/out-voice-1",
        "parts/out-voice-2",
    ]
    .map(|name| folder.read(&format!("{name}.wav")).concat());
    for sound in [&whole, &lead, &first, &second] {
        assert!(sound.len() == take.len() && sound.iter().all(|x| x.abs() < 0.95));
    }
    assert!(whole.iter().any(|x| x.abs() > 0.9));
    assert!((0..take.len()).all(|n| (lead[n] + first[n] + second[n] - whole[n]).abs() < 1e-6));
}

#[test]
fn each_key_of_a_midi_file_has_a_stem_which_needs_no_output() {
    let folder = Folder::new();
    folder.write("in.wav", float(1), &steady_vowel(RATE, hz_of(57.0), 0.6));
    let head = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0c";
    let track = [0, 0x90, 52, 90, 0, 0x90, 64, 90, 0, 0xff, 0x2f, 0];
    fs::write(folder.path("keys.mid"), [&head[..], &track].concat()).unwrap();
    folder.succeed("render in.wav --harmony midi --midi keys.mid --humanise 0 --stems parts");
    assert_eq!(names(&folder, "parts").len(), 3);
    for (stem, note) in [("lead", 57.0), ("voice-1", 52.0), ("voice-2", 64.0)] {
        assert_note(&folder.read(&format!("parts/in-{stem}.wav"))[0], note);
    }
}

#[test]
fn what_cannot_be_done_is_refused_and_nothing_is_lost() {
    let folder = Folder::new();
    for (name, channels) in [("in.wav", 1), ("out-voice-1.wav", 1), ("six.wav", 6)] {
        folder.write(name, float(channels), &steady_vowel(RATE, 220.0, 0.1));
    }
    for (args, status, cause) in [
        ("in.wav out.wav --stems .", 2, "no harmony voice"),
        (
            "in.wav out.wav --harmony intervals --stems -",
            2,
            "needs a folder",
        ),
        (
            "in.wav out.wav --harmony intervals --stems .",
            1,
            "out-voice-1.wav: it exists",
        ),
        (
            "out-voice-1.wav out.wav -f --harmony intervals --stems .",
            1,
            "it is the input",
        ),
        (
            "in.wav out.wav --harmony intervals --stems six.wav",
            1,
            "cannot make six.wav",
        ),
        ("in.wav out.wav --harmony midi", 2, "--midi FILE"),
        (
            "in.wav out.wav --harmony intervals --engine poly",
            2,
            "Harmony needs a single voice",
        ),
        (
            "in.wav out.wav --voice-2 9th-up",
            2,
            "Octave Down, 7th Down",
        ),
        ("six.wav out.wav --stereo", 1, "has 6 channels"),
    ] {
        folder.fail(&format!("render {args}"), status, cause);
    }
}

#[test]
fn a_batch_names_each_file_s_stems_after_it_and_none_lands_on_an_output() {
    let folder = Folder::new();
    for name in ["a.wav", "b.wav", "a-lead.wav"] {
        folder.write(name, float(1), &steady_vowel(RATE, 220.0, 0.1));
    }
    folder.succeed("render a.wav b.wav out/ --harmony intervals --stems parts");
    assert_eq!(
        names(&folder, "parts"),
        ["a-lead.wav", "a-voice-1.wav", "b-lead.wav", "b-voice-1.wav"]
    );
    let clash = folder.run("render a.wav a-lead.wav all/ -f --harmony intervals --stems ./all");
    assert!(String::from_utf8_lossy(&clash.stderr).contains("a.wav goes there too"));
}
