//! Time maps and Offset in a render.

use esola::{Method, Renderer, Settings};
use xtask::corpus;
use xtask::probe::{cents_off, sounding_spans_s};
use xtask::singer::{Singer, Vowel, steady_vowel};

use crate::rig::*;

fn points(times_s: &[(f64, f64)]) -> Vec<(u64, u64)> {
    let frame = |at_s| frames(RATE, at_s) as u64;
    times_s
        .iter()
        .map(|&(source, target)| (frame(source), frame(target)))
        .collect()
}

fn mapped(input: &[f32], settings: Settings, times_s: &[(f64, f64)]) -> Vec<f32> {
    previewed(input, settings, 4_096, |it| {
        it.map_time(&points(times_s)).unwrap()
    })
}

fn offsets(curve: &[(f64, f32)]) -> Vec<(f64, Settings)> {
    curve
        .iter()
        .map(|&(at_s, offset)| (at_s, with(|s| s.offset = offset)))
        .collect()
}

/// Every half second from 0.5 s on, a note or a burst.
fn syllables() -> Vec<f32> {
    let pair = |singer: Singer, n: u8| {
        let hz = 110.0 + 60.0 * f64::from(n);
        singer
            .note(Vowel::A, 0.3, move |_| hz)
            .rest(0.17)
            .plosive()
            .rest(0.47)
    };
    (0..3)
        .fold(Singer::new(RATE, 1).rest(0.5), pair)
        .finish()
        .samples
}

#[test]
fn each_point_is_met_within_3_ms() {
    for input in [syllables(), in_a_room(&syllables())] {
        let sung = starts_s(&input);
        for (seed, settings) in (0..).zip([
            with(|_| ()),
            with(|_| ()),
            settings(7.0, 1.0),
            settings(-7.0, 1.0),
            kept(4.0, 0.0),
            with(|s| s.engine = Method::Poly),
        ]) {
            let (mut random, mut target_s) = (fastrand::Rng::with_seed(seed), 0.0);
            let point = |n: u8| {
                target_s += 0.5 * (2.8 * random.f64() - 1.2).exp2();
                (0.5 * f64::from(n), target_s)
            };
            let times_s: Vec<_> = (1..=6).map(point).collect();
            let want: Vec<_> = (times_s.iter().zip(&sung))
                .map(|(it, sung)| sung - it.0 + it.1)
                .collect();
            assert_near(
                &starts_s(&mapped(&input, settings, &times_s)),
                &want,
                0.003,
                seed,
            );
        }
    }
}

/// For each frame, the power of the next 2.5 ms over that of the 25 ms before, or of a `floor`.
fn rises(sound: &[f32], rate: u32, floor: f64) -> Vec<f64> {
    let (short, long) = (frames(rate, 0.0025), frames(rate, 0.025));
    let mut sums = vec![0.0; long + 1];
    for &x in sound {
        sums.push(sums[sums.len() - 1] + f64::from(x * x));
    }
    let rise = |it: &[f64]| {
        (it[long + short] - it[long]) / short as f64 / ((it[long] - it[0]) / long as f64 + floor)
    };
    sums.windows(long + short + 1).map(rise).collect()
}

#[test]
fn real_onsets_land_on_their_points() -> anyhow::Result<()> {
    let takes = corpus::recordings(&["speech"])?;
    for (name, settings) in [
        ("neutral", with(|_| ())),
        ("Pitch -4", settings(-4.0, 1.0)),
        ("Pitch +4, formants kept", kept(4.0, 0.0)),
        ("Poly", with(|s| s.engine = Method::Poly)),
    ] {
        let (mut random, mut errors_ms) = (fastrand::Rng::with_seed(0), Vec::new());
        for (_, take) in &takes {
            let (rate, input) = (take.rate, &take.channels[0]);
            let (floor, near) = (1e-6 * f64::from(peak(input)).powi(2), frames(rate, 0.02));
            let highest = |rises: &[f64], at: usize| {
                let around = at.saturating_sub(near)..rises.len().min(at + near);
                around
                    .max_by(|&a, &b| rises[a].total_cmp(&rises[b]))
                    .unwrap()
            };
            let (sung, mut points) = (rises(input, rate, floor), vec![(0, 0)]);
            for at in (0..sung.len()).filter(|&at| sung[at] > 60.0 && highest(&sung, at) == at) {
                let (source, target) = points[points.len() - 1];
                let (way, stretch) = (at as u64 - source, (1.4 * random.f64() - 0.7).exp2());
                if way > u64::from(rate / 5) {
                    points.push((at as u64, target + (way as f64 * stretch) as u64));
                }
            }
            let (mut renderer, mut output) = (Renderer::new(rate, 1, &settings)?, Vec::new());
            renderer.map_time(&points)?;
            renderer.preview(input);
            renderer.push(input, &mut output);
            renderer.finish(&mut output);
            let heard = rises(&output, rate, floor);
            let error =
                |at: usize| highest(&heard, at).abs_diff(at) as f64 * 1000.0 / f64::from(rate);
            errors_ms.extend(points[1..].iter().map(|point| error(point.1 as usize)));
        }
        errors_ms.sort_by(f64::total_cmp);
        let (met, all) = (errors_ms.partition_point(|&ms| ms <= 3.0), errors_ms.len());
        println!(
            "{name}: {met} of {all} within 3 ms, the worst {:.1?}",
            errors_ms.last()
        );
        assert!(met as f64 >= 0.9 * all as f64 && (all > 20 || takes.is_empty()));
    }
    Ok(())
}

