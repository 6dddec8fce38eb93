//! Thins a dense path of sources and targets down to the few points that a person can edit.

use std::ops::Range;

use super::STRETCHES;
use super::points::{Point, Points};

/// The map strays no further than this from the path. A reader strays more.
const TOLERANCE_S: f64 = 0.002;
/// How far inside the range of Stretch a step is kept, for the rounding of its ends.
const MARGIN_RATIO: f64 = 1.05;

/// Each place is a source and its target, in frames. They may lie before the start of either.
pub(crate) struct Trail {
    tolerance: f64,
    /// The corners so far, each with whether the way there is through a pause.
    corners: Vec<([f64; 2], bool)>,
    /// The newest place, likewise, and the lines from the last corner that pass near all since.
    last: Option<([f64; 2], bool)>,
    slopes: Range<f64>,
}

impl Trail {
    pub fn new(rate: f64) -> Self {
        Self {
            tolerance: TOLERANCE_S * rate,
            corners: Vec::new(),
            last: None,
            slopes: f64::MIN..f64::MAX,
        }
    }

    /// Goes on to a later `place`, or as near to it as Stretch allows, unless it `is_pause`.
    pub fn add(&mut self, [source, target]: [f64; 2], is_pause: bool) {
        let Some(last @ (before, _)) = self.last else {
            self.last = Some(([source, target], false));
            return self.corners.extend(self.last);
        };
        let taken = (source - before[0]).max(0.0);
        let given = (target - before[1]).max(Point::SKIP_STRETCH_RATIO * MARGIN_RATIO * taken);
        let within = given.clamp(
            STRETCHES.start * MARGIN_RATIO * taken,
            STRETCHES.end / MARGIN_RATIO * taken,
        );
        let is_steep = is_pause && within != given;
        let place = [
            before[0] + taken,
            before[1] + if is_steep { given } else { within },
        ];
        if place[1] <= before[1] {
            return;
        }
        let slope =
            |corner: [f64; 2], by: f64| (place[0] + by - corner[0]) / (place[1] - corner[1]);
        let corner = self.corners[self.corners.len() - 1].0;
        let fits = self.slopes.contains(&slope(corner, 0.0)) && is_steep == last.1;
        if !fits && corner != before {
            self.corners.push(last);
            self.slopes = f64::MIN..f64::MAX;
        }
        let corner = self.corners[self.corners.len() - 1].0;
        self.slopes = (self.slopes.start.max(slope(corner, -self.tolerance)))
            ..self.slopes.end.min(slope(corner, self.tolerance));
        self.last = Some((place, is_steep));
    }

    /// The part that lies after both starts, up to the end of a recording of so many `frames`.
    pub fn finish(mut self, frames: u64) -> Points {
        self.corners.extend(self.last);
        let (mut points, end) = (Vec::<Point>::new(), frames as f64);
        let mut add = |[source, target]: [f64; 2], is_pause: bool| {
            let (source, target) = (source.round() as u64, target.round() as u64);
            if points
                .last()
                .is_none_or(|last| target > last.target && (is_pause || source > last.source))
            {
                points.push(Point {
                    source,
                    target,
                    is_pause,
                });
            }
        };
        let mut has_begun = false;
        for &[(from, _), (to, is_pause)] in self.corners.array_windows() {
            if to[0] <= 0.0 || to[1] <= 0.0 || from[0] >= end {
                continue;
            }
            let at = |share: f64| [0, 1].map(|side| from[side] + share * (to[side] - from[side]));
            let share_at = |side: usize, frame: f64| (frame - from[side]) / (to[side] - from[side]);
            if !std::mem::replace(&mut has_begun, true) {
                // Before its first place, a path has its own speed.
                let start = at(share_at(0, 0.0).max(share_at(1, 0.0)).max(0.0));
                add(start.map(|it| it - start[0].min(start[1])), false);
            }
            add(
                if to[0] > end {
                    at(share_at(0, end))
                } else {
                    to
                },
                is_pause,
            );
        }
        Points::trusted(points)
    }
}
