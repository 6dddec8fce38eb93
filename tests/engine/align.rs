//! Align and Match Pitch, live and in a render.

use esola::{Latency, LookAhead, Method, Renderer, Settings};
use xtask::corpus;
use xtask::probe::cents_off;
use xtask::singer::{Line, Singer, Vowel, hz_of, vibrato};

use crate::rig::*;

/// A probe finds a start within a millisecond or two, and a reader strays by a few more.
const ON_TIME_S: f64 = 0.012;
const SLIPS_S: [f64; 10] = [
    0.15, 0.06, -0.08, -0.15, -0.04, 0.1, 0.15, 0.0, -0.12, -0.03,
];

fn aligned(edit: impl FnOnce(&mut Settings)) -> Settings {
    with(|s| {
        (s.align, s.look_ahead) = (100.0, LookAhead::Short);
        edit(s);
    })
}

fn on_time(_: usize) -> f64 {
    0.0
}

fn slipping(syllable: usize) -> f64 {
    SLIPS_S[syllable % SLIPS_S.len()]
}

fn live(take: &[f32], guide: &[f32], settings: Settings) -> Vec<f32> {
    bounce_beside(&mut engine(RATE, 1), take, guide, &[(0, settings)], 256)
}

fn rendered(take: &[f32], guide: &[f32], settings: Settings) -> Vec<f32> {
    previewed(take, settings, 4_096, |it| it.hear_guide(guide))
}

type Way = fn(&[f32], &[f32], Settings) -> Vec<f32>;
const WAYS: [(&str, Way); 2] = [("live", live), ("render", rendered)];

fn silence(seconds: f64) -> Vec<f32> {
    vec![0.0; frames(RATE, seconds)]
}

#[test]
fn each_syllable_of_a_loose_take_lands_once_on_the_guide_s() {
    let line = Line::new(1, 12);
    let guide = line.sing(RATE, on_time);
    for (semitones, guide_gain) in [(0.2, 1.0), (12.0, 0.01), (-4.0, 1.0)] {
        let take = in_a_room(&line.transposed(semitones).sing(RATE, slipping));
        for (name, way) in WAYS {
            let output = way(&take, &scaled(&guide, guide_gain), aligned(|_| {}));
            assert_near(
                &starts_s(&output),
                &starts_s(&guide),
                ON_TIME_S,
                (name, semitones),
            );
        }
    }
}

#[test]
fn it_works_at_any_rate_latency_and_look_ahead() {
    let line = Line::new(2, 6);
    let looks = [LookAhead::Short, LookAhead::Medium, LookAhead::Long]
        .into_iter()
        .cycle();
    for (index, (rate, look_ahead)) in RATES.into_iter().zip(looks).enumerate() {
        let settings = aligned(|s| {
            (s.look_ahead, s.latency) = (look_ahead, [Latency::Live, Latency::Studio][index % 2]);
            s.engine = if rate == 44_100 {
                Method::Poly
            } else {
                Method::Voice
            };
        });
        let [take, guide] = [slipping, on_time].map(|late_s| line.sing(rate, late_s));
        let output = bounce_beside(&mut engine(rate, 1), &take, &guide, &[(0, settings)], 500);
        let [got, want] = [output, guide].map(|sound| {
            let spans = xtask::probe::sounding_spans_s(&sound, rate);
            Vec::from_iter(spans.iter().map(|it| it.start))
        });
        assert_near(&got, &want, 1.5 * ON_TIME_S, rate);
    }
}

#[test]
fn a_share_goes_that_far_and_offset_comes_on_top() {
    let line = Line::new(3, 8);
    let [take, guide] = [|_| 0.12, on_time].map(|late_s| line.sing(RATE, late_s));
    for (align, offset, late_s) in [(50.0, 0.0, 0.06), (75.0, 0.0, 0.03), (100.0, 25.0, 0.025)] {
        let want = Vec::from_iter(starts_s(&guide).iter().map(|it| it + late_s));
        for (name, way) in WAYS {
            let output = way(
                &take,
                &guide,
                aligned(|s| (s.align, s.offset) = (align, offset)),
            );
            assert_near(&starts_s(&output), &want, 0.006, (name, align));
        }
    }
}

#[test]
fn a_take_is_untouched_by_itself_by_silence_and_without_look_ahead() {
    let take = in_a_room(&Line::new(4, 5).sing(RATE, slipping));
    let other = Line::new(4, 5).sing(RATE, on_time);
    let nothing = vec![f32::NAN; take.len()];
    for (name, way) in WAYS {
        for guide in [&take, &vec![0.0; take.len()], &nothing] {
            let output = way(&take, guide, aligned(|_| {}));
            assert_eq!(first_difference(&output, &take), None, "{name}");
        }
    }
    let output = live(&take, &other, aligned(|s| s.look_ahead = LookAhead::Off));
    assert_eq!(first_difference(&output, &take), None);
}

