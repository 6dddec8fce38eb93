//! The Harmony page, and the voices among the notes.

use super::*;
use crate::{Harmony, Interval, Method, Scale};

fn trio() -> Rig {
    Rig::on_page("Harmony", |s| {
        (s.harmony, s.scale, s.voice_2) = (Harmony::Intervals, Scale::Major, Interval::FourthDown);
    })
}

fn carry(rig: &mut Rig, label: &str, way: Vec2) {
    let start = rig.ui.get_by_label(label).rect().center();
    rig.ui.hover_at(start);
    rig.button(start, PointerButton::Primary, true);
    for share in [0.5, 1.0] {
        rig.ui.hover_at(start + way * share);
        rig.ui.run_steps(3);
    }
    rig.button(start + way, PointerButton::Primary, false);
    rig.wait();
}

#[test]
fn the_notes_show_every_voice() {
    let mut rig = trio();
    rig.play(&steady_vowel(RATE, 220.0, 0.4));
    let reading = rig.reading("Notes:");
    assert!(
        reading.starts_with("Notes: A3 to A3, with C4 E3, over"),
        "{reading}"
    );
    rig.click("Harmony: MIDI");
    rig.host.settings.lock().unwrap().midi_voices =
        std::array::from_fn(|n| Some((60 + n as u8, 99)));
    rig.play(&steady_vowel(RATE, 220.0, 0.4));
    assert_eq!(
        rig.reading("Notes:"),
        "Notes: A3 to A3, with C4 C#4 D4 D#4 E4 F4 F#4 G4"
    );
}

#[test]
fn a_voice_on_the_stage_follows_a_drag_as_one_gesture_of_pan_and_of_level() {
    let (mut rig, voice) = (trio(), "Voice 1 on the stage");
    let (start, way) = (
        rig.ui.get_by_label(voice).rect().center(),
        vec2(-20.0, 40.0),
    );
    carry(&mut rig, voice, way);
    assert!(
        rig.ui
            .get_by_label(voice)
            .rect()
            .center()
            .distance(start + way)
            < 1.0
    );
    let Settings {
        voice_1_level,
        voice_1_pan,
        ..
    } = rig.settings();
    assert!(voice_1_level < -12.0 && voice_1_pan < -60.0);
    let calls = std::mem::take(&mut *rig.host.calls.lock().unwrap());
    let marks: Vec<_> = calls.iter().filter(|it| !it.starts_with("set")).collect();
    assert_eq!(marks.len(), 4, "{calls:?}");

    carry(&mut rig, voice, vec2(400.0, -300.0));
    assert_eq!(rig.value(voice), "+6.00 dB, pan +100.0");
    rig.ui.get_by_label(voice).click();
    rig.click(voice);
    assert_eq!(rig.value(voice), "-6.00 dB, pan -50.0");
    carry(&mut rig, "Lead on the stage", vec2(50.0, 170.0));
    assert_eq!(rig.settings().lead_level, -60.0);
    assert!(rig.ui.query_by_label("Voice 3 on the stage").is_none());
}

#[test]
fn what_does_nothing_says_why() {
    let mut rig = trio();
    for (harmony, is_mono, control, why) in [
        (
            Harmony::Off,
            false,
            Control::Humanise,
            Some("Harmony is Off"),
        ),
        (
            Harmony::Intervals,
            false,
            Control::Voice3Level,
            Some("this voice is Off"),
        ),
        (Harmony::Intervals, false, Control::Voice3, None),
        (Harmony::Intervals, false, Control::Key, None),
        (Harmony::Intervals, false, Control::SkipF, None),
        (Harmony::Intervals, false, Control::Voice1Pan, None),
        (
            Harmony::Intervals,
            true,
            Control::Voice1Pan,
            Some("the output is mono"),
        ),
        (Harmony::Midi, false, Control::Voice3Level, None),
        (
            Harmony::Midi,
            false,
            Control::Voice1,
            Some("the keyboard chooses"),
        ),
    ] {
        rig.host.settings.lock().unwrap().harmony = harmony;
        *rig.host.is_mono.lock().unwrap() = is_mono;
        rig.wait();
        let said = rig.description(control);
        assert_eq!(
            said.starts_with("Does nothing"),
            why.is_some(),
            "{control:?}: {said}"
        );
        assert!(
            said.contains(why.unwrap_or_default()),
            "{control:?}: {said}"
        );
    }
}

#[test]
fn with_poly_the_footer_says_why_there_are_no_voices_on_any_page() {
    for (page, harmony) in [("Harmony", Harmony::Off), ("Time", Harmony::Intervals)] {
        let rig = Rig::on_page(page, |s| (s.engine, s.harmony) = (Method::Poly, harmony));
        assert!(rig.reading("Advice").contains("Poly has no harmony voices"));
    }
}
