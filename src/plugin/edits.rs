//! Carries the editor's gestures to the thread on which a host wants to hear of them.
//!
//! Only a control's newest value waits, so nothing can overflow and no thread waits for another.

use std::array;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};

use crate::engine::controls::Control;

/// A control's slot holds these two flags above the bits of its travel.
const HELD: u64 = 1 << 32;
const CHANGED: u64 = 1 << 33;

/// What a host is told. Each `Set` comes between a `Begin` and an `End`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Edit {
    Begin,
    Set(f32),
    End,
}

pub(super) struct Edits {
    /// Whether any slot may have changed since the last delivery.
    pub has_news: AtomicBool,
    slots: [AtomicU64; Control::ALL.len()],
    /// Whether the host has been told of a beginning, and not of its end.
    open: [AtomicBool; Control::ALL.len()],
}

impl Edits {
    pub fn new() -> Self {
        Self {
            has_news: AtomicBool::new(false),
            slots: array::from_fn(|_| AtomicU64::new(0)),
            open: array::from_fn(|_| AtomicBool::new(false)),
        }
    }

    pub fn add(&self, control: Control, edit: Edit) {
        let slot = &self.slots[control as usize];
        match edit {
            Edit::Begin => _ = slot.fetch_or(HELD, SeqCst),
            Edit::Set(travel) => slot.store(HELD | CHANGED | u64::from(travel.to_bits()), SeqCst),
            Edit::End => _ = slot.fetch_and(!HELD, SeqCst),
        }
        self.has_news.store(true, SeqCst);
    }

    /// Tells of all that has happened since the last call.
    pub fn deliver(&self, mut tell: impl FnMut(Control, Edit)) {
        if !(self.has_news.load(SeqCst) && self.has_news.swap(false, SeqCst)) {
            return;
        }
        for ((&control, slot), open) in Control::ALL.iter().zip(&self.slots).zip(&self.open) {
            if slot.load(SeqCst) & (HELD | CHANGED) == 0 && !open.load(SeqCst) {
                continue;
            }
            let slot = slot.fetch_and(!CHANGED, SeqCst);
            if slot & (HELD | CHANGED) != 0 && !open.swap(true, SeqCst) {
                tell(control, Edit::Begin);
            }
            if slot & CHANGED != 0 {
                tell(control, Edit::Set(f32::from_bits(slot as u32)));
            }
            if slot & HELD == 0 && open.swap(false, SeqCst) {
                tell(control, Edit::End);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Edit::*;
    use super::*;

    #[test]
    fn a_gesture_arrives_whole_however_seldom_the_host_listens() {
        let edits = Edits::new();
        let after = |made: &[Edit]| {
            made.iter().for_each(|&edit| edits.add(Control::Mix, edit));
            let mut told = Vec::new();
            edits.deliver(|control, edit| told.push((control, edit)));
            assert!(told.iter().all(|(control, _)| *control == Control::Mix));
            told.into_iter().map(|(_, edit)| edit).collect::<Vec<_>>()
        };
        assert_eq!(
            after(&[Begin, Set(0.1), Set(0.2), End]),
            [Begin, Set(0.2), End]
        );
        assert_eq!(after(&[]), []);
        assert_eq!(after(&[Begin]), [Begin]);
        assert_eq!(after(&[Set(0.3)]), [Set(0.3)]);
        assert_eq!(after(&[]), []);
        assert_eq!(after(&[End, Begin, Set(0.4)]), [Set(0.4)]);
        assert_eq!(after(&[End]), [End]);
    }
}
