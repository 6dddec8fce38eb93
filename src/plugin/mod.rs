//! The VST3 and CLAP plugin: glue between a host and the engine.

mod keys;
mod link;
mod params;
mod scale;
mod state;
mod timeline;

use std::ops::Range;
use std::sync::Arc;

use nice_plug::prelude::*;

use crate::Engine;
use crate::editor::{Tap, Window};
use crate::engine::controls::Control;
use crate::engine::monitor::Event;
use keys::Keys;
pub(crate) use link::Link;
pub(crate) use params::Parameters;
use timeline::Timeline;

/// What a controller's eight knobs get.
const PAGES: [(&str, &[Control]); 3] = [
    (
        "Perform",
        &[
            Control::Pitch,
            Control::Stretch,
            Control::Mix,
            Control::Output,
            Control::Resync,
            Control::ResyncNow,
            Control::Freeze,
            Control::Bypass,
        ],
    ),
    (
        "Formants",
        &[
            Control::Pitch,
            Control::KeepFormants,
            Control::Formant,
            Control::OpenQuotient,
            Control::SpeedQuotient,
            Control::ReturnQuotient,
        ],
    ),
    (
        "Tuning",
        &[
            Control::Pitch,
            Control::Tune,
            Control::Key,
            Control::Scale,
            Control::Glide,
            Control::KeepVibrato,
            Control::VibratoDepth,
        ],
    ),
];

#[derive(Default)]
pub(crate) struct Esola {
    params: Arc<Parameters>,
    /// `None` at a sample rate that the engine does not take. The track then plays untouched,
    /// because hosts answer a refused activation by muting it or by dropping the plugin.
    engine: Option<Engine>,
    timeline: Timeline,
    keys: Keys,
    was_playing: bool,
    tap: Tap,
    /// The latency that the host has, or has been asked to fetch.
    latency: u32,
}

const fn layout(channels: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        ..AudioIOLayout::const_default()
    }
}

fn report_latency(frames: u32, context: &mut impl ProcessContext<Esola>) {
    match context.plugin_api() {
        // CLAP lets latency change only during activation. The framework would queue the news, and
        // break that rule if the host deactivated the plugin before it came to the queue.
        PluginApi::Clap => context.request_restart(),
        _ => context.set_latency_samples(frames),
    }
}

fn play(engine: &mut Engine, tap: &Tap, buffer: &mut Buffer, frames: Range<usize>) {
    let send: &dyn Fn(Event) = &|event| tap.send(event);
    let monitor = tap.is_watched().then_some(send);
    match buffer.as_slice() {
        [left, right, ..] => engine.process_monitored(
            &mut [&mut left[frames.clone()], &mut right[frames]],
            monitor,
        ),
        [mono] => engine.process_monitored(&mut [&mut mono[frames]], monitor),
        [] => {}
    }
}

impl Plugin for Esola {
    const NAME: &'static str = "ESOLA";
    const VENDOR: &'static str = "The ESOLA developers";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[layout(2), layout(1)];
    // `MidiCCs` would add 2,080 parameters to the VST3, and some hosts take a minute to load them.
    const MIDI_INPUT: MidiConfig = MidiConfig::Basic;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window> {
        Some(Window::new(self.params.clone(), self.tap.feed.clone()))
    }

    fn filter_state(state: &mut PluginState) {
        state::upgrade(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let channels = layout.main_output_channels.map_or(0, NonZeroU32::get);
        self.engine = Engine::new(config.sample_rate.round() as u32, channels as usize).ok();
        self.timeline =
            Timeline::new(f64::from(config.max_buffer_size) / f64::from(config.sample_rate));
        if let Some(engine) = &mut self.engine {
            engine.set(&self.params.settings());
        }
        self.latency = self.engine.as_ref().map_or(0, Engine::latency) as u32;
        context.set_latency_samples(self.latency);
        true
    }

    fn reset(&mut self) {
        self.keys.clear();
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
        let frames = buffer.samples();
        let transport = self.timeline.read(context.transport(), frames);
        // A host that stops in mid-note may never send its end.
        if std::mem::replace(&mut self.was_playing, transport.playing) && !transport.playing {
            self.keys.clear();
        }
        // The framework ends a block at each automation point, so once a block is sample-accurate.
        let mut settings = self.params.settings();
        let listens = settings.tune.follows_midi();
        settings.midi_note = self.keys.newest().filter(|_| listens);
        engine.set(&settings);
        engine.follow(&transport);
        // Checked here, because the framework does not follow a state load with an activation.
        let latency = engine.latency() as u32;
        if std::mem::replace(&mut self.latency, latency) != latency {
            report_latency(latency, context);
        }
        let mut done = 0;
        while let Some(event) = context.next_event() {
            let due = (event.timing() as usize).clamp(done, frames);
            play(engine, &self.tap, buffer, done..due);
            done = due;
            self.keys.take(event);
            settings.midi_note = self.keys.newest().filter(|_| listens);
            engine.set(&settings);
        }
        play(engine, &self.tap, buffer, done..frames);
        if settings.freeze {
            ProcessStatus::KeepAlive
        } else {
            ProcessStatus::Tail(engine.tail() as u32)
        }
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

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        context.add_section(Self::NAME, |section| {
            for (name, controls) in PAGES {
                section.add_page(name, |page| self.params.fill_page(controls, page));
            }
        });
    }
}

impl Vst3Plugin for Esola {
    const VST3_CLASS_ID: [u8; 16] = *b"ESOLAVoiceShiftr";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::PitchShift];
}

nice_export_clap!(Esola);
nice_export_vst3!(Esola);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_plugin_keeps_its_ids() {
        assert_eq!(Esola::CLAP_ID, "esola.voice-shifter");
        assert_eq!(&Esola::VST3_CLASS_ID, b"ESOLAVoiceShiftr");
    }
}
