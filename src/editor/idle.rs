//! Which controls do nothing at present, and why.

use crate::engine::controls::{Control, Scale, Settings, Tune};

/// Only modes count. A control that waited for Pitch or Stretch to move would flicker on stage.
pub fn reason(control: Control, settings: &Settings) -> Option<&'static str> {
    if settings.ignores(control) {
        return Some("Does nothing in Poly: it needs the pitch of one voice. Set Engine to Voice.");
    }
    match (control, settings.tune) {
        (Control::Key | Control::Scale | Control::FollowMidi, Tune::Off)
        | (Control::Glide | Control::TuneAmount, Tune::Off) => {
            Some("Does nothing while Tune is Off.")
        }
        (Control::Key | Control::FollowMidi, tune) if tune.follows_midi() => {
            Some("Does nothing while the keyboard chooses the note.")
        }
        (Control::Key, Tune::Scale) if settings.scale == Scale::Chromatic => {
            Some("Does nothing while Scale is Chromatic.")
        }
        (_, Tune::Scale) => None,
        _ if control == Control::Scale || Control::SKIPS.contains(&control) => {
            Some("Does nothing unless Tune is Scale.")
        }
        _ => None,
    }
}
