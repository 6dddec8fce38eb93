//! Once made, an engine leaves the heap alone. An allocation here aborts the whole test run.

use std::env;
use std::hint::black_box;
use std::process::Command;

use esola::{Harmony, LookAhead, Scale};
use nice_assert_no_alloc::assert_no_alloc;
use xtask::singer::phrase;

use crate::rig::*;

// The plugin has installed this same allocator already.
#[cfg(not(feature = "plugin"))]
#[global_allocator]
static TRAP: nice_assert_no_alloc::AllocDisabler = nice_assert_no_alloc::AllocDisabler;

#[test]
fn set_process_and_reset_do_not_allocate() {
    let aligned =
        with(|s| (s.align, s.match_pitch, s.look_ahead) = (100.0, 50.0, LookAhead::Short));
    let moves = [
        settings(0.0, 1.0),
        settings(24.0, 4.0),
        settings(-24.0, 0.25),
        with(|s| (s.pitch, s.mix, s.output_gain) = (7.0, 50.0, -6.0)),
        with(|s| s.bypass = true),
        with(|s| (s.threshold, s.limiter, s.output_gain) = (-30.0, true, 12.0)),
        with(|s| (s.harmony, s.scale) = (Harmony::Intervals, Scale::Major)),
        with(|s| (s.harmony, s.midi_voices) = (Harmony::Midi, [Some((60, 100)); 8])),
        settings(-5.0, 1.5),
        aligned,
        aligned,
        aligned,
    ];
    for (rate, block) in [(8_000, 1), (44_100, 64), (96_000, 20_000)] {
        let guide = phrase(rate, 1).samples.repeat(2);
        let mut left = delayed(&guide, frames(rate, 0.05));
        let mut right = scaled(&left, -0.5);
        left[5_000] = f32::NAN;
        let mut engine = engine(rate, 2);
        assert_no_alloc(|| {
            for (n, (left, right)) in left
                .chunks_mut(block)
                .zip(right.chunks_mut(block))
                .enumerate()
            {
                engine.set(&moves[n * block / frames(rate, 0.3) % moves.len()]);
                engine.process_with_side_chain(&mut [left, right], &[&guide[n * block..]]);
                black_box((engine.latency(), engine.tail()));
            }
            engine.reset();
            engine.process(&mut [[0.1; 64]; 2]);
        });
        assert!(peak(&right) > 0.1);
    }
}

/// Without the trap in place, the test above would pass whatever the engine did.
#[test]
fn the_trap_catches_an_allocation() {
    const SPRING: &str = "ESOLA_TEST_SPRING_TRAP";
    if env::var_os(SPRING).is_some() {
        return assert_no_alloc(|| drop(black_box(Box::new(1))));
    }
    // The system may be unable to start a program for another processor by itself.
    let emulator = env::var_os("ESOLA_TEST_EMULATOR");
    let mut line = emulator
        .into_iter()
        .chain([env::current_exe().unwrap().into()]);
    let child = Command::new(line.next().unwrap())
        .args(line)
        .args([
            "--exact",
            "--nocapture",
            "allocation::the_trap_catches_an_allocation",
        ])
        .env(SPRING, "1")
        .env("RUST_BACKTRACE", "0")
        .current_dir(env::temp_dir())
        .output()
        .unwrap();
    let complaint = String::from_utf8_lossy(&child.stderr);
    assert!(
        !child.status.success() && complaint.contains("allocation"),
        "{child:?}"
    );
}
