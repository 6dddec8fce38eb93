//! The slowest blocks at the highest rate and the hardest settings, where a burst is a drop-out.

use anyhow::Result;
use esola::{Harmony, LookAhead, Method, Settings, Tune};

use crate::systems::{BLOCK_FRAMES, Case, RATE, SONIC, Task, ours};
use crate::table;
use crate::timing::{self, ROUNDS};
use crate::voice::Voices;

const HIGH_RATE: u32 = 192_000;
const CHANNELS: usize = 2;
const SECONDS: f64 = 20.0;
/// The ends of the range, two usual shifts, and one at which Poly takes two steps in a tick.
const SEMITONES: [f32; 5] = [-24.0, -5.0, 4.0, 16.0, 24.0];

pub fn report(voices: &Voices) -> Result<()> {
    println!(
        "The 99.9th-percentile time of a {BLOCK_FRAMES}-frame stereo block at {HIGH_RATE} Hz, in µs, at \
         each Pitch. Sonic takes turns with each row, at {RATE} Hz and Pitch +4.\n"
    );
    let names = SEMITONES.map(|semitones| format!("{semitones:+}"));
    table::head(
        "",
        names
            .iter()
            .map(String::as_str)
            .chain(["Sonic", "Worst / Sonic"]),
    );
    let [high, usual] = [HIGH_RATE, RATE].map(|rate| voices.excerpts(SECONDS, rate, CHANNELS));
    let (high, usual) = (high?, usual?);
    // The singer again, a little earlier, so that Align has a match to follow.
    let side_chain = &voices.excerpts(SECONDS, HIGH_RATE, 1)?[HIGH_RATE as usize / 10..];
    for (name, mut settings) in cases() {
        let (mut times_s, mut sonic_s) = (SEMITONES.map(|_| Vec::new()), Vec::new());
        for _ in 0..ROUNDS {
            for (semitones, times_s) in SEMITONES.into_iter().zip(&mut times_s) {
                settings.pitch = semitones;
                let mut stream = ours::open_beside(HIGH_RATE, CHANNELS, settings, side_chain)?;
                timing::time_each(&mut stream, CHANNELS, &high, times_s);
            }
            timing::time_blocks(
                SONIC,
                Case::new(Task::Pitch(4.0), CHANNELS),
                &usual,
                &mut sonic_s,
            )?;
        }
        let (ours, sonic) = (times_s.map(timing::slowest_us), timing::slowest_us(sonic_s));
        let ratio = ours.into_iter().fold(0.0, f64::max) / sonic;
        let cells = ours.into_iter().chain([sonic]).map(|us| format!("{us:.0}"));
        table::row(name, cells.chain([format!("{ratio:.2}")]));
    }
    Ok(())
}

fn cases() -> [(&'static str, Settings); 9] {
    let with = |mut settings: Settings, change: fn(&mut Settings)| {
        change(&mut settings);
        settings
    };
    let formants = with(Settings::default(), |it| it.keep_formants = true);
    let poly = with(Settings::default(), |it| it.engine = Method::Poly);
    let reshaped = |it: &mut Settings| {
        (it.formant, it.open_quotient) = (12.0, 0.5);
        (it.speed_quotient, it.return_quotient) = (2.0, 2.0);
    };
    let guided = |it: &mut Settings| {
        (it.align, it.match_pitch, it.look_ahead) = (100.0, 100.0, LookAhead::Long);
        (it.follow_side_chain, it.limiter, it.output_gain) = (true, true, 12.0);
        (it.keep_vibrato, it.harmony_tune, it.harmony_vibrato) = (true, 50.0, 50.0);
    };
    let everything = with(with(ours::quintet(Tune::Scale), reshaped), guided);
    let octet = |it: &mut Settings| {
        it.harmony = Harmony::Midi;
        it.midi_voices = [36, 43, 48, 55, 60, 64, 67, 72].map(|key| Some((key, 100)));
    };
    [
        ("Keep Formants", formants),
        ("+ Formant, quotients", with(formants, reshaped)),
        ("Tune, 4 voices", ours::quintet(Tune::Scale)),
        (
            "+ Formant, quotients",
            with(ours::quintet(Tune::Scale), reshaped),
        ),
        ("+ side-chain, Limiter", everything),
        ("+ 8 voices on keys", with(everything, octet)),
        ("Poly", poly),
        ("Poly, Stretch 4", with(poly, |it| it.stretch = 4.0)),
        ("Poly, side-chain", with(poly, guided)),
    ]
}
