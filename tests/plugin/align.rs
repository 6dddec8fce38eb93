//! Align in a host, with the transport going.

use anyhow::Result;
use xtask::host::{Change, Insert, Layout, Song};
use xtask::probe::sounding_spans_s;
use xtask::singer::Line;

use crate::rig::{RATE, both_in, frames};

const LATENCY_S: f64 = 0.52;

fn both() -> Result<[Box<dyn Insert>; 2]> {
    let controls = [
        ("Look-ahead", "0.5 s"),
        ("Align", "100"),
        ("Match Pitch", "50"),
    ];
    both_in(Layout::from(2).with_side_chain(), &controls)
}

/// Plays a part of a song whose double is 150 ms late in its first half, and as early in its second.
fn play(
    track: &mut dyn Insert,
    from_s: f64,
    to_s: f64,
    block: usize,
    changes: &[Change],
) -> Result<Vec<f32>> {
    let line = Line::new(1, 16);
    let late_s = |index: usize| [0.15, 0.0, -0.15][index.clamp(6, 8) - 6];
    let [double, lead] = [
        line.transposed(0.2).sing(RATE, late_s),
        line.sing(RATE, |_| 0.0),
    ];
    let input =
        [&double, &double, &lead, &lead].map(|it| it[frames(from_s)..frames(to_s)].to_vec());
    track.set_song(Some(Song::new(120.0, (4, 4)).after(from_s)));
    Ok(track.process(&input, block, changes)?.remove(1))
}

/// `output` starts at `from_s` of the song, and these syllables have to be so late in it.
#[track_caller]
fn assert_late(output: &[f32], from_s: f64, syllables: std::ops::Range<usize>, late_s: f64) {
    let spans = sounding_spans_s(output, RATE);
    let starts = Vec::from_iter(spans.iter().map(|it| it.start + from_s - LATENCY_S));
    for want_s in syllables.map(|index| Line::beat_s(index) + late_s) {
        assert!(
            starts.iter().any(|it| (it - want_s).abs() < 0.015),
            "{want_s:.3} is not in {starts:.3?}"
        );
    }
}

#[test]
fn it_finds_its_place_after_each_jump_and_answers_to_automation() -> Result<()> {
    for mut track in both()? {
        assert_late(&play(&mut *track, 0.0, 2.5, 256, &[])?, 0.0, 0..4, 0.0);
        assert_late(&play(&mut *track, 4.6, 7.4, 256, &[])?, 4.6, 10..14, 0.0);
        let off = [Change::new(frames(1.2), "Align", 0)];
        let output = play(&mut *track, 0.7, 3.6, 256, &off)?;
        assert_late(&output, 0.7, 2..4, 0.0);
        assert_late(&output, 0.7, 4..6, 0.15);
    }
    Ok(())
}

#[test]
fn a_bounce_repeats_whatever_was_played_before() -> Result<()> {
    for mut track in both()? {
        let first = play(&mut *track, 0.0, 3.0, 256, &[])?;
        play(&mut *track, 5.0, 6.5, 256, &[])?;
        track.set_song(Some(Song {
            playing: false,
            ..Song::new(120.0, (4, 4))
        }));
        track.process(&vec![vec![0.0; frames(1.5)]; 4], 256, &[])?;
        assert!(
            play(&mut *track, 0.0, 3.0, 100, &[])? == first,
            "{}",
            track.format()
        );
    }
    Ok(())
}
