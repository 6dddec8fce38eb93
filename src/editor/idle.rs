//! Which controls do nothing at present, and why.

use crate::engine::controls::{
    Control, Harmony, LookAhead, PARTS, Scale, Settings, Tune, VoiceControls,
};

/// Only modes count. A control that waited for Pitch or Stretch to move would flicker on stage.
pub fn reason(control: Control, settings: &Settings, is_mono: bool) -> Option<&'static str> {
    if settings.ignores(control) {
        Some("Does nothing in Poly: it needs the pitch of one voice. Set Engine to Voice.")
    } else if control == Control::Align && settings.look_ahead == LookAhead::Off {
        Some("Does nothing while Look-ahead is Off. Set that to 0.5 s.")
    } else if control.spec().needs_harmony {
        of_harmony(control, settings, is_mono)
    } else {
        of_tuning(control, settings)
    }
}

fn of_harmony(control: Control, settings: &Settings, is_mono: bool) -> Option<&'static str> {
    if settings.harmony == Harmony::Off {
        return Some("Does nothing while Harmony is Off.");
    }
    let is_played = settings.harmony == Harmony::Midi;
    let is_tuned = is_played || settings.tunes_harmony() || settings.tune != Tune::Off;
    match control {
        Control::HarmonyTune if is_played => {
            return Some("Does nothing while the keyboard chooses the note.");
        }
        Control::HarmonyVibrato if !is_tuned => {
            return Some("Does nothing while nothing is tuned: the voices have all your vibrato.");
        }
        _ => {}
    }
    let (voice, own) = (0..PARTS)
        .map(|voice| (voice, VoiceControls::of(voice)))
        .find(|(_, own)| [own.interval, own.level, own.pan, own.formant].contains(&control))?;
    if control == own.interval {
        is_played.then_some("Does nothing while the keyboard chooses the note.")
    } else if !is_played && settings.voice_steps(voice).is_none() {
        Some("Does nothing while this voice is Off.")
    } else {
        (is_mono && control == own.pan).then_some("Does nothing while the output is mono.")
    }
}

fn of_tuning(control: Control, settings: &Settings) -> Option<&'static str> {
    let tune = settings.tune;
    let has_scale = tune == Tune::Scale || settings.harmony == Harmony::Intervals;
    let has_key = has_scale || tune == Tune::Robot;
    match control {
        Control::Glide | Control::TuneAmount if tune == Tune::Off => {
            Some("Does nothing while Tune is Off.")
        }
        Control::Key | Control::FollowMidi | Control::FollowSideChain
            if !has_key && tune.follows_midi() =>
        {
            Some("Does nothing while the keyboard chooses the note.")
        }
        Control::Key | Control::Scale | Control::FollowMidi | Control::FollowSideChain
            if !has_key && tune == Tune::Off =>
        {
            Some("Does nothing while Tune is Off, unless Harmony is Intervals.")
        }
        Control::Key if tune != Tune::Robot && settings.scale == Scale::Chromatic => {
            Some("Does nothing while Scale is Chromatic.")
        }
        _ if !has_scale && (control == Control::Scale || Control::SKIPS.contains(&control)) => {
            Some("Does nothing unless Tune is Scale, or Harmony is Intervals.")
        }
        _ => None,
    }
}
