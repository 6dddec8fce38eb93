//! The promises of a build with the `standalone` feature.

use anyhow::Result;
use xtask::band::Band;
use xtask::probe::{cents_off, level_db};
use xtask::singer::{hz_of, steady_vowel};

use crate::assert_refused;
use crate::rig::{
    BEATS_PER_S, Cue, PERIOD, RATE, Running, Signature, Studio, wait_for, without_devices,
};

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

fn set_list(text: &str) -> Result<tempfile::NamedTempFile> {
    let file = tempfile::Builder::new().suffix(".toml").tempfile()?;
    std::fs::write(&file, text)?;
    Ok(file)
}

#[test]
fn a_bad_set_list_is_refused_with_its_line_before_any_device_is_opened() -> Result<()> {
    let list = set_list("[[song]]\nname = 'One'\nkey = 'H'")?;
    for (name, reason) in [
        (
            &*list.path().to_string_lossy(),
            ".toml, line 3: Key must be",
        ),
        ("absent", "there is no set list named \"absent\""),
    ] {
        assert_refused(
            without_devices(&format!("--set-list {name}")).output()?,
            reason,
        );
    }
    Ok(())
}

#[test]
fn a_preset_adds_no_latency_unless_that_is_asked_for() -> Result<()> {
    for (flags, is_held_back) in [
        ("--preset slow-mix", true),
        ("--preset fast-talker", true),
        ("--preset fast-talker --latency studio", false),
        ("--preset slow-mix --engine poly", false),
        ("--preset trio", false),
    ] {
        let said = String::from_utf8(without_devices(flags).output()?.stderr)?;
        assert_eq!(
            said.contains("would add latency"),
            is_held_back,
            "{flags}: {said}"
        );
        assert!(said.contains("no microphone"), "{flags}: {said}");
    }
    Ok(())
}

/// The voice swells steadily, so its level says which instant is being heard, and leaps at a resync.
fn swell(seconds: f64) -> Vec<f32> {
    let mut voice = steady_vowel(RATE, 150.0, seconds);
    let frames = voice.len() as f32;
    (voice.iter_mut().zip(0..)).for_each(|(x, n)| *x *= (1.0 + 4.0 * n as f32 / frames) / 5.0);
    voice
}

fn between(sound: &[f32], from_s: f64, to_s: f64) -> &[f32] {
    let [from, to] = [from_s, to_s].map(|seconds| (seconds * f64::from(RATE)) as usize);
    &sound[from..to]
}

fn assert_survives_any_period(studio: &Studio) -> Result<()> {
    studio.client("setter")?.set_buffer_size(8192)?;
    let cues: [Cue; 2] = [
        (1.2, &|client, _| Ok(client.set_buffer_size(PERIOD)?)),
        (2.2, &|client, _| Ok(client.set_buffer_size(4096)?)),
    ];
    let voice = steady_vowel(RATE, 220.0, 3.4);
    let take = studio.play(voice, "--pitch 12", &(4, 4), &[], &cues)?;
    assert!(take.messages.contains("8192 frames"), "{}", take.messages);
    for side in &take.sides {
        for from_s in [0.7, 1.8, 2.9] {
            let cents = cents_off(between(side, from_s, from_s + 0.4), RATE, 440.0);
            assert!(cents < 5.0, "at {from_s} s: {cents} cents off");
        }
    }
    Ok(studio.client("setter")?.set_buffer_size(PERIOD)?)
}

fn assert_a_locate_resyncs_and_an_xrun_does_not(studio: &Studio) -> Result<()> {
    let preset = tempfile::Builder::new().suffix(".toml").tempfile()?;
    std::fs::write(&preset, "stretch = 4\nresync = \"Manual\"\n")?;
    let cues: [Cue; 2] = [
        (1.0, &|client, esola| {
            // Held until the server has given up on it, and has rolled on by several periods.
            let position = || client.transport().query().ok().map(|now| now.pos.frame());
            esola.signal("STOP")?;
            let until = position().map(|frame| frame + 3 * PERIOD);
            let rolled = wait_for("missed cycles", || (position() >= until).then_some(()));
            esola.signal("CONT")?;
            rolled
        }),
        (1.8, &|client, _| {
            Ok(client.transport().locate(20 * RATE)?)
        }),
    ];
    let (voice, flags) = (swell(2.4), format!("--preset {}", preset.path().display()));
    let take = studio.play(voice.clone(), &flags, &(4, 4), &[], &cues)?;
    let level = |sound, at_s| level_db(between(sound, at_s, at_s + 0.1));
    // A resync at the xrun would give 4 dB more at first, and none at the locate 6 dB less later.
    for (at_s, sung_s) in [(1.6, 0.4), (2.2, 1.9)] {
        let off_db = level(&take.sides[0], at_s) - level(&voice, sung_s);
        println!("at {at_s} s: {off_db:.2} dB off");
        assert!(off_db.abs() < 1.5, "at {at_s} s: {off_db} dB off");
    }
    let reports = take.messages.matches("dropped out").count();
    assert_eq!(reports, 1, "{}", take.messages);
    Ok(())
}

