//! What every panel of controls is drawn with, during one frame.

use egui::{Color32, Rect, Ui};

use crate::editor::Gestures;
use crate::editor::activity::Course;
use crate::editor::gig_page::GigPage;
use crate::editor::input_meter::InputMeter;
use crate::editor::performance::Playing;
use crate::editor::widgets::{self, Manner, Size};
use crate::engine::controls::Control;
use crate::gig::Board;

pub struct Desk<'a> {
    pub ui: &'a mut Ui,
    pub gestures: &'a mut Gestures,
    pub playing: &'a Playing<'a>,
    /// Whether knobs in semitones stop only on whole ones.
    pub snaps: bool,
    pub course: &'a Course,
    pub meter: &'a mut InputMeter,
    pub gig_page: &'a mut GigPage,
    pub board: &'a Board,
    /// The name of the preset that is loaded, or nothing.
    pub preset: &'a str,
}

impl Desk<'_> {
    pub fn control(&mut self, rect: Rect, control: Control, colour: Color32, size: Size) {
        let manner = Manner {
            colour,
            size,
            snaps: self.snaps,
            idle: self.playing.idle(control),
        };
        widgets::control(self.ui, rect, control, manner, self.gestures);
    }
}
