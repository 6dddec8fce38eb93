//! Writes a time map that gives the same output when it is read back.

use super::lines::PAUSE;
use crate::cli::rows::VERSION;
use crate::engine::time::map::{Point, Points};

/// `ends` are the frames of the recording and of the output.
pub(crate) fn text_of(points: &Points, (frames, length): (u64, u64), rate: u32) -> String {
    let mut text = format!(
        "# esola time map version {VERSION}\n\
         # Each line is a frame of the take and its frame of the output, at {rate} Hz.\n"
    );
    let mut points = points.all().to_vec();
    // After the last point the take has its own speed, up to the first of the two ends.
    let last = points[points.len() - 1];
    let left = (frames.saturating_sub(last.source)).min(length.saturating_sub(last.target));
    points.extend([(last.source + left, last.target + left), (frames, length)].map(Point::new));
    points.dedup_by_key(|it| (it.source, it.target));
    for Point {
        source,
        target,
        is_pause,
    } in points
    {
        text += &match is_pause {
            true => format!("{source} {target} {PAUSE}\n"),
            false => format!("{source} {target}\n"),
        };
    }
    text
}
