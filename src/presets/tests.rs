use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempfile::TempDir;

use super::*;
use crate::engine::controls::Control;
use crate::{LookAhead, Resync};

const VERSION_1: &str = include_str!("../../tests/fixtures/preset-v1.toml");

fn version_1() -> Settings {
    Settings {
        pitch: -3.5,
        stretch: 1.25,
        mix: 80.0,
        output_gain: -2.0,
        look_ahead: LookAhead::Short,
        resync: Resync::TwoBars,
        ..Settings::default()
    }
}

fn library() -> (TempDir, Library) {
    let folder = TempDir::new().unwrap();
    let library = Library::at(folder.path().join("presets"));
    (folder, library)
}

#[test]
fn every_file_in_the_presets_folder_is_built_in() {
    let (mut presets, errors) = library().1.list();
    assert_eq!(errors, []);
    presets.sort_by_key(|preset| preset.name.to_lowercase());
    let files = Library::at(Path::new(env!("CARGO_MANIFEST_DIR")).join("presets"))
        .folder
        .files()
        .unwrap();
    assert_eq!(presets.len(), files.len());
    assert!(presets.iter().all(|preset| !preset.description.is_empty()));
}

#[test]
fn version_1_opens_as_any_editor_saves_it() {
    let windows = format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"));
    let forms: [Vec<u8>; 6] = [
        VERSION_1.into(),
        VERSION_1.to_uppercase().into(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        VERSION_1
            .encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect(),
        [b"# caf\xe9\n", VERSION_1.as_bytes()].concat(),
        windows.into(),
    ];
    for bytes in forms {
        assert_eq!(
            format::parse(&text_file::decode(&bytes)).map(|read| read.1),
            Ok(version_1())
        );
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (text, line, cause) in [
        ("version = 1\n\npich = 3", 3, "unknown key \"pich\""),
        (
            "mix = 1\npitch = 30",
            2,
            "Pitch must be from -24 to 24 st, not \"30\"",
        ),
        ("pitch = 1\nPitch = 2", 2, "\"Pitch\" is set twice"),
        ("freeze = true", 1, "\"freeze\" is not part of a preset"),
        (
            "shimmer = 1\nversion = 2",
            2,
            "version 2 is from a newer ESOLA; this one reads version 1",
        ),
        ("", 1, "the preset is empty"),
    ] {
        assert_eq!(format::parse(text), Err((line, cause.to_owned())));
    }
    assert_eq!(format::parse("mix = 1\npitch = 1,5").unwrap_err().0, 2);
    for (text, hint) in [
        ("pitch =\u{A0}3", "no-break"),
        ("scale = \"Ｍajor\"", "full-width"),
        ("```toml\npitch = 3\n```", "Markdown"),
    ] {
        assert!(format::parse(text).unwrap_err().1.contains(hint), "{text}");
    }
}

#[test]
fn a_saved_preset_is_listed_replaced_and_deleted() {
    let (_folder, library) = library();
    library.save("Mine v1.2", &Settings::default()).unwrap();
    library.save("mine V1.2", &version_1()).unwrap();
    let own: Vec<_> = library
        .list()
        .0
        .into_iter()
        .filter(|preset| !preset.is_built_in())
        .map(|preset| (preset.name, preset.settings))
        .collect();
    assert_eq!(own, [("Mine v1.2".to_owned(), version_1())]);
    library.delete("Mine v1.2").unwrap();
    assert_eq!(
        fs::read_dir(library.folder.path().unwrap())
            .unwrap()
            .count(),
        0
    );
}

#[test]
fn a_name_that_is_no_safe_file_name_is_refused() {
    let (folder, library) = library();
    for name in [
        "",
        " ",
        "../up",
        "a/b",
        ".hidden",
        "NUL",
        "com1",
        "octave down",
    ] {
        assert!(library.save(name, &version_1()).is_err(), "{name:?}");
    }
    assert!(library.delete("Neutral").is_err());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn one_bad_file_does_not_hide_the_rest() {
    let (_folder, library) = library();
    library.save("Good", &version_1()).unwrap();
    fs::write(
        library.folder.path().unwrap().join("Bad.toml"),
        "\npitch = high",
    )
    .unwrap();
    let (presets, errors) = library.list();
    assert_eq!(presets.last().unwrap().name, "Good");
    assert!(
        errors.len() == 1 && errors[0].to_string().contains("Bad.toml, line 2"),
        "{errors:?}"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn what_is_written_reads_back(description in "(?s).{0,20}", shares in prop::collection::vec(0f32..=1.0, Control::ALL.len())) {
        let mut settings = Settings::default();
        for (&control, share) in Control::ALL.iter().zip(shares).filter(|(control, _)| control.spec().in_presets) {
            let (min, max) = control.spec().range();
            settings.set(control, min + (max - min) * share);
        }
        prop_assert_eq!(format::parse(&format::write(&description, &settings)), Ok((description, settings)));
    }

    #[test]
    fn a_damaged_file_gives_settings_in_range_or_a_line_that_exists(at in 0..VERSION_1.len(), junk in prop::collection::vec(any::<u8>(), 0..6)) {
        let text = text_file::decode(&[&VERSION_1.as_bytes()[..at], &junk, &VERSION_1.as_bytes()[at + 1..]].concat());
        match format::parse(&text) {
            Ok((_, settings)) => prop_assert_eq!(settings, settings.in_range()),
            Err((line, _)) => prop_assert!((1..=text.lines().count() + 1).contains(&line)),
        }
    }
}

/// The highest sample that each built-in preset makes of these takes at -3 dBFS, in dBFS.
fn peaks_db(takes: &[(u32, Vec<f32>)], ways: &[(Latency, usize)]) -> Vec<(String, f32)> {
    let peak = |sound: &[f32]| sound.iter().fold(0.0, |most, x| x.abs().max(most));
    let play = |mut settings: Settings, (rate, take): &(u32, Vec<f32>), (latency, outputs)| {
        (settings.latency, settings.midi_note) = (latency, Some(57));
        (settings.midi_voices.iter_mut().zip([48, 55, 60, 64]))
            .for_each(|(it, key)| *it = Some((key, 127)));
        let mut engine =
            crate::Engine::with_outputs(*rate, 1, outputs, crate::LookAhead::Long).unwrap();
        engine.set(&settings);
        let gain = 10f32.powf(-3.0 / 20.0) / peak(take);
        let sound = take
            .iter()
            .map(|x| x * gain)
            .chain(vec![0.0; engine.latency()]);
        let mut sides = vec![sound.collect::<Vec<_>>(); outputs];
        engine.process(&mut sides);
        peak(&sides.concat())
    };
    let highest = |preset: Preset| {
        let cases = takes
            .iter()
            .flat_map(|take| ways.iter().map(move |way| (take, way)));
        let peaks = cases.map(|(take, way)| play(preset.settings, take, *way));
        let db = 20.0 * peaks.fold(0.0, f32::max).log10();
        println!("{db:+.1} dBFS {}", preset.name);
        (preset.name, db)
    };
    library().1.list().0.into_iter().map(highest).collect()
}

fn takes(folders: &[&str]) -> Vec<(u32, Vec<f32>)> {
    let real = xtask::corpus::recordings(folders).unwrap().into_iter();
    let real = real.map(|(_, mut it)| (it.rate, it.channels.remove(0)));
    real.chain([(48_000, xtask::singer::phrase(48_000, 1).samples)])
        .collect()
}

#[test]
fn no_built_in_preset_clips_the_loudest_moment_of_a_take_at_minus_3_dbfs() {
    let mut takes = takes(&["singing"]);
    for (rate, take) in &mut takes {
        let loudest = (0..take.len()).max_by_key(|&n| take[n].abs().to_bits());
        take.drain(..loudest.unwrap().saturating_sub(*rate as usize / 4));
        take.truncate(*rate as usize / 2);
    }
    let mut peaks = peaks_db(&takes, &[(Latency::Live, 2)]);
    peaks.retain(|(_, db)| *db > 0.0);
    assert_eq!(peaks, []);
}

#[test]
#[ignore = "takes minutes; docs/testing.md has its command"]
fn no_built_in_preset_clips_any_whole_take_at_minus_3_dbfs() {
    let takes = takes(&["singing", "speech", "hard", "doubles"]);
    let mut peaks = peaks_db(&takes, &[(Latency::Live, 2), (Latency::Studio, 1)]);
    peaks.retain(|(_, db)| *db > 0.0);
    assert_eq!(peaks, []);
}

#[test]
fn a_copy_of_the_built_in_presets_is_brought_up_to_date() {
    let root = tempfile::tempdir().unwrap();
    let folder = Folder::at(root.path().join("copies"));
    for name in ["Trio", "Withdrawn"] {
        folder.save(name, "pitch = 1").unwrap();
    }
    copy_built_in(&folder).unwrap();
    assert_eq!(folder.files().unwrap().len(), BUILT_IN.len());
    for preset in built_in().map(Result::unwrap) {
        let copy = Preset::open(&folder.named(&preset.name).unwrap()).unwrap();
        assert_eq!(copy.settings, preset.settings);
    }
}
