//! Each kernel, in each of its builds, against its plain formula.

use super::operands::PLACE_BITS;
use super::*;

fn builds() -> [Kernels; 2] {
    let portable = Kernels {
        #[cfg(target_arch = "x86_64")]
        avx2: false,
    };
    [portable, Kernels::fastest()]
}

fn noise(len: usize, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| random.f32() - 0.5).collect()
}

#[track_caller]
fn assert_is_dot(got: f32, a: &[f32], b: &[f32]) {
    let want: f64 = a
        .iter()
        .zip(b)
        .map(|(&a, &b)| f64::from(a) * f64::from(b))
        .sum();
    assert!((f64::from(got) - want).abs() < 1e-5, "{got} is not {want}");
}

#[track_caller]
fn assert_near(got: &[f32], want: impl IntoIterator<Item = f32>) {
    let want = Vec::from_iter(want);
    assert_eq!(got.len(), want.len());
    for (index, (got, want)) in got.iter().zip(want).enumerate() {
        assert!((got - want).abs() < 1e-5, "{got} is not {want} at {index}");
    }
}

#[test]
fn dot_is_the_sum_of_products() {
    for kernels in builds() {
        for len in 0..100 {
            let (a, b) = (noise(len, 1), noise(len, 2));
            assert_is_dot(kernels.dot(&a, &b), &a, &b);
        }
    }
}

#[test]
fn dot_and_energy_is_two_dots() {
    for kernels in builds() {
        for len in (0..100).step_by(8) {
            let (a, b) = (noise(len, 1), noise(len, 2));
            let [product, energy] = kernels.dot_and_energy(&a, &b);
            assert_is_dot(product, &a, &b);
            assert_is_dot(energy, &b, &b);
        }
    }
}

#[test]
fn correlate_is_a_dot_at_each_lag() {
    for kernels in builds() {
        for (lags, taps) in (8..=216)
            .step_by(8)
            .flat_map(|lags| [1, 9, 16, 37, 40, 53, 56].map(|taps| (lags, taps)))
        {
            let (pattern, signal, mut out) =
                (noise(taps, 1), noise(lags + taps - 1, 2), vec![0.0; lags]);
            kernels.correlate(&pattern, &signal, &mut out);
            for (lag, &got) in out.iter().enumerate() {
                assert_is_dot(got, &pattern, &signal[lag..]);
            }
            let mut last = [0.0; 8];
            kernels.correlate(&pattern, &signal[lags - 8..], &mut last);
            assert_eq!(last, out[lags - 8..], "it depends on the place");
        }
    }
}

#[test]
fn decimate_is_a_dot_at_each_stride() {
    for kernels in builds() {
        for stride in [1, 6, 24] {
            let (filter, signal, mut out) = (noise(24, 1), noise(15 * stride + 24, 2), [0.0; 16]);
            kernels.decimate(&filter, &signal, stride, &mut out);
            for (index, &got) in out.iter().enumerate() {
                assert_is_dot(got, &filter, &signal[index * stride..]);
            }
        }
    }
}

#[test]
fn all_pole_is_undone_by_its_inverse() {
    for kernels in builds() {
        for order in [1, 7, 12, 53] {
            let poles = noise(order, 1).into_iter().map(|x| x / order as f32);
            let inverse: Vec<f32> = [1.0].into_iter().chain(poles).chain([0.0; 8]).collect();
            let input = noise(order + 64, 2);
            let mut output = input.clone();
            kernels.all_pole(&inverse, &mut output);
            let reversed: Vec<f32> = inverse[..=order].iter().rev().copied().collect();
            for n in order..input.len() {
                assert_is_dot(input[n], &reversed, &output[n - order..]);
            }
        }
    }
}

#[test]
fn peaks_are_the_local_maxima_over_the_floor() {
    for kernels in builds() {
        for len in 0..200 {
            let (values, mut out) = (noise(len, 1), [0; 200]);
            let count = kernels.peaks(&values, 0.1, &mut out);
            let is_peak = |&n: &usize| {
                values[n] > 0.1 && values[n] >= values[n - 1] && values[n] > values[n + 1]
            };
            let want: Vec<u16> = (1..len.max(1) - 1)
                .filter(is_peak)
                .map(|n| n as u16)
                .collect();
            assert_eq!(out[..count], want);
        }
    }
}

