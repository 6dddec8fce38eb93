//! Drives the editor as a user does, and checks what the host is told.

mod controls;
mod display;
mod gig;
mod harmony;
mod host;
mod pages;
mod presets;
mod spill;
mod timing;
mod tuning;

use std::sync::Arc;

use egui::accesskit::Toggled;
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Vec2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use tempfile::TempDir;
use xtask::singer::steady_vowel;

use super::layout::{DEFAULT_SIZE, LARGEST_SIZE, PAGES, SMALLEST_SIZE};
use super::{Editor, Feed, Memory, Tap};
use crate::engine::controls::{Control, Kind};
use crate::engine::live::Ports;
use crate::gig::Board;
use crate::presets::Library;
use crate::presets::folder::Folder;
use crate::{Engine, Latency, Resync, Settings};
use host::Host;

const RATE: u32 = 48_000;
const FRAME_S: f32 = 0.02;

struct Rig {
    ui: Harness<'static>,
    host: Arc<Host>,
    engine: Engine,
    tap: Tap,
    folder: TempDir,
    board: Arc<Board>,
    memory: Arc<Memory>,
}

impl Rig {
    fn new() -> Self {
        let host = Arc::<Host>::default();
        let (feed, folder) = (Arc::<Feed>::default(), TempDir::new().unwrap());
        let (tap, presets) = (
            Tap::new(feed.clone()),
            Library::at(folder.path().to_owned()),
        );
        let (memory, board): (Arc<Memory>, Arc<Board>) = Default::default();
        let files = (presets, Folder::at(folder.path().join("set-lists")));
        let editor = Editor::new(host.clone(), feed, memory.clone(), board.clone(), files);
        editor.0.view.lock().unwrap().presets.open();
        let mut session = editor.session();
        let ui = Harness::builder()
            .with_size(DEFAULT_SIZE)
            .with_step_dt(FRAME_S)
            .with_max_steps(200)
            .with_context_setup(super::view::prepare)
            .build_ui(move |ui| session.show(ui));
        let engine = Engine::new(RATE, 1).unwrap();
        Self {
            ui,
            host,
            engine,
            tap,
            folder,
            board,
            memory,
        }
    }

    fn settings(&self) -> Settings {
        *self.host.settings.lock().unwrap()
    }

    /// Long enough for any gesture to end, and for the next click not to be a double one.
    fn wait(&mut self) {
        self.ui.run_steps(35);
    }

    fn click(&mut self, label: &str) {
        self.ui.get_by_label(label).click();
        self.wait();
    }

    fn right_click(&mut self, label: &str) {
        self.ui.get_by_label(label).click_secondary();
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
        self.accompany(samples, &[]);
    }

    fn accompany(&mut self, samples: &[f32], side_chain: &[f32]) {
        let (mut channels, len) = ([samples.to_vec()], (FRAME_S * RATE as f32) as usize);
        let mut ports = Ports::default();
        ports.side_chain[0] = side_chain;
        for start in (0..samples.len()).step_by(len) {
            self.engine.set(&self.settings());
            let frames = start..samples.len().min(start + len);
            (self.engine).run(
                &mut &mut channels[..],
                &mut ports,
                frames,
                Some(&|it| self.tap.send(it)),
            );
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

    fn open(&mut self, page: &str) {
        let tab = self.reading(&format!("{page} page"));
        if self.ui.get_by_label(&tab).accesskit_node().toggled() != Some(Toggled::True) {
            self.click(&tab);
        }
    }

    /// With the controls set, and a page open.
    fn on_page(page: &str, edit: impl FnOnce(&mut Settings)) -> Self {
        let mut rig = Self::new();
        edit(&mut rig.host.settings.lock().unwrap());
        rig.wait();
        rig.open(page);
        rig
    }

    fn value(&self, label: &str) -> String {
        self.ui.get_by_label(label).value().unwrap()
    }

    /// What a screen reader adds to a control's name and value.
    fn description(&mut self, control: Control) -> String {
        let label = self.label(control);
        let node = self.ui.get_by_label(&label);
        node.accesskit_node().description().unwrap()
    }

    /// Of a control's widget, or of the first in its row of buttons. Its page is opened.
    fn label(&mut self, control: Control) -> String {
        let name = control.spec().name;
        let label = match control.spec().kind {
            Kind::Choice(options) if options.len() <= 4 => format!("{name}: {}", options[0]),
            _ => name.to_owned(),
        };
        for page in PAGES {
            if self.ui.query_by_label(&label).is_none() {
                self.open(page.title);
            }
        }
        label
    }

    /// Whether a widget's tooltip holds `text`.
    fn explains(&mut self, label: &str, text: &str) -> bool {
        self.ui.get_by_label(label).hover();
        self.ui.run_steps(60);
        self.ui.query_by_label_contains(text).is_some()
    }

    fn preset(&self) -> String {
        self.value("Preset")
    }

    #[track_caller]
    fn assert_gestures(&self, names: &[&str]) {
        let want: Vec<String> = names
            .iter()
            .flat_map(|name| ["begin", "set", "end"].map(|call| format!("{call} {name}")))
            .collect();
        assert_eq!(std::mem::take(&mut *self.host.calls.lock().unwrap()), want);
    }
}
