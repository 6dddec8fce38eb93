//! Repeat and Reverse.

use std::ops::Range;

use esola::{Harmony, Latency, LookAhead, Method, Repeat, Resync, Settings, Transport, Tune};
use xtask::probe::{cents_off, click_db, level_db};
use xtask::singer::{Singer, Vowel, hz_of, melody, phrase, steady_vowel};

use crate::rig::*;

/// Eighth notes at 120 BPM, all in C major and each unlike its neighbours.
const LINE: [f64; 16] = [
    55., 60., 64., 57., 62., 53., 59., 65., 52., 57., 62., 55., 60., 53., 64., 59.,
];

type Edit = fn(&mut Settings);
type Shift = fn(f64) -> f64;

fn edited(mut settings: Settings, edit: impl FnOnce(&mut Settings)) -> Settings {
    edit(&mut settings);
    settings
}

/// `settings`, with `edit` during a span of seconds.
fn switched(rate: u32, settings: Settings, span: Range<f64>, edit: Edit) -> [Change; 3] {
    let [on, off] = [span.start, span.end].map(|at_s| frames(rate, at_s));
    [(0, settings), (on, edited(settings, edit)), (off, settings)]
}

/// Asserts that each eighth of `output` has this one of the line, `shifted`.
#[track_caller]
fn assert_plays(output: &[f32], order: &[usize], shifted: Shift, case: &str) {
    for (place, &index) in order.iter().enumerate() {
        let start_s = 0.25 * place as f64;
        let middle = during(output, RATE, start_s + 0.05..start_s + 0.21);
        let off = cents_off(middle, RATE, hz_of(shifted(LINE[index])));
        assert!(off < 15.0, "{case}: eighth {place} is {off} cents off");
    }
}

fn third_up(note: f64) -> f64 {
    note + if [0.0, 5.0, 7.0].contains(&(note % 12.0)) {
        4.0
    } else {
        3.0
    }
}

/// Each eighth has a click of its own height, 10 ms into it.
fn numbered(lines_s: &[f64], seconds: f64) -> Vec<f32> {
    let mut sound = vec![0.0; frames(RATE, seconds)];
    for (number, line_s) in (1u8..).zip(lines_s) {
        sound[frames(RATE, line_s + 0.01)..][..48].fill(0.1 + 0.02 * f32::from(number));
    }
    sound
}

/// The number of each click, from 0, and the line that it follows.
fn clicks(sound: &[f32]) -> (Vec<usize>, Vec<f64>) {
    let number = |start_s: f64| (sound[frames(RATE, start_s) + 24] - 0.12) / 0.02;
    let click = |start_s: f64| (number(start_s).round() as usize, start_s - 0.01);
    starts_s(sound).into_iter().map(click).unzip()
}

/// In a song whose tempo at each instant is `bpm`, and whose bars have so many `eighths`.
fn in_song(input: &[f32], changes: &[Change], eighths: i32, bpm: fn(f64) -> f64) -> Vec<f32> {
    let (mut engine, mut beats) = (engine(RATE, 1), 0.0);
    engine.set(&changes[0].1);
    let mut audio = [input, &vec![0.0; engine.latency()]].concat();
    for (block, start) in audio.chunks_mut(240).zip((0..).step_by(240)) {
        let (mut song, now_s) = (Transport::default(), start as f64 / f64::from(RATE));
        (song.playing, song.position_s, song.position_beats) = (true, Some(now_s), Some(beats));
        (song.tempo_bpm, song.signature) = (Some(bpm(now_s)), Some((eighths, 8)));
        beats += bpm(now_s) / 60.0 * 0.005;
        engine.set(&changes.iter().rfind(|it| it.0 <= start).unwrap().1);
        engine.follow(&song);
        engine.process(&mut [block]);
    }
    audio.split_off(engine.latency())
}