#[test]
fn interpolate_blends_the_two_nearest_filters() {
    for kernels in builds() {
        for lines in 2..=8 {
            let filter = |phase: usize| {
                rounded(&Vec::from_iter(
                    noise(8 * lines, phase as u64).into_iter().map(f64::from),
                ))
            };
            let table = (0..1 << PHASE_BITS).flat_map(|phase| {
                let [before, after] = [phase, phase + 1].map(filter);
                (0..lines)
                    .map(move |n| Line::between(&before.as_chunks().0[n], &after.as_chunks().0[n]))
            });
            let table = Vec::from_iter(table);
            let (signal, other) = (noise(300, 2), noise(300, 3));
            let walk = Walk {
                position: 12_345_678_901,
                step: 5_555_555_555,
                acceleration: 7_777_777,
            };
            let [mut alone, mut left, mut right] = [[0.0; 88]; 3];
            kernels.interpolate(&table, &signal, &walk, &mut alone);
            kernels.interpolate_pair(&table, [&signal, &other], &walk, [&mut left, &mut right]);
            assert_eq!(left, alone);
            let positions: Vec<i64> = (0..88).map(|n| walk.after(n).position - 99).collect();
            kernels.interpolate_at(&table, &signal, 99, &positions, &mut alone);
            assert_eq!(left, alone);
            let still = Walk {
                position: 3_456_789_012,
                step: Walk::FRAME,
                acceleration: 0,
            };
            let [mut walked, mut delayed] = [[0.0; 88]; 2];
            kernels.interpolate(&table, &signal, &still, &mut walked);
            kernels.delay(&table, &signal, still.position, &mut delayed);
            assert_near(&delayed, walked);
            kernels.add_delayed(&table, &signal, still.position, -0.25, &mut delayed);
            assert_near(&delayed, walked.map(|x| 0.75 * x));
            let (mut position, mut step) = (walk.position as f64, walk.step as f64);
            for (left, right) in left.into_iter().zip(right) {
                let frames = position / Walk::FRAME as f64;
                let phase = frames.fract() * f64::from(1 << PHASE_BITS);
                let places = f64::from(1 << PLACE_BITS);
                let share = (phase.fract() * places).floor() / places;
                let [before, after] = [0, 1].map(|next| filter(phase as usize + next));
                let blend = |(a, b): (i16, i16)| {
                    let [a, b] = [a, b].map(|tap| f64::from(tap) / f64::from(i16::MAX));
                    (a + (b - a) * share) as f32
                };
                let taps = Vec::from_iter(before.into_iter().zip(after).map(blend));
                assert_is_dot(left, &taps, &signal[frames as usize..]);
                assert_is_dot(right, &taps, &other[frames as usize..]);
                position += step;
                step += walk.acceleration as f64;
            }
        }
    }
}

#[test]
fn sum_and_energy_is_two_dots() {
    for kernels in builds() {
        for len in 0..100 {
            let values = noise(len, 1);
            let [sum, energy] = kernels.sum_and_energy(&values);
            assert_is_dot(sum, &values, &[1.0; 100]);
            assert_is_dot(energy, &values, &values);
        }
    }
}

#[test]
fn crossfade_is_the_plain_fade_around_the_offset() {
    let closing = Fade {
        progress: 0.6,
        speed: -0.01,
        ..Fade::new(1.0, 0.5)
    };
    for kernels in builds() {
        for fade in [
            Fade::new(70.0, 0.0),
            Fade::new(70.0, 0.8).straightened(0.8),
            closing,
        ] {
            let (old, mut plain) = (noise(80, 1), noise(80, 2));
            let [raised, mut fast] =
                [&old, &plain].map(|it| Vec::from_iter(it.iter().map(|x| x + 0.3)));
            fade.apply(5, &old, &mut plain);
            kernels.crossfade(&fade, 0.3, 5, &raised, &mut fast);
            assert_near(&fast, plain.iter().map(|x| x + 0.3));
        }
    }
}

