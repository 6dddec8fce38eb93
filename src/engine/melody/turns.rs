//! The crests and troughs of a stretch of the pitch contour. Times are counted in its values.

/// The pitch has turned once it has come back this far, which is more than the contour errs by.
const TURN_SEMITONES: f32 = 0.12;
/// A turn lasts for as long as the pitch is within this share of the way to the turns beside it.
const CREST_SHARE: f32 = 0.15;
/// More than the fastest vibrato has in a stretch. Any beyond them are passed over.
const MOST_TURNS: usize = 32;

#[derive(Clone, Copy, Default)]
pub(super) struct Turn {
    pub pitch: f32,
    pub middle: f32,
    pub width: f32,
}

pub(super) struct Turns {
    turns: [Turn; MOST_TURNS],
    len: usize,
}

impl Turns {
    pub fn of(line: &[f32]) -> Self {
        let (mut places, mut len) = ([0; MOST_TURNS], 0);
        let (mut lowest, mut highest, mut is_rising) = (0, 0, None);
        for (index, &pitch) in line.iter().enumerate() {
            if pitch > line[highest] {
                highest = index;
            } else if pitch < line[lowest] {
                lowest = index;
            }
            let place = if is_rising != Some(false) && pitch < line[highest] - TURN_SEMITONES {
                (is_rising, lowest) = (Some(false), index);
                highest
            } else if is_rising != Some(true) && pitch > line[lowest] + TURN_SEMITONES {
                (is_rising, highest) = (Some(true), index);
                lowest
            } else {
                continue;
            };
            // Where the line starts, the pitch has not turned.
            if place > 0 && len < MOST_TURNS {
                places[len] = place;
                len += 1;
            }
        }

        let (places, mut turns) = (&places[..len], [Turn::default(); MOST_TURNS]);
        for (n, (&place, turn)) in places.iter().zip(&mut turns).enumerate() {
            let pitch = line[place];
            let extent = [n.wrapping_sub(1), n + 1]
                .into_iter()
                .filter_map(|other| Some((line[*places.get(other)?] - pitch).abs()))
                .fold(f32::MAX, f32::min);
            let is_near = |other: &&f32| (**other - pitch).abs() < CREST_SHARE * extent;
            let before = line[..place].iter().rev().take_while(is_near).count() as f32;
            let after = line[place + 1..].iter().take_while(is_near).count() as f32;
            *turn = Turn {
                pitch,
                middle: place as f32 + (after - before) / 2.0,
                width: before + after + 1.0,
            };
        }
        Self { turns, len }
    }

    /// In order. Crests and troughs take turns.
    pub fn all(&self) -> &[Turn] {
        &self.turns[..self.len]
    }
}
