use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::{Harmony, Key, Scale};

/// Users' files and projects hold this, so it is never rewritten.
const VERSION_1: &str = include_str!("../../tests/fixtures/set-list-v1.toml");

fn parse(text: &str) -> Result<Gig, (usize, String)> {
    let folder = tempfile::tempdir().unwrap();
    format::parse(text, &Library::at(folder.path().to_owned()))
}

fn version_1() -> Gig {
    let song = |name, preset, edit: fn(&mut Settings)| {
        let mut settings = Settings::default();
        edit(&mut settings);
        Song::new(name, preset, &settings)
    };
    let mapping = |number, control, latches, ends| Mapping {
        source: Source::Controller(number),
        target: Target::Control(control),
        latches,
        ends,
    };
    let (channel, note) = (9, 36);
    Gig {
        songs: vec![
            song("Café Lights", "Harmony Third", |s| {
                (s.key, s.scale, s.harmony) = (Key::A, Scale::Minor, Harmony::Intervals);
                (s.output_gain, s.voice_1_level) = (-2.0, -4.0);
            }),
            song("Down a Tone", "", |s| {
                (s.reference, s.skip_f, s.pitch, s.keep_formants) = (442.0, true, -2.0, true);
            }),
            song("Octave Up", "Octave Up", |s| {
                let folder = tempfile::tempdir().unwrap();
                let found = Library::at(folder.path().to_owned()).find("Octave Up");
                *s = found.unwrap().settings;
                s.mix = 80.0;
            }),
        ],
        mappings: vec![
            mapping(11, Control::Pitch, false, [0.0, 12.0]),
            mapping(80, Control::Harmony, true, [0.0, 1.0]),
            mapping(64, Control::Freeze, false, [0.0, 1.0]),
            Mapping::new(Source::Controller(81), Target::NextSong),
            Mapping::new(Source::Note { channel, note }, Target::PreviousSong),
        ],
    }
}

