//! The places in this frame at which a right-click starts MIDI learn.

use egui::{Id, Rect, Ui};

use crate::gig::Target;

type Places = Vec<(Rect, Target)>;

fn id() -> Id {
    Id::unique("mappable")
}

pub fn mappable(ui: &Ui, rect: Rect, target: Target) {
    ui.data_mut(|data| {
        data.get_temp_mut_or_default::<Places>(id())
            .push((rect, target))
    });
}

/// Ends the frame's list.
pub fn take_mappable(ui: &Ui) -> Places {
    ui.data_mut(|data| data.remove_temp(id()))
        .unwrap_or_default()
}
