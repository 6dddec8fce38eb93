//! Prints the true delays for docs/developers/stage.md, and draws the manual's plot of lag.
//!
//! ```sh
//! cargo run --release --example playhead
//! ```

mod plot;

use esola::{Engine, Latency, Resync, Settings};
use xtask::singer::{Singer, Vowel};

const RATE: u32 = 48_000;
const PLOT: &str = "docs/images/lag.svg";

/// How late the sound is at each frame of output, in seconds.
///
/// All channels share their splices, so a faint ramp beside the voice comes out as the instant of
/// input that is being played. A faint constant beside it gives the gain of each crossfade.
fn delays_s(voice: &[f32], settings_at: impl Fn(f64) -> Settings) -> anyhow::Result<Vec<f64>> {
    const FAINT: f32 = 1e-9;
    let seconds = |frame: usize| frame as f64 / f64::from(RATE);
    let mut voice = voice.to_vec();
    let mut clock: Vec<f32> = (0..voice.len())
        .map(|frame| seconds(frame) as f32 * FAINT)
        .collect();
    let mut unit = vec![FAINT; voice.len()];
    let mut engine = Engine::new(RATE, 3)?;
    for start in (0..voice.len()).step_by(64) {
        let block = start..(start + 64).min(voice.len());
        engine.set(&settings_at(seconds(start)));
        engine.process(&mut [
            &mut voice[block.clone()],
            &mut clock[block.clone()],
            &mut unit[block],
        ]);
    }
    let heard = clock
        .iter()
        .zip(unit)
        .map(|(clock, unit)| f64::from(clock / unit));
    Ok(heard
        .enumerate()
        .map(|(frame, heard)| seconds(frame) - heard)
        .collect())
}

fn print_delays(latency: Latency) -> anyhow::Result<()> {
    const SHIFTS: [f32; 6] = [-12.0, -5.0, 0.0, 4.0, 7.0, 12.0];
    println!("\n{latency:?}: onset / mean in mid-note / most in mid-note, in ms\n");
    println!(
        "| Voice |{}",
        SHIFTS.map(|shift| format!(" {shift:+} st |")).concat()
    );
    println!("|---|{}", "---|".repeat(SHIFTS.len()));
    for hz in [80.0, 110.0, 150.0, 220.0, 440.0, 800.0] {
        let onset = RATE as usize / 4;
        let take = Singer::new(RATE, 1)
            .rest(0.25)
            .note(Vowel::A, 1.0, |_| hz)
            .finish();
        print!("| {hz} Hz |");
        for pitch in SHIFTS {
            let mut settings = Settings::default();
            (settings.pitch, settings.latency) = (pitch, latency);
            let ms: Vec<f64> = delays_s(&take.samples, |_| settings)?
                .iter()
                .map(|s| 1000.0 * s)
                .collect();
            let first = (0..)
                .zip(&ms[onset..])
                .find(|&(late, &ms)| f64::from(late) * 1000.0 / f64::from(RATE) >= ms);
            let note = &ms[2 * onset..4 * onset];
            let (mean, most) = (
                note.iter().sum::<f64>() / note.len() as f64,
                note.iter().copied().fold(0.0, f64::max),
            );
            print!(
                " {:.0} / {mean:.0} / {most:.0} |",
                first.map_or(f64::NAN, |(_, &ms)| ms)
            );
        }
        println!();
    }
    Ok(())
}

fn main() -> anyhow::Result<()> {
    print_delays(Latency::Live)?;
    print_delays(Latency::Studio)?;

    let phrases = [(0.5, 2.4), (1.6, 1.5), (1.3, 3.4), (2.1, 2.0)];
    let sing =
        |singer: Singer, (rest_s, note_s)| singer.rest(rest_s).note(Vowel::A, note_s, |_| 196.0);
    let voice = phrases
        .into_iter()
        .fold(Singer::new(RATE, 1), sing)
        .rest(1.2)
        .finish()
        .samples;
    let mut curves = Vec::new();
    for (name, resync) in [
        ("Phrase", Resync::Phrase),
        ("Beat", Resync::Beat),
        ("Bar", Resync::Bar),
        ("2 Bars", Resync::TwoBars),
        ("4 Bars", Resync::FourBars),
        ("Manual, with Resync Now at 11 s", Resync::Manual),
    ] {
        let settings_at = |seconds| {
            let mut settings = Settings::default();
            (settings.stretch, settings.resync) = (1.5, resync);
            settings.resync_now = resync == Resync::Manual && seconds > 11.0;
            settings
        };
        curves.push((name, delays_s(&voice, settings_at)?));
    }
    plot::draw(PLOT, &curves, &xtask::probe::sounding_spans_s(&voice, RATE))?;
    println!("\nDrew {PLOT}");
    Ok(())
}
