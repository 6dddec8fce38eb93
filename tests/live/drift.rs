//! What the bridge between two devices promises, on simulated clocks.

use std::ops::Range;

use anyhow::Result;

use crate::clocks::{Device, RATE, Span, simulate};

/// -80 dB, and a two-thousandth of what one lost frame leaves.
const CLEAN: f64 = 1e-4;
/// By then the sound has faded in.
const START_S: f64 = 0.3;
/// By then the loop has found the drift.
const SETTLED_S: f64 = 90.0;

fn device(period: usize) -> Device {
    Device {
        period,
        jitter_s: 0.001,
        ..Device::default()
    }
}

fn range(spans: &[Span], from_s: f64, measure: impl Fn(&Span) -> f64) -> Range<f64> {
    let values = spans.iter().filter(|span| span.at_s >= from_s).map(measure);
    let ends = values.map(|value| value..value);
    ends.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
        .expect("the simulation is longer than that")
}

fn drop_outs(spans: &[Span]) -> usize {
    spans.iter().map(|span| span.drop_outs).sum()
}

/// The reserve, the output's block, and half of the resampler's filter.
fn planned_delay_ms(input: usize, output: usize) -> f64 {
    let ms = |frames| 1000.0 * frames as f64 / f64::from(RATE);
    (1.5 * ms(input)).max(10.0) + ms(output) + ms(16)
}

fn assert_follows(input: usize, output: usize, ppm: f64, seconds: f64) -> Result<()> {
    let spans = simulate(&device(input), &device(output), ppm, seconds)?;
    let residue = range(&spans, START_S, |span| span.residue).end;
    let [delay, settled_delay] = [START_S, SETTLED_S].map(|s| range(&spans, s, |s| s.delay_ms));
    let [cents, settled_cents] = [START_S, SETTLED_S].map(|s| range(&spans, s, |s| s.cents).end);
    let figures = format!(
        "{input} to {output} frames, {ppm:+} ppm, {seconds} s: {} drop-outs, residue {:.0} dB, \
         delay {delay:.2?} ms, {cents:.3} cents; settled, {settled_delay:.2?} ms and \
         {settled_cents:.3} cents",
        drop_outs(&spans),
        20.0 * residue.log10()
    );
    println!("{figures}");
    let planned = planned_delay_ms(input, output);
    let is_within = |ms, delay: Range<f64>| planned - ms < delay.start && delay.end < planned + ms;
    assert!(drop_outs(&spans) == 0 && residue < CLEAN, "{figures}");
    assert!(cents < 0.6 && settled_cents < 0.1, "{figures}");
    assert!(
        is_within(3.0, delay) && is_within(1.0, settled_delay),
        "{figures}"
    );
    Ok(())
}

#[test]
fn a_fast_microphone_is_followed_without_losing_a_frame() -> Result<()> {
    assert_follows(256, 256, 200.0, 100.0)
}

#[test]
fn a_slow_microphone_is_followed_without_padding_a_frame() -> Result<()> {
    assert_follows(480, 128, -200.0, 100.0)
}

#[test]
#[ignore = "takes minutes"]
fn clocks_200_ppm_apart_are_followed_for_an_hour() -> Result<()> {
    assert_follows(256, 441, 200.0, 3600.0)?;
    assert_follows(480, 256, -200.0, 3600.0)
}

#[test]
fn a_stall_costs_one_drop_out_without_a_click_and_leaves_the_delay_as_it_was() -> Result<()> {
    // The longest overflows the queue.
    for seconds in [0.03, 0.25, 1.0] {
        let stalled = Device {
            stall_s: 0.5..0.5 + seconds,
            ..device(256)
        };
        for (input, output) in [(&stalled, &device(256)), (&device(256), &stalled)] {
            let spans = simulate(input, output, 200.0, 2.5)?;
            let case = format!("{input:?} to {output:?}");
            assert_eq!(drop_outs(&spans), 1, "{case}");
            let step = range(&spans, 0.0, |span| span.step).end;
            assert!(step < 1.1, "{case}: a step of {step}");
            assert!(range(&spans, 2.0, |s| s.residue).end < CLEAN, "{case}");
            let off = range(&spans, 2.0, |s| s.delay_ms - planned_delay_ms(256, 256));
            assert!(-2.0 < off.start && off.end < 2.0, "{case}: {off:?} ms");
        }
    }
    Ok(())
}

#[test]
fn a_stall_within_the_reserve_does_not_bend_the_pitch() -> Result<()> {
    let output = Device {
        stall_s: 0.5..0.505,
        ..device(256)
    };
    let spans = simulate(&device(256), &output, 0.0, 10.0)?;
    let (cents, delay) = (
        range(&spans, 1.0, |span| span.cents).end,
        range(&spans, 1.0, |span| span.delay_ms),
    );
    assert!(delay.end > planned_delay_ms(256, 256) + 4.0, "{delay:?}");
    assert!(drop_outs(&spans) == 0 && cents < 0.4, "{cents} cents");
    Ok(())
}

#[test]
fn devices_that_work_in_bursts_soon_get_the_reserve_that_they_need() -> Result<()> {
    let bursty = Device {
        burst: 1024,
        ..device(256)
    };
    let spans = simulate(&bursty, &bursty, -200.0, 10.0)?;
    let count = drop_outs(&spans);
    assert!((1..=6).contains(&count), "{count} drop-outs");
    assert!(range(&spans, 2.0, |span| span.residue).end < CLEAN);
    let cents = range(&spans, 2.0, |span| span.cents).end;
    assert!(cents < 0.7, "{cents} cents");
    Ok(())
}
