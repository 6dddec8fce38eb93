//! Time maps and pitch maps, in Rubber Band's formats: on each line a place in the recording, and
//! where it goes or by how many semitones it is shifted.

mod lines;
#[cfg(test)]
mod tests;
mod writing;

use std::path::Path;

use anyhow::{Context, Result};

use super::rows::{Fault, MOST_BYTES};
use super::time;
use crate::engine::controls::Control;
use crate::engine::offline::automation::{Breakpoint, LONGEST_S, as_typed};
use crate::engine::time::map::{Point, Points};
use crate::system::text_file;
use lines::{Line, Words};
pub(super) use writing::text_of;

/// A bare number with decimals may be meant as seconds, unless the map has one of at least this
/// size, which would be over two hours.
const SURELY_FRAMES: f64 = 8_000.0;
/// The longest time, at more than the highest rate.
const MOST_FRAMES: f64 = 1e6 * LONGEST_S;
/// A map that ends within this many frames was most likely meant in seconds.
const FEWEST_FRAMES: u64 = 400;

/// In a recording whose rate is not known yet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Place {
    Frame(u64),
    Seconds(f64),
}

impl Place {
    fn frame(self, rate: u32) -> u64 {
        match self {
            Self::Frame(frame) => frame,
            Self::Seconds(seconds) => (seconds * f64::from(rate)).round() as u64,
        }
    }
}

/// Each row has its line, counted from 1.
#[derive(Debug, PartialEq)]
pub(crate) struct Map<T> {
    name: String,
    rows: Vec<(usize, Place, T)>,
    /// The lines that end a pause.
    pauses: Vec<usize>,
}

/// What follows the place on a line.
pub(crate) trait Value: Sized {
    const WORDS: Words;
    /// `are_frames` if no bare number of the file can be anything else.
    fn parse(cell: &str, are_frames: bool) -> Result<Self, String>;
}

impl Value for Place {
    const WORDS: Words = Words {
        format: "time map",
        value: "target",
        example: "52000",
    };

