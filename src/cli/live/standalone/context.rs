//! Lends the wrapper's contexts, which are typed for [`Microphone`], to the plugin inside it.

use nice_plug::context::process::SendEventError;
use nice_plug::prelude::*;

use super::microphone::Microphone;
use crate::plugin::Esola;

type Task = <Esola as Plugin>::BackgroundTask;
type Note = PluginNoteEvent<Esola>;

pub(super) struct Forward<'a, C>(pub &'a mut C);

impl<C: ActivateContext<Microphone>> ActivateContext<Esola> for Forward<'_, C> {
    fn plugin_api(&self) -> PluginApi {
        self.0.plugin_api()
    }

    fn execute(&self, task: Task) {
        self.0.execute(task);
    }

    fn set_latency_samples(&self, samples: u32) {
        self.0.set_latency_samples(samples);
    }

    fn set_current_voice_capacity(&self, capacity: u32) {
        self.0.set_current_voice_capacity(capacity);
    }
}

impl<C: ProcessContext<Microphone>> ProcessContext<Esola> for Forward<'_, C> {
    fn plugin_api(&self) -> PluginApi {
        self.0.plugin_api()
    }

    fn execute_background(&self, task: Task) {
        self.0.execute_background(task);
    }

    fn execute_gui(&self, task: Task) {
        self.0.execute_gui(task);
    }

    fn transport(&self) -> &Transport {
        self.0.transport()
    }

    fn next_event(&mut self) -> Option<Note> {
        self.0.next_event()
    }

    fn try_send_event(&mut self, event: Note) -> Result<(), (Note, SendEventError)> {
        self.0.try_send_event(event)
    }

    fn set_latency_samples(&self, samples: u32) {
        self.0.set_latency_samples(samples);
    }

    fn request_restart(&self) {
        self.0.request_restart();
    }

    fn set_current_voice_capacity(&self, capacity: u32) {
        self.0.set_current_voice_capacity(capacity);
    }
}