#[test]
fn add_windowed_adds_a_grain_under_a_smooth_window() {
    for kernels in builds() {
        let (grain, before) = (noise(80, 1), noise(80, 2));
        let mut out = before.clone();
        kernels.add_windowed(&grain, -1.1, 0.03, &mut out);
        let window = |n: usize| {
            let x = (n as f32 * 0.03 - 1.1).abs().min(1.0);
            1.0 - x * x * (3.0 - 2.0 * x)
        };
        assert_near(&out, (0..80).map(|n| before[n] + grain[n] * window(n)));
    }
}

#[test]
fn pull_adds_the_bass_of_a_fade_from_one_weighted_distance_to_another() {
    let [own, a, b, c, d] = [1, 2, 3, 4, 5].map(|seed| noise(73, seed));
    for (kernels, future) in builds().into_iter().flat_map(|it| [(it, 0.0), (it, 0.3)]) {
        let weights = &[[0.1, 0.2, future], [0.3, 0.05, future / 2.0]];
        let in_pieces = |ends: &[usize]| {
            let (mut filter, mut out) = (OnePole::new(5.5), Vec::new());
            for &end in ends {
                let (start, len) = (out.len(), end - out.len());
                let pull = Pull {
                    pasts: [&a[start..], &b[start..]],
                    futures: (future > 0.0).then_some([&c[start..], &d[start..]]),
                    weights,
                    speed: 0.02,
                    offset: 7 + start,
                };
                let mut piece = own[start..][..padded(len)].to_vec();
                kernels.pull(&pull, &mut filter, len, &mut piece);
                out.extend(&piece[..len]);
            }
            out
        };
        let (mut bass, kept) = (0.0, f32::exp(-1.0 / 5.5));
        let plain = |n: usize| {
            let [old, new] = [(&a, &c, 0), (&b, &d, 1)].map(|(past, future, side)| {
                let sounds = [past[n], past[n + 1], future[n]];
                (0..3)
                    .map(|k| weights[side][k] * (sounds[k] - own[n]))
                    .sum::<f32>()
            });
            let distance = old + (new - old) * ((n + 7) as f32 * 0.02).min(1.0);
            bass = distance + (bass - distance) * kept;
            own[n] + bass
        };
        assert_near(&in_pieces(&[64]), (0..64).map(plain));
        assert_eq!(in_pieces(&[3, 4, 20, 33, 64]), in_pieces(&[64]));
    }
}

#[test]
fn copy_within_range_leaves_out_what_is_not() {
    let odd = [f32::NAN, f32::INFINITY, -2e6, 1e-16, -1e-40, -0.0];
    for kernels in builds() {
        let places = [5, 8, 37]
            .into_iter()
            .flat_map(|len| (0..len).map(move |at| (len, at)));
        for ((len, place), x) in places.flat_map(|place| [1e-15, -1e6, 0.0].map(|x| (place, x))) {
            let (mut values, mut out) = (
                Vec::from_iter(odd.into_iter().cycle().take(len)),
                vec![9.0; len],
            );
            values[place] = x;
            assert_eq!(
                kernels.copy_within_range(&values, [1e-15, 1e6], &mut out),
                x != 0.0
            );
            assert_eq!(
                out,
                Vec::from_iter((0..len).map(|n| if n == place { x } else { 0.0 }))
            );
        }
    }
}

#[test]
fn highest_around_is_the_largest_distance() {
    for (kernels, len) in builds().into_iter().cycle().zip(0..100) {
        let values = noise(len / 2, len as u64);
        let want = values.iter().map(|x| (x - 0.05).abs()).fold(0.0, f32::max);
        assert_eq!(kernels.highest_around(0.05, &values), want);
    }
}

#[test]
fn add_two_is_exactly_the_plain_sum() {
    for kernels in builds() {
        let [a, b, before] = [1, 2, 3].map(|seed| noise(80, seed));
        let mut out = before.clone();
        kernels.add_two([&a, &b], [0.3, -0.7], &mut out);
        assert_eq!(
            out,
            Vec::from_iter((0..80).map(|n| before[n] + (0.3 * a[n] + -0.7 * b[n])))
        );
    }
}

#[test]
fn whole_is_a_cast() {
    for x in [0.0, 0.9, -0.9, 1.0, -7.5, 4.2e15, -4.2e15] {
        assert_eq!(whole(x), x as i64);
    }
}
