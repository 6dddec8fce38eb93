//! The plugin as the standalone runs it: from given settings, with one input heard on both sides.

use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};

use anyhow::{Result, ensure};
use nice_plug::prelude::*;

use super::context::Forward;
use super::errors;
use crate::Settings;
use crate::engine::controls::{Control, Kind};
use crate::plugin::Esola;

const MOST_INPUTS: usize = 64;

/// The wrapper opens a device only with exactly a layout's inputs, so each count has a layout.
const LAYOUTS: [AudioIOLayout; MOST_INPUTS] = {
    let mut layouts = [AudioIOLayout::const_default(); MOST_INPUTS];
    let mut index = 0;
    while index < MOST_INPUTS {
        layouts[index].main_input_channels = NonZeroU32::new(index as u32 + 1);
        layouts[index].main_output_channels = NonZeroU32::new(2);
        index += 1;
    }
    layouts
};

/// The wrapper builds the plugin with `Default`, so the settings cannot be passed to it.
static START: OnceLock<Settings> = OnceLock::new();

pub(super) fn start_from(settings: Settings) {
    START.get_or_init(|| settings);
}

/// The wrapper's number, counted from 1, for the layout with this many inputs.
pub(super) fn layout_number(inputs: u16) -> Result<u16> {
    ensure!(
        usize::from(inputs) <= MOST_INPUTS,
        "the input device has {inputs} channels, and at most {MOST_INPUTS} work"
    );
    Ok(inputs)
}

pub(super) struct Microphone(Esola);

impl Default for Microphone {
    fn default() -> Self {
        let plugin = Esola::default();
        if let Some(settings) = START.get() {
            apply(settings, &*plugin.params());
        }
        Self(plugin)
    }
}

/// Sets values and not defaults, so that a double click still returns a knob to neutral.
fn apply(settings: &Settings, params: &dyn Params) {
    for (id, param, _) in params.param_map() {
        let Some(&control) = Control::ALL.iter().find(|control| control.id() == id) else {
            continue;
        };
        let plain = settings.get(control);
        let text = match control.spec().kind {
            // Formatting for display would round it.
            Kind::Number { .. } => plain.to_string(),
            _ => control.format(plain),
        };
        // SAFETY: `params` owns the parameter and outlives this call.
        unsafe {
            let normalized = param
                .string_to_normalized_value(&text)
                .expect("a control reads its own values");
            param._internal_set_normalized_value(normalized);
        }
    }
}

impl Plugin for Microphone {
    const NAME: &'static str = Esola::NAME;
    const VENDOR: &'static str = Esola::VENDOR;
    const URL: &'static str = Esola::URL;
    const EMAIL: &'static str = Esola::EMAIL;
    const VERSION: &'static str = Esola::VERSION;
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &LAYOUTS;
    const MIDI_INPUT: MidiConfig = MidiConfig::Basic;

    type Editor = <Esola as Plugin>::Editor;
    type SysExMessage = <Esola as Plugin>::SysExMessage;
    type BackgroundTask = <Esola as Plugin>::BackgroundTask;

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        self.0.task_executor()
    }

    fn params(&self) -> Arc<dyn Params> {
        self.0.params()
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        let background = executor.clone();
        let editor = self.0.editor(AsyncExecutor::new(
            Arc::new(move |task| background.execute_background(task)),
            Arc::new(move |task| executor.execute_gui(task)),
        ));
        errors::HAS_EDITOR.store(editor.is_some(), Ordering::Relaxed);
        editor
    }

    fn filter_state(state: &mut PluginState) {
        Esola::filter_state(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.0.activate(layout, config, &mut Forward(context))
    }

    fn reset(&mut self) {
        self.0.reset();
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        if let [left, right] = buffer.as_slice() {
            right.copy_from_slice(left);
        }
        self.0.process(buffer, aux, &mut Forward(context))
    }

    fn stop_processing(&mut self) {
        self.0.stop_processing();
    }

    fn deactivate(&mut self) {
        self.0.deactivate();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_control_starts_from_the_given_value() {
        let mut settings = Settings::default();
        for &control in Control::ALL {
            settings.set(control, control.spec().range().1);
        }
        let params = Esola::default().params();
        apply(&settings, &*params);
        for (id, param, _) in params.param_map() {
            // SAFETY: `params` is alive.
            assert_eq!(unsafe { param.unmodulated_normalized_value() }, 1.0, "{id}");
        }
    }
}
