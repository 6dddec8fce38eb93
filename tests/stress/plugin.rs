//! The built CLAP and VST3. A debug build aborts if its audio thread allocates.

use anyhow::{Context, Result};
use fastrand::Rng;
use xtask::host::vst3::Vst3Track;
use xtask::host::{Action, Change, Desk, Insert, LARGEST_BLOCK, Layout, Parameter, Song, Track};

use crate::sounds::Sounds;
use crate::{RATES, check, for_each_seed, pick, travel};

const STEPS: usize = 60;
/// A project with songs and pedals, some of which turn Harmony on.
const GIG: &[u8] = include_bytes!("../fixtures/state-v1-set-list.json");

#[test]
fn the_clap_survives_whatever_a_host_does() -> Result<()> {
    let sounds = Sounds::load()?;
    for_each_seed("CLAP", |rng, has_harmony| {
        let layout = layout(rng);
        let mut track = Track::open_beside_test(pick(rng, &RATES), layout)?;
        let mut states = vec![track.save()?];
        if has_harmony {
            track.restore(&[&(GIG.len() as u64).to_le_bytes(), GIG].concat())?;
        }
        for step in 0..STEPS {
            let mut loads = Vec::new();
            match rng.u8(..20) {
                0 => track = track.restart_at(pick(rng, &RATES))?,
                1 | 2 if track.wants_restart() => track = track.restart()?.0,
                3 => track.reset(),
                4 | 5 => states.push(track.save()?),
                6 | 7 => loads.push(&states[rng.usize(..states.len())][..]),
                8 | 9 => track.song = song(rng),
                _ => {}
            }
            let (block, frames, changes) = stretch_of_song(rng, &track, has_harmony);
            let input = sounds.take(rng, layout.channels(true), frames);
            let output = track.play_while_restoring(&input, block, &changes, &loads)?;
            check(&output, has_harmony).with_context(|| format!("step {step}"))?;
        }
        Ok(())
    })
}

#[test]
fn the_vst3_survives_whatever_a_host_does() -> Result<()> {
    let sounds = Sounds::load()?;
    // Only to list the controls, which the two formats share.
    let clap = Track::open_beside_test(RATES[0], 1)?;
    for_each_seed("VST3", |rng, has_harmony| {
        let layout = layout(rng);
        let mut track = Vst3Track::open_beside_test(pick(rng, &RATES), layout)?;
        let mut states = vec![track.desk.save()?];
        if has_harmony {
            track.desk.restore(GIG)?;
        }
        for step in 0..STEPS {
            match rng.u8(..10) {
                0 => states.push(track.desk.save()?),
                1 => track.desk.restore(&states[rng.usize(..states.len())])?,
                2 => track.set_song(song(rng)),
                _ => {}
            }
            let (block, frames, mut changes) = stretch_of_song(rng, &clap, has_harmony);
            let input = sounds.take(rng, layout.channels(true), frames);
            let output = if frames > 0 && rng.u8(..4) == 0 {
                // Corners may lie beyond the audio, so that it ends in mid-ramp.
                let corners = [0, 1, 2, 3].map(|n| (n * frames + rng.usize(..frames)) / 3 + n);
                let control = &parameter(rng, &clap, has_harmony).name;
                track.sweep(
                    &input,
                    block,
                    control,
                    &corners.map(|frame| (frame, travel(rng))),
                )?
            } else {
                changes.retain(|change| {
                    !matches!(
                        change.action,
                        Action::Choke(_) | Action::Tempo(_) | Action::Modulate(..)
                    )
                });
                track.process(&input, block, &changes)?
            };
            check(&output, has_harmony).with_context(|| format!("step {step}"))?;
        }
        assert_eq!(track.desk.told().record().offences, [""; 0]);
        Ok(())
    })
}

fn layout(rng: &mut Rng) -> Layout {
    let main = pick(rng, &[1.into(), 2.into(), Layout::MONO_TO_STEREO]);
    let voices = [(); 4].map(|()| rng.bool() && main.outputs == 2);
    pick(
        rng,
        &[
            main,
            main.with_side_chain(),
            main.with_side_chain().with_voices(voices),
        ],
    )
}

/// A block size, a number of frames, and what happens during them.
fn stretch_of_song(rng: &mut Rng, track: &Track, has_harmony: bool) -> (usize, usize, Vec<Change>) {
    let any = rng.usize(1..=LARGEST_BLOCK);
    let block = pick(rng, &[1, 2, 17, 64, 512, LARGEST_BLOCK, any, any]);
    let most = pick(rng, &[0, 1, 300, 5_000, 20_000, 20_000]);
    let frames = rng.usize(most / 2..=most).min(block * 1_000);
    let count = pick(rng, &[0, 1, 3, 3, 10, 30, 30, 3_000]);
    let changes = (0..count)
        .map(|_| action(rng, track, has_harmony).at(rng.usize(..frames.max(1))))
        .collect();
    (block, frames, changes)
}

fn song(rng: &mut Rng) -> Option<Song> {
    let signature = (rng.u16(1..13), pick(rng, &[2, 4, 8, 16]));
    let mut song = Song::new(tempo(rng), signature).after(rng.f64() * 1_000.0 - 10.0);
    song.playing = rng.u8(..4) > 0;
    (rng.u8(..4) > 0).then_some(song)
}

fn tempo(rng: &mut Rng) -> f64 {
    10.0 + 990.0 * travel(rng)
}

fn parameter<'a>(rng: &mut Rng, track: &'a Track, has_harmony: bool) -> &'a Parameter {
    let all = track.parameters();
    std::iter::repeat_with(|| &all[rng.usize(..all.len())])
        .find(|parameter| has_harmony || parameter.name != "Harmony")
        .unwrap()
}

fn action(rng: &mut Rng, track: &Track, has_harmony: bool) -> Action {
    let Parameter {
        name,
        range,
        default,
        ..
    } = parameter(rng, track, has_harmony);
    match rng.u8(..24) {
        0 => Action::NoteOn(rng.u8(..128)),
        1 => Action::NoteOff(rng.u8(..128)),
        2 => Action::Choke(rng.bool().then(|| rng.u8(..128))),
        3 => Action::Midi([rng.u8(128..), rng.u8(..128), rng.u8(..128)]),
        4 if track.song.is_some() => Action::Tempo(tempo(rng)),
        5 => Action::Modulate(name.clone(), rng.f64() - 0.5),
        // Or most of a harmony's controls would never be heard.
        6 if has_harmony => Action::Set("Harmony".to_owned(), f64::from(rng.u8(1..=2))),
        // Or Bypass, Look-ahead and Poly would hide the rest for most of the time.
        6..12 => Action::Set(name.clone(), *default),
        20 => Action::Express(rng.u8(..128), 240.0 * travel(rng) - 120.0),
        // Bend ranges and zones, which take several messages that chance would never line up.
        21 | 22 => {
            let any = rng.u8(..128);
            let [number, value] = pick(rng, &[[101, 0], [100, 0], [100, 6], [6, any]]);
            Action::Midi([pick(rng, &[0xb0, 0xb1, 0xbf]), number, value])
        }
        // What the set list listens to.
        23 => {
            let (song, pedal) = ([0xc0, rng.u8(..4), 0], pick(rng, &[11, 64, 80, 81]));
            let (pedal, back) = ([0xb0, pedal, rng.u8(..128)], [0x99, 36, 100]);
            Action::Midi(pick(rng, &[song, pedal, back]))
        }
        _ => Action::Set(name.clone(), range.end() * travel(rng)),
    }
}
