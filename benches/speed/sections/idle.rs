//! What an engine costs while it has little or nothing to do.

use anyhow::Result;
use esola::Settings;

use crate::systems::{BLOCK_FRAMES, Case, RATE, Task, ours};
use crate::table;
use crate::timing::{self, ROUNDS};
use crate::voice::Voices;

const SECONDS: f64 = 20.0;
const SEMITONES: f32 = 4.0;
/// The spill is the same voice, 60 dB down.
const SPILL_GAIN: f32 = 0.001;
const THRESHOLD_DB: f32 = -50.0;

pub fn report(voices: &Voices) -> Result<()> {
    println!(
        "CPU time for a {BLOCK_FRAMES}-frame block at {RATE} Hz, in ns. The silence follows a voice, and the spill is under Threshold.\n"
    );
    table::head(
        "",
        [
            "Voice",
            "Silence",
            "Bypass",
            "Spill",
            "Silence / voice",
            "Bypass / voice",
            "Spill / voice",
        ],
    );
    for channels in [1, 2] {
        let case = Case::new(Task::Pitch(SEMITONES), channels);
        let voice = voices.excerpts(SECONDS, RATE, channels)?;
        let silence = vec![0.0; voice.len()];
        let spill = Vec::from_iter(voice.iter().map(|x| x * SPILL_GAIN));
        let mut best_s = [f64::INFINITY; 4];
        for _ in 0..ROUNDS {
            let [mut playing, mut bypassed] = [Settings::default(); 2];
            (playing.pitch, bypassed.pitch, bypassed.bypass) = (SEMITONES, SEMITONES, true);
            let mut guarded = playing;
            guarded.threshold = THRESHOLD_DB;
            let mut guarded = ours::open_live(RATE, channels, guarded)?;
            let mut playing = ours::open_live(RATE, channels, playing)?;
            let mut bypassed = ours::open_live(RATE, channels, bypassed)?;
            let times_s = [
                timing::run(&mut *playing, case, &voice)?.0,
                timing::run(&mut *playing, case, &silence)?.0,
                timing::run(&mut *bypassed, case, &voice)?.0,
                timing::run(&mut *guarded, case, &spill)?.0,
            ];
            best_s = std::array::from_fn(|n| best_s[n].min(times_s[n]));
        }
        let blocks = (voice.len() / channels / BLOCK_FRAMES) as f64;
        let costs = best_s
            .iter()
            .map(|time_s| format!("{:.0}", 1e9 * time_s / blocks));
        let shares = best_s[1..]
            .iter()
            .map(|time_s| format!("{:.2}", time_s / best_s[0]));
        table::row(case, costs.chain(shares));
    }
    Ok(())
}
