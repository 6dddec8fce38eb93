//! A host that only listens.

use std::sync::Mutex;

use crate::Settings;
use crate::engine::controls::Control;

/// Takes each edit at once, and writes down the calls, with a run of sets as one.
#[derive(Default)]
pub struct Host {
    pub calls: Mutex<Vec<String>>,
    pub settings: Mutex<Settings>,
    pub is_mono: Mutex<bool>,
    pub is_dirty: Mutex<bool>,
    /// A control that cannot be set without a panic.
    pub broken: Mutex<Option<Control>>,
}

impl Host {
    fn note(&self, call: &str, control: Control) {
        let call = format!("{call} {}", control.spec().name);
        let mut calls = self.calls.lock().unwrap();
        if !(call.starts_with("set") && calls.last() == Some(&call)) {
            calls.push(call);
        }
    }
}

impl crate::editor::Host for Host {
    fn value(&self, control: Control) -> f32 {
        self.settings.lock().unwrap().get(control)
    }

    fn is_mono(&self) -> bool {
        *self.is_mono.lock().unwrap()
    }

    fn begin(&self, control: Control) {
        self.note("begin", control);
    }

    fn set(&self, control: Control, plain: f32) {
        let broken = *self.broken.lock().unwrap();
        assert_ne!(broken, Some(control));
        let stored = control.plain_at(control.travel_of_plain(plain));
        self.settings.lock().unwrap().set(control, stored);
        self.note("set", control);
    }

    fn end(&self, control: Control) {
        self.note("end", control);
    }

    fn mark_dirty(&self) {
        *self.is_dirty.lock().unwrap() = true;
    }

    fn deliver(&self) {}

    fn wake(&self) {}
}
