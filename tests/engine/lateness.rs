//! Offset. Most of what a render does with it is in `time_maps`.

use esola::{Harmony, Latency, LookAhead, Method, Resync, Settings};
use xtask::probe::{cents_off, click_db, level_db, sounding_spans_s};
use xtask::singer::{Singer, Vowel, faded_out, steady_vowel};

use crate::rig::*;

/// Without the latency, as a DAW plays it. Each step is a time, and Offset from then on.
fn heard(input: &[f32], settings: Settings, steps: &[(f64, f32)]) -> Vec<f32> {
    let step = |&(at_s, offset): &(f64, f32)| {
        let mut settings = settings;
        settings.offset = offset;
        (frames(RATE, at_s), settings)
    };
    let changes: Vec<_> = [(0, settings)]
        .into_iter()
        .chain(steps.iter().map(step))
        .collect();
    bounce(RATE, input, &changes)
}

/// Notes of 0.4 s that start on each odd half second.
fn notes(count: usize) -> Vec<f32> {
    let note = |singer: Singer, _| singer.rest(0.5).note(Vowel::A, 0.4, |_| 150.0).rest(0.1);
    (0..count)
        .fold(Singer::new(RATE, 1), note)
        .rest(1.5)
        .finish()
        .samples
}

#[test]
fn a_steady_offset_is_a_plain_delay_and_look_ahead_limits_it() {
    let input = notes(1);
    for (offset, look_ahead, late_ms) in [
        (250.0, LookAhead::Off, 270),
        (-100.0, LookAhead::Off, 20),
        (-100.0, LookAhead::Short, 420),
        (-900.0, LookAhead::Short, 20),
    ] {
        let output = play(
            RATE,
            &input,
            with(|s| (s.offset, s.look_ahead) = (offset, look_ahead)),
        );
        assert_eq!(
            first_difference(&output, &delayed(&input, late_ms * 48)),
            None,
            "{offset}"
        );
    }
}

#[test]
fn in_a_note_a_step_is_followed_at_a_quarter_to_four_times_the_speed() {
    let input = [
        faded_out(RATE, steady_vowel(RATE, 150.0, 2.0)),
        vec![0.0; 2 * RATE as usize],
    ]
    .concat();
    let settings = with(|s| s.look_ahead = LookAhead::Medium);
    // The step comes 20 ms early, by the latency.
    for (at_s, offset, end_s) in [
        (1.82, 1000.0, 2.6),
        (1.02, -1500.0, 1.25),
        (1.02, 300.0, 2.3),
    ] {
        let output = heard(&input, settings, &[(at_s, offset)]);
        let spans = sounding_spans_s(&output, RATE);
        assert!(
            spans.len() == 1 && (spans[0].end - end_s).abs() < 0.015,
            "{offset}: {spans:?}"
        );
        assert!(cents_off(during(&output, RATE, at_s..at_s + 0.2), RATE, 150.0) < 3.0);
        assert!(click_db(during(&output, RATE, 0.5..3.0), RATE) < -70.0);
    }
}

#[test]
fn a_step_in_a_pause_puts_the_next_note_in_its_place() {
    for input in [notes(3), in_a_room(&notes(3))] {
        let sung = starts_s(&input);
        for resync in [Resync::Phrase, Resync::Manual] {
            for (latency, engine) in [
                (Latency::Studio, Method::Voice),
                (Latency::Live, Method::Voice),
                (Latency::Studio, Method::Poly),
            ] {
                let settings =
                    with(|s| (s.resync, s.latency, s.engine) = (resync, latency, engine));
                let output = heard(&input, settings, &[(1.4, 900.0), (3.0, 600.0)]);
                let want = [sung[0], sung[1] + 0.9, sung[2] + 0.6];
                assert_near(&starts_s(&output), &want, 0.006, (resync, latency, engine));
            }
        }
    }
}

#[test]
fn no_onset_is_doubled_or_lost_however_offset_jumps() {
    let burst = |singer: Singer, _| singer.rest(0.14).plosive();
    let input = in_a_room(
        &(0..15)
            .fold(Singer::new(RATE, 1), burst)
            .rest(1.0)
            .finish()
            .samples,
    );
    for seed in 0..8 {
        let mut random = fastrand::Rng::with_seed(seed);
        let step = |n: u8| (0.1 + 0.23 * f64::from(n), random.f32() * 400.0 - 100.0);
        let steps: Vec<_> = (0..12).map(step).collect();
        let settings = with(|s| (s.look_ahead, s.resync) = (LookAhead::Short, Resync::Beat));
        let keyframes = steps
            .windows(2)
            .flat_map(|pair| [0, 1].map(|n| (pair[1].0, with(|s| s.offset = pair[n].1))));
        let keyframes: Vec<_> = keyframes.collect();
        let rendered = previewed(&input, settings, usize::MAX, |it| it.automate(&keyframes));
        for (name, output) in [
            ("live", heard(&input, settings, &steps)),
            ("rendered", rendered),
        ] {
            let loud: Vec<bool> = output.chunks(96).map(|part| peak(part) > 0.2).collect();
            let onsets = loud
                .windows(6)
                .filter(|it| it[5] && !it[..5].contains(&true));
            assert_eq!(onsets.count(), 15, "{name}, seed {seed}");
        }
    }
}

#[test]
fn every_resync_returns_to_offset() {
    let input = in_a_room(&notes(3));
    let sung = starts_s(&input);
    for resync in [Resync::Phrase, Resync::Beat] {
        let settings = with(|s| (s.offset, s.stretch, s.resync) = (300.0, 1.2, resync));
        let want: Vec<_> = sung.iter().map(|start_s| start_s + 0.3).collect();
        let mut starts = starts_s(&heard(&input, settings, &[]));
        starts.truncate(3);
        assert_near(&starts, &want, 0.012, resync);
    }
    let slow = with(|s| (s.offset, s.stretch, s.resync) = (300.0, 1.5, Resync::Manual));
    let mut pressed = slow;
    (pressed.stretch, pressed.resync_now) = (1.0, true);
    let starts = starts_s(&bounce(
        RATE,
        &input,
        &[(0, slow), (frames(RATE, 1.75), pressed)],
    ));
    assert_near(
        &starts[1..],
        &[sung[1] + 0.3, sung[2] + 0.3],
        0.006,
        "Resync Now",
    );
}

#[test]
fn harmony_is_late_too_and_the_dry_voice_is_not() {
    let input = notes(1);
    let sung = starts_s(&input)[0];
    let third = heard(&input, voice_alone(|s| s.offset = 600.0), &[]);
    assert_near(&starts_s(&third), &[sung + 0.6], 0.01, Harmony::Intervals);
    let mixed = heard(&input, with(|s| (s.offset, s.mix) = (600.0, 50.0)), &[]);
    assert_near(
        &starts_s(&scaled(&mixed, 2.0)),
        &[sung, sung + 0.6],
        0.001,
        "Mix",
    );
}

#[test]
fn the_tail_covers_offset() {
    let mut engine = engine(RATE, 1);
    let input = [steady_vowel(RATE, 150.0, 1.0), vec![0.0; 2 * RATE as usize]].concat();
    let changes = [
        (0, with(|_| ())),
        (frames(RATE, 0.9), with(|s| s.offset = 700.0)),
    ];
    let output = drive(&mut engine, &[&input], &[256], &changes).remove(0);
    let end = RATE as usize + engine.tail();
    assert!(level_db(during(&output, RATE, 1.2..1.3)) > -20.0);
    assert!(engine.tail() < frames(RATE, 0.85) && peak(&output[end..]) == 0.0);
}
