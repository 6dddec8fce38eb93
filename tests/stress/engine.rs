//! The engine alone, which unlike a plugin may be given a block of any size.

use anyhow::{Context, Result};
use esola::{
    Engine, Harmony, Interval, Key, Latency, LookAhead, Method, Repeat, Resync, Scale, Settings,
    Tune, VoiceRange,
};
use fastrand::Rng;
use nice_assert_no_alloc::assert_no_alloc;

use crate::sounds::Sounds;
use crate::{RATES, check, for_each_seed, pick, travel};

const STEPS: usize = 60;

#[test]
fn the_engine_survives_any_block_at_any_rate() -> Result<()> {
    let sounds = Sounds::load()?;
    for_each_seed("engine", |rng, has_harmony| {
        let (usual, any) = (pick(rng, &RATES), rng.u32(8_000..=192_000));
        let (rate, channels) = (pick(rng, &[usual, any]), rng.usize(1..=2));
        let mut engine = Engine::new(rate, channels)?;
        let mut settings = Settings::default();
        for step in 0..STEPS {
            if rng.bool() {
                settings = any_settings(rng, has_harmony);
            }
            let most = pick(rng, &[0, 1, 100, 5_000, 5_000, 40_000]);
            let frames = rng.usize(most / 2..=most);
            let mut audio = sounds.take(rng, channels, frames);
            let side_frames = pick(rng, &[0, frames / 2, frames, frames]);
            let side_chain = sounds.take(rng, channels, side_frames);
            assert_no_alloc(|| {
                if rng.u8(..30) == 0 {
                    engine.reset();
                }
                engine.set(&settings);
                engine.process_with_side_chain(&mut audio, &side_chain);
            });
            check(&audio, has_harmony)
                .with_context(|| format!("step {step}, {rate} Hz, {settings:?}"))?;
        }
        Ok(())
    })
}

fn any_settings(rng: &mut Rng, has_harmony: bool) -> Settings {
    let mut s = Settings::default();
    for (number, min, max) in [
        (&mut s.pitch, -24.0, 24.0),
        (&mut s.stretch, 0.25, 4.0),
        (&mut s.offset, -2000.0, 2000.0),
        (&mut s.mix, 0.0, 100.0),
        (&mut s.output_gain, -24.0, 12.0),
        (&mut s.formant, -12.0, 12.0),
        (&mut s.open_quotient, 0.5, 2.0),
        (&mut s.speed_quotient, 0.5, 2.0),
        (&mut s.return_quotient, 0.5, 2.0),
        (&mut s.vibrato_depth, 0.0, 200.0),
        (&mut s.glide, 0.0, 500.0),
        (&mut s.reference, 400.0, 480.0),
        (&mut s.tune_amount, 0.0, 100.0),
        (&mut s.threshold, -80.0, 0.0),
        (&mut s.lead_level, -60.0, 6.0),
        (&mut s.humanise, 0.0, 100.0),
        (&mut s.harmony_tune, 0.0, 100.0),
        (&mut s.harmony_vibrato, 0.0, 100.0),
        (&mut s.align, 0.0, 100.0),
        (&mut s.match_pitch, 0.0, 100.0),
        (&mut s.voice_1_level, -60.0, 6.0),
        (&mut s.voice_1_pan, -100.0, 100.0),
        (&mut s.voice_1_formant, -12.0, 12.0),
        (&mut s.voice_2_level, -60.0, 6.0),
        (&mut s.voice_2_pan, -100.0, 100.0),
        (&mut s.voice_2_formant, -12.0, 12.0),
        (&mut s.voice_3_level, -60.0, 6.0),
        (&mut s.voice_3_pan, -100.0, 100.0),
        (&mut s.voice_3_formant, -12.0, 12.0),
        (&mut s.voice_4_level, -60.0, 6.0),
        (&mut s.voice_4_pan, -100.0, 100.0),
        (&mut s.voice_4_formant, -12.0, 12.0),
    ] {
        match rng.u8(..20) {
            0 => *number = pick(rng, &[f32::NAN, f32::INFINITY, f32::MIN]),
            1..10 => *number = min + (max - min) * travel(rng) as f32,
            _ => {}
        }
    }
    (s.keep_formants, s.keep_vibrato, s.limiter) = (rng.bool(), rng.bool(), rng.bool());
    s.range = pick(
        rng,
        &[VoiceRange::Any, VoiceRange::Bass, VoiceRange::Soprano],
    );
    let mut rarely = || rng.u8(..8) == 0;
    (s.bypass, s.freeze, s.resync_now) = (rarely(), rarely(), rarely());
    if rarely() {
        s.engine = Method::Poly;
    }
    if rarely() {
        s.look_ahead = pick(rng, &[LookAhead::Short, LookAhead::Medium, LookAhead::Long]);
    }
    s.reverse = rng.u8(..4) == 0;
    if rng.u8(..4) == 0 {
        s.repeat = pick(
            rng,
            &[Repeat::Bar, Repeat::EighthTriplet, Repeat::ThirtySecond],
        );
    }
    s.latency = pick(rng, &[Latency::Studio, Latency::Live]);
    s.resync = pick(
        rng,
        &[Resync::Phrase, Resync::Beat, Resync::Bar, Resync::Manual],
    );
    if rng.bool() {
        s.tune = pick(
            rng,
            &[
                Tune::Scale,
                Tune::Robot,
                Tune::MidiNote,
                Tune::MidiTranspose,
            ],
        );
    }
    s.key = pick(rng, &[Key::C, Key::FSharp, Key::B]);
    s.scale = pick(rng, &[Scale::Chromatic, Scale::Major, Scale::Blues]);
    let is_sparse = rng.bool();
    [
        s.skip_c,
        s.skip_c_sharp,
        s.skip_d,
        s.skip_d_sharp,
        s.skip_e,
        s.skip_f,
        s.skip_f_sharp,
        s.skip_g,
        s.skip_g_sharp,
        s.skip_a,
        s.skip_a_sharp,
        s.skip_b,
    ] = std::array::from_fn(|_| (rng.u8(..8) == 0) != is_sparse);
    (s.follow_midi, s.follow_side_chain) = (rng.bool(), rng.bool());
    s.midi_note = rng.bool().then(|| rng.u8(..));
    if has_harmony {
        s.harmony = pick(rng, &[Harmony::Off, Harmony::Intervals, Harmony::Midi]);
    }
    let intervals = [
        Interval::Off,
        Interval::OctaveDown,
        Interval::SixthDown,
        Interval::Unison,
        Interval::ThirdUp,
        Interval::OctaveUp,
    ];
    [s.voice_1, s.voice_2, s.voice_3, s.voice_4] = std::array::from_fn(|_| pick(rng, &intervals));
    s.midi_voices = std::array::from_fn(|_| rng.bool().then(|| (rng.u8(..), rng.u8(..))));
    s
}
