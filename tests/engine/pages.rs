//! Once made, an engine touches no page of memory for the first time, which would be a wait for the
//! system on the audio thread. The allocation trap writes out the zeros of each new buffer, so only a
//! release build shows one that is left unwritten.

use std::hint::black_box;

use esola::{Engine, Harmony, LookAhead, Method, Repeat, Settings, Tune};
use xtask::singer::phrase;

use crate::rig::*;

fn page_faults() -> i64 {
    // SAFETY: zeros are a valid `rusage`, which the call fills in.
    unsafe {
        let mut usage = std::mem::zeroed();
        assert_eq!(libc::getrusage(libc::RUSAGE_THREAD, &mut usage), 0);
        usage.ru_minflt + usage.ru_majflt
    }
}

/// Plays every stage for 3 s, with a control that moves in each block. Gives the faults.
fn play_all(engine: &mut Engine, sound: &[f32]) -> i64 {
    let choir = with(|s| {
        (s.harmony, s.midi_voices) = (Harmony::Midi, [Some((48, 100)); 8]);
        (s.keep_formants, s.open_quotient, s.tune) = (true, 1.3, Tune::Scale);
        (s.follow_side_chain, s.limiter, s.threshold) = (true, true, -50.0);
    });
    let states: [Settings; 4] = [
        with(|s| (s.stretch, s.repeat) = (1.5, Repeat::Quarter)),
        choir,
        with(|s| s.engine = Method::Poly),
        with(|s| (s.align, s.match_pitch, s.look_ahead) = (100.0, 50.0, LookAhead::Long)),
    ];
    let before = page_faults();
    for mut state in states {
        for (index, block) in sound.as_chunks::<64>().0.iter().enumerate() {
            state.pitch = (index % 100) as f32 / 10.0 - 12.0;
            engine.set(&state);
            engine.process_with_side_chain(black_box(&mut [*block; 2]), &[block]);
        }
    }
    page_faults() - before
}

#[test]
fn playing_touches_no_new_page() {
    // An emulator has faults of its own.
    if std::env::var_os("ESOLA_TEST_EMULATOR").is_some() {
        return eprintln!("skipped: under an emulator");
    }
    for rate in [48_000, 96_000] {
        let sound = &phrase(rate, 1).samples.repeat(2)[..frames(rate, 3.0)];
        // The first one meets the code and the stack.
        let [mut first, mut second] = [(); 2].map(|()| engine(rate, 2));
        play_all(&mut first, sound);
        assert_eq!(play_all(&mut second, sound), 0, "at {rate} Hz");
    }
}

#[test]
fn a_new_page_is_counted() {
    let (mut room, before) = (Vec::with_capacity(64 << 20), page_faults());
    room.resize(4 << 20, 1u8);
    black_box(&room);
    assert!(page_faults() > before);
}
