//! Tells a vibrato from a run of notes, by the turns of the contour: a vibrato's are regular and
//! round, and a short note's is flat. One cycle shows it, also where its centre moves.

use std::ops::Range;

use super::FORESIGHT_S;
use super::turns::{Turn, Turns};
use crate::engine::dsp::rough;
use crate::engine::input::{Input, Voicing};

/// The contour is read as often as it has a value.
pub(super) const STEP_S: f64 = 0.005;
/// 0.7 s: the foresight, and a cycle and a half of the slowest vibrato before the playhead.
pub(super) const VALUES: usize = 140;
/// A voice goes on through a gap of this many values, such as a period of creak.
const GAP_VALUES: usize = 3;
/// From one turn to the next. It is a vibrato of 4 to 8.5 Hz, with room for an uneven one.
const HALF_CYCLE_S: Range<f32> = 0.045..0.131;
/// The same in pitch. Less is a wobble, and more is a change of note.
const EXTENT_SEMITONES: Range<f32> = 0.28..4.6;
/// A sine's turns last for half the time between them, and a run's for over this share.
const FLAT_SHARE: f32 = 0.7;
/// One half cycle of a vibrato is no wider than this times the next, even as it grows.
const EXTENT_RATIO: f32 = 1.8;
/// With no turn in this times the last half cycle, the vibrato has ended. It allows for the time
/// that a turn takes to show.
const OVERDUE_RATIO: f32 = 1.85;

/// A vibrato. Its pitches are in semitones.
#[derive(Clone, Copy)]
pub(super) struct Swing {
    pub centre: f64,
    /// To either side.
    pub depth: f64,
    /// The turns that start and end its nearest whole cycle.
    pub cycle: [f64; 2],
}

/// From one turn to the next.
#[derive(Clone, Copy)]
struct Half {
    centre: f32,
    extent: f32,
}

impl Half {
    /// None unless it could be a vibrato's.
    fn between(from: Turn, to: Turn) -> Option<Self> {
        let (time, extent) = (to.middle - from.middle, (to.pitch - from.pitch).abs());
        (HALF_CYCLE_S.contains(&(time * STEP_S as f32))
            && EXTENT_SEMITONES.contains(&extent)
            && from.width.max(to.width) < FLAT_SHARE * time)
            .then_some(Self {
                centre: (from.pitch + to.pitch) / 2.0,
                extent,
            })
    }

    fn is_like(self, other: Self) -> bool {
        self.extent.max(other.extent) < EXTENT_RATIO * self.extent.min(other.extent)
    }
}

/// The note of a voice on the contour.
pub(super) fn note(input: &Input, voice: Voicing) -> Option<f32> {
    let octaves = rough::log2(input.rate() as f32 / 440.0 / voice.period as f32);
    voice.is_sure.then_some(69.0 + 12.0 * octaves)
}

/// The vibrato that the input has at `position`, by as much of the contour as is known. Its times
/// are in frames.
pub(super) fn at(input: &Input, position: f64) -> Option<Swing> {
    let period = input.analysis.voice_at(position)?.period;
    let (step, end, before) =
        (input.analysis.contour).values_to(position + FORESIGHT_S * input.rate(), period);
    let first = end - (VALUES - 1) as f64 * step;
    let swing = find(((position - first) / step) as f32, |index| {
        note(input, before(VALUES - 1 - index))
    })?;
    let cycle = swing.cycle.map(|index| first + index * step);
    Some(Swing { cycle, ..swing })
}

/// The vibrato at place `now` among the [`VALUES`] of a contour, of which the last is the newest.
pub(super) fn find(now: f32, contour: impl Fn(usize) -> Option<f32>) -> Option<Swing> {
    let mut values = [0.0; VALUES];
    let voiced = read_voice(contour, now, &mut values);
    let (line, now) = (&values[voiced.clone()], now - voiced.start as f32);
    let turns = Turns::of(line);
    let turns = turns.all();
    let ([first, second, _, ..], [.., before_last, last]) = (turns, turns) else {
        return None;
    };
    let is_early = first.middle - now > (second.middle - first.middle) / 2.0;
    let is_overdue =
        line.len() as f32 - last.middle > OVERDUE_RATIO * (last.middle - before_last.middle);
    if is_early || is_overdue && now >= last.middle {
        return None;
    }

    let half = |n: usize| Half::between(*turns.get(n)?, *turns.get(n + 1)?);
    let joins = |&n: &usize| half(n).zip(half(n + 1)).is_some_and(|(a, b)| a.is_like(b));
    let passed = turns.partition_point(|turn| turn.middle <= now);
    let (newest, here) = (turns.len() - 2, passed.clamp(1, turns.len() - 1) - 1);
    let before = (0..here).rev().take_while(joins).count();
    let after = (here..newest).take_while(joins).count();
    // One cycle is a vibrato for as long as it may go on. If it does not, it was an ornament.
    let may_go_on = here + after == newest && voiced.end == VALUES && !is_overdue;
    if before + after + usize::from(may_go_on) < 2 {
        return None;
    }

    let near = here - before.min(1)..here + after.min(1) + 1;
    let mean = |value: fn(Half) -> f32| {
        near.clone().filter_map(half).map(value).sum::<f32>() / near.len() as f32
    };
    let turn = |n: usize| f64::from(turns[near.start + n].middle) + voiced.start as f64;
    Some(Swing {
        cycle: [0, 2].map(turn),
        centre: mean(|half| half.centre).into(),
        depth: (mean(|half| half.extent).max(half(here)?.extent) / 2.0).into(),
    })
}

/// Fills the short gaps in a contour. Returns the values that are one voice with that at `now`.
fn read_voice(
    contour: impl Fn(usize) -> Option<f32>,
    now: f32,
    values: &mut [f32; VALUES],
) -> Range<usize> {
    let (mut voiced, mut gap, mut pitch) = (0..VALUES, GAP_VALUES, 0.0);
    for (index, value) in values.iter_mut().enumerate() {
        match contour(index) {
            Some(voice) => (gap, pitch) = (0, voice),
            None if gap < GAP_VALUES => gap += 1,
            None if index as f32 <= now => voiced.start = index + 1,
            None => {
                voiced.end = index;
                break;
            }
        }
        *value = pitch;
    }
    voiced
}
