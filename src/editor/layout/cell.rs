//! A part of a page: a control, or rows and columns of them.

use egui::{Color32, Rect};

use super::desk::Desk;
use super::voices;
use crate::editor::columns::{columns, rows};
use crate::editor::widgets::{self, Size};
use crate::engine::controls::Control;

const COLUMN_GAP: f32 = 12.0;
const ROW_GAP: f32 = 6.0;

pub(super) enum Cell {
    /// Its widget follows from its kind.
    One(Control),
    Space,
    /// Side by side, or from top to bottom, each with its share of the room.
    Row(&'static [(f32, Cell)]),
    Column(&'static [(f32, Cell)]),
    /// The scale's keyboard, and the button that offers the sung key.
    Keys,
    Suggestion,
    /// The table of harmony voices, and their stage.
    Voices,
    /// The input's meter, with Threshold on it.
    Threshold,
    /// The picture of the playhead.
    Course,
    /// The set list and the mappings.
    Gig,
}

impl Cell {
    /// Whether it holds a control for which `holds` is true.
    pub fn any(&self, holds: &dyn Fn(Control) -> bool) -> bool {
        match self {
            Self::One(control) => holds(*control),
            Self::Row(cells) | Self::Column(cells) => cells.iter().any(|(_, it)| it.any(holds)),
            Self::Threshold => holds(Control::Threshold),
            Self::Keys => Control::SKIPS.iter().any(|&it| holds(it)),
            Self::Voices => (Control::ALL.iter()).any(|&it| it.spec().needs_harmony && holds(it)),
            Self::Space | Self::Suggestion | Self::Course | Self::Gig => false,
        }
    }

    pub fn show(&self, desk: &mut Desk, rect: Rect, colour: Color32) {
        match self {
            Self::One(control) => desk.control(rect, *control, colour, Size::Medium),
            Self::Row(cells) | Self::Column(cells) => {
                let weights: Vec<f32> = cells.iter().map(|(weight, _)| *weight).collect();
                let places: Vec<Rect> = match self {
                    Self::Row(_) => columns(rect, &weights, COLUMN_GAP).collect(),
                    _ => rows(rect, &weights, ROW_GAP).collect(),
                };
                for ((_, cell), place) in cells.iter().zip(places) {
                    cell.show(desk, place, colour);
                }
            }
            Self::Space => {}
            Self::Keys => widgets::keys(desk.ui, rect, desk.playing, desk.gestures),
            Self::Suggestion => widgets::suggestion(desk.ui, rect, desk.playing, desk.gestures),
            Self::Voices => voices::show(desk, rect),
            Self::Threshold => desk.meter.show(desk.ui, rect, desk.gestures),
            Self::Course => {
                (desk.course).show(desk.ui, rect, desk.playing.settings.follows_guide())
            }
            Self::Gig => {
                (desk.gig_page).show(desk.ui, rect, desk.board, desk.preset, desk.gestures)
            }
        }
    }
}
