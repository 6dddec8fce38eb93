//! Mapping a whole pitch contour.

use std::f64::consts::TAU;

use anyhow::Result;
use esola::{ContourFinder, ContourMap, Renderer};
use xtask::singer::{Singer, Vowel, vibrato};

use crate::rig::{RATE, amplitude, settings};

fn contour(seconds: f64, pitch: impl Fn(f64) -> Option<f64>) -> Vec<Option<f32>> {
    let value = |n| pitch(n as f64 / 100.0).map(|pitch| pitch as f32);
    (0..(100.0 * seconds) as usize).map(value).collect()
}

fn swing(hz: f64, at_s: f64) -> f64 {
    (TAU * hz * at_s).sin()
}

/// The depth of the movement at `hz`, in cents.
fn depth(contour: &[Option<f32>], hz: f64) -> f64 {
    let voiced: Vec<f32> = contour.iter().flatten().copied().collect();
    let mean = voiced.iter().sum::<f32>() / voiced.len() as f32;
    let cents: Vec<f32> = voiced.iter().map(|pitch| 100.0 * (pitch - mean)).collect();
    amplitude(&cents, 100, hz)
}

fn keeping_vibrato(stretch: f64) -> Result<ContourMap> {
    Ok(ContourMap::new(&[(1.5, 1.5 / stretch), (4.0, 4.0)])?)
}

#[test]
fn a_vibrato_keeps_its_rate_while_a_slow_bend_is_stretched() -> Result<()> {
    for stretch in [0.5, 0.7, 1.5, 2.0, 4.0] {
        for hz in [4.5, 5.5, 7.0] {
            let sung = contour(10.0, |t| Some(60.0 + swing(0.3, t) + 0.5 * swing(hz, t)));
            let mapped = keeping_vibrato(stretch)?.apply(&sung, stretch as f32);
            assert_eq!(mapped.len(), (1000.0 * stretch).round() as usize);
            let found = [hz, hz / stretch, 0.3 / stretch].map(|hz| depth(&mapped, hz));
            let close = found
                .iter()
                .zip([50.0, 0.0, 100.0])
                .all(|(a, b)| (a - b).abs() < 3.0);
            assert!(close, "{hz} Hz at {stretch}: {found:?}");
        }
    }
    Ok(())
}

#[test]
fn a_map_moves_each_rate_where_it_says() -> Result<()> {
    let sung = contour(8.0, |t| {
        Some(60.0 + 0.4 * swing(5.0, t) + 0.2 * swing(11.0, t))
    });
    for stretch in [1.0, 2.0] {
        let mapped = "5:7, 12:10.5".parse::<ContourMap>()?.apply(&sung, stretch);
        for (hz, want) in [(7.0, 40.0), (10.0, 20.0), (5.0, 0.0), (11.0, 0.0)] {
            let found = depth(&mapped, hz);
            assert!((found - want).abs() < 2.0, "{hz} Hz at {stretch}: {found}");
        }
    }
    Ok(())
}

#[test]
fn gaps_and_note_changes_do_not_ring() -> Result<()> {
    let slide = |t: f64, from_s: f64| ((t - from_s) / 0.08).clamp(0.0, 1.0);
    let sung = contour(6.0, |t| {
        let pitch = 60.0 + slide(t, 1.0) + 7.0 * f64::from(t > 2.0) - 3.0 * slide(t, 4.5);
        (!(3.0..3.3).contains(&t)).then_some(pitch - 2.0 + 2.0 * slide(t, 3.3))
    });
    let mapped = keeping_vibrato(2.0)?.apply(&sung, 2.0);
    for (n, (sung, mapped)) in sung.iter().zip(mapped.iter().step_by(2)).enumerate() {
        assert_eq!(sung.is_some(), mapped.is_some(), "value {n}");
        let cents = 100.0 * (sung.unwrap_or(0.0) - mapped.unwrap_or(0.0));
        assert!(cents.abs() < 5.0, "value {n} moved by {cents} cents");
    }
    Ok(())
}

#[test]
fn odd_contours_and_stretches_give_finite_pitches() -> Result<()> {
    let mut sung = contour(2.0, |t| Some(60.0 + 0.5 * swing(6.0, t)));
    (sung[31], sung[90]) = (Some(f32::NAN), Some(f32::INFINITY));
    for map in ["0.001:50", "50:0.001", "0:0"] {
        let map: ContourMap = map.parse()?;
        assert!(map.apply(&[], 2.0).is_empty());
        for stretch in [f32::NAN, -1.0, 1e9] {
            let mapped = map.apply(&sung, stretch);
            assert!(
                mapped
                    .iter()
                    .flatten()
                    .all(|pitch| (pitch - 60.0).abs() < 1.0)
            );
        }
    }
    Ok(())
}

#[test]
fn bad_maps_are_refused_with_the_reason() {
    for (text, reason) in [
        ("", "at least one point"),
        ("2:1,4", "\"4\" is not a point"),
        ("2:x", "\"2:x\" is not a point"),
        ("2:3,4:3", "at 4:3 they do not"),
        ("4:1,2:3", "at 2:3 they do not"),
        ("0:1", "at 0:1 they do not"),
        ("60:4", "outside 0 to 50 Hz"),
        ("-1:4", "outside 0 to 50 Hz"),
        ("nan:4", "outside 0 to 50 Hz"),
    ] {
        let error = text.parse::<ContourMap>().expect_err(text).to_string();
        assert!(error.contains(reason), "{text}: {error}");
    }
}

#[test]
fn a_rendered_voice_has_the_mapped_vibrato() -> Result<()> {
    let find = |samples: &[f32]| -> Result<_> {
        let mut finder = ContourFinder::new(RATE, 1)?;
        samples.chunks(1_001).for_each(|piece| finder.push(piece));
        Ok(finder.finish())
    };
    for voice_hz in [110.0, 330.0] {
        let take = Singer::new(RATE, 1)
            .rest(0.2)
            .note(Vowel::A, 3.0, vibrato(voice_hz, 50.0));
        let voice = take.finish().samples;
        for (map, stretch, hz) in [("2:1,4:4", 2.0, 5.5), ("5.5:7", 1.0, 7.0)] {
            let mut renderer = Renderer::new(RATE, 1, &settings(0.0, stretch))?;
            renderer.map_contour(&find(&voice)?, &map.parse()?);
            let mut output = Vec::new();
            renderer.push(&voice, &mut output);
            renderer.finish(&mut output);
            let heard = find(&output)?;
            let (new, old) = (depth(&heard, hz), depth(&heard, 5.5 / f64::from(stretch)));
            println!("{voice_hz} Hz, {map}: {new:.1} cents, and {old:.1} at the plain rate");
            assert!((new - 50.0).abs() < 7.0 && old < 10.0);
        }
    }
    Ok(())
}
