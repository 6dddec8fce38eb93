//! Epochs are found once a cycle in a voice, and nowhere else.

use xtask::singer::{Singer, Vowel, glide, phrase, steady_vowel, vibrato};

use crate::rig::*;
use crate::score::Score;

#[test]
fn the_singers_epochs_are_found_in_either_polarity_at_any_rate() {
    for rate in [8_000, 22_050, 48_000, 192_000] {
        let take = phrase(rate, 1);
        for gain in [1.0, -1.0, 0.03] {
            let found = find_epochs(rate, 1, &scaled(&take.samples, gain), 512);
            Score::of(&found, &take.epochs_s).assert_good(&format!("{rate} Hz, gain {gain}"));
        }
    }
}

#[test]
fn the_window_follows_the_pitch_from_55_to_2000_hz() {
    let sung = |pitch_hz: &dyn Fn(f64) -> f64| {
        Singer::new(RATE, 1)
            .rest(0.1)
            .note(Vowel::A, 2.5, pitch_hz)
            .rest(0.1)
            .finish()
    };
    for (what, take) in [
        ("55 Hz", sung(&|_| 55.0)),
        ("vibrato at 440 Hz", sung(&vibrato(440.0, 50.0))),
        ("1100 Hz", sung(&|_| 1_100.0)),
        ("2000 Hz", sung(&|_| 2_000.0)),
        ("a glide", sung(&glide(80.0, 640.0, 2.5))),
    ] {
        Score::of(&find_epochs(RATE, 1, &take.samples, 512), &take.epochs_s).assert_good(what);
    }
}

/// Marks this far apart would be scored as pauses.
#[test]
fn each_pulse_of_a_deep_fry_is_an_epoch() {
    for hz in [40.0, 49.0] {
        let epochs = find_epochs(RATE, 1, &steady_vowel(RATE, hz, 2.0), 512);
        let times_s = epochs.iter().map(|epoch| epoch.time_s);
        let held: Vec<f64> = times_s.filter(|at_s| (0.5..1.5).contains(at_s)).collect();
        let is_period = |pair: &[f64]| ((pair[1] - pair[0]) * hz - 1.0).abs() < 0.01;
        assert!(
            held.len() as f64 == hz && held.windows(2).all(is_period),
            "{held:?}"
        );
    }
}

#[test]
fn an_epoch_gives_its_period_and_strength() {
    let epochs = find_epochs(RATE, 1, &steady_vowel(RATE, 173.0, 1.0), 512);
    assert!(epochs.len() > 160 && epochs.is_sorted_by(|a, b| a.time_s < b.time_s));
    for epoch in &epochs {
        assert!(
            (0.0..=1.0).contains(&epoch.time_s) && (0.0..=1.0).contains(&epoch.strength),
            "{epoch:?}"
        );
        if (0.2..0.9).contains(&epoch.time_s) {
            assert!(
                (epoch.period_s * 173.0 - 1.0).abs() < 0.005 && epoch.strength > 0.0,
                "{epoch:?}"
            );
        }
    }
}

#[test]
fn silence_and_hiss_have_no_epochs() {
    for rate in [16_000, 48_000] {
        let take = Singer::new(rate, 1)
            .rest(1.0)
            .fricative(2.0)
            .rest(0.5)
            .finish();
        assert_eq!(find_epochs(rate, 1, &take.samples, 512), [], "{rate} Hz");
    }
}

#[test]
fn opposite_sides_or_a_silent_one_do_not_hide_the_epochs() {
    let take = phrase(RATE, 1);
    for gains in [(1.0, -1.0), (1.0, 0.0), (0.0, 1.0)] {
        let stereo = interleaved(
            &scaled(&take.samples, gains.0),
            &scaled(&take.samples, gains.1),
        );
        Score::of(&find_epochs(RATE, 2, &stereo, 512), &take.epochs_s)
            .assert_good(&format!("{gains:?}"));
    }
}

#[test]
fn epochs_do_not_depend_on_push_size() {
    let voice = phrase(RATE, 1).samples;
    let whole = find_epochs(RATE, 1, &voice, usize::MAX);
    assert!(!whole.is_empty());
    for push in [1, 17, 513] {
        assert!(
            find_epochs(RATE, 1, &voice, push) == whole,
            "pushes of {push}"
        );
    }
}

#[test]
fn a_long_stream_with_an_offset_loses_no_precision() {
    const RATE: u32 = 8_000;
    // An offset is what makes integrators grow fastest. The second holds whole periods.
    let second: Vec<f32> = steady_vowel(RATE, 130.0, 1.0)
        .iter()
        .map(|x| x + 0.25)
        .collect();
    let epochs = find_epochs(RATE, 1, &second.repeat(300), 4_096);
    let late: Vec<_> = epochs
        .iter()
        .filter(|epoch| (298.0..299.0).contains(&epoch.time_s))
        .collect();
    assert_eq!(late.len(), 130);
    for pair in late.windows(2) {
        assert!(
            ((pair[1].time_s - pair[0].time_s) * 130.0 - 1.0).abs() < 0.005,
            "{pair:?}"
        );
    }
}

#[test]
fn a_high_voice_with_vibrato_gets_its_own_period() {
    for hz in [196.0, 440.0, 520.0, 660.0, 880.0] {
        let pitch_hz = vibrato(hz, 50.0);
        let take = Singer::new(RATE, 1).note(Vowel::A, 2.0, &pitch_hz).finish();
        let epochs = find_epochs(RATE, 1, &take.samples, 512);
        assert!(epochs.len() as f64 > 1.9 * hz);
        for epoch in epochs.iter().filter(|it| (0.1..1.9).contains(&it.time_s)) {
            let share = epoch.period_s * pitch_hz(epoch.time_s);
            assert!((share - 1.0).abs() < 0.05, "{hz} Hz: {epoch:?}");
        }
    }
}
