//! The frequency map, and what makes one valid.

use std::fmt;
use std::str::FromStr;

use super::CONTOUR_HZ;

/// The fastest movement that a contour can hold.
const TOP_HZ: f64 = CONTOUR_HZ / 2.0;

/// How fast each movement of the pitch should come out, for how fast it goes in.
///
/// The map runs in straight lines from 0:0 through its points, and on at a slope of 1.
///
/// ```
/// use esola::{ContourFinder, ContourMap, Renderer, Settings};
///
/// # let voice: Vec<f32> = (0..48_000).map(|n| (n as f32 * 0.02).sin() * 0.5).collect();
/// let mut finder = ContourFinder::new(48_000, 1)?;
/// finder.push(&voice);
/// let contour = finder.finish();
///
/// // Bends under 2 Hz slow down with the stretch; vibrato, from 4 Hz up, keeps its rate.
/// let map = ContourMap::new(&[(2.0, 1.0), (4.0, 4.0)])?;
/// assert_eq!(map.apply(&contour, 2.0).len(), 2 * contour.len());
///
/// let mut settings = Settings::default();
/// settings.stretch = 2.0;
/// let mut renderer = Renderer::new(48_000, 1, &settings)?;
/// renderer.map_contour(&contour, &map);
/// let mut output = Vec::new();
/// renderer.push(&voice, &mut output);
/// renderer.finish(&mut output);
/// assert_eq!(output.len(), 96_000);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ContourMap {
    /// Input and output frequency in Hz, both rising from zero.
    points: Vec<[f64; 2]>,
}

impl ContourMap {
    /// Takes pairs of input and output frequency, in Hz. Both must rise, and be at most 50 Hz.
    /// The same can be parsed from text such as `2:1,4:4`.
    pub fn new(points: &[(f64, f64)]) -> Result<Self, ContourMapError> {
        if points.is_empty() {
            return Err(ContourMapError::Empty);
        }
        let mut map = vec![[0.0; 2]];
        for &(from, to) in points.strip_prefix(&[(0.0, 0.0)]).unwrap_or(points) {
            if ![from, to].iter().all(|hz| (0.0..=TOP_HZ).contains(hz)) {
                return Err(ContourMapError::OutOfRange(from, to));
            }
            let last = map[map.len() - 1];
            if from <= last[0] || to <= last[1] {
                return Err(ContourMapError::NotRising(from, to));
            }
            map.push([from, to]);
        }
        Ok(Self { points: map })
    }

    pub(super) fn output_hz(&self, input_hz: f64) -> f64 {
        self.look_up(input_hz, 0, 1)
    }

    pub(super) fn input_hz(&self, output_hz: f64) -> f64 {
        self.look_up(output_hz, 1, 0)
    }

    fn look_up(&self, hz: f64, from: usize, to: usize) -> f64 {
        let index = self.points[1..].partition_point(|point| point[from] <= hz);
        let start = self.points[index];
        let rise = self.points.get(index + 1).map_or(hz - start[from], |end| {
            (hz - start[from]) / (end[from] - start[from]) * (end[to] - start[to])
        });
        start[to] + rise
    }
}

impl FromStr for ContourMap {
    type Err = ContourMapError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let pair = |text: &str| {
            let (from, to) = text.split_once(':')?;
            Some((from.trim().parse().ok()?, to.trim().parse().ok()?))
        };
        let points = text
            .trim()
            .split_terminator(',')
            .map(|text| pair(text).ok_or_else(|| ContourMapError::NotAPoint(text.into())));
        Self::new(&points.collect::<Result<Vec<_>, _>>()?)
    }
}

/// Why some points do not make a [`ContourMap`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ContourMapError {
    /// There are no points.
    Empty,
    /// This text is not two numbers with a colon between them.
    NotAPoint(String),
    /// This point has a frequency outside 0 to 50 Hz.
    OutOfRange(f64, f64),
    /// This point is not above the one before it in both frequencies.
    NotRising(f64, f64),
}

impl fmt::Display for ContourMapError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => write!(f, "the map needs at least one point, such as 4:4"),
            Self::NotAPoint(text) => write!(f, "{text:?} is not a point in Hz, such as 2:1"),
            Self::OutOfRange(from, to) => {
                write!(f, "{from}:{to} is outside 0 to {TOP_HZ} Hz")
            }
            Self::NotRising(from, to) => write!(
                f,
                "both frequencies must rise from each point to the next, starting at 0:0, and at {from}:{to} they do not"
            ),
        }
    }
}

impl std::error::Error for ContourMapError {}
