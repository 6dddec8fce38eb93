//! Each kind of control, and the gestures that it makes.

use super::*;

#[test]
fn a_drag_is_one_gesture_and_a_fine_drag_a_tenth_as_far() {
    let mut rig = Rig::new();
    rig.drag("Pitch", PointerButton::Primary, 60.0);
    assert_eq!(rig.settings().pitch, 12.0);
    rig.drag("Pitch", PointerButton::Secondary, -60.0);
    assert_eq!(rig.settings().pitch, 10.8);
    rig.ui.event(Event::ModifiersChanged(Modifiers::SHIFT));
    rig.drag("Pitch", PointerButton::Primary, 60.0);
    assert_eq!(rig.settings().pitch, 12.0);
    rig.assert_gestures(&["Pitch"; 3]);
}

#[test]
fn a_drag_goes_on_outside_the_window() {
    let mut rig = Rig::new();
    let inside = rig.pull("Pitch", PointerButton::Primary, -60.0);
    rig.ui.event(Event::PointerGone);
    rig.ui.run_steps(3);
    let outside = inside + vec2(0.0, 60.0);
    rig.ui.hover_at(outside);
    rig.button(outside, PointerButton::Primary, false);
    rig.wait();
    assert_eq!(rig.settings().pitch, -24.0);
    rig.assert_gestures(&["Pitch"]);
}

#[test]
fn snap_stops_on_semitones() {
    let mut rig = Rig::new();
    rig.click("Snap");
    rig.drag("Pitch", PointerButton::Primary, 36.0);
    assert_eq!(rig.settings().pitch, 7.0);
    rig.assert_gestures(&["Pitch"]);
}

#[test]
fn a_turn_of_the_wheel_is_one_gesture_and_a_double_click_resets() {
    let mut rig = Rig::new();
    rig.ui.get_by_label("Stretch").hover();
    for _ in 0..12 {
        rig.ui.event(Event::MouseWheel {
            unit: egui::MouseWheelUnit::Line,
            delta: Vec2::Y,
            modifiers: Modifiers::NONE,
            phase: egui::TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
        });
        rig.ui.run_steps(3);
    }
    rig.wait();
    assert_eq!(rig.settings().stretch, 2.0);
    rig.ui.get_by_label("Stretch").click();
    rig.click("Stretch");
    assert_eq!(rig.settings().stretch, 1.0);
    rig.assert_gestures(&["Stretch"; 2]);
}

#[test]
fn a_typed_value_is_set_unless_it_is_bad_or_cancelled() {
    let mut rig = Rig::new();
    rig.open("Setup");
    rig.enter("Output value", "-4.5 dB", Key::Enter);
    rig.enter("Output value", "loud", Key::Enter);
    rig.enter("Output value", "3", Key::Escape);
    assert_eq!(rig.settings().output_gain, -4.5);
    rig.assert_gestures(&["Output"]);
}

#[test]
fn switches_rows_and_lists_each_make_one_gesture() {
    let mut rig = Rig::new();
    for (page, labels) in [
        ("Time", ["Freeze", "Resync", "2 Bars"]),
        ("Setup", ["Bypass", "Bypass", "Latency: Live"]),
    ] {
        rig.open(page);
        labels.into_iter().for_each(|label| rig.click(label));
    }
    let Settings {
        freeze,
        bypass,
        latency,
        resync,
        ..
    } = rig.settings();
    assert_eq!(
        (freeze, bypass, latency, resync),
        (true, false, Latency::Live, Resync::TwoBars)
    );
    assert_eq!(rig.reading("Total latency"), "Total latency: 5 ms");
    rig.assert_gestures(&["Freeze", "Resync", "Bypass", "Bypass", "Latency"]);
}

#[test]
fn resync_now_stays_on_for_100_ms_and_springs_back() {
    let mut rig = Rig::new();
    rig.open("Time");
    rig.ui.get_by_label("Resync Now").click();
    rig.ui.run_steps(1 + (0.1 / FRAME_S) as usize);
    assert!(rig.settings().resync_now);
    rig.ui.run();
    assert!(!rig.settings().resync_now);
    rig.assert_gestures(&["Resync Now"]);
}

#[test]
fn closing_in_mid_drag_ends_the_gesture() {
    let mut rig = Rig::new();
    rig.pull("Mix", PointerButton::Primary, -60.0);
    rig.ui = Harness::new_ui(|_| {});
    rig.assert_gestures(&["Mix"]);
}

#[test]
fn an_idle_control_says_why_until_it_has_work() {
    let mut rig = Rig::new();
    rig.open("Tune");
    for label in ["Key", "Scale", "Glide", "Tune Amount", "Follow MIDI"] {
        assert!(rig.explains(label, "while Tune is Off"), "{label}");
    }
    rig.click("Tune");
    rig.click("Robot");
    for (label, idle) in [
        ("Key", false),
        ("Scale", true),
        ("Glide", false),
        ("Skip D", true),
    ] {
        assert_eq!(rig.explains(label, "Does nothing"), idle, "{label}");
    }
}

#[test]
fn poly_dims_what_needs_one_voice_and_shows_its_latency() {
    let mut rig = Rig::new();
    rig.open("Setup");
    rig.click("Engine: Poly");
    rig.assert_gestures(&["Engine"]);
    rig.play(&[0.0; 960]);
    let ms = rig.engine.latency() as f32 * 1000.0 / RATE as f32;
    assert_eq!(
        rig.reading("Total latency"),
        format!("Total latency: {ms:.0} ms")
    );
    for &control in Control::ALL {
        assert_eq!(
            rig.description(control).contains("nothing in Poly"),
            control.spec().needs_one_voice,
            "{control:?}"
        );
    }
}

#[test]
fn size_and_snap_are_saved_and_a_bad_size_is_brought_into_range() {
    let (saved, loaded) = (Memory::default(), Memory::default());
    saved.set_size(vec2(1_111.0, 777.0));
    saved.set_snap(true);
    let mut fields = saved.fields();
    loaded.restore(&fields);
    assert_eq!(
        (loaded.size(), loaded.snaps()),
        (vec2(1_111.0, 777.0), true)
    );

    fields.insert("editor_width".to_owned(), "3".to_owned());
    fields.insert("editor_height".to_owned(), "NaN".to_owned());
    loaded.restore(&fields);
    assert_eq!(loaded.size(), vec2(SMALLEST_SIZE.x, DEFAULT_SIZE.y));
}

#[test]
fn a_panic_in_the_editor_ends_its_gesture_and_says_what_to_do() {
    let mut rig = Rig::new();
    *rig.host.broken.lock().unwrap() = Some(Control::Pitch);
    rig.drag("Pitch", PointerButton::Primary, 30.0);
    assert_eq!(
        *rig.host.calls.lock().unwrap(),
        ["begin Pitch", "end Pitch"]
    );
    assert!(rig.ui.query_by_label_contains("open it again").is_some());
}
