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

/// A frame of the input, and its frame of the output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Point {
    pub source: u64,
    pub target: u64,
    /// Whether the way there is a pause, which may be waited in or hurried through.
    pub is_pause: bool,
}

impl Point {
    /// A pause is gone through up to this fast, which the analysis can keep up with.
    pub(super) const SKIP_STRETCH_RATIO: f64 = 1.0 / 32.0;

    pub fn new((source, target): (u64, u64)) -> Self {
        Self {
            source,
            target,
            is_pause: false,
        }
    }

    fn frames(self) -> [f64; 2] {
        [self.source as f64, self.target as f64]
    }
}

/// In order, and each within reach of the one before. The first is the start: both first frames,
/// unless the recording comes in later or its beginning is left out.
#[derive(Clone)]
pub(crate) struct Points(Vec<Point>);

impl Default for Points {
    fn default() -> Self {
        Self(vec![Point::new((0, 0))])
    }
}

impl Points {
    pub fn new(points: impl IntoIterator<Item = Point>) -> Result<Self, TimeMapError> {
        let Self(mut kept) = Self::default();
        for (point, next) in points.into_iter().enumerate() {
            let ([source, target], last) = (next.frames(), kept[kept.len() - 1].frames());
            let (taken, given) = (source - last[0], target - last[1]);
            if taken == 0.0 && given == 0.0 {
                continue;
            } else if last == [0.0; 2] && source.min(target) == 0.0 {
                kept[0] = next;
                continue;
            }
            let stretch = (taken >= 0.0 && given >= 0.0).then(|| given / taken);
            // Each end may have been rounded to a frame.
            let is_within = |least: f64, most: f64| {
                given > 0.0
                    && (least * (taken - 1.0) - 1.0..=most * (taken + 1.0) + 1.0).contains(&given)
            };
            let is_reached = match next.is_pause {
                true => taken >= 0.0 && is_within(Point::SKIP_STRETCH_RATIO, f64::INFINITY),
                false => taken > 0.0 && is_within(STRETCHES.start, STRETCHES.end),
            };
            if !is_reached {
                return Err(TimeMapError { point, stretch });
            }
            kept.push(next);
        }
        Ok(Self(kept))
    }

    /// Of points that are known to be such as [`new`](Self::new) takes, with the start first.
    pub(super) fn trusted(points: Vec<Point>) -> Self {
        debug_assert!(Self::new(points.iter().copied()).is_ok());
        match points.is_empty() {
            true => Self::default(),
            false => Self(points),
        }
    }

    #[cfg(any(feature = "cli", test))]
    pub fn all(&self) -> &[Point] {
        &self.0
    }

    /// The frame of the input from which Stretch applies.
    #[cfg(feature = "cli")]
    pub fn end(&self) -> f64 {
        self.0[self.0.len() - 1].source as f64
    }
}

impl TimeMap {
    /// Goes through `points`, and on from the last as this map does.
    pub fn through(self, points: &Points, texture: &Texture, rate: f64) -> Self {
        let (mut spans, mut pins, mut last) = (Vec::new(), Vec::new(), points.0[0].frames());
        for (point, is_pause) in points.0[1..].iter().map(|it| (it.frames(), it.is_pause)) {
            let [taken, given] = [0, 1].map(|side| point[side] - last[side]);
            let [mut frame_in, mut frame_out] = std::mem::replace(&mut last, point);
            if is_pause {
                spans.push(Span::straight(frame_in, frame_out, given / taken));
                continue;
            }
            let runs = texture.runs(frame_in, point[0]);
            let stiff: f64 = runs.iter().filter(|run| run.1).map(|run| run.0).sum();
            let stretches = shared(taken - stiff, stiff, given);
            for (frames, is_stiff) in runs {
                let stretch = stretches[usize::from(is_stiff)];
                spans.push(Span::straight(frame_in, frame_out, stretch));
                (frame_in, frame_out) = (frame_in + frames, frame_out + frames * stretch);
            }
            if given >= LEAST_PIN_GAP_S * rate {
                pins.push(point[0]);
            }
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
