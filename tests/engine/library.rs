//! What a caller can give beside the settings: keys, keyframes, a stereo output and stems.

use esola::{Engine, Harmony, Interval, Renderer, Scale, Settings, Tune};
use xtask::probe::{cents_off, level_db};
use xtask::singer::{hz_of, steady_vowel};

use crate::rig::*;

fn rendered(input: &[f32], settings: Settings, set_up: impl FnOnce(&mut Renderer)) -> Vec<f32> {
    let (mut renderer, mut output) = (Renderer::new(RATE, 1, &settings).unwrap(), Vec::new());
    set_up(&mut renderer);
    renderer.push(input, &mut output);
    renderer.finish(&mut output);
    output
}

#[test]
fn held_keys_are_bent_and_make_a_chord() {
    let input = steady_vowel(RATE, hz_of(53.3), 0.6);
    for (mut settings, note) in [
        (with(|s| s.tune = Tune::MidiNote), 57.5),
        (
            voice_alone(|s| {
                (s.harmony, s.voice_2_level, s.voice_3_level) = (Harmony::Midi, -60.0, -60.0)
            }),
            48.5,
        ),
        (
            with(|s| (s.tune, s.follow_midi) = (Tune::Scale, true)),
            52.0,
        ),
    ] {
        settings.hold(&[(48, 127), (64, 127), (57, 127)], 0.5);
        let output = play(RATE, &input, settings);
        assert!(
            cents_off(during(&output, RATE, 0.25..0.6), RATE, hz_of(note)) < 3.0,
            "{note}"
        );
    }
}

#[test]
fn a_key_keeps_its_voice_while_others_come_and_go() {
    let mut settings = Settings::default();
    settings.hold(&[(60, 90), (64, 90), (67, 90)], 0.0);
    settings.hold(&[(64, 90), (67, 50), (69, 90)], f32::NAN);
    assert_eq!(
        settings.midi_voices[..4],
        [Some((69, 90)), Some((64, 90)), Some((67, 50)), None]
    );
    settings.hold(&(40..50).map(|note| (note, 1)).collect::<Vec<_>>(), 0.0);
    assert_eq!(
        (settings.midi_voices[0], settings.midi_note),
        (Some((42, 1)), Some(49))
    );
    settings.hold(&[], 0.0);
    assert_eq!(settings, Settings::default());
}

#[test]
fn keyframes_slide_numbers_and_step_keys() {
    let input = steady_vowel(RATE, 150.0, 3.0);
    let mut played = with(|s| (s.tune, s.stretch) = (Tune::MidiNote, 2.0));
    played.hold(&[(57, 100)], 0.0);
    let slow = settings(0.0, 2.0);
    let keyframes = [
        (2.0, played),
        (0.0, with(|_| ())),
        (1.0, slow),
        (f64::NAN, played),
    ];
    let output = rendered(&input, with(|_| ()), |it| it.automate(&keyframes));
    assert_eq!(output.len(), frames(RATE, 1.5 + 4.0));
    assert!(cents_off(during(&output, RATE, 0.1..3.4), RATE, 150.0) < 1.0);
    assert!(cents_off(during(&output, RATE, 3.6..5.4), RATE, 220.0) < 1.0);
}

fn panned_trio() -> Settings {
    with(|s| {
        (s.harmony, s.scale, s.voice_2) = (Harmony::Intervals, Scale::Major, Interval::FourthDown);
        (s.voice_1_pan, s.voice_2_pan, s.humanise) = (-100.0, 100.0, 0.0);
    })
}

#[test]
fn a_mono_voice_gets_a_stereo_harmony() {
    let (input, mut settings) = (steady_vowel(RATE, hz_of(55.0), 0.6), panned_trio());
    settings.lead_level = -60.0;
    let mut engine = Engine::mono_to_stereo(RATE).unwrap();
    let sides = drive(
        &mut engine,
        &[&input, &noise(0.6)],
        &[256],
        &[(0, settings)],
    );
    for (side, note) in sides.iter().zip([59.0, 50.0]) {
        assert!(cents_off(during(side, RATE, 0.2..0.6), RATE, hz_of(note)) < 3.0);
    }
}

#[test]
fn stems_follow_the_mix_in_each_frame_and_add_up_to_it() {
    let input = steady_vowel(RATE, hz_of(55.0), 0.6);
    let output = rendered(&input, panned_trio(), |renderer| {
        (0..3).for_each(|voice| renderer.add_stem(voice));
        renderer.make_stereo();
    });
    assert_eq!(output.len(), 8 * input.len());
    let channel = |index: usize| {
        output
            .iter()
            .skip(index)
            .step_by(8)
            .copied()
            .collect::<Vec<_>>()
    };
    for (index, note) in [(2, 55.0), (4, 59.0), (7, 50.0)] {
        assert!(cents_off(during(&channel(index), RATE, 0.2..0.5), RATE, hz_of(note)) < 3.0);
    }
    assert!(level_db(&channel(5)) < -100.0);
    let error = |it: &[f32]| {
        (it[0] - it[2] - it[4] - it[6])
            .abs()
            .max((it[1] - it[3] - it[5] - it[7]).abs())
    };
    assert!(output.chunks(8).all(|frame| error(frame) < 1e-6));
}

#[test]
fn a_voice_s_stem_is_silent_while_harmony_is_off() {
    let input = steady_vowel(RATE, hz_of(55.0), 1.0);
    let output = rendered(&input, with(|_| ()), |renderer| {
        renderer.automate(&[
            (0.0, with(|_| ())),
            (0.5, with(|s| s.harmony = Harmony::Intervals)),
        ]);
        renderer.add_stem(1);
    });
    let stem: Vec<f32> = output.iter().skip(1).step_by(2).copied().collect();
    assert_eq!(peak(during(&stem, RATE, 0.0..0.49)), 0.0);
    assert!(peak(during(&stem, RATE, 0.6..0.9)) > 0.1);
}

#[test]
#[should_panic(expected = "a renderer is set up before its first push")]
fn a_render_that_has_begun_cannot_be_set_up() {
    let mut renderer = Renderer::new(RATE, 1, &Settings::default()).unwrap();
    renderer.push(&[0.0], &mut Vec::new());
    renderer.make_stereo();
}
