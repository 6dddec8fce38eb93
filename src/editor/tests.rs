//! Drives the editor as a user does, over the real parameters, and checks what the host is told.

use std::sync::{Arc, Mutex};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Vec2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use nice_plug::context::gui::{GuiContext, GuiContextInner};
use nice_plug::prelude::{ParamPtr, Params, PluginApi, PluginState};
use tempfile::TempDir;
use xtask::singer::steady_vowel;

use super::layout::{DEFAULT_SIZE, LARGEST_SIZE, SMALLEST_SIZE};
use super::{Gestures, Tap, View};
use crate::engine::controls::{Control, Kind};
use crate::plugin::{Link, Parameters};
use crate::presets::Library;
use crate::{Engine, Latency, Resync, Settings};

const RATE: u32 = 48_000;
const FRAME_S: f32 = 0.02;

/// Takes each edit at once, and writes down the calls, with a run of sets as one.
#[derive(Default)]
struct Host(Mutex<Vec<String>>);

impl Host {
    fn note(&self, call: &str, param: ParamPtr) {
        // SAFETY: the rig keeps the parameters alive.
        let call = format!("{call} {}", unsafe { param.name() });
        let mut calls = self.0.lock().unwrap();
        if !(call.starts_with("set") && calls.last() == Some(&call)) {
            calls.push(call);
        }
    }
}

impl GuiContextInner for Host {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.note("begin", param);
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        // SAFETY: the rig keeps the parameters alive.
        unsafe { param._internal_set_normalized_value(normalized) };
        self.note("set", param);
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.note("end", param);
    }

    fn get_state(&self) -> PluginState {
        panic!("the editor must work through gestures");
    }

    fn set_state(&self, _: PluginState) {
        panic!("the editor must work through gestures");
    }

    fn request_restart(&self) {
        panic!("the editor must work through gestures");
    }
}

struct Rig {
    ui: Harness<'static>,
    host: Arc<Host>,
    params: Arc<Parameters>,
    engine: Engine,
    tap: Tap,
    folder: TempDir,
}

impl Rig {
    fn new() -> Self {
        let (host, params) = (Arc::<Host>::default(), Arc::<Parameters>::default());
        let (tap, folder) = (Tap::default(), TempDir::new().unwrap());
        let mut view = View::new(Library::at(folder.path().to_owned()));
        let mut gestures = Gestures::new(Link::new(params.clone(), GuiContext::new(host.clone())));
        let (feed, shown) = (tap.feed.clone(), params.clone());
        view.presets.reload();
        let ui = Harness::builder()
            .with_size(DEFAULT_SIZE)
            .with_step_dt(FRAME_S)
            .with_max_steps(200)
            .with_context_setup(super::prepare)
            .build_ui(move |ui| view.show(ui, &mut gestures, &feed, &shown.editor));
        let engine = Engine::new(RATE, 1).unwrap();
        Self {
            ui,
            host,
            params,
            engine,
            tap,
            folder,
        }
    }

    fn settings(&self) -> Settings {
        self.params.settings()
    }

    /// Long enough for any gesture to end, and for the next click not to be a double one.
    fn wait(&mut self) {
        self.ui.run_steps(35);
    }

