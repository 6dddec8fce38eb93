use fastrand::Rng;
use xtask::band::Band;
use xtask::corpus;

use super::*;
use crate::engine::controls::{Key, Notes, Scale};

const RATE: u32 = 16_000;
const C: &[f64] = &[48.0, 52.0, 55.0, 60.0, 64.0];
const F: &[f64] = &[41.0, 48.0, 53.0, 57.0, 60.0, 65.0];
const G: &[f64] = &[43.0, 47.0, 50.0, 55.0, 59.0, 67.0];
const A: &[f64] = &[45.0, 52.0, 57.0, 61.0, 64.0];
const A_MINOR: &[f64] = &[45.0, 52.0, 57.0, 60.0, 64.0];

/// Each change, with the time at which it is taken by a listener who sees `foresight_s` ahead.
fn changes(rate: u32, sound: &[f32], settings: &Settings, foresight_s: f64) -> Vec<(f64, Chord)> {
    let format = Format::new(rate, 1).unwrap();
    let (mut chords, mut found) = (Chords::new(format), Vec::new());
    chords.set(settings);
    for tick in 1..(sound.len() + format.frames(foresight_s)) / format.tick() {
        let now = tick * format.tick();
        let piece = sound.get(now - format.tick()..).unwrap_or_default();
        chords.write([piece, &[]], format.tick());
        chords.listen(now as i64);
        let frame = now as i64 - format.frames(foresight_s) as i64;
        found.extend(
            chords
                .take_due(frame)
                .map(|it| (frame as f64 / format.rate, it)),
        );
    }
    found
}

fn names(sound: &[f32], settings: &Settings) -> String {
    let found = changes(RATE, sound, settings, 0.0);
    Vec::from_iter(found.iter().map(|it| it.1.to_string())).join(" ")
}

fn plain(sound: &[f32]) -> String {
    names(sound, &Settings::default())
}

fn moved(keys: &[f64], semitones: f64) -> Vec<f64> {
    keys.iter().map(|key| key + semitones).collect()
}

#[test]
fn a_strum_settles_within_150_ms_on_any_root_at_any_rate() {
    for (root, rate) in (0..12).zip([8_000, 11_025, 22_050, 44_100, 48_000, 96_000].repeat(2)) {
        let shapes = [A, A_MINOR, F, G, A_MINOR].map(|it| moved(it, f64::from(root) - 3.0));
        let band = Band::strumming(rate, &shapes.each_ref().map(Vec::as_slice), 0.7);
        let found = changes(rate, &band.samples, &Settings::default(), 0.0);
        for (bar, keys) in (0..).zip(&shapes) {
            let start_s = 0.7 * f64::from(bar);
            let (at_s, chord) = found.iter().rfind(|it| it.0 < start_s + 0.7).unwrap();
            let want = Notes::NONE.with(keys.iter().map(|&key| key as i32));
            let is_right = chord.notes() == want && *at_s < start_s + 0.15;
            assert!(is_right, "bar {bar} at {rate} Hz: {found:.3?}");
        }
    }
}

#[test]
fn with_foresight_each_chord_comes_with_its_strum() {
    let band = Band::strumming(RATE, &[C, G, A_MINOR, A, F, C], 0.9);
    let found = changes(RATE, &band.samples, &Settings::default(), 0.5);
    assert_eq!(found.len(), 6, "{found:.3?}");
    for (bar, (at_s, _)) in (0..).zip(&found) {
        assert!((at_s - 0.9 * f64::from(bar)).abs() < 0.04, "{found:.3?}");
    }
}

#[test]
fn each_kind_of_chord_has_its_name() {
    let kinds: [(&[f64], _); 5] = [
        (&[45.0, 52.0, 55.0, 61.0, 64.0], "A7"),
        (&[45.0, 52.0, 55.0, 60.0, 64.0], "Am7"),
        (&[53.0, 57.0, 60.0, 64.0], "Fmaj7"),
        (&[50.0, 57.0, 62.0, 67.0], "Dsus4"),
        (&[47.0, 53.0, 59.0, 62.0], "Bdim"),
    ];
    // This one's B is too near the second harmonic of its C to be told from it, so only its triad is
    // found, which has no wrong note.
    let open_major_seventh: (&[f64], _) = (&[48.0, 52.0, 55.0, 59.0, 64.0], "C");
    for (keys, name) in kinds.into_iter().chain([open_major_seventh]) {
        let found = plain(&Band::strumming(RATE, &[keys], 1.5).samples);
        assert!(found.ends_with(name), "{found}, not {name}");
    }
}

