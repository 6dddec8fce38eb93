//! Plays a block through its automation and its notes, each on its own frame.
//!
//! A number's points are the ends of straight ramps. The first ramp of a block starts one frame
//! before the block, from where the control stands.

use vst3::ComRef;
use vst3::Steinberg::Vst::{
    Event, IEventList, IEventListTrait, IParamValueQueueTrait, IParameterChanges,
    IParameterChangesTrait,
};
use vst3::Steinberg::kResultOk;

use super::entries::Entries;
use super::midi::{self, Controller};
use super::points::{Point, Points, queues};
use crate::engine::controls::Control;
use crate::keyboard::Message;
use crate::plugin::buffers::Buffers;
use crate::plugin::{Instance, Processor, parameters};

/// A host sends at most one queue for each parameter.
const MOST_LANES: usize = Control::ALL.len() + Controller::PLAIN_COUNT;
/// Most blocks have no more, and need not clear the room for them all.
const FEW_LANES: usize = 8;

#[derive(Clone, Copy)]
enum Target {
    Control(Control),
    Controller(Controller),
}

/// One parameter's points, and how far they have been played.
struct Lane<'a> {
    target: Target,
    points: Points<'a>,
    from: Point,
    to: Option<Point>,
}

impl<'a> Lane<'a> {
    /// It starts from `travel`.
    fn new(target: Target, travel: f32, mut points: Points<'a>) -> Self {
        Self {
            target,
            from: Point { frame: -1, travel },
            to: points.next(),
            points,
        }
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
                // The host passes what we report on to the controller, on its main thread. With the
                // editor closed, that is the one chance to announce a new latency.
                Target::Control(control) if !control.spec().automatable => {
                    processor.jump_and_tell(control, to.travel);
                }
                Target::Control(control) => processor.jump(control, to.travel),
                Target::Controller(controller) => match controller.message(to.travel) {
                    // A host may hand back the program that it stored, over the project's own sound.
                    Some(Message::Program(song)) if processor.song() == Some(song.into()) => {}
                    Some(message) => processor.take(message),
                    None => {}
                },
            }
            (self.from, self.to) = (to, self.points.next());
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

/// Takes each control to its last point, for a host that sends them before it has activated us.
pub(super) fn settle(instance: &Instance, changes: Option<ComRef<IParameterChanges>>) {
    for (id, points) in queues(changes) {
        if let Some((control, last)) = parameters::find(id).zip(points.last()) {
            instance.set(control, last.travel);
        }
    }
}

/// Tells the host what has been moved during a block of so many `frames`. The audio thread may
/// not call the host's handler, and with the editor closed nothing else runs.
pub(super) fn report(
    processor: &mut Processor,
    frames: usize,
    changes: Option<ComRef<IParameterChanges>>,
) {
    // SAFETY: the host's list and its queues are valid during the block.
    processor.take_moves(|control, frame, travel| unsafe {
        let queue = changes.map(|all| all.addParameterData(&parameters::id(control), &mut 0));
        if let Some(queue) = queue.and_then(|queue| ComRef::from_raw(queue)) {
            let frame = frame.min(frames.saturating_sub(1));
            queue.addPoint(frame as i32, travel.into(), &mut 0);
        }
    });
}

pub(super) fn play(
    processor: &mut Processor,
    buffers: &mut Buffers,
    frames: usize,
    changes: Option<ComRef<IParameterChanges>>,
    events: Option<ComRef<IEventList>>,
) {
    let mut entries = None;
    let mut found = queues(changes).filter_map(|(id, points)| {
        if let Some(control) = parameters::find(id) {
            let travel = processor.travel(control);
            return Some(Lane::new(Target::Control(control), travel, points));
        }
        let controller = Controller::find(id)?;
        if controller.is_entry() {
            let entries = entries.get_or_insert_with(Entries::default);
            entries.add(controller, points);
            return None;
        }
        Some(Lane::new(Target::Controller(controller), 0.0, points))
    });
    let (mut few, mut many): ([_; FEW_LANES], [_; MOST_LANES]);
    // SAFETY: the host's list is valid during the block.
    let count = changes.map_or(0, |all| unsafe { all.getParameterCount() });
    let lanes: &mut [_] = if count as usize <= FEW_LANES {
        few = std::array::from_fn(|_| found.next());
        &mut few
    } else {
        many = std::array::from_fn(|_| found.next());
        &mut many
    };
    // With every lane taken, entries may still be to come.
    found.for_each(drop);
    let mut notes = events.into_iter().flat_map(notes).peekable();
    let mut now = 0;
    loop {
        // Controllers come first, so that a note that shares its frame with All Notes Off sounds.
        let mut next = lanes
            .iter_mut()
            .map_while(Option::as_mut)
            .map(|lane| lane.advance(processor, now, frames))
            .fold(frames, usize::min);
        if let Some(entries) = &mut entries {
            let due = if now == frames { usize::MAX } else { now };
            next = next.min(entries.advance(due, |message| processor.take(message)));
        }
        while let Some((_, message)) = notes.next_if(|&(frame, _)| frame <= now || now == frames) {
            processor.take(message);
        }
        if now == frames {
            return;
        }
        next = notes.peek().map_or(next, |&(frame, _)| frame.min(next));
        processor.play(buffers, now..next);
        now = next;
    }
}