#[test]
fn both_work_with_pitch_tune_and_harmony_and_come_back() {
    let input = melody(RATE, &LINE, 0.25);
    let sounds: [(&str, Settings, Shift); 9] = [
        ("neutral", with(|_| ()), |note| note),
        ("up", with(|s| s.pitch = 7.0), |note| note + 7.0),
        (
            "down, live",
            with(|s| (s.pitch, s.latency) = (-5.0, Latency::Live)),
            |note| note - 5.0,
        ),
        ("formants", kept(4.0, 0.0), |note| note + 4.0),
        (
            "tuned",
            with(|s| (s.pitch, s.tune) = (0.3, Tune::Scale)),
            |note| note,
        ),
        ("harmony", voice_alone(|_| ()), third_up),
        (
            "late harmony",
            voice_alone(|s| (s.humanise, s.latency) = (30.0, Latency::Live)),
            third_up,
        ),
        (
            "poly",
            with(|s| (s.pitch, s.engine) = (3.0, Method::Poly)),
            |note| note + 3.0,
        ),
        (
            "look-ahead",
            with(|s| (s.pitch, s.look_ahead) = (2.0, LookAhead::Medium)),
            |note| note + 2.0,
        ),
    ];
    let effects: [(Edit, [usize; 4]); 3] = [
        (|s| s.repeat = Repeat::Quarter, [6, 7, 6, 7]),
        (|s| s.reverse = true, [5, 4, 3, 2]),
        (
            |s| (s.repeat, s.reverse) = (Repeat::Quarter, true),
            [5, 4, 5, 4],
        ),
    ];
    for (name, settings, shifted) in sounds {
        for (effect, played) in effects {
            let output = bounce(RATE, &input, &switched(RATE, settings, 1.5..2.5, effect));
            let order = [&[0, 1, 2, 3, 4, 5][..], &played, &[10, 11, 12]].concat();
            assert_plays(&output, &order, shifted, &format!("{name}, {played:?}"));
            let click = click_db(during(&output, RATE, 1.0..3.0), RATE);
            assert!(click < -60.0, "{name}, {played:?}: {click} dB");
        }
    }
}

#[test]
fn repeat_keeps_each_onset_whole_and_on_the_grid() {
    let lines: Vec<f64> = (0..12).map(|n| 0.25 * f64::from(n)).collect();
    let input = numbered(&lines, 3.0);
    for latency in [Latency::Studio, Latency::Live] {
        // In the middle of a step, on its line, and a block before that.
        for on_s in [1.2, 1.0, 0.991] {
            let settings = with(|s| s.latency = latency);
            let changes = switched(RATE, settings, on_s..2.0, |s| s.repeat = Repeat::Eighth);
            let (numbers, times_s) = clicks(&bounce(RATE, &input, &changes));
            assert_eq!(
                numbers,
                [0, 1, 2, 3, 4, 4, 4, 4, 8, 9, 10, 11],
                "{latency:?}, {on_s}"
            );
            assert_near(&times_s, &lines, 0.000_1, (latency, on_s));
        }
    }
}

#[test]
fn repeat_stays_on_the_grid_through_changes_of_its_value_and_of_the_tempo() {
    // From the fifth beat on, the tempo is 80 BPM.
    let line_s = |n: u8| 0.25 * f64::from(n.min(8)) + 0.375 * f64::from(n.saturating_sub(8));
    let lines: Vec<f64> = (0..16).map(line_s).collect();
    for look_ahead in [LookAhead::Off, LookAhead::Medium] {
        let at = |n: u8, repeat| {
            let settings = with(|s| (s.repeat, s.look_ahead) = (repeat, look_ahead));
            (frames(RATE, line_s(n)), settings)
        };
        let changes = [
            at(0, Repeat::Off),
            at(3, Repeat::Eighth),
            at(6, Repeat::Quarter),
            at(12, Repeat::Eighth),
            at(14, Repeat::Off),
        ];
        let tempo = |at_s| if at_s < 2.0 { 120.0 } else { 80.0 };
        let output = in_song(&numbered(&lines, 5.0), &changes, 8, tempo);
        let (numbers, times_s) = clicks(&output);
        assert_eq!(numbers, [0, 1, 2, 3, 3, 3, 2, 3, 2, 3, 2, 3, 3, 3, 14, 15]);
        assert_near(&times_s, &lines, 0.007, look_ahead);
    }
}