fn assert_resyncs_on_the_bar(studio: &Studio, signature: Signature) -> Result<()> {
    /// Two periods.
    const WINDOW: usize = RATE as usize / 75;
    let bar_s = f64::from(signature.0) / BEATS_PER_S;
    let voice = swell(2.5 * bar_s);
    let preset = tempfile::Builder::new().suffix(".toml").tempfile()?;
    std::fs::write(&preset, "stretch = 4\nresync = \"Bar\"\n")?;
    let flags = format!("--preset {}", preset.path().display());
    let [output, _] = studio.play(voice, &flags, signature, &[], &[])?.sides;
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
    let list = set_list(
        "[[song]]\npitch = 2\n[[song]]\npitch = 3\n[[song]]\npitch = 5\n\
        [[mapping]]\ncontroller = 9\ncontrol = 'Next Song'",
    )?;
    let songs = format!("--set-list {} --output-gain 12", list.path().display());
    for (flags, midi, semitones) in [
        (&*songs, &[][..], 2.0),
        (&songs, &[[0xc0, 1, 0], [0xb0, 9, 127]], 5.0),
        ("--pitch 7", &[], 7.0),
        ("--preset octave-down", &[], -12.0),
        ("--tune midi-note", mpe, -4.0_f64),
    ] {
        let take = studio.play(steady_vowel(RATE, 220.0, 3.0), flags, &(4, 4), midi, &[])?;
        for side in take.sides {
            let steady = &side[RATE as usize..RATE as usize * 5 / 2];
            let cents = cents_off(steady, RATE, 220.0 * (semitones / 12.0).exp2());
            println!("{flags}: {cents:.2} cents off");
            assert!(cents < 5.0, "{flags}: {cents} cents off");
            // The limiter is on, and the flag holds in every song.
            let peak = steady.iter().fold(0.0, |most, x| x.abs().max(most));
            assert!(
                peak < 1.0 && (peak > 0.9) == (flags == songs),
                "{flags}: {peak}"
            );
        }
    }

    // The tape is both the singer and the band here, so the singer keeps to the chord's root. Robot
    // sings that an octave lower, and not Key.
    let guitar = Band::strumming(RATE, &[&[43.0, 50.0, 55.0, 59.0]], 1.0).samples;
    let tape = [guitar, steady_vowel(RATE, hz_of(67.0), 1.0)].concat();
    let take = studio.play(
        tape,
        "--tune robot --side-chain tape:out",
        &(4, 4),
        &[],
        &[],
    )?;
    let cents = cents_off(between(&take.sides[0], 1.4, 1.9), RATE, hz_of(55.0));
    assert!(cents < 5.0, "{cents} cents from the side-chain's root");

    for signature in [&(4, 4), &(3, 4), &(6, 8)] {
        assert_resyncs_on_the_bar(&studio, signature)?;
    }

    assert_a_locate_resyncs_and_an_xrun_does_not(&studio)?;
    assert_survives_any_period(&studio)?;

    assert_refused(studio.live("--midi-input ?").output()?, "JACK MIDI source");
    assert_refused(studio.live("--input ?").output()?, "system:capture_1");
    assert_refused(studio.live("--side-chain 9").output()?, "no capture port 9");
    assert_refused(studio.live("--output ?").output()?, "system:playback_1");
    assert_refused(
        studio.live("").env_remove("DISPLAY").output()?,
        "no display",
    );

    let observer = studio.client("observer")?;
    let mut esola = Running(studio.live("--side-chain").spawn()?);
    for (ours, theirs) in [
        ("esola:input_1", "system:capture_1"),
        ("esola:side_chain", "system:capture_2"),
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