#[test]
fn version_1_opens_as_any_editor_saves_it() {
    let windows = format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"));
    let forms: [Vec<u8>; 4] = [
        VERSION_1.into(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        VERSION_1.chars().map(|latin| latin as u8).collect(),
        windows.into(),
    ];
    for bytes in forms {
        assert_eq!(parse(&text_file::decode(&bytes)), Ok(version_1()));
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    let many = "[[song]]\n".repeat(MOST_SONGS + 1);
    let twice = "[[mapping]]\ncontrol = 'Mix'\nnote = 1\n".repeat(2);
    for (text, line, cause) in [
        ("", 1, "empty"),
        (
            "[[song]]\nglow = 1\n[other]\n[[song]]",
            2,
            "unknown key \"glow\"",
        ),
        ("pitch = 3", 1, "a song starts with [[song]]"),
        ("song = 'Trio'", 1, "must be a heading"),
        ("glow = 1\nversion = 2", 2, "from a newer ESOLA"),
        (
            "[[song]]\n\n[[song]]\npreset = 'Tree'",
            4,
            "no preset named \"Tree\"",
        ),
        ("[[song]]\nkey = 'H'", 2, "Key must be one of"),
        (
            "[[song]]\n[song.sound]\nlimiter = true",
            3,
            "not part of a preset",
        ),
        ("[[song]]\nname = Trio", 2, "quote"),
        (&many, MOST_SONGS + 1, "there can be 128 songs"),
        (
            "\n[[mapping]]\ncontrol = 'Mix'",
            2,
            "either a controller or a note",
        ),
        ("[[mapping]]\ncontroller = 1", 1, "needs a control"),
        ("[[mapping]]\ncontroller = 128", 2, "from 0 to 127"),
        ("[[mapping]]\ncontroller = 6", 2, "for its own use"),
        ("[[mapping]]\nnote = 1\nchannel = 0", 3, "from 1 to 16"),
        (
            "[[mapping]]\nnote = 1\ncontrol = 'Engine'",
            3,
            "changes the latency",
        ),
        (
            "[[mapping]]\nnote = 1\ncontrol = 'Mix'\nup = 101",
            4,
            "Mix must be from",
        ),
        (
            "[[mapping]]\nnote = 1\ncontrol = 'Mix'\nswitch = 1",
            4,
            "latching",
        ),
        (
            "[[mapping]]\nnote = 1\ncontrol = 'Next Song'\nup = 1",
            4,
            "takes no",
        ),
        (&twice, 4, "Note 1, channel 1 is mapped twice"),
    ] {
        let (at, said) = parse(text).unwrap_err();
        assert!(
            at == line && said.contains(cause),
            "line {at}: {said}, in {text}"
        );
    }
}

#[test]
fn the_longest_set_list_is_saved_and_opens_again() {
    let mut top = Settings::default();
    Song::controls().for_each(|it| top.set(it, it.plain_at(0.987_654_3)));
    let name = "\u{1}".repeat(2 * LONGEST_NAME_CHARS);
    let mut gig = version_1();
    gig.songs = vec![Song::new(&name, &name, &top); MOST_SONGS];
    let folder = tempfile::tempdir().unwrap();
    let path = Folder::at(folder.path().to_owned()).save("Long", &format::write(&gig));
    assert!(Gig::open(&path.unwrap(), &Library::at(folder.path().to_owned())) == Ok(gig));
}

#[test]
fn a_pedal_reaches_both_ends_and_the_very_middle() {
    let mapping = Mapping::new(Source::Controller(1), Target::Control(Control::Pitch));
    let pitch = |value| Control::Pitch.plain_at(mapping.travel(Control::Pitch, 0.3, value, 0));
    assert_eq!([0, 64, 127].map(pitch), [-24.0, 0.0, 24.0]);
}

#[test]
fn a_latching_switch_turns_over_once_for_each_press_of_any_kind_of_pedal() {
    let mapping = Mapping::new(Source::Controller(1), Target::Control(Control::Bypass));
    for (values, want) in [
        ([127, 0, 127, 0], [1.0, 1.0, 0.0, 0.0]),
        ([127, 127, 127, 127], [1.0, 0.0, 1.0, 0.0]),
        ([40, 80, 120, 70], [0.0, 1.0, 1.0, 1.0]),
    ] {
        let (mut travel, mut before) = (0.0, 0);
        let travels = values.map(|value| {
            travel = mapping.travel(Control::Bypass, travel, value, before);
            before = value;
            travel
        });
        assert_eq!(travels, want);
    }
}

#[test]
fn the_audio_thread_never_sees_half_of_an_edit() {
    let board = Board::default();
    let fill = |share| {
        let mut settings = Settings::default();
        (settings.mix, settings.humanise) = (share, share);
        board.edit(|gig, _| gig.songs = vec![Song::new("", "", &settings)]);
    };
    fill(0.0);
    std::thread::scope(|scope| {
        let editor = scope.spawn(|| (0..20_000).for_each(|n| fill((n % 100) as f32)));
        while !editor.is_finished() {
            if let Some(travels) = board.pick(0) {
                assert_eq!(
                    travels[Control::Mix as usize],
                    travels[Control::Humanise as usize]
                );
            }
        }
    });
    assert_eq!(
        board.pick(0).map(|it| it[Control::Mix as usize]),
        Some(0.99)
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn what_is_written_reads_back(name in "(?s).{0,20}", shares in prop::collection::vec(0f32..=1.0, Control::ALL.len())) {
        let (mut settings, mut gig) = (Settings::default(), version_1());
        for (&control, share) in Control::ALL.iter().zip(shares) {
            settings.set(control, control.plain_at(share));
            let mut mapping = Mapping::new(Source::Note { channel: 15, note: control as u8 }, Target::Control(control));
            (mapping.ends[0], mapping.latches) = (settings.get(control), share > 0.5);
            gig.mappings.extend(mapping.target.can_be_mapped().then_some(mapping));
        }
        gig.songs.push(Song::new(&name, &name, &settings));
        prop_assert_eq!(parse(&format::write(&gig)), Ok(gig));
    }

    #[test]
    fn a_damaged_file_gives_what_can_be_saved_or_a_line_that_exists(at in 0..VERSION_1.len(), junk in prop::collection::vec(any::<u8>(), 0..6)) {
        let text = text_file::decode(&[&VERSION_1.as_bytes()[..at], &junk, &VERSION_1.as_bytes()[at + 1..]].concat());
        match parse(&text) {
            Ok(gig) => prop_assert_eq!(parse(&format::write(&gig)), Ok(gig)),
            Err((line, _)) => prop_assert!((1..=text.lines().count() + 1).contains(&line)),
        }
    }
}
