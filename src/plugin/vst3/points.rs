//! Reads the points that a host sends for each parameter in a block.

use std::ops::Range;

use vst3::ComRef;
use vst3::Steinberg::Vst::{
    IParamValueQueue, IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait, ParamID,
};
use vst3::Steinberg::kResultOk;

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub frame: isize,
    pub travel: f32,
}

/// One parameter's points, in order, without any that are no numbers.
pub(super) struct Points<'a> {
    queue: ComRef<'a, IParamValueQueue>,
    unread: Range<i32>,
    frame: isize,
}

impl Iterator for Points<'_> {
    type Item = Point;

    fn next(&mut self) -> Option<Point> {
        self.unread.find_map(|index| {
            let (mut frame, mut travel) = (0, 0.0);
            // SAFETY: the host's queue is valid during the block.
            let read = unsafe { self.queue.getPoint(index, &mut frame, &mut travel) };
            (read == kResultOk && travel.is_finite()).then(|| {
                self.frame = self.frame.max(frame as isize);
                Point {
                    frame: self.frame,
                    travel: travel.clamp(0.0, 1.0) as f32,
                }
            })
        })
    }
}

pub(super) fn queues(
    changes: Option<ComRef<IParameterChanges>>,
) -> impl Iterator<Item = (ParamID, Points)> {
    changes.into_iter().flat_map(|changes| {
        // SAFETY: the host's list and its queues are valid during the block.
        (0..unsafe { changes.getParameterCount() }).filter_map(move |index| unsafe {
            let queue = ComRef::from_raw(changes.getParameterData(index))?;
            let points = Points {
                queue,
                unread: 0..queue.getPointCount(),
                frame: 0,
            };
            Some((queue.getParameterId(), points))
        })
    })
}
