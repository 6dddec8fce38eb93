//! The promises of a build with the `standalone` feature.

use anyhow::Result;
use xtask::probe::{cents_off, level_db};
use xtask::singer::steady_vowel;

use crate::assert_refused;
use crate::rig::{BEATS_PER_S, RATE, Running, Signature, Studio, wait_for, without_devices};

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

/// The voice swells steadily, so its level says which instant is being heard, and leaps at a resync.
fn assert_resyncs_on_the_bar(studio: &Studio, signature: Signature) -> Result<()> {
    /// Two periods.
    const WINDOW: usize = RATE as usize / 75;
    let bar_s = f64::from(signature.0) / BEATS_PER_S;
    let mut voice = steady_vowel(RATE, 150.0, 2.5 * bar_s);
    let frames = voice.len() as f32;
    (voice.iter_mut().zip(0..)).for_each(|(x, n)| *x *= (1.0 + 4.0 * n as f32 / frames) / 5.0);
    let preset = tempfile::Builder::new().suffix(".toml").tempfile()?;
    std::fs::write(&preset, "stretch = 4\nresync = \"Bar\"\n")?;
    let flags = format!("--preset {}", preset.path().display());
    let [output, _] = studio.play(voice, &flags, signature, &[])?;
    let levels: Vec<_> = output.chunks_exact(WINDOW).map(level_db).collect();
    let window_s = WINDOW as f64 / f64::from(RATE);
    let mut leaps_s: Vec<_> = (15..levels.len() - 15)
        .filter(|&index| levels[index + 1] - levels[index - 1] > 2.0)
        .map(|index| (index as f64 + 0.5) * window_s)
        .collect();
    leaps_s.dedup_by(|a, b| *a - *b < 0.1);
    let is_on_a_bar = |(at_s, bar): (&f64, f64)| (at_s - bar * bar_s).abs() < 0.07;
    assert!(
        leaps_s.len() == 2 && leaps_s.iter().zip([1.0, 2.0]).all(is_on_a_bar),
        "{signature:?}: at {leaps_s:?} s, with bars of {bar_s} s"
    );
    Ok(())
}

/// One test, because there is one server.
#[test]
fn through_jack_a_voice_comes_out_shifted_and_faults_are_named() -> Result<()> {
    let Some(studio) = Studio::open()? else {
        return Ok(());
    };
    // A zone, and a key 2 semitones up whose channel is bent by an eighth of its 48.
    let mpe = &[
        [0xb0, 101, 0],
        [0xb0, 100, 6],
        [0xb0, 6, 15],
        [0xe9, 0, 56],
        [0x99, 59, 100],
        [0xe3, 0, 0],
    ];
    for (flags, midi, semitones) in [
        ("--pitch 7", &[][..], 7.0),
        ("--preset octave-down", &[], -12.0),
        ("--tune midi-note", mpe, -4.0_f64),
    ] {
        let sides = studio.play(steady_vowel(RATE, 220.0, 3.0), flags, &(4, 4), midi)?;
        for side in sides {
            let steady = &side[RATE as usize..RATE as usize * 5 / 2];
            let cents = cents_off(steady, RATE, 220.0 * (semitones / 12.0).exp2());
            println!("{flags}: {cents:.2} cents off");
            assert!(cents < 5.0, "{flags}: {cents} cents off");
        }
    }

    for signature in [&(4, 4), &(3, 4), &(6, 8)] {
        assert_resyncs_on_the_bar(&studio, signature)?;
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
