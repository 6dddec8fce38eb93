//! Groups what pedals have moved into gestures, so that a host records and undoes a sweep as one.

use crate::engine::controls::Control;
use crate::plugin::edits::Edit;
use crate::plugin::{Instance, Processor};

/// Moves closer together than this are one gesture, as the notches of a wheel are in the editor.
const GESTURE_S: f64 = 0.4;

pub(super) struct Gestures<'a> {
    instance: &'a Instance,
    /// For each control, the frames until its gesture ends. None while there is no gesture.
    left: Option<[usize; Control::ALL.len()]>,
}

impl<'a> Gestures<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            left: None,
        }
    }

    /// Follows a block of so many `frames`.
    pub fn follow(&mut self, processor: &mut Processor, frames: usize) {
        self.wait(frames);
        let (edits, rate) = (&self.instance.edits, f64::from(self.instance.rate()));
        processor.take_moves(|control, _, travel| {
            edits.add(control, Edit::Set(travel));
            if control.steps() == 0 {
                self.left.get_or_insert([0; _])[control as usize] = (GESTURE_S * rate) as usize + 1;
            } else {
                edits.add(control, Edit::End);
            }
        });
    }

    fn wait(&mut self, frames: usize) {
        let open = self.left.iter_mut().flatten().zip(Control::ALL);
        for (left, &control) in open.filter(|(left, _)| **left > 0) {
            *left = left.saturating_sub(frames);
            if *left == 0 {
                self.instance.edits.add(control, Edit::End);
            }
        }
        self.left.take_if(|all| all.iter().all(|&left| left == 0));
    }
}

/// A host can deactivate the plugin in mid-sweep.
impl Drop for Gestures<'_> {
    fn drop(&mut self) {
        self.wait(usize::MAX);
    }
}