    fn parse(cell: &str, are_frames: bool) -> Result<Self, String> {
        let text = cell.replace(',', ".");
        let Ok(number) = text.parse::<f64>() else {
            return time::seconds(&text).map(Self::Seconds).map_err(|_| {
                format!(
                    "{cell:?} is neither a frame, such as 72000, nor a time, such as 1.5s or 0:01.5"
                )
            });
        };
        let may_be_grouped = text.split_once('.').is_some_and(|(before, after)| {
            let is_group = after.len() == 3 && after.bytes().all(|it| it.is_ascii_digit());
            before.len() <= 3 && is_group && !before.starts_with('0')
        });
        if !(0.0..=MOST_FRAMES).contains(&number) {
            Err(format!(
                "a frame must be from 0 to {MOST_FRAMES}, not {cell:?}"
            ))
        } else if number != 0.0 && text.contains('.') && (!are_frames || may_be_grouped) {
            Err(format!(
                "{cell:?} is ambiguous; write {text}s for seconds, or a frame as digits alone"
            ))
        } else {
            Ok(Self::Frame(number.round() as u64))
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Semitones(f64);

impl Value for Semitones {
    const WORDS: Words = Words {
        format: "pitch map",
        value: "semitones",
        example: "-2",
    };

    fn parse(cell: &str, _: bool) -> Result<Self, String> {
        let text = cell.replace(',', ".").replace('\u{2212}', "-");
        let number = text.strip_suffix("st").unwrap_or(&text).trim().parse();
        let number = number.ok().filter(|it: &f64| it.is_finite());
        (number.map(Self)).ok_or_else(|| format!("{cell:?} is not a number of semitones"))
    }
}

impl<T: Value> Map<T> {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let bytes = text_file::read_bytes(path, MOST_BYTES)
            .with_context(|| format!("cannot read {name}"))?;
        let map = Self::parse(&bytes).map_err(|fault| fault.of(&name))?;
        Ok(Self { name, ..map })
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, Fault> {
        let text = text_file::decode(bytes);
        Self::read(&text).map_err(|fault| fault.with_hint(&text))
    }

    fn read(text: &str) -> Result<Self, Fault> {
        let pairs = lines::pairs(text, T::WORDS)?;
        let mut numbers = pairs.iter().flat_map(|it| &it.cells);
        let is_large = |it: f64| it >= SURELY_FRAMES;
        let are_frames = numbers.any(|cell| cell.replace(',', ".").parse().is_ok_and(is_large));
        let row = |it: &Line| {
            let (line, [place, value]) = (it.number, &it.cells);
            let fault = |message| Fault { line, message };
            let place = Place::parse(place, are_frames).map_err(fault)?;
            Ok((line, place, T::parse(value, are_frames).map_err(fault)?))
        };
        Ok(Self {
            name: String::new(),
            pauses: pairs
                .iter()
                .filter(|it| it.is_pause)
                .map(|it| it.number)
                .collect(),
            rows: pairs.iter().map(row).collect::<Result<_, _>>()?,
        })
    }

    /// What looks like a mistake, for a recording of so many `frames`.
    pub(super) fn warning(&self, rate: u32, frames: Option<u64>) -> Option<String> {
        let (name, &(_, last, _)) = (&self.name, self.rows.last()?);
        if let Place::Frame(frame @ 1..FEWEST_FRAMES) = last {
            return Some(format!(
                "warning: {name} ends at frame {frame}; for seconds, write {frame}s"
            ));
        }
        let (line, ..) =
            (self.rows.iter()).find(|row| frames.is_some_and(|it| row.1.frame(rate) > it))?;
        Some(format!(
            "warning: {name}, line {line}: it lies past the end of the recording"
        ))
    }

    fn fault(&self, row: usize, message: String) -> anyhow::Error {
        let line = self.rows[row].0;
        Fault { line, message }.of(&self.name)
    }
}

impl Map<Place> {
    /// In a recording of so many `frames`. A last point that goes to its very end in no time, or stays
    /// there, gives the output's length instead.
    pub fn points(&self, rate: u32, frames: Option<u64>) -> Result<(Points, Option<u64>)> {
        let point = |&(line, source, target): &(_, Place, Place)| Point {
            is_pause: self.pauses.binary_search(&line).is_ok(),
            ..Point::new((source.frame(rate), target.frame(rate)))
        };
        let mut points: Vec<_> = self.rows.iter().map(point).collect();
        let length = match points[..] {
            [.., before, last] if Some(last.source) == frames => {
                let stays = last.source == before.source && last.target > before.target;
                let cuts = last.target == before.target && last.source > before.source;
                points.pop_if(|_| stays || cuts).map(|last| last.target)
            }
            _ => None,
        };
        let points = Points::new(points)
            .map_err(|error| self.fault(error.point, format!("the point {}", error.cause())))?;
        Ok((points, length))
    }
}

impl Map<Semitones> {
    /// A curve that starts at `pitch`, and steps to that plus each row's value.
    pub fn curve(&self, rate: u32, pitch: f32) -> Result<Vec<Breakpoint>> {
        let (pitch, (least, most)) = (as_typed(pitch), Control::Pitch.spec().range());
        let (mut curve, mut last) = (
            Vec::new(),
            Breakpoint {
                time_s: 0.0,
                value: pitch,
            },
        );
        for (row, &(_, place, Semitones(semitones))) in self.rows.iter().enumerate() {
            let (time_s, value) = (
                place.frame(rate) as f64 / f64::from(rate),
                pitch + semitones,
            );
            if time_s < last.time_s {
                return Err(self.fault(
                    row,
                    "the point runs backwards from the point before".to_owned(),
                ));
            } else if !(least..=most).contains(&(value as f32)) {
                let expected = Control::Pitch.expected();
                return Err(self.fault(
                    row,
                    format!("it needs a pitch of {value}, and Pitch must be {expected}"),
                ));
            }
            let next = Breakpoint { time_s, value };
            curve.extend([Breakpoint { time_s, ..last }, next]);
            last = next;
        }
        Ok(curve)
    }
}
