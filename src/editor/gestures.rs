//! The editor's edits, grouped into the gestures that a host records and undoes.

use std::sync::Arc;

use egui::Ui;

use super::Host;
use crate::Settings;
use crate::engine::controls::Control;

/// A gesture in progress.
struct Hold {
    control: Control,
    /// Remembered here, so that automation cannot pull a knob from under the hand.
    value: f32,
    until_s: f64,
    renewed: bool,
    /// Where a momentary control springs back to.
    rest: Option<f32>,
}

pub struct Gestures {
    host: Arc<dyn Host>,
    holds: Vec<Hold>,
}

impl Gestures {
    pub fn new(host: Arc<dyn Host>) -> Self {
        Self {
            host,
            holds: Vec::new(),
        }
    }

    pub fn value(&self, control: Control) -> f32 {
        let hold = self.holds.iter().find(|hold| hold.control == control);
        hold.map_or_else(|| self.host.value(control), |hold| hold.value)
    }

    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for &control in Control::ALL {
            settings.set(control, self.value(control));
        }
        settings
    }

    pub fn is_mono(&self) -> bool {
        self.host.is_mono()
    }

    pub fn mark_dirty(&self) {
        self.host.mark_dirty();
    }

    /// A whole gesture, unless the control is there already.
    pub fn set(&mut self, control: Control, value: f32) {
        if value != self.value(control) {
            self.hold(control, value, 0.0);
        }
    }

    /// Begins a gesture or goes on with it. It ends in the first frame from `until_s` on in which
    /// it is not held again, so a widget that vanishes cannot leave one open.
    pub fn hold(&mut self, control: Control, value: f32, until_s: f64) {
        self.renew(control, value, until_s, None);
    }

    /// Like [`Self::hold`] for a switch that is on only during the gesture.
    pub fn press(&mut self, control: Control, until_s: f64) {
        self.renew(control, 1.0, until_s, Some(0.0));
    }

    fn renew(&mut self, control: Control, value: f32, until_s: f64, rest: Option<f32>) {
        let before = self.value(control);
        match self.holds.iter().position(|hold| hold.control == control) {
            Some(index) => _ = self.holds.swap_remove(index),
            None => self.host.begin(control),
        }
        self.holds.push(Hold {
            control,
            value,
            until_s,
            renewed: true,
            rest,
        });
        if value != before {
            self.host.set(control, value);
        }
    }

    pub fn end_frame(&mut self, ui: &Ui) {
        let now_s = ui.input(|input| input.time);
        let over = |hold: &mut Hold| !std::mem::take(&mut hold.renewed) && now_s >= hold.until_s;
        if !self.holds.is_empty() {
            ui.ctx().request_repaint();
        }
        for hold in self.holds.extract_if(.., over) {
            hold.end(&*self.host);
        }
    }
}

impl Hold {
    fn end(self, host: &dyn Host) {
        if let Some(rest) = self.rest {
            host.set(self.control, rest);
        }
        host.end(self.control);
    }
}

/// A window can close in mid-drag.
impl Drop for Gestures {
    fn drop(&mut self) {
        for hold in self.holds.drain(..) {
            hold.end(&*self.host);
        }
    }
}
