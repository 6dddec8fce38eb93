//! The parameters. A number goes from 0 to 1, and a switch or a choice counts its options.

use std::ffi::CStr;
use std::fmt::{self, Write};

use clack_extensions::params::{
    ParamDisplayWriter, ParamInfo, ParamInfoFlags, ParamInfoWriter, PluginMainThreadParams,
};
use clack_extensions::remote_controls::{
    PluginRemoteControlsImpl, RemoteControlsPage, RemoteControlsPageWriter,
};
use clack_plugin::events::EventFlags;
use clack_plugin::events::event_types::{
    ParamGestureBeginEvent, ParamGestureEndEvent, ParamValueEvent,
};
use clack_plugin::events::spaces::CoreEventSpace;
use clack_plugin::prelude::*;

use super::MainThread;
use crate::engine::controls::Control;
use crate::plugin::edits::Edit;
use crate::plugin::{Instance, NAME, parameters};

/// What a controller's eight knobs get.
const PAGES: [(&str, &[Control]); 13] = [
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
            Control::TuneAmount,
        ],
    ),
    (
        "Scale",
        &[
            Control::Key,
            Control::Scale,
            Control::FollowMidi,
            Control::Reference,
        ],
    ),
    ("Skip C to F", Control::SKIPS.split_at(6).0),
    ("Skip F# to B", Control::SKIPS.split_at(6).1),
    (
        "Harmony",
        &[
            Control::Harmony,
            Control::LeadLevel,
            Control::Humanise,
            Control::Voice1,
            Control::Voice2,
            Control::Voice3,
            Control::Voice4,
        ],
    ),
    (
        "Voices 1 and 2",
        &[
            Control::Voice1,
            Control::Voice1Level,
            Control::Voice1Pan,
            Control::Voice1Formant,
            Control::Voice2,
            Control::Voice2Level,
            Control::Voice2Pan,
            Control::Voice2Formant,
        ],
    ),
    (
        "Voices 3 and 4",
        &[
            Control::Voice3,
            Control::Voice3Level,
            Control::Voice3Pan,
            Control::Voice3Formant,
            Control::Voice4,
            Control::Voice4Level,
            Control::Voice4Pan,
            Control::Voice4Formant,
        ],
    ),
    ("Setup", &[Control::Threshold, Control::Range]),
    (
        "Time",
        &[
            Control::Offset,
            Control::Repeat,
            Control::Reverse,
            Control::Stretch,
            Control::Freeze,
            Control::Resync,
            Control::ResyncNow,
        ],
    ),
    (
        "Backing",
        &[
            Control::FollowSideChain,
            Control::HarmonyTune,
            Control::HarmonyVibrato,
        ],
    ),
    ("Align", &[Control::Align, Control::MatchPitch]),
];

fn id(control: Control) -> ClapId {
    ClapId::new(parameters::id(control))
}

fn find(id: ClapId) -> Option<Control> {
    parameters::find(id.get())
}

fn top(control: Control) -> f32 {
    control.steps().max(1) as f32
}

fn value(control: Control, travel: f32) -> f64 {
    match control.steps() {
        0 => travel.into(),
        _ => control.position_at(travel).into(),
    }
}

pub(super) fn travel(control: Control, value: f64) -> f32 {
    value as f32 / top(control)
}

/// An event for a control, in travel.
pub(super) enum Change {
    Value(Control, f32),
    Offset(Control, f32),
}

impl Change {
    pub fn of(event: &UnknownEvent) -> Option<Self> {
        match event.as_core_event()? {
            CoreEventSpace::ParamValue(event) => {
                let control = find(event.param_id()?)?;
                Some(Self::Value(control, travel(control, event.value())))
            }
            CoreEventSpace::ParamMod(event) => {
                let control = find(event.param_id()?)?;
                Some(Self::Offset(control, travel(control, event.amount())))
            }
            _ => None,
        }
    }
}

/// A host's list is the only way for an edit to reach it. One that is full loses the edit's record,
/// and not its sound.
pub(super) fn deliver_edits(instance: &Instance, output: &mut OutputEvents) {
    instance.edits.deliver(|control, edit| {
        let (id, live) = (id(control), EventFlags::IS_LIVE);
        match edit {
            Edit::Begin => output.try_push(ParamGestureBeginEvent::new(0, id).with_flags(live)),
            Edit::Set(travel) => {
                let event = ParamValueEvent::new(0, id, Pckn::match_all(), value(control, travel));
                output.try_push(event.with_flags(live))
            }
            Edit::End => output.try_push(ParamGestureEndEvent::new(0, id).with_flags(live)),
        }
        .ok();
    });
}

impl PluginMainThreadParams for MainThread<'_> {
    fn count(&self) -> u32 {
        Control::ALL.len() as u32
    }

    fn get_info(&self, index: u32, info: &mut ParamInfoWriter) {
        let Some(&control) = Control::ALL.get(index as usize) else {
            return;
        };
        let mut flags = ParamInfoFlags::empty();
        flags.set(
            ParamInfoFlags::IS_AUTOMATABLE | ParamInfoFlags::IS_MODULATABLE,
            control.spec().automatable,
        );
        flags.set(ParamInfoFlags::IS_STEPPED, control.steps() > 0);
        flags.set(ParamInfoFlags::IS_ENUM, parameters::is_choice(control));
        flags.set(ParamInfoFlags::IS_BYPASS, control == Control::Bypass);
        // The Audio Unit's wrapper gives a group no name if a host asks for the whole of it.
        let group = parameters::group(control).filter(|_| !self.is_audio_unit);
        info.set(&ParamInfo {
            id: id(control),
            flags,
            cookie: Default::default(),
            name: control.spec().name.as_bytes(),
            module: group.unwrap_or_default().as_bytes(),
            min_value: 0.0,
            max_value: top(control).into(),
            default_value: value(control, parameters::default_travel(control)),
        });
    }

    fn get_value(&self, id: ClapId) -> Option<f64> {
        find(id).map(|control| value(control, self.instance.values.travel(control)))
    }

    fn value_to_text(&self, id: ClapId, value: f64, text: &mut ParamDisplayWriter) -> fmt::Result {
        let control = find(id).ok_or(fmt::Error)?;
        text.write_str(&parameters::text(control, travel(control, value)))
    }

    fn text_to_value(&self, id: ClapId, text: &CStr) -> Option<f64> {
        let control = find(id)?;
        let travel = parameters::travel_of_text(control, text.to_str().ok()?)?;
        Some(value(control, travel))
    }

    /// While the plugin is not active.
    fn flush(&self, input: &InputEvents, output: &mut OutputEvents) {
        for change in input.iter().filter_map(Change::of) {
            match change {
                Change::Value(control, travel) => self.instance.set(control, travel),
                Change::Offset(control, offset) => self.instance.values.modulate(control, offset),
            }
        }
        deliver_edits(self.instance, output);
    }
}

impl PluginRemoteControlsImpl for MainThread<'_> {
    fn count(&self) -> u32 {
        PAGES.len() as u32
    }

    fn get(&self, index: u32, writer: &mut RemoteControlsPageWriter) {
        if let Some((name, controls)) = PAGES.get(index as usize) {
            writer.set(&RemoteControlsPage {
                section_name: NAME.as_bytes(),
                page_id: ClapId::new(index),
                page_name: name.as_bytes(),
                param_ids: std::array::from_fn(|knob| controls.get(knob).copied().map(id)),
                is_for_preset: false,
            });
        }
    }
}