#[test]
fn steps_are_counted_from_each_bar_line() {
    let lines: Vec<f64> = (0..14).map(|n| 0.25 * f64::from(n)).collect();
    for (effect, want) in [
        (
            (|s| s.repeat = Repeat::Quarter) as Edit,
            [0, 1, 2, 3, 2, 2, 3, 2, 3, 2, 2, 3, 12, 13],
        ),
        (
            |s| s.repeat = Repeat::Bar,
            [0, 1, 2, 3, 4, 0, 1, 2, 3, 4, 0, 1, 12, 13],
        ),
    ] {
        let changes = switched(RATE, with(|_| ()), 0.6..3.0, effect);
        let output = in_song(&numbered(&lines, 3.5), &changes, 5, |_| 120.0);
        assert_eq!(clicks(&output).0, want);
    }
}

#[test]
fn a_step_that_is_shorter_than_a_leap_is_looped_too() {
    let changes = switched(RATE, with(|_| ()), 0.5..1.0, |s| {
        s.repeat = Repeat::ThirtySecond
    });
    let input = in_a_room(&numbered(&[0.5], 1.5));
    let output = in_song(&input, &changes, 8, |_| 240.0);
    let loud: Vec<bool> = output.iter().map(|x| x.abs() > 0.06).collect();
    let rises = loud
        .windows(2)
        .zip(1..)
        .filter(|(pair, _)| pair[1] && !pair[0]);
    let times_s: Vec<f64> = rises
        .map(|(_, frame)| f64::from(frame) / f64::from(RATE))
        .collect();
    let want: Vec<f64> = (0..16).map(|n| 0.51 + f64::from(n) / 32.0).collect();
    assert_near(&times_s, &want, 0.000_5, "1/32 at 240 BPM");
}

#[test]
fn reverse_mirrors_the_sound_itself() {
    let input = Singer::new(RATE, 1).fricative(2.0).finish().samples;
    for engine in [Method::Voice, Method::Poly] {
        let changes = switched(RATE, with(|s| s.engine = engine), 1.0..2.0, |s| {
            s.reverse = true
        });
        let output = bounce(RATE, &input, &changes);
        let heard = during(&output, RATE, 1.3..1.35);
        let likeness = |end: usize| {
            let mirrored = input[end - heard.len()..end].iter().rev();
            let product: f32 = mirrored.zip(heard).map(|(a, b)| a * b).sum();
            product / heard.iter().map(|x| x * x).sum::<f32>()
        };
        let best = (frames(RATE, 0.68)..frames(RATE, 0.71))
            .map(likeness)
            .fold(0.0, f32::max);
        assert!(best > 0.8, "{engine:?}: {best}");
    }
}

#[test]
fn reversed_hiss_takes_on_no_pitch_when_it_is_slowed_or_raised() {
    let input = Singer::new(RATE, 1).fricative(2.0).finish().samples;
    for (pitch, stretch) in [(7.0, 1.0), (0.0, 2.0), (0.0, 4.0), (-7.0, 1.0)] {
        let backwards = edited(settings(pitch, stretch), |s| s.reverse = true);
        let output = bounce(
            RATE,
            &input,
            &[(0, with(|_| ())), (RATE as usize, backwards)],
        );
        let heard = during(&output, RATE, 1.2..1.7);
        assert!((level_db(heard) - level_db(&input)).abs() < 1.5);
        let buzz = repetition(heard, 0.002..0.03);
        assert!(buzz < 0.15, "{pitch} st, {stretch} x: {buzz}");
    }
}

#[test]
fn both_return_to_where_stretch_has_got_to() {
    let (input, slow) = (
        melody(RATE, &LINE, 0.25),
        with(|s| (s.stretch, s.resync) = (2.0, Resync::Manual)),
    );
    for (effect, played) in [
        ((|s| s.repeat = Repeat::Half) as Edit, [2, 2, 3, 3, 2, 2]),
        (|s| s.reverse = true, [1, 1, 0, 0, 4, 4]),
    ] {
        let output = bounce(RATE, &input, &switched(RATE, slow, 1.0..2.5, effect));
        let order = [&[0, 0, 1, 1][..], &played, &[5, 5, 6, 6]].concat();
        for (place, index) in order.into_iter().enumerate().step_by(2) {
            let middle = during(
                &output,
                RATE,
                0.25 * place as f64 + 0.1..0.25 * place as f64 + 0.4,
            );
            assert!(
                cents_off(middle, RATE, hz_of(LINE[index])) < 10.0,
                "{played:?}, eighth {place}"
            );
        }
    }
}

