//! The promises of a build with the `standalone` feature.

use anyhow::Result;
use xtask::probe::cents_off;
use xtask::singer::steady_vowel;

use crate::assert_refused;
use crate::rig::{RATE, Running, Studio, wait_for, without_devices};

#[test]
fn without_a_device_it_says_so_in_one_line() -> Result<()> {
    for (flags, reason) in [
        ("", "no microphone was found"),
        ("--backend native --input nothing", "no microphone"),
        ("--backend jack", "no JACK server is running"),
    ] {
        assert_refused(without_devices(flags).output()?, reason);
    }
    Ok(())
}

/// One test, because there is one server.
#[test]
fn through_jack_a_voice_comes_out_shifted_and_faults_are_named() -> Result<()> {
    let Some(studio) = Studio::open()? else {
        return Ok(());
    };
    for (flags, semitones) in [("--pitch 7", 7.0), ("--preset octave-down", -12.0_f64)] {
        let sides = studio.play(steady_vowel(RATE, 220.0, 3.0), flags)?;
        for side in sides {
            let steady = &side[RATE as usize..RATE as usize * 5 / 2];
            let cents = cents_off(steady, RATE, 220.0 * (semitones / 12.0).exp2());
            println!("{flags}: {cents:.2} cents off");
            assert!(cents < 5.0, "{flags}: {cents} cents off");
        }
    }

    assert_refused(studio.live("--input ?").output()?, "system:capture_1");
    assert_refused(studio.live("--output ?").output()?, "system:playback_1");
    assert_refused(
        studio.live("").env_remove("DISPLAY").output()?,
        "no display",
    );

    let observer = studio.client("observer")?;
    let mut esola = Running(studio.live("").spawn()?);
    for (ours, theirs) in [
        ("esola:input_1", "system:capture_1"),
        ("esola:output_1", "system:playback_1"),
        ("esola:output_2", "system:playback_2"),
    ] {
        wait_for(theirs, || {
            observer
                .port_by_name(ours)?
                .is_connected_to(theirs)
                .ok()?
                .then_some(())
        })?;
    }
    assert_refused(studio.live("").output()?, "already running");
    drop(observer);
    studio.jackd.signal("TERM")?;
    assert_eq!(esola.exit_code()?, Some(1));
    Ok(())
}
