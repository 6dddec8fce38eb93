//! Takes a map through fixed points, each a frame of the input and its frame of the output.

use std::fmt;

use super::texture::Texture;
use super::{STRETCHES, Span, TimeMap};

/// Vowels alone are shortened down to this. Any shorter, and they are lost between their consonants.
const SHORTEST_VOWEL_RATIO: f64 = 1.0 / 3.0;
/// A point that follows another sooner than this marks no syllable, and the splices are left free.
const LEAST_PIN_GAP_S: f64 = 0.04;

/// A point of a time map that cannot be reached from the one before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeMapError {
    /// Its index, from 0.
    pub point: usize,
    /// What it would take. None if it goes backwards.
    stretch: Option<f64>,
}

impl TimeMapError {
    /// What is wrong with it.
    pub(crate) fn cause(&self) -> String {
        let (from, least, most) = (
            ["the start", "the point before"][self.point.min(1)],
            STRETCHES.start,
            STRETCHES.end,
        );
        match self.stretch {
            None => format!("runs backwards from {from}"),
            Some(f64::INFINITY) => format!("has the same source as {from}, but another target"),
            Some(stretch) => format!(
                "needs a stretch of {stretch:.3} from {from}, and Stretch must be from {least} to \
                 {most}"
            ),
        }
    }
}

impl fmt::Display for TimeMapError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "point {} of the time map {}", self.point, self.cause())
    }
}

impl std::error::Error for TimeMapError {}

/// In order, and each within reach of the one before. The start goes without saying.
#[derive(Clone, Default)]
pub(crate) struct Points(Vec<[f64; 2]>);

impl Points {
    pub fn new(points: &[(u64, u64)]) -> Result<Self, TimeMapError> {
        let (mut kept, mut last) = (Vec::new(), [0.0; 2]);
        for (point, &(source, target)) in points.iter().enumerate() {
            let next = [source as f64, target as f64];
            let (taken, given) = (next[0] - last[0], next[1] - last[1]);
            if next == last {
                continue;
            }
            let stretch = (taken >= 0.0 && given >= 0.0).then(|| given / taken);
            // Each end may have been rounded to a frame.
            let reach = STRETCHES.start * (taken - 1.0) - 1.0..=STRETCHES.end * (taken + 1.0) + 1.0;
            if taken <= 0.0 || given <= 0.0 || !reach.contains(&given) {
                return Err(TimeMapError { point, stretch });
            }
            kept.push(next);
            last = next;
        }
        Ok(Self(kept))
    }

    /// The frame of the input from which Stretch applies.
    #[cfg(feature = "cli")]
    pub fn end(&self) -> f64 {
        self.0.last().map_or(0.0, |point| point[0])
    }
}

impl TimeMap {
    /// Goes through `points`, and on from the last as this map does.
    pub fn through(self, points: &Points, texture: &Texture, rate: f64) -> Self {
        let (mut spans, mut pins, mut last) = (Vec::new(), Vec::new(), [0.0; 2]);
        for &point in &points.0 {
            let runs = texture.runs(last[0], point[0]);
            let stiff: f64 = runs.iter().filter(|run| run.1).map(|run| run.0).sum();
            let stretches = shared(point[0] - last[0] - stiff, stiff, point[1] - last[1]);
            let [mut frame_in, mut frame_out] = last;
            for (frames, is_stiff) in runs {
                let stretch = stretches[usize::from(is_stiff)];
                spans.push(Span::straight(frame_in, frame_out, stretch));
                (frame_in, frame_out) = (frame_in + frames, frame_out + frames * stretch);
            }
            if point[1] - last[1] >= LEAST_PIN_GAP_S * rate {
                pins.push(point[0]);
            }
            last = point;
        }
        let first = self.span_from(last[0]);
        let later = self.spans.iter().filter(|span| span.frame_in > last[0]);
        spans.extend([&first].into_iter().chain(later).map(|span| Span {
            frame_out: span.frame_out - first.frame_out + last[1],
            ..*span
        }));
        Self { spans, pins }
    }
}

/// The stretches of so many `supple` and `stiff` frames, which have to come to a `length`.
fn shared(supple: f64, stiff: f64, length: f64) -> [f64; 2] {
    let shortest = SHORTEST_VOWEL_RATIO * supple + stiff;
    if supple == 0.0 || stiff == 0.0 {
        [length / (supple + stiff); 2]
    } else if length > STRETCHES.end * supple + stiff {
        [STRETCHES.end, (length - STRETCHES.end * supple) / stiff]
    } else if length >= shortest {
        [(length - stiff) / supple, 1.0]
    } else {
        let share = (shortest - length) / (shortest - STRETCHES.start * (supple + stiff));
        [SHORTEST_VOWEL_RATIO, 1.0].map(|from| from + share * (STRETCHES.start - from))
    }
}