#[test]
fn a_phrase_before_digital_silence_is_still_shifted_in_tune() {
    for (rate, settings) in [(RATE, settings(5.0, 1.0)), (96_000, kept(5.0, 0.0))] {
        let singer = Singer::new(rate, 1)
            .note(Vowel::A, 0.6, |_| 150.0)
            .rest(0.8);
        let input = singer
            .note(Vowel::I, 0.2, |_| 220.0)
            .rest(2.0)
            .finish()
            .samples;
        for (effect, span) in [
            ((|s| s.repeat = Repeat::Bar) as Edit, 2.1..2.5),
            (|s| s.reverse = true, 3.0..3.35),
        ] {
            let output = bounce(rate, &input, &switched(rate, settings, 1.75..3.6, effect));
            let heard = during(&output, rate, span);
            assert!(
                cents_off(heard, rate, 150.0 * ratio(5.0)) < 3.0,
                "{rate} Hz"
            );
            assert!((level_db(heard) - level_db(during(&output, rate, 0.1..0.5))).abs() < 1.0);
        }
    }
}

#[test]
fn neither_goes_past_the_history() {
    const RATE: u32 = 8_000;
    let input = [
        steady_vowel(RATE, 150.0, 1.0).repeat(20),
        steady_vowel(RATE, 200.0, 1.0).repeat(45),
    ]
    .concat();
    for (effect, end_s) in [
        ((|s| s.repeat = Repeat::Quarter) as Edit, 49.0),
        (|s| s.reverse = true, 34.0),
    ] {
        let output = bounce(
            RATE,
            &input,
            &switched(RATE, with(|_| ()), 19.0..65.0, effect),
        );
        for (at_s, hz) in [(end_s - 0.45, 150.0), (end_s + 0.1, 200.0), (64.1, 200.0)] {
            assert!(
                cents_off(during(&output, RATE, at_s..at_s + 0.35), RATE, hz) < 3.0,
                "{at_s} s"
            );
        }
    }
}

#[test]
fn freeze_holds_a_replay_and_resync_now_ends_it() {
    let input = melody(RATE, &LINE, 0.25);
    let backwards = with(|s| s.reverse = true);
    let at = |at_s, settings| (frames(RATE, at_s), settings);
    let changes = [
        at(0.0, with(|_| ())),
        at(1.0, backwards),
        at(1.39, edited(backwards, |s| s.freeze = true)),
        at(2.0, edited(backwards, |s| s.resync_now = true)),
    ];
    let output = bounce(RATE, &input, &changes);
    for (span, index) in [(1.45..1.95, 2), (2.05..2.2, 8), (2.3..2.45, 9)] {
        assert!(
            cents_off(during(&output, RATE, span), RATE, hz_of(LINE[index])) < 10.0,
            "{index}"
        );
    }
}

#[test]
fn after_a_resync_under_freeze_repeat_takes_the_step_that_is_heard_next() {
    let looped = with(|s| s.repeat = Repeat::Eighth);
    let frozen = edited(looped, |s| s.freeze = true);
    let at = |at_s, settings| (frames(RATE, at_s), settings);
    let changes = [
        at(0.0, with(|_| ())),
        at(0.5, looped),
        at(1.1, frozen),
        at(1.62, edited(frozen, |s| s.resync_now = true)),
        at(2.12, looped),
    ];
    let output = bounce(RATE, &melody(RATE, &LINE, 0.25), &changes);
    for span in [2.3..2.45, 3.05..3.2] {
        assert!(cents_off(during(&output, RATE, span), RATE, hz_of(LINE[6])) < 10.0);
    }
}

#[test]
fn output_does_not_depend_on_block_size() {
    let base = with(|s| (s.pitch, s.harmony) = (3.0, Harmony::Intervals));
    let states = [
        base,
        edited(base, |s| s.offset = 130.0),
        edited(base, |s| s.repeat = Repeat::SixteenthTriplet),
        edited(base, |s| (s.repeat, s.reverse) = (Repeat::Eighth, true)),
        edited(base, |s| (s.reverse, s.offset) = (true, 40.0)),
        with(|s| s.offset = 10.0),
    ];
    let (input, changes) = (phrase(RATE, 1).samples, in_turn(&states, 20_011));
    assert_blocks_do_not_matter(&input, &changes, &automate(RATE, &input, &changes));
}
