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

    /// The part that lies within both a recording and an output, which have so many frames. Before
    /// its first place and after its last, a path has its own speed.
    pub fn finish(mut self, frames: [u64; 2]) -> Points {
        self.corners.extend(self.last);
        let (Some(&(first, _)), Some((last, _))) = (self.corners.first(), self.last) else {
            return Points::default();
        };
        let ends = frames.map(|it| it as f64);
        let beyond = ends[0] + ends[1] + first.into_iter().chain(last).map(f64::abs).sum::<f64>();
        self.corners.insert(0, (first.map(|it| it - beyond), false));
        self.corners.push((last.map(|it| it + beyond), false));

        let mut points = Vec::<Point>::new();
        for &[(from, _), (to, is_pause)] in self.corners.array_windows() {
            let share_at = |side: usize, frame: f64| (frame - from[side]) / (to[side] - from[side]);
            let start = share_at(0, 0.0).max(share_at(1, 0.0)).max(0.0);
            let end = share_at(0, ends[0]).min(share_at(1, ends[1])).min(1.0);
            if start >= end {
                continue;
            }
            let point = |share: f64, is_pause| {
                let [source, target] = [0, 1]
                    .map(|side| (from[side] + share * (to[side] - from[side])).round() as u64);
                Point {
                    source,
                    target,
                    is_pause,
                }
            };
            let (next, last) = (point(end, is_pause), points.last().copied());
            points.extend(last.is_none().then(|| point(start, false)));
            let last = points[points.len() - 1];
            if next.target > last.target && (is_pause || next.source > last.source) {
                points.push(next);
            }
        }
        Points::trusted(points)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::time::map::{Breakpoint, Texture, TimeMap};

    const RATE: f64 = 8_000.0;
    const HOP: f64 = 80.0;

    #[test]
    fn any_path_gives_points_that_can_be_read_back_and_stay_near_it() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (mut trail, mut places) = (Trail::new(RATE), Vec::new());
            let (mut source, mut speed) = ((random.f64() - 0.5) * 8_000.0, 1.0);
            for hop in 0..random.u32(1..300) {
                if random.u8(..10) == 0 {
                    speed = [0.0, 0.4, 1.0, 1.0, 1.03, 2.5, 17.0][random.usize(..7)];
                }
                source += speed * HOP;
                places.push([source, f64::from(hop) * HOP - 30.0]);
                trail.add(places[places.len() - 1], !(0.3..3.0).contains(&speed));
            }
            let frames = [0; 2].map(|_| random.u64(..40_000));
            let points = trail.finish(frames);
            assert!(
                Points::new(points.all().iter().copied()).is_ok(),
                "seed {seed}"
            );
            let is_within = |it: &Point| it.source <= frames[0] && it.target <= frames[1];
            assert!(points.all().iter().all(is_within), "seed {seed}");

            let steady = [Breakpoint {
                time_s: 0.0,
                value: 1.0,
            }];
            let map = TimeMap::new(&steady, RATE).through(&points, &Texture::default(), RATE);
            let is_played =
                |it: &[f64; 2]| (0..2).all(|side| (1.0..frames[side] as f64).contains(&it[side]));
            for [source, target] in places.into_iter().filter(is_played) {
                let error = (map.input_at(target).0 - source).abs();
                // A corner's target is rounded, which in a skip is many frames of the source.
                assert!(error <= TOLERANCE_S * RATE + 10.0, "seed {seed}: {error}");
            }
        }
    }
}