#[test]
fn a_chord_holds_through_silence_drums_and_nonsense() {
    for seed in 0..6 {
        let (mut band, mut random) = (Band::new(RATE, 9.0), Rng::with_seed(seed));
        band.strum(0.0, A, 1.0);
        let kit = [(); 3].map(|()| 60.0 + 200.0 * random.f64());
        for beat in 0..16 {
            band.drum(2.0 + 0.25 * f64::from(beat), kit[random.usize(..3)]);
        }
        let odd = [f32::NAN, f32::INFINITY, 1e-41, 1e30, 0.5, -0.5];
        band.samples[7 * RATE as usize..].fill_with(|| odd[random.usize(..odd.len())]);
        assert_eq!(plain(&band.samples), "A", "seed {seed}");
    }
}

#[test]
fn no_passing_note_flips_it() {
    for key in (55..72).map(f64::from) {
        let mut band = Band::strumming(RATE, &[A], 2.0);
        band.strum(0.6, &[key], 0.2);
        band.strum(1.3, &[key], 0.2);
        assert_eq!(plain(&band.samples), "A", "key {key}");
    }
}

#[test]
fn an_arpeggio_is_one_chord_whether_or_not_its_notes_ring_on() {
    for ring_s in [0.2, 0.6] {
        let mut band = Band::new(RATE, 6.4);
        for (bar, keys) in (0..).zip([A_MINOR, F, C, G]) {
            for (step, string) in (0..).zip([0, 1, 2, 3, 4, 3, 2, 1]) {
                let at_s = 0.2 * f64::from(step);
                band.strum(
                    1.6 * f64::from(bar) + at_s,
                    &[keys[string]],
                    f64::min(ring_s, 1.6 - at_s),
                );
            }
        }
        let found = changes(RATE, &band.samples, &Settings::default(), 0.0);
        for (bar, name) in (0..).zip(["Am", "F", "C", "G"]) {
            let start_s = 1.6 * f64::from(bar);
            let (at_s, chord) = found.iter().rfind(|it| it.0 < start_s + 1.6).unwrap();
            assert!(
                chord.to_string() == name && *at_s < start_s + 1.0,
                "{found:.2?}"
            );
        }
        assert!(found.len() <= 5, "{found:.2?}");
    }
}

#[test]
fn the_key_so_far_gives_a_power_chord_its_third() {
    let power: &[f64] = &[45.0, 52.0, 57.0];
    let [d, e] = [-3.0, -1.0].map(|semitones| moved(F, semitones));
    assert_eq!(
        plain(&Band::strumming(RATE, &[C, F, G, power], 1.0).samples),
        "C F G Am"
    );
    assert_eq!(
        plain(&Band::strumming(RATE, &[&d, &e, &d, power], 1.0).samples),
        "D E D A"
    );
    // Before anything has been heard, Key and Scale do.
    for (scale, name) in [(Scale::Major, "A"), (Scale::Minor, "Am")] {
        let settings = Settings {
            key: Key::A,
            scale,
            ..Settings::default()
        };
        assert_eq!(
            names(&Band::strumming(RATE, &[power], 1.0).samples, &settings),
            name
        );
    }
}

#[test]
fn it_follows_reference_and_forgives_a_guitar_that_is_a_little_out() {
    for (reference, semitones) in [(415.3, -1.0), (452.9, 0.5), (440.0, 0.2), (440.0, -0.2)] {
        let chords = [C, A_MINOR].map(|it| moved(it, semitones));
        let band = Band::strumming(RATE, &[&chords[0], &chords[1]], 0.6);
        let settings = Settings {
            reference,
            ..Settings::default()
        };
        assert_eq!(names(&band.samples, &settings), "C Am", "{reference} Hz");
    }
}

#[test]
fn a_real_guitarist_s_chords_are_in_the_key() -> anyhow::Result<()> {
    for (_, guitar) in corpus::recordings(&["chords"])? {
        let mut found = changes(guitar.rate, &guitar.channels[0], &Settings::default(), 0.0);
        let end_s = guitar.frames() as f64 / f64::from(guitar.rate);
        assert!(
            found.len() >= 4 && found.len() < end_s as usize,
            "{found:.1?}"
        );
        found.push((end_s, found[0].1));
        let share_in = |&key: &Key| {
            let scale = Notes::of_scale(key, Scale::Major);
            let fits =
                |chord: Chord| (0..12).all(|it| scale.contains(it) || !chord.notes().contains(it));
            let spans = found.windows(2).filter(|pair| fits(pair[0].1));
            spans.map(|pair| pair[1].0 - pair[0].0).sum::<f64>() / end_s
        };
        let share = Key::ALL.iter().map(share_in).fold(0.0, f64::max);
        assert!(share > 0.85, "{share:.2}: {found:.1?}");
    }
    Ok(())
}
