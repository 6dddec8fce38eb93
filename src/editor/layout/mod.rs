//! Where each control sits: always in view, or on a page. A new control needs only its place in
//! [`MAIN`] or [`PAGES`].

mod section;

use egui::{Rect, Ui, Vec2, vec2};

use super::Gestures;
use super::columns::columns;
use super::idle;
use super::performance::Playing;
use super::theme::{self, GAP};
use super::widgets::{Button, Face};
use crate::engine::controls::Control;
use section::{PLAIN, Section};

/// Bypass is in the header.
const MAIN: &[Section] = &[
    Section {
        title: "Voice",
        lines: &[&[Control::Pitch]],
        ..PLAIN
    },
    Section {
        title: "Speed",
        colour: theme::TIME,
        lines: &[&[Control::Stretch]],
        ..PLAIN
    },
    Section {
        title: "Playhead",
        colour: theme::TIME,
        weight: 1.2,
        lines: &[
            &[Control::Resync],
            &[Control::LookAhead],
            &[Control::ResyncNow, Control::Freeze],
        ],
        ..PLAIN
    },
    Section {
        title: "Master",
        colour: theme::LEVEL,
        weight: 1.3,
        lines: &[
            &[Control::Mix, Control::Output],
            &[Control::Engine, Control::Latency],
        ],
        ..PLAIN
    },
];

const PAGES: &[(&str, &[Section])] = &[
    (
        "Timbre",
        &[
            Section {
                title: "Timbre",
                weight: 2.2,
                lines: &[&[
                    Control::Formant,
                    Control::OpenQuotient,
                    Control::SpeedQuotient,
                    Control::ReturnQuotient,
                ]],
                chip: Some(Control::KeepFormants),
                ..PLAIN
            },
            Section {
                title: "Vibrato",
                lines: &[&[Control::VibratoDepth]],
                chip: Some(Control::KeepVibrato),
                ..PLAIN
            },
        ],
    ),
    (
        "Tuning",
        &[
            Section {
                title: "Tuning",
                weight: 1.3,
                lines: &[&[Control::Tune], &[Control::Key, Control::Scale]],
                beside: &[Control::Glide, Control::TuneAmount, Control::Reference],
                ..PLAIN
            },
            Section {
                title: "Keys",
                chip: Some(Control::FollowMidi),
                has_keys: true,
                ..PLAIN
            },
        ],
    ),
];

/// In the smallest window.
const MAIN_HEIGHT: f32 = 224.0;
const ROWS_HEIGHT: f32 = MAIN_HEIGHT + GAP + 150.0;
const TABS_WIDTH: f32 = 68.0;

pub const SMALLEST_SIZE: Vec2 = vec2(960.0, ROWS_HEIGHT + 336.0);
pub const DEFAULT_SIZE: Vec2 = vec2(1080.0, SMALLEST_SIZE.y + 40.0);
pub const LARGEST_SIZE: Vec2 = vec2(1500.0, SMALLEST_SIZE.y + 300.0);

/// The controls take a quarter of any spare height, and the display the rest.
pub fn height(window: Vec2) -> f32 {
    (ROWS_HEIGHT + (window.y - SMALLEST_SIZE.y).max(0.0) / 4.0).round()
}

/// `snaps` is whether knobs in semitones stop only on whole ones, which a button here switches.
pub fn show(
    ui: &mut Ui,
    rect: Rect,
    gestures: &mut Gestures,
    playing: &Playing,
    page: &mut usize,
    snaps: &mut bool,
) {
    let growth = (rect.height() - ROWS_HEIGHT) / 2.0;
    let (main, lower) = rect.split_top_bottom_at_y(rect.top() + MAIN_HEIGHT + growth);
    let lower = lower.with_min_y(lower.top() + GAP);
    let (side, paged) = lower.split_left_right_at_x(lower.left() + TABS_WIDTH);
    tabs(ui, side, playing, page);
    let paged = paged.with_min_x(paged.left() + GAP);
    for (sections, strip) in [(MAIN, main), (PAGES[*page].1, paged)] {
        let weights: Vec<f32> = sections.iter().map(|section| section.weight).collect();
        for (section, rect) in sections.iter().zip(columns(strip, &weights, GAP)) {
            section.show(ui, rect, gestures, playing, snaps);
        }
    }
}

/// A button for each page. Its dot shows that something there has been moved, and is at work.
fn tabs(ui: &Ui, rect: Rect, playing: &Playing, open: &mut usize) {
    let (settings, step) = (
        &playing.settings,
        (rect.height() + GAP) / PAGES.len() as f32,
    );
    let works = |control: Control| {
        settings.get(control) != control.default() && idle::reason(control, settings).is_none()
    };
    for (page, &(title, sections)) in PAGES.iter().enumerate() {
        let top = (rect.top() + step * page as f32).round();
        let tab = rect.with_min_y(top).with_max_y(top + step - GAP);
        let is_active = sections.iter().flat_map(Section::controls).any(works);
        let name = format!("{title} page{}", if is_active { ", in use" } else { "" });
        let button = Button::new(&name, Face::Text(title)).lit(page == *open, theme::TEXT);
        if button.show(ui, tab).clicked() {
            *open = page;
        }
        if is_active {
            let at = tab.right_top() + vec2(-11.0, 11.0);
            ui.painter()
                .circle(at, 4.0, theme::VOICE, (1.0, theme::WELL));
        }
    }
}