#[test]
fn where_the_guide_stops_or_has_other_words_the_take_goes_gently_home_and_comes_back() {
    let line = Line::new(5, 36);
    let (take, whole) = (line.sing(RATE, |_| 0.1), line.sing(RATE, on_time));
    let gap = frames(RATE, Line::beat_s(8) - 0.02)..frames(RATE, Line::beat_s(26) - 0.02);
    let speech = Line::new(6, 60).transposed(3.0).sing(RATE * 2 / 3, on_time);
    for filling in [&silence(20.0), &speech] {
        let mut guide = whole.clone();
        guide[gap.clone()].copy_from_slice(&filling[..gap.len()]);
        for (name, way) in WAYS {
            let starts = starts_s(&way(&take, &guide, aligned(|_| {})));
            assert_eq!(starts.len(), 36, "{name}");
            let late = Vec::from_iter(starts.iter().zip(starts_s(&whole)).map(|(a, b)| a - b));
            assert_near(&late[..8], &[0.0; 8], ON_TIME_S, name);
            assert_near(&late[22..25], &[0.1; 3], 0.003, name);
            assert_near(&late[30..], &[0.0; 6], ON_TIME_S, name);
            let is_gentle = late[12..25]
                .windows(2)
                .all(|it| (it[1] - it[0]).abs() < 0.03);
            assert!(is_gentle, "{name}: {late:.3?}");
        }
    }
}

#[test]
fn a_render_finds_a_take_that_starts_seconds_away_and_is_as_long_as_the_guide() {
    let line = Line::new(7, 10);
    let [take, guide] = [slipping, on_time].map(|late_s| line.sing(RATE, late_s));
    let talk = Line::new(8, 4).sing(RATE, on_time);
    for (before_take, before_guide, after_guide) in [
        ([&talk[..], &silence(1.3)].concat(), 0.0, 0.0),
        (vec![], 5.0, 2.0),
    ] {
        let take = [&before_take[..], &take, &talk].concat();
        let guide = [&silence(before_guide)[..], &guide, &silence(after_guide)].concat();
        let output = rendered(&take, &guide, aligned(|_| {}));
        assert_eq!(output.len(), guide.len());
        assert_near(
            &starts_s(&output)[..10],
            &starts_s(&guide),
            ON_TIME_S,
            before_guide,
        );
        for push in [1, 1_000] {
            let again = previewed(&take, aligned(|_| {}), push, |renderer| {
                guide.chunks(push).for_each(|it| renderer.hear_guide(it));
            });
            assert_eq!(first_difference(&again, &output), None);
        }
    }
}

#[test]
fn a_render_waits_in_a_pause_or_hurries_through_it() {
    let phrases = [9, 10, 11].map(|seed| Line::new(seed, 5).sing(RATE, on_time));
    let [a, b, c] = phrases.each_ref().map(|it| &it[..]);
    let take = in_a_room(&[a, &silence(4.0), b, c].concat());
    let guide = [a, b, &silence(5.0), c].concat();
    let output = rendered(&take, &guide, aligned(|_| {}));
    assert_near(&starts_s(&output), &starts_s(&guide), ON_TIME_S, ());
}

#[test]
fn a_stereo_render_keeps_its_frames_whole_where_a_start_is_left_out() {
    let left = Line::new(1, 4).sing(RATE, on_time);
    let mut renderer = Renderer::new(RATE, 2, &Settings::default()).unwrap();
    renderer.map_time(&[(70_001, 0)]).unwrap();
    let (input, mut output) = (interleaved(&left, &scaled(&left, -0.5)), Vec::new());
    input
        .chunks(333)
        .for_each(|it| renderer.push(it, &mut output));
    renderer.finish(&mut output);
    assert_eq!(first_difference(&output, &input[2 * 70_001..]), None);
}

#[test]
fn blocks_do_not_matter_and_a_reset_forgets_all() {
    let line = Line::new(1, 5);
    let (take, guide) = (
        line.transposed(0.3).sing(RATE, slipping),
        line.sing(RATE, on_time),
    );
    let changes = [
        (0, aligned(|s| s.align = 0.0)),
        (10_001, aligned(|s| s.match_pitch = 100.0)),
        (70_003, aligned(|s| (s.align, s.pitch) = (60.0, 3.0))),
        (90_007, aligned(|s| s.match_pitch = 40.0)),
    ];
    let mut engine = engine(RATE, 1);
    let whole = bounce_beside(&mut engine, &take, &guide, &changes, 1 << 20);
    assert!(whole != bounce_beside(&mut crate::rig::engine(RATE, 1), &take, &[], &changes, 256));
    for block in [1, 17, 513] {
        engine.reset();
        let output = bounce_beside(&mut engine, &take, &guide, &changes, block);
        assert_eq!(first_difference(&output, &whole), None, "blocks of {block}");
    }
}

