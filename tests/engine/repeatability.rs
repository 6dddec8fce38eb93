//! The same audio and settings give the same output, however they are delivered.

use esola::{Harmony, Latency, Resync, Scale, Settings};
use xtask::singer::phrase;

use crate::rig::*;

fn moves() -> Vec<Change> {
    vec![
        (0, settings(0.0, 1.0)),
        (10_007, settings(5.0, 1.0)),
        (10_008, settings(5.5, 1.0)),
        (30_011, settings(-7.0, 1.6)),
        (
            60_013,
            with(|s| (s.pitch, s.stretch, s.mix, s.output_gain) = (12.0, 0.5, 60.0, -3.0)),
        ),
        (90_001, with(|s| s.bypass = true)),
        (100_003, settings(-2.0, 1.0)),
    ]
}

#[test]
fn output_does_not_depend_on_block_size() {
    let voice = phrase(RATE, 1).samples;
    for changes in [
        vec![(0, settings(7.0, 1.0))],
        vec![(0, settings(-5.0, 1.5))],
        moves(),
    ] {
        let output = automate(RATE, &voice, &changes);
        assert!(peak(&difference(&output, &delayed(&voice, latency(RATE)))) > 0.1);
        assert_blocks_do_not_matter(&voice, &changes, &output);
    }
}

#[test]
fn a_render_does_not_depend_on_push_size() {
    const RATE: u32 = 22_050;
    let voice = interleaved(&phrase(RATE, 1).samples, &phrase(RATE, 2).samples);
    for settings in [settings(4.0, 1.5), settings(-5.0, 0.6)] {
        let whole = render_in_pieces(RATE, 2, &voice, settings, usize::MAX);
        assert!(peak(&whole) > 0.3);
        for push in [1, 17, 64, 513] {
            let pieces = render_in_pieces(RATE, 2, &voice, settings, push);
            assert_eq!(
                first_difference(&pieces, &whole),
                None,
                "pushes of {push}, {settings:?}"
            );
        }
    }
}

#[test]
fn a_reset_engine_is_as_good_as_new() {
    let (left, right) = (phrase(RATE, 1).samples, phrase(RATE, 2).samples);
    // Starting and stopping in mid-note leaves no silence in which old state could fade.
    let voice = [&left[20_000..], &right[20_000..]];
    let earlier = scaled(&left[..100_003], -1.0);
    let live = |mut settings: esola::Settings| {
        settings.latency = esola::Latency::Live;
        settings
    };
    for (before, changes) in [
        (settings(9.0, 3.0), vec![(0, settings(-3.0, 1.3))]),
        (settings(9.0, 3.0), moves()),
        (live(kept(9.0, 3.0)), vec![(0, live(kept(-7.0, 0.0)))]),
    ] {
        let mut used = engine(RATE, 2);
        drive(&mut used, &[&earlier, &earlier], &[100], &[(0, before)]);
        used.reset();
        let again = drive(&mut used, &voice, &[256], &changes);
        let fresh = drive(&mut engine(RATE, 2), &voice, &[256], &changes);
        assert_eq!(first_difference(&again.concat(), &fresh.concat()), None);
    }
}

/// Harmony and the grid each have the engine look at every tick, and a control that moves cuts ticks in two.
#[test]
fn what_is_planned_beside_the_lead_does_not_change_it() {
    // The engine rests between the two.
    let (sung, silence) = (&phrase(RATE, 1).samples[..70_000], [0.0; 30_011]);
    let voice = [sung, &silence, &sung[20_000..]].concat();
    for lead in [
        settings(4.0, 1.0),
        settings(-5.0, 1.3),
        kept(-4.0, 0.0),
        kept(5.0, 2.0),
    ] {
        for latency in [Latency::Studio, Latency::Live] {
            let edited = |edit: &dyn Fn(&mut Settings)| {
                let mut settings = lead;
                settings.latency = latency;
                edit(&mut settings);
                settings
            };
            let alone = play(RATE, &voice, edited(&|_| ()));
            let no_key = edited(&|s| s.harmony = Harmony::Midi);
            let muted = edited(&|s| {
                (s.harmony, s.scale) = (Harmony::Intervals, Scale::Major);
                s.voice_1_level = -60.0;
            });
            let states = [
                edited(&|s| s.humanise = 10.0),
                edited(&|s| s.humanise = 90.0),
            ];
            let mut cases = vec![
                vec![(0, no_key)],
                vec![(0, muted)],
                in_turn(&states.repeat(60), 1_001),
            ];
            if lead.stretch == 1.0 {
                cases.push(vec![(0, edited(&|s| s.resync = Resync::Beat))]);
            }
            for (case, changes) in cases.iter().enumerate() {
                let output = automate(RATE, &voice, changes);
                assert_eq!(
                    first_difference(&output, &alone),
                    None,
                    "case {case}, {latency:?}, {lead:?}"
                );
            }
        }
    }
}
