//! What the footer says of each page: what to do next, or why nothing on it works.

use crate::editor::performance::Playing;
use crate::editor::readouts::NO_HARMONY_IN_POLY;
use crate::engine::controls::{Harmony, Method, PARTS, Scale, Tune};

/// While no page is open.
pub const FIRST: &str = "Turn Pitch to transpose. Keep Formants makes it stay the same singer.";

pub(super) fn tune(Playing { settings, .. }: &Playing) -> &'static str {
    match (settings.engine, settings.tune) {
        (Method::Poly, _) => {
            "Poly cannot tune: that needs the pitch of one voice. Set Engine to Voice, under Setup."
        }
        (_, Tune::Off) => "Set Tune to Scale to pull the voice to the lit keys.",
        (_, Tune::Scale) => {
            "Click a key to skip its note. A short Glide snaps, and a long one is gentle."
        }
        (_, Tune::Robot) => "The voice sings the Key's note, whatever is sung.",
        _ => "Route a MIDI track or a keyboard to ESOLA.",
    }
}

pub(super) fn harmony(
    Playing {
        settings, is_mono, ..
    }: &Playing,
) -> &'static str {
    let steps = || (0..PARTS).filter_map(|voice| settings.voice_steps(voice));
    match (settings.engine, settings.harmony) {
        (Method::Poly, _) => NO_HARMONY_IN_POLY,
        (_, Harmony::Off) => {
            "Choose Intervals for voices that follow the song's key, or MIDI to play them."
        }
        (_, Harmony::Midi) => {
            "Each key that is held is a voice, up to eight. They take these four lines in turn."
        }
        _ if settings.scale == Scale::Chromatic
            && !settings.follows_chords()
            && steps().any(|it| it % 7 != 0) =>
        {
            "Set Key and Scale, or every third is major. The Tune page can find the key."
        }
        _ if settings.humanise == 0.0 && steps().any(|it| it == 0) => {
            "A voice at Unison needs Humanise to sound like another take."
        }
        _ if *is_mono => "The output is mono. Insert ESOLA as mono to stereo to pan the voices.",
        _ => "Drag a voice on the stage to set its Pan and Level.",
    }
}

pub(super) fn time(Playing { settings, .. }: &Playing) -> &'static str {
    match settings.stretch {
        _ if settings.freeze => "Frozen. The song moves on, so lag builds up.",
        _ if settings.replays() => "Switch Repeat and Reverse off to come back to the song.",
        1.0 if settings.align > 0.0 => {
            "A double that is too tight sounds like one voice. Turn Align down to loosen it."
        }
        1.0 if settings.offset != 0.0 => "Draw Offset in your DAW to move single words.",
        1.0 => "Playing at the speed of the song.",
        ..1.0 => "Speeding up uses lag, and then Look-ahead.",
        _ => "Slowing down builds lag, until the next resync.",
    }
}

pub(super) fn voice(Playing { settings, .. }: &Playing) -> &'static str {
    match settings.engine {
        Method::Poly => {
            "In Poly these do nothing: they need the pitch of one voice. Set Engine to Voice, under Setup."
        }
        _ => "The quotients make the lead pressed, breathy, bright or soft.",
    }
}

pub(super) fn setup(_: &Playing) -> &'static str {
    "Live is for singing through. Poly is for choirs and mixes. Threshold and Range keep the band out."
}

pub(super) fn gig(_: &Playing) -> &'static str {
    "Program Change picks a song. Right-click Next Song, or any control, to give it to a pedal."
}
