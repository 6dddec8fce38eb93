//! The open, speed and return quotients.

use esola::Settings;
use xtask::corpus;
use xtask::probe::cents_off;

use crate::rig::*;

/// The slope of a glottal flow that opens for `open` of each period and then dies away.
fn pulses(period: usize, open: f64) -> Vec<f32> {
    const RETURN: f64 = 0.03;
    // The flow is x² - b x³ while open; b leaves it just enough to decay to nothing.
    let b = (open + 2.0 * RETURN) / (open + 3.0 * RETURN);
    let slope = |phase: f64| match phase / open {
        x @ ..1.0 => 2.0 * x - 3.0 * b * x * x,
        _ => (2.0 - 3.0 * b) * ((open - phase) / RETURN).exp(),
    };
    (0..RATE as usize)
        .map(|n| 0.4 * slope((n % period) as f64 / period as f64) as f32)
        .collect()
}

/// The open, speed and return quotients of the last whole period, from its flow.
fn quotients(sound: &[f32], period: usize) -> [f64; 3] {
    let cycle = &sound[sound.len() - period..];
    let mean = cycle.iter().sum::<f32>() / period as f32;
    let closure = (0..period)
        .min_by(|&a, &b| cycle[a].total_cmp(&cycle[b]))
        .unwrap();
    let slopes: Vec<f32> = (0..period)
        .map(|n| cycle[(closure + n) % period] - mean)
        .collect();
    let flow: Vec<f32> = slopes
        .iter()
        .scan(0.0, |flow, x| Some(std::mem::replace(flow, *flow + x)))
        .collect();
    let peak = (0..period)
        .max_by(|&a, &b| flow[a].total_cmp(&flow[b]))
        .unwrap();
    let steepest = (period / 8..peak)
        .max_by(|&a, &b| slopes[a].total_cmp(&slopes[b]))
        .unwrap();
    let opens = (0..steepest)
        .rfind(|&n| slopes[n] < 0.1 * slopes[steepest])
        .unwrap();
    // The return is a few frames long, so it is timed between them: from 70 % of the peak to 10 %.
    let falls_to = |share: f32| {
        let n = slopes.iter().position(|&x| x > share * slopes[0]).unwrap();
        n as f64 - f64::from((slopes[n] - share * slopes[0]) / (slopes[n] - slopes[n - 1]))
    };
    let returned = falls_to(0.1) - falls_to(0.7);
    [
        (returned + (period - opens) as f64) / period as f64,
        (peak - opens) as f64 / (period - peak) as f64,
        returned / period as f64,
    ]
}

fn with_quotient(which: usize, factor: f32) -> Settings {
    with(|s| {
        *[
            &mut s.open_quotient,
            &mut s.speed_quotient,
            &mut s.return_quotient,
        ][which] = factor
    })
}

#[test]
fn each_quotient_moves_by_its_factor_and_the_pitch_does_not() {
    let mut faults = Vec::new();
    for (period, open, sign) in [(480, 0.4, 1.0), (400, 0.5, -1.0), (240, 0.45, 1.0)] {
        let input = pulses(period, open);
        for which in 0..3 {
            for factor in [0.5, 0.7, 1.4, if which == 0 { 1.55 } else { 2.0 }] {
                let output = scaled(
                    &play(RATE, &scaled(&input, sign), with_quotient(which, factor)),
                    sign,
                );
                let moved = quotients(&output, period)[which] / quotients(&input, period)[which];
                let cents = cents_off(
                    during(&output, RATE, 0.5..1.0),
                    RATE,
                    f64::from(RATE) / period as f64,
                );
                if (moved / f64::from(factor) - 1.0).abs() > 0.15 || cents > 2.0 {
                    faults.push(format!(
                        "period {period}, quotient {which} x{factor}: x{moved:.2}, {cents:.1} cents"
                    ));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn h1_minus_h2_rises_with_the_open_quotient_in_real_voices() -> anyhow::Result<()> {
    let mut rises_db = Vec::new();
    for (_, voice) in corpus::recordings(&["singing", "speech"])? {
        let (rate, input) = (voice.rate, &voice.channels[0]);
        let epochs = find_epochs(rate, 1, input, 4_096);
        let [pressed, breathy] = [0.7, 1.4].map(|factor| {
            let output = render(rate, input, with_quotient(0, factor));
            let h1_minus_h2 = epochs
                .iter()
                .filter(|epoch| epoch.strength > 0.9)
                .step_by(5)
                .filter_map(|epoch| {
                    let window = output.get(
                        frames(rate, epoch.time_s)
                            ..frames(rate, epoch.time_s + 4.0 * epoch.period_s),
                    )?;
                    let [h1, h2] = [1.0, 2.0].map(|k| amplitude(window, rate, k / epoch.period_s));
                    Some(20.0 * (h1 / h2).log10())
                });
            let values: Vec<f64> = h1_minus_h2.collect();
            values.iter().sum::<f64>() / values.len() as f64
        });
        rises_db.push(breathy - pressed);
    }
    // In a few voices the closed phase is too short to find, and the control does little.
    rises_db.sort_by(f64::total_cmp);
    let share = |share: usize| rises_db.get(rises_db.len() / share);
    assert!(
        share(2).is_none_or(|&median| median > 3.0) && share(5).is_none_or(|&low| low > 0.0),
        "{rises_db:?}"
    );
    Ok(())
}
