//! A host that only listens.

use std::sync::Mutex;

use nice_plug::context::gui::GuiContextInner;
use nice_plug::prelude::{ParamPtr, PluginApi, PluginState};

/// Takes each edit at once, and writes down the calls, with a run of sets as one.
#[derive(Default)]
pub struct Host(pub Mutex<Vec<String>>);

impl Host {
    fn note(&self, call: &str, param: ParamPtr) {
        // SAFETY: the rig keeps the parameters alive.
        let call = format!("{call} {}", unsafe { param.name() });
        let mut calls = self.0.lock().unwrap();
        if !(call.starts_with("set") && calls.last() == Some(&call)) {
            calls.push(call);
        }
    }
}

impl GuiContextInner for Host {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.note("begin", param);
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        // SAFETY: the rig keeps the parameters alive.
        unsafe { param._internal_set_normalized_value(normalized) };
        self.note("set", param);
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.note("end", param);
    }

    fn get_state(&self) -> PluginState {
        panic!("the editor must work through gestures");
    }

    fn set_state(&self, _: PluginState) {
        panic!("the editor must work through gestures");
    }

    fn request_restart(&self) {
        panic!("the editor must work through gestures");
    }
}