#[test]
fn the_tail_holds_a_take_that_was_made_later() {
    let line = Line::new(1, 4);
    let (mut take, guide) = (line.sing(RATE, |_| -0.18), line.sing(RATE, on_time));
    let end = take.iter().rposition(|&x| x != 0.0).unwrap();
    let mut engine = engine(RATE, 1);
    engine.set(&aligned(|_| {}));
    let tail = engine.tail();
    take.resize(end + 2 * tail, 0.0);
    engine.process_with_side_chain(&mut [&mut take[..]], &[&guide]);
    let last = take.iter().rposition(|x| x.abs() > 1e-4).unwrap() - end;
    assert!(
        (engine.latency() + frames(RATE, 0.17)..tail).contains(&last),
        "{last} of {tail}"
    );
}

#[test]
fn match_pitch_draws_a_note_or_its_octave_and_leaves_a_harmony() {
    let sing = |note: f64| {
        Singer::new(RATE, 1)
            .note(Vowel::A, 0.8, |_| hz_of(note))
            .finish()
            .samples
    };
    let guide = sing(57.1);
    for (sung, share, pitch, want) in [
        (56.6, 100.0, 0.0, 57.1),
        (57.5, 50.0, 0.0, 57.3),
        (69.5, 100.0, 0.0, 69.1),
        (44.8, 100.0, 0.0, 45.1),
        (57.4, 100.0, 4.0, 61.1),
        (58.1, 100.0, 0.0, 58.1),
        (60.8, 100.0, 0.0, 60.8),
        (64.3, 100.0, 0.0, 64.3),
    ] {
        for look_ahead in [LookAhead::Off, LookAhead::Short] {
            let settings =
                with(|s| (s.match_pitch, s.pitch, s.look_ahead) = (share, pitch, look_ahead));
            for (name, way) in WAYS {
                let output = way(&sing(sung), &guide, settings);
                let off = cents_off(during(&output, RATE, 0.2..0.7), RATE, hz_of(want));
                assert!(off < 2.0, "{name}, {sung}: {off:.1} cents");
            }
        }
    }
}

#[test]
fn match_pitch_swaps_one_vibrato_for_the_guide_s() {
    let sing = |cents| {
        Singer::new(RATE, 1)
            .note(Vowel::A, 1.5, vibrato(220.0, cents))
            .finish()
            .samples
    };
    let (take, guide) = (sing(-50.0), sing(60.0));
    for (name, way) in WAYS {
        let output = way(&take, &guide, with(|s| s.match_pitch = 100.0));
        let [got, want] = [&output, &guide].map(|it| contour(it, RATE));
        let apart = |n: usize| (got[n].unwrap() - want[n].unwrap()).abs();
        let mean = (40..140).map(apart).sum::<f64>();
        assert!(mean < 12.0, "{name}: {mean:.1} cents");
    }
}

/// The yardstick has the pairs of singers. Here a real take is its own guide, so the truth is known.
#[test]
fn a_real_singer_who_is_late_is_brought_back_and_another_song_is_left_alone() -> anyhow::Result<()>
{
    let takes = corpus::recordings(&["doubles"])?;
    let others = takes.iter().cycle().skip(2);
    for ((name, take), (_, other)) in takes.iter().zip(others) {
        let [guide, other] = [take, other].map(|it| &it.channels[0][..6 * take.rate as usize]);
        let late = delayed(guide, frames(take.rate, 0.137));
        let render = |guide: &[f32]| {
            let (mut renderer, mut output) = (
                Renderer::new(take.rate, 1, &aligned(|_| {})).unwrap(),
                vec![],
            );
            renderer.preview(&late);
            renderer.hear_guide(guide);
            renderer.push(&late, &mut output);
            renderer.finish(&mut output);
            output
        };
        assert_eq!(first_difference(&render(other), &late), None, "{name}");
        let live = bounce_beside(
            &mut engine(take.rate, 1),
            &late,
            guide,
            &[(0, aligned(|_| {}))],
            256,
        );
        for output in [render(guide), live] {
            let lag = |second: usize| {
                let (start, len) = (second * take.rate as usize, take.rate as usize / 2);
                let error = |lag: &i32| {
                    let moved = &output[start.saturating_add_signed(*lag as isize)..];
                    let powers = |it: &[f32]| {
                        Vec::from_iter(it[..len].chunks(len / 25).map(xtask::probe::level_db))
                    };
                    let pairs = powers(moved).into_iter().zip(powers(&guide[start..]));
                    pairs
                        .map(|(a, b)| ((a - b).powi(2) * 1e3) as u64)
                        .sum::<u64>()
                };
                let lags = (-200..200).map(|ms| ms * take.rate as i32 / 1000);
                f64::from(lags.min_by_key(error).unwrap()) / f64::from(take.rate)
            };
            assert_near(&[1, 2, 3, 4, 5].map(lag), &[0.0; 5], 0.006, name);
        }
    }
    Ok(())
}