    fn click(&mut self, label: &str) {
        self.ui.get_by_label(label).click();
        self.wait();
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        let modifiers = Modifiers::NONE;
        self.ui.event(Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers,
        });
    }

    /// Presses on a widget and moves up, and returns where the pointer then is.
    fn pull(&mut self, label: &str, button: PointerButton, points: f32) -> Pos2 {
        let start = self.ui.get_by_label(label).rect().center();
        self.ui.hover_at(start);
        self.button(start, button, true);
        for step in [0.5, 0.75, 1.0] {
            self.ui.hover_at(start - vec2(0.0, points * step));
            self.ui.run_steps(3);
        }
        start - vec2(0.0, points)
    }

    fn drag(&mut self, label: &str, button: PointerButton, points: f32) {
        let end = self.pull(label, button, points);
        self.button(end, button, false);
        self.wait();
    }

    fn enter(&mut self, label: &str, text: &str, key: Key) {
        self.click(label);
        self.ui.event(Event::Text(text.to_owned()));
        self.ui.key_press(key);
        self.wait();
    }

    fn play(&mut self, samples: &[f32]) {
        for block in samples.chunks((FRAME_S * RATE as f32) as usize) {
            self.engine.set(&self.params.settings());
            self.engine
                .process_monitored(&mut [block.to_vec()], Some(&|event| self.tap.send(event)));
            self.ui.step();
        }
    }

    fn reading(&self, start: &str) -> String {
        self.ui
            .get_by_label_contains(start)
            .accesskit_node()
            .label()
            .unwrap()
    }

    /// Of a control's widget, or of the first in its row of buttons.
    fn label(&self, control: Control) -> String {
        let name = control.spec().name;
        match control.spec().kind {
            Kind::Choice(options) if self.ui.query_by_label(name).is_none() => {
                format!("{name}: {}", options[0])
            }
            _ => name.to_owned(),
        }
    }

    /// Whether a widget's tooltip holds `text`.
    fn explains(&mut self, label: &str, text: &str) -> bool {
        self.ui.get_by_label(label).hover();
        self.ui.run_steps(60);
        self.ui.query_by_label_contains(text).is_some()
    }

    fn preset(&self) -> String {
        self.ui.get_by_label("Preset").value().unwrap()
    }

    #[track_caller]
    fn assert_gestures(&self, names: &[&str]) {
        let want: Vec<String> = names
            .iter()
            .flat_map(|name| ["begin", "set", "end"].map(|call| format!("{call} {name}")))
            .collect();
        assert_eq!(std::mem::take(&mut *self.host.0.lock().unwrap()), want);
    }
}

#[test]
fn every_control_has_a_labelled_widget_inside_the_window() {
    let mut rig = Rig::new();
    for size in [SMALLEST_SIZE, LARGEST_SIZE] {
        rig.ui.set_size(size).run();
        for control in Control::ALL {
            let name = rig.label(*control);
            let widget = rig.ui.get_by_label(&name).rect();
            let window = egui::Rect::from_min_size(Pos2::ZERO, size);
            assert!(window.contains_rect(widget), "{name} is at {widget}");
            assert!(widget.size().min_elem() >= 28.0, "{name} is at {widget}");
        }
    }
}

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
    rig.enter("Output value", "-4.5 dB", Key::Enter);
    rig.enter("Output value", "loud", Key::Enter);
    rig.enter("Output value", "3", Key::Escape);
    assert_eq!(rig.settings().output_gain, -4.5);
    rig.assert_gestures(&["Output"]);
}

