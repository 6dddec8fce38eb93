//! What Follow Side-chain adds to a plain shift.

use std::hint::black_box;

use anyhow::Result;
use cpu_time::ThreadTime;
use esola::{Engine, Settings};
use xtask::band::Band;

use crate::systems::{BLOCK_FRAMES, RATE};
use crate::table;
use crate::timing::ROUNDS;
use crate::voice::Voices;

const SECONDS: f64 = 20.0;
const CHORDS: [&[f64]; 2] = [
    &[43.0, 47.0, 50.0, 55.0, 59.0, 67.0],
    &[45.0, 52.0, 57.0, 60.0, 64.0],
];
const BEAT_S: f64 = 0.5;

pub fn report(voices: &Voices) -> Result<()> {
    println!(
        "CPU time for a {BLOCK_FRAMES}-frame block of Pitch +4 in mono at {RATE} Hz, in ns.\n"
    );
    table::head("Side-chain", ["Not followed", "Followed", "Added / shift"]);
    let voice = voices.excerpts(SECONDS, RATE, 1)?;
    let beats = (SECONDS / BEAT_S) as usize;
    let mut band = Band::strumming(RATE, &CHORDS.repeat(beats / 2), BEAT_S);
    (0..beats).for_each(|beat| band.drum(BEAT_S * beat as f64, 90.0));
    for (name, channels) in [("Mono", 1), ("Stereo", 2)] {
        let mut best_s = [f64::INFINITY; 2];
        for follows in [false, true].repeat(ROUNDS) {
            let (mut engine, mut settings) = (Engine::new(RATE, 1)?, Settings::default());
            (settings.pitch, settings.follow_side_chain) = (4.0, follows);
            let clock = ThreadTime::try_now()?;
            let blocks = voice.as_chunks::<BLOCK_FRAMES>().0.iter();
            for (&block, side) in blocks.zip(band.samples.chunks(BLOCK_FRAMES)) {
                engine.set(&settings);
                engine.process_with_side_chain(black_box(&mut [block]), &[side; 2][..channels]);
            }
            let best_s = &mut best_s[usize::from(follows)];
            *best_s = best_s.min(clock.try_elapsed()?.as_secs_f64());
        }
        let costs =
            best_s.map(|it| format!("{:.0}", 1e9 * it / (voice.len() / BLOCK_FRAMES) as f64));
        table::row(
            name,
            costs
                .into_iter()
                .chain([format!("{:.2}", best_s[1] / best_s[0] - 1.0)]),
        );
    }
    Ok(())
}
