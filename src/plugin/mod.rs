//! The VST3 and CLAP plugin: glue between a host and the engine.

mod params;
mod scale;

use std::sync::Arc;

use nice_plug::prelude::*;

use crate::Engine;
use params::Parameters;

#[derive(Default)]
struct Esola {
    params: Arc<Parameters>,
    /// `None` at a sample rate that the engine does not take. The track then plays untouched,
    /// because hosts answer a refused activation by muting it or by dropping the plugin.
    engine: Option<Engine>,
}

const fn layout(channels: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Esola {
    const NAME: &'static str = "ESOLA";
    const VENDOR: &'static str = "The ESOLA developers";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[layout(2), layout(1)];
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let channels = layout.main_output_channels.map_or(0, NonZeroU32::get);
        self.engine = Engine::new(config.sample_rate.round() as u32, channels as usize).ok();
        if let Some(engine) = &mut self.engine {
            engine.set(&self.params.settings());
        }
        context.set_latency_samples(self.engine.as_ref().map_or(0, Engine::latency) as u32);
        true
    }

    fn reset(&mut self) {
        if let Some(engine) = &mut self.engine {
            engine.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(engine) = &mut self.engine else {
            return ProcessStatus::Normal;
        };
        // The framework ends a block at each automation point, so once a block is sample-accurate.
        engine.set(&self.params.settings());
        // The host hears of this only when it changes.
        context.set_latency_samples(engine.latency() as u32);
        engine.process(buffer.as_slice());
        ProcessStatus::Tail(engine.tail() as u32)
    }

    fn deactivate(&mut self) {
        self.engine = None;
    }
}

// Hosts find the plugin in saved projects by these two IDs, so they never change.
impl ClapPlugin for Esola {
    const CLAP_ID: &'static str = "esola.voice-shifter";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Voice pitch shifter and time stretcher");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::PitchShifter,
        ClapFeature::Mono,
        ClapFeature::Stereo,
    ];
}

impl Vst3Plugin for Esola {
    const VST3_CLASS_ID: [u8; 16] = *b"ESOLAVoiceShiftr";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::PitchShift];
}

nice_export_clap!(Esola);
nice_export_vst3!(Esola);