#[test]
fn switches_rows_and_lists_each_make_one_gesture() {
    let mut rig = Rig::new();
    for label in [
        "Freeze",
        "Bypass",
        "Bypass",
        "Latency: Live",
        "Resync",
        "2 Bars",
    ] {
        rig.click(label);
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
    rig.assert_gestures(&["Freeze", "Bypass", "Bypass", "Latency", "Resync"]);
}

#[test]
fn resync_now_stays_on_for_100_ms_and_springs_back() {
    let mut rig = Rig::new();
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
fn presets_step_both_ways_and_load_from_the_list() {
    let mut rig = Rig::new();
    let (presets, _) = Library::at(rig.folder.path().to_owned()).list();
    for (label, index) in [
        ("Preset", None),
        (&presets[2].name, Some(2)),
        ("Next preset", Some(3)),
        ("Previous preset", Some(2)),
    ] {
        rig.click(label);
        if let Some(index) = index {
            assert_eq!(rig.preset(), presets[index].name);
            assert_eq!(rig.settings(), presets[index].settings);
        }
    }
    rig.drag("Output", PointerButton::Primary, 20.0);
    assert_eq!(rig.preset(), format!("{} *", presets[2].name));
}

#[test]
fn a_preset_is_saved_and_deleted_by_mouse_alone() {
    let mut rig = Rig::new();
    let library = Library::at(rig.folder.path().to_owned());
    let own = || -> Vec<_> {
        let presets = library
            .list()
            .0
            .into_iter()
            .filter(|preset| !preset.built_in);
        presets
            .map(|preset| (preset.name, preset.settings.pitch))
            .collect()
    };
    rig.drag("Pitch", PointerButton::Primary, 45.0);
    rig.click("Save");
    rig.click("Save preset");
    assert_eq!(own(), [("My Preset 1".to_owned(), 9.0)]);
    assert_eq!(rig.preset(), "My Preset 1");
    rig.click("Delete");
    assert_eq!(own().len(), 1);
    rig.click("Delete preset");
    assert_eq!(own(), []);
}

#[test]
fn a_and_b_each_keep_their_settings() {
    let mut rig = Rig::new();
    rig.click("B");
    rig.drag("Pitch", PointerButton::Primary, 60.0);
    for (label, pitch) in [
        ("A", 0.0),
        ("B", 12.0),
        ("Copy to the other side", 12.0),
        ("A", 12.0),
    ] {
        rig.click(label);
        assert_eq!(rig.settings().pitch, pitch, "after {label}");
    }
    rig.assert_gestures(&["Pitch"; 3]);
}

#[test]
fn a_voice_shows_its_note_and_epochs_and_hold_keeps_them() {
    let mut rig = Rig::new();
    rig.drag("Pitch", PointerButton::Primary, 35.0);
    rig.play(&steady_vowel(RATE, 220.0, 1.5));
    assert!(rig.reading("Detected").starts_with("Detected: A3, 220 Hz"));
    assert!(rig.reading("Shifted").starts_with("Shifted: E4, 330 Hz"));
    for label in ["Zoom in", "Hold"] {
        rig.click(label);
    }
    rig.play(&[0.0; 60_000]);
    assert_eq!(rig.reading("Activity"), "Activity: 220 epochs in 1.0 s");
    rig.click("Hold");
    assert_eq!(rig.reading("Activity"), "Activity: 0 epochs in 1.0 s");
}

#[test]
fn the_tuned_note_is_drawn_over_the_notes_of_the_scale() {
    let mut rig = Rig::new();
    rig.click("Scale");
    rig.click("Major Pentatonic");
    rig.click("Tune");
    // The Scale control has the same label as this option, and a value too.
    rig.ui
        .get_all_by_label("Scale")
        .find(|node| node.value().is_none())
        .unwrap()
        .click();
    rig.wait();
    rig.play(&steady_vowel(RATE, 233.0, 1.0));
    let reading = rig.reading("Notes:");
    assert!(reading.starts_with("Notes: A#3 to A3, over"), "{reading}");
    assert!(reading.contains("G3 A3 C4 D4"), "{reading}");
}

#[test]
fn the_hum_of_a_room_shows_no_pitch_and_a_soft_voice_does() {
    for (gain, shows) in [(0.003, false), (0.03, true)] {
        let mut rig = Rig::new();
        let sound: Vec<f32> = steady_vowel(RATE, 110.0, 0.5)
            .iter()
            .map(|x| x * gain)
            .collect();
        rig.play(&sound);
        assert_eq!(rig.reading("Detected").contains("A2"), shows);
        assert_eq!(rig.reading("Shifted").contains("A2"), shows);
        assert_eq!(rig.reading("Notes:") != "Notes: none", shows);
        assert_eq!(!rig.reading("Activity").contains(" 0 epochs"), shows);
    }
}

#[test]
fn an_idle_control_says_why_until_it_has_work() {
    let mut rig = Rig::new();
    for label in ["Key", "Scale", "Glide"] {
        assert!(rig.explains(label, "while Tune is Off"), "{label}");
    }
    rig.click("Tune");
    rig.click("Robot");
    for (label, idle) in [("Key", false), ("Scale", true), ("Glide", false)] {
        assert_eq!(rig.explains(label, "Does nothing"), idle, "{label}");
    }
}

#[test]
fn poly_dims_what_needs_one_voice_and_shows_its_latency() {
    let mut rig = Rig::new();
    rig.click("Engine: Poly");
    rig.assert_gestures(&["Engine"]);
    rig.play(&[0.0; 960]);
    let ms = rig.engine.latency() as f32 * 1000.0 / RATE as f32;
    assert_eq!(
        rig.reading("Total latency"),
        format!("Total latency: {ms:.0} ms")
    );
    for &control in Control::ALL {
        let label = rig.label(control);
        assert_eq!(
            rig.explains(&label, "nothing in Poly"),
            control.needs_one_voice(),
            "{label}"
        );
    }
}

#[test]
fn voice_suggests_poly_after_three_seconds_without_a_pitch() {
    let mut rig = Rig::new();
    let suggests = |rig: &Rig| rig.ui.query_by_label_contains("Engine to Poly").is_some();
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<f32> = (0..2 * RATE).map(|_| random.f32() - 0.5).collect();
    for expected in [false, true] {
        rig.play(&noise);
        assert_eq!(suggests(&rig), expected);
    }
    for (engine, expected) in [("Engine: Poly", false), ("Engine: Voice", true)] {
        rig.click(engine);
        assert_eq!(suggests(&rig), expected, "{engine}");
    }
    rig.play(&steady_vowel(RATE, 220.0, 1.0));
    assert!(!suggests(&rig));
}

#[test]
fn a_starved_stretch_says_what_to_do() {
    let mut rig = Rig::new();
    rig.drag("Stretch", PointerButton::Primary, -60.0);
    rig.play(&steady_vowel(RATE, 220.0, 0.5));
    assert!(rig.reading("Playhead").contains("Turn on Look-ahead"));
}

#[test]
fn silence_stops_the_feed_and_the_repainting_until_the_next_sound() {
    let mut rig = Rig::new();
    let voice = steady_vowel(RATE, 220.0, 0.2);
    rig.play(&voice);
    rig.play(&vec![0.0; 5 * RATE as usize]);
    assert_eq!(rig.ui.run(), 1);
    for (mut block, wakes) in [(vec![0.0; 4_800], false), (voice, true)] {
        rig.engine
            .process_monitored(&mut [&mut block], Some(&|event| rig.tap.send(event)));
        assert_eq!(rig.tap.feed.drain().count() > 0, wakes);
    }
}

#[test]
fn a_stalled_editor_costs_the_audio_thread_no_allocation() {
    let Rig {
        mut engine, tap, ..
    } = Rig::new();
    let mut voice = [steady_vowel(RATE, 440.0, 2.0)];
    nice_assert_no_alloc::assert_no_alloc(|| {
        engine.process_monitored(&mut voice, Some(&|event| tap.send(event)));
    });
    assert!((4_000..=4_096).contains(&tap.feed.drain().count()));
}

#[test]
fn size_and_snap_are_saved_and_a_bad_size_is_brought_into_range() {
    let (saved, loaded) = (Parameters::default(), Parameters::default());
    saved.editor.set_size(vec2(1_111.0, 777.0));
    saved.editor.set_snap(true);
    let mut fields = saved.serialize_fields();
    loaded.deserialize_fields(&fields);
    assert_eq!(
        (loaded.editor.size(), loaded.editor.snaps()),
        (vec2(1_111.0, 777.0), true)
    );

    fields.insert("editor_width".to_owned(), "3".to_owned());
    fields.insert("editor_height".to_owned(), "NaN".to_owned());
    loaded.deserialize_fields(&fields);
    assert_eq!(loaded.editor.size(), vec2(SMALLEST_SIZE.x, DEFAULT_SIZE.y));
}