#[test]
fn after_the_last_point_stretch_applies() {
    let input = steady_vowel(RATE, 150.0, 2.0);
    let output = mapped(
        &input,
        settings(0.0, 1.5),
        &[(0.0, 0.0), (1.0, 0.5), (1.0, 0.5)],
    );
    assert_eq!(output.len(), frames(RATE, 2.0));
    assert!(cents_off(during(&output, RATE, 0.1..1.9), RATE, 150.0) < 1.0);
}

#[test]
fn vowels_and_pauses_take_the_change_before_consonants() {
    let singer = Singer::new(RATE, 1).rest(0.3).fricative(0.15).rest(0.05);
    let input = in_a_room(
        &singer
            .note(Vowel::A, 0.5, |_| 150.0)
            .rest(0.1)
            .finish()
            .samples,
    );
    let lengths_s = |sound: &[f32]| {
        let hiss: Vec<f32> = sound.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let first = sounding_spans_s(&hiss, RATE)[0].clone();
        let is_hiss = |(all, hiss): (&[f32], &[f32])| peak(hiss) > 0.5 * peak(all).max(0.1);
        let cells = sound
            .chunks(240)
            .zip(hiss.chunks(240))
            .filter(|&it| is_hiss(it));
        (first.start, cells.count() as f64 * 0.005)
    };
    let (_, sung_s) = lengths_s(&input);
    for (target_s, stretches) in [
        (0.55, 0.85..1.15),
        (2.5, 0.85..1.25),
        (4.0, 3.5..4.5),
        (0.25, 0.15..0.4),
    ] {
        let (start_s, hiss_s) = lengths_s(&mapped(&input, with(|_| ()), &[(1.0, target_s)]));
        assert!(
            stretches.contains(&(hiss_s / sung_s)),
            "{target_s} s: {hiss_s} s of {sung_s} s"
        );
        assert!(
            (0.2..0.4).contains(&(start_s / target_s)),
            "{target_s} s: from {start_s} s"
        );
    }
}

#[test]
fn a_point_that_cannot_be_reached_is_named() {
    let mut renderer = Renderer::new(RATE, 1, &with(|_| ())).unwrap();
    for (points, want) in [
        (
            &[(100, 100), (90, 200)][..],
            "point 1 of the time map runs backwards from the point before",
        ),
        (
            &[(100, 100), (200, 90)],
            "point 1 of the time map runs backwards from the point before",
        ),
        (
            &[(100, 100), (100, 200)],
            "point 1 of the time map has the same source as the point before, but another target",
        ),
        (
            &[(1000, 4100)],
            "point 0 of the time map needs a stretch of 4.100 from the start",
        ),
        (
            &[(100, 100), (1100, 300)],
            "point 1 of the time map needs a stretch of 0.200",
        ),
    ] {
        let error = renderer.map_time(points).unwrap_err().to_string();
        assert!(error.starts_with(want), "{error}");
    }
    assert_eq!(renderer.map_time(&[(1000, 4000), (2001, 4250)]), Ok(()));
}

#[test]
fn a_steady_offset_moves_the_whole_recording() {
    let input = syllables();
    let late = render(RATE, &input, with(|s| s.offset = 250.0));
    assert_eq!(
        first_difference(&late, &[&[0.0; 12_000], &input[..]].concat()),
        None
    );
    let early = render(RATE, &input, with(|s| s.offset = -250.0));
    assert_eq!(first_difference(&early, &input[12_000..]), None);
}

#[test]
fn a_drawn_offset_moves_a_word_and_jumps_only_in_a_pause() {
    let input = in_a_room(&syllables());
    let sung = starts_s(&input);
    for (curve, late_s) in [
        (
            &[(1.2, 0.0), (1.45, -40.0), (1.8, -40.0), (1.95, 0.0)][..],
            [0.0, 0.0, -0.04, 0.0, 0.0, 0.0],
        ),
        (
            &[(1.4, 0.0), (1.4, 1500.0), (2.2, 1500.0), (2.2, 1300.0)],
            [0.0, 0.0, 1.5, 1.5, 1.3, 1.3],
        ),
    ] {
        let output = previewed(&input, with(|_| ()), 4_096, |it| {
            it.automate(&offsets(curve))
        });
        let want: Vec<_> = sung
            .iter()
            .zip(late_s)
            .map(|(sung, late)| sung + late)
            .collect();
        assert_near(&starts_s(&output), &want, 0.005, curve);
        assert_eq!(output.len(), input.len() + frames(RATE, late_s[5]));
    }
    // The last tenth of a second of a note is made four times as long, and no more.
    let step = offsets(&[(0.7, 0.0), (0.7, 2000.0)]);
    let output = previewed(&input, with(|_| ()), 4_096, |it| it.automate(&step));
    let spans = sounding_spans_s(&output, RATE);
    assert_near(
        &[spans[0].end, spans[2].start],
        &[1.1, sung[2] + 2.0],
        0.015,
        "a step in a note",
    );
}

#[test]
fn the_size_of_the_pieces_does_not_matter() {
    let input = in_a_room(&syllables());
    let [whole, cut] = [usize::MAX, 37].map(|push| {
        previewed(&input, kept(3.0, 0.0), push, |renderer| {
            renderer
                .map_time(&points(&[(0.5, 0.7), (1.5, 1.3)]))
                .unwrap();
            renderer.automate(&offsets(&[(2.2, 0.0), (2.2, 300.0), (2.9, -100.0)]));
        })
    });
    assert_eq!(first_difference(&whole, &cut), None);
}
