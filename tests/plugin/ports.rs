//! The side-chain and the voices' outputs, in both formats.

use anyhow::Result;
use xtask::band::Band;
use xtask::host::vst3::Vst3Track;
use xtask::host::{Action, Insert, Layout, Track, library_beside_test};
use xtask::probe::{cents_off, level_db};
use xtask::singer::{hz_of, phrase, steady_vowel};

use crate::rig::{RATE, both_in, frames};

const TRIO: [(&str, &str); 5] = [
    ("Harmony", "Intervals"),
    ("Voice 2", "4th Down"),
    ("Voice 4", "Octave Down"),
    ("Humanise", "0"),
    ("Follow Side-chain", "On"),
];

/// The voice on each main channel, and A minor on each of the side-chain.
fn inputs(layout: Layout, voice: &[f32]) -> Vec<Vec<f32>> {
    let seconds = voice.len() as f64 / f64::from(RATE);
    let guitar = Band::strumming(RATE, &[&[45.0, 52.0, 57.0, 60.0, 64.0]], seconds).samples;
    let mut channels = vec![voice.to_vec(); layout.inputs];
    channels.resize(layout.channels(true), guitar);
    channels
}

/// How far the sum of the stereo `outputs` is from `mix`, in dB under it.
fn misfit_db(outputs: &[Vec<f32>], mix: &[Vec<f32>]) -> f64 {
    let mut rest = mix.concat();
    for output in outputs.chunks(2) {
        (rest.iter_mut().zip(output.concat())).for_each(|(rest, x)| *rest -= x);
    }
    level_db(&rest) - level_db(&mix.concat())
}

#[test]
fn the_clap_s_released_layouts_stay_first() -> Result<()> {
    let listed = Track::open_beside_test(RATE, 1)?.layouts()?;
    let want = [
        (0, [2, 2], [1, 1]),
        (1, [1, 1], [1, 1]),
        (2, [1, 2], [1, 1]),
        (3, [2, 2], [2, 1]),
        (4, [1, 1], [2, 1]),
        (5, [1, 2], [2, 1]),
        (6, [2, 2], [2, 5]),
        (7, [1, 2], [2, 5]),
    ];
    assert_eq!(listed, want);
    Ok(())
}

#[test]
fn in_every_layout_the_side_chain_picks_the_third_and_is_never_heard() -> Result<()> {
    let voice = steady_vowel(RATE, hz_of(57.0), 0.6);
    for main in [1.into(), 2.into(), Layout::MONO_TO_STEREO] {
        let layout = main.with_side_chain();
        let controls = [TRIO[0], TRIO[3], TRIO[4], ("Lead Level", "-60")];
        for mut track in both_in(layout, &controls)? {
            let output = track.process(&inputs(layout, &voice), 300, &[])?;
            let off = cents_off(&output[0][frames(0.3)..], RATE, hz_of(60.0));
            assert!(
                off < 3.0,
                "{} in {layout:?}: {off:.1} cents",
                track.format()
            );
        }
        for mut track in both_in(layout, &controls)? {
            let output = track.process(&inputs(layout, &[0.0; 20_000]), 300, &[])?;
            assert!(output.concat().iter().all(|&x| x == 0.0));
        }
    }
    Ok(())
}

#[test]
fn the_five_outputs_add_up_to_the_mix_also_through_the_limiter() -> Result<()> {
    let voice = &phrase(RATE, 1).samples[..frames(1.6)];
    let loud = [("Limiter", "On"), ("Output", "12"), ("Mix", "80")];
    let keys = Vec::from_iter((0..6).map(|n| Action::NoteOn(50 + 3 * n).at(9)));
    for more in [
        &[][..],
        &loud,
        &[("Harmony", "MIDI")],
        &[("Harmony", "Off")],
    ] {
        let whole = Layout::MONO_TO_STEREO.with_side_chain();
        let (split, controls) = (whole.with_voices([true; 4]), [&TRIO, more].concat());
        let keys = &keys[..if more.len() == 1 { 6 } else { 0 }];
        for (mut whole, mut track) in both_in(whole, &controls)?
            .into_iter()
            .zip(both_in(split, &controls)?)
        {
            let mix = whole.process(&inputs(split, voice), 441, keys)?;
            let outputs = track.process(&inputs(split, voice), 256, keys)?;
            let misfit = misfit_db(&outputs, &mix);
            assert!(
                misfit < -100.0,
                "{} with {more:?}: {misfit:.0} dB",
                track.format()
            );
            let sings = outputs[2].iter().any(|x| x.abs() > 0.01);
            assert_eq!(sings, more != [("Harmony", "Off")]);
            assert!(more != loud || outputs.concat().iter().all(|x| x.abs() < 1.0));
        }
    }
    Ok(())
}

