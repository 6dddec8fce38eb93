//! Plays a block through its automation and its notes, each on its own frame.
//!
//! A number's points are the ends of straight ramps. The first ramp of a block starts one frame
//! before the block, from where the control stands.

use vst3::ComRef;
use vst3::Steinberg::Vst::{
    Event, IEventList, IEventListTrait, IParamValueQueue, IParamValueQueueTrait, IParameterChanges,
    IParameterChangesTrait,
};
use vst3::Steinberg::kResultOk;

use super::midi::{self, CONTROLLERS, Controller};
use crate::engine::controls::Control;
use crate::keyboard::Message;
use crate::plugin::{Instance, Processor, parameters};

/// A host sends at most one queue for each parameter.
const MOST_LANES: usize = Control::ALL.len() + CONTROLLERS.len();

#[derive(Clone, Copy)]
enum Target {
    Control(Control),
    Controller(&'static Controller),
}

#[derive(Clone, Copy)]
struct Point {
    frame: isize,
    travel: f32,
}

/// One parameter's points, and how far they have been played.
struct Lane<'a> {
    target: Target,
    queue: ComRef<'a, IParamValueQueue>,
    unread: std::ops::Range<i32>,
    from: Point,
    to: Option<Point>,
}

impl<'a> Lane<'a> {
    fn new(queue: ComRef<'a, IParamValueQueue>, processor: &Processor) -> Option<Self> {
        // SAFETY: here and below, the host's lists are valid during the block.
        let (id, count) = unsafe { (queue.getParameterId(), queue.getPointCount()) };
        let (target, travel) = match parameters::find(id) {
            Some(control) => (Target::Control(control), processor.travel(control)),
            None => (Target::Controller(midi::find(id)?), 0.0),
        };
        let mut lane = Self {
            target,
            queue,
            unread: 0..count,
            from: Point { frame: -1, travel },
            to: None,
        };
        lane.read();
        Some(lane)
    }

    fn read(&mut self) {
        self.to = self.unread.find_map(|index| {
            let (mut frame, mut travel) = (0, 0.0);
            // SAFETY: as in `new`.
            let read = unsafe { self.queue.getPoint(index, &mut frame, &mut travel) };
            (read == kResultOk && travel.is_finite()).then_some(Point {
                frame: (frame.max(0) as isize).max(self.from.frame),
                travel: travel.clamp(0.0, 1.0) as f32,
            })
        });
    }

    /// Brings the parameter to frame `now`, and returns the next frame at which it moves. At the
    /// block's `end` it takes all that is left, since some hosts put their last point there.
    fn advance(&mut self, processor: &mut Processor, now: usize, end: usize) -> usize {
        while let Some(to) = self.to.filter(|to| to.frame as usize <= now || now == end) {
            match self.target {
                // The frame before a ramp's end is on the ramp already.
                Target::Control(control)
                    if control.steps() == 0 && to.frame - self.from.frame > 1 =>
                {
                    processor.slide(control, to.travel);
                }
                Target::Control(control) => processor.jump(control, to.travel),
                Target::Controller(controller) => {
                    if let Some(message) = controller.message(to.travel) {
                        processor.take(message);
                    }
                }
            }
            self.from = to;
            self.read();
        }
        let (from, Some(to)) = (self.from, self.to) else {
            return end;
        };
        match self.target {
            Target::Control(control) if control.steps() == 0 && to.travel != from.travel => {
                let share = (now as isize - from.frame) as f32 / (to.frame - from.frame) as f32;
                processor.slide(control, from.travel + share * (to.travel - from.travel));
                (to.frame as usize).min(now.saturating_add(processor.frames_to_slide()))
            }
            _ => to.frame as usize,
        }
    }
}

/// Each note with its frame.
fn notes(list: ComRef<IEventList>) -> impl Iterator<Item = (usize, Message)> {
    // SAFETY: the host's list is valid during the block, and an event may be all zeros.
    (0..unsafe { list.getEventCount() }).filter_map(move |index| unsafe {
        let mut event: Event = std::mem::zeroed();
        (list.getEvent(index, &mut event) == kResultOk).then_some(())?;
        Some((event.sampleOffset.max(0) as usize, midi::message(&event)?))
    })
}

fn queues(
    changes: Option<ComRef<IParameterChanges>>,
) -> impl Iterator<Item = ComRef<IParamValueQueue>> {
    changes.into_iter().flat_map(|changes| {
        // SAFETY: the host's list and its queues are valid during the block.
        (0..unsafe { changes.getParameterCount() })
            .filter_map(move |index| unsafe { ComRef::from_raw(changes.getParameterData(index)) })
    })
}

/// Takes each control to its last point, for a host that sends them before it has activated us.
pub(super) fn settle(instance: &Instance, changes: Option<ComRef<IParameterChanges>>) {
    for queue in queues(changes) {
        let (mut frame, mut travel) = (0, 0.0);
        // SAFETY: the host's queue is valid during the block.
        unsafe {
            if let Some(control) = parameters::find(queue.getParameterId())
                && let last @ 0.. = queue.getPointCount() - 1
                && queue.getPoint(last, &mut frame, &mut travel) == kResultOk
            {
                instance.set(control, travel as f32);
            }
        }
    }
}

pub(super) fn play(
    processor: &mut Processor,
    channels: &mut [&mut [f32]],
    frames: usize,
    changes: Option<ComRef<IParameterChanges>>,
    events: Option<ComRef<IEventList>>,
) {
    let mut found = queues(changes);
    let mut lanes: [_; MOST_LANES] =
        std::array::from_fn(|_| found.find_map(|queue| Lane::new(queue, processor)));
    let mut notes = events.into_iter().flat_map(notes).peekable();
    let mut now = 0;
    loop {
        // Controllers come first, so that a note that shares its frame with All Notes Off sounds.
        let mut next = lanes
            .iter_mut()
            .map_while(Option::as_mut)
            .map(|lane| lane.advance(processor, now, frames))
            .fold(frames, usize::min);
        while let Some((_, message)) = notes.next_if(|&(frame, _)| frame <= now || now == frames) {
            processor.take(message);
        }
        if now == frames {
            return;
        }
        next = notes.peek().map_or(next, |&(frame, _)| frame.min(next));
        processor.play(channels, now..next);
        now = next;
    }
}