#[test]
fn each_output_has_its_voice_after_level_and_pan_and_no_consonant() -> Result<()> {
    let layout = Layout::from(2).with_side_chain().with_voices([true; 4]);
    let mut voice = steady_vowel(RATE, hz_of(57.0), 0.6);
    let mut random = fastrand::Rng::with_seed(0);
    voice.extend((0..frames(0.5)).map(|_| 0.2 * (random.f32() - 0.5)));
    let controls = [&TRIO[..], &[("Lead Level", "-12")]].concat();
    for mut track in both_in(layout, &controls)? {
        let outputs = track.process(&inputs(layout, &voice), 256, &[])?;
        let [vowel, hiss] = [0.3, 0.9].map(|at_s| {
            Vec::from_iter(outputs.iter().map(|it| &it[frames(at_s)..][..frames(0.2)]))
        });
        for (channel, note) in [(0, 57.0), (2, 60.0), (5, 52.0), (9, 45.0)] {
            assert!(
                cents_off(vowel[channel], RATE, hz_of(note)) < 3.0,
                "channel {channel}"
            );
        }
        // Voice 1 is half left, 3 is off and 4 is hard right.
        assert!((level_db(vowel[2]) - level_db(vowel[3]) - 9.5).abs() < 0.1);
        assert!(vowel[6..9].concat().iter().all(|&x| x == 0.0));
        assert!(level_db(hiss[0]) > -32.0 && level_db(&hiss[2..].concat()) < -100.0);
    }
    Ok(())
}

#[test]
fn a_vst3_voice_whose_bus_is_not_active_stays_in_the_main_output() -> Result<()> {
    let voice = &phrase(RATE, 1).samples[..frames(1.2)];
    let play = |voices: [bool; 4]| {
        let layout = Layout::from(2).with_side_chain().with_voices(voices);
        let mut track = Vst3Track::open_beside_test(RATE, layout)?;
        TRIO.iter()
            .try_for_each(|(control, text)| track.type_in(control, text))?;
        track.process(&inputs(layout, voice), 256, &[])
    };
    let (mix, outputs) = (play([false; 4])?, play([false, true, false, false])?);
    let sounds = Vec::from_iter(
        outputs
            .chunks(2)
            .map(|it| it.concat().iter().any(|&x| x != 0.0)),
    );
    assert_eq!(sounds, [true, false, true, false, false]);
    assert!(misfit_db(&outputs, &mix) < -100.0);
    Ok(())
}

/// Ardour would widen a stored track to all the outputs.
#[test]
fn in_ardour_only_the_twin_has_the_voices_outputs() -> Result<()> {
    let (library, plain) = (library_beside_test()?, Layout::from(2));
    let open = |class, host, layout| Vst3Track::open_class(class, host, &library, RATE, layout);
    assert_eq!(open(None, "Cubase", plain)?.buses(), [2, 5]);
    assert_eq!(open(None, "Ardour", plain)?.buses(), [2, 1]);

    let words = [b"ESOL", b"AVoi", b"ceOu", b"tput"].map(|it| u32::from_be_bytes(*it));
    let twin = Some(vst3::uid(words[0], words[1], words[2], words[3]));
    let wide = plain.with_side_chain().with_voices([true; 4]);
    assert!(open(None, "Ardour", wide).is_err());
    assert_eq!(open(twin, "Ardour", wide)?.buses(), [2, 5]);
    Ok(())
}
