//! Where each control sits. A new control needs only its place in [`ROWS`]: its widget follows from
//! its kind, and the window's sizes from the rows.

use egui::{Color32, Rect, Ui, Vec2, vec2};

use super::Gestures;
use super::columns::columns;
use super::theme::{self, GAP};
use super::widgets::{self, Manner};
use crate::engine::controls::{Control, Kind};

struct Row {
    /// In the smallest window.
    height: f32,
    sections: &'static [Section],
}

struct Section {
    title: &'static str,
    colour: Color32,
    /// The share of the row's width.
    weight: f32,
    /// From top to bottom. The controls of a line stand side by side.
    lines: &'static [&'static [Control]],
    /// A switch across from the title.
    chip: Option<Control>,
    /// A knob to the right of all the lines.
    beside: Option<Control>,
}

const PLAIN: Section = Section {
    title: "",
    colour: theme::VOICE,
    weight: 1.0,
    lines: &[],
    chip: None,
    beside: None,
};

/// The controls with large knobs.
const LEADING: &[Control] = &[Control::Pitch, Control::Stretch];

/// Bypass is in the header.
const ROWS: &[Row] = &[
    Row {
        height: 224.0,
        sections: &[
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
        ],
    },
    Row {
        height: 150.0,
        sections: &[
            Section {
                title: "Timbre",
                weight: 2.05,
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
            Section {
                title: "Tuning",
                weight: 1.65,
                lines: &[&[Control::Tune], &[Control::Key, Control::Scale]],
                beside: Some(Control::Glide),
                ..PLAIN
            },
        ],
    },
];

const ROWS_HEIGHT: f32 = {
    let (mut sum, mut index) = (-GAP, 0);
    while index < ROWS.len() {
        sum += ROWS[index].height + GAP;
        index += 1;
    }
    sum
};

pub const SMALLEST_SIZE: Vec2 = vec2(960.0, ROWS_HEIGHT + 336.0);
pub const DEFAULT_SIZE: Vec2 = vec2(1080.0, SMALLEST_SIZE.y + 40.0);
pub const LARGEST_SIZE: Vec2 = vec2(1500.0, SMALLEST_SIZE.y + 300.0);

const TITLE_HEIGHT: f32 = 32.0;
const PADDING: f32 = 12.0;
const CHIP_SIZE: Vec2 = vec2(124.0, 28.0);
const BESIDE_WIDTH: f32 = 76.0;

/// The controls take a quarter of any spare height, and the display the rest.
pub fn height(window: Vec2) -> f32 {
    (ROWS_HEIGHT + (window.y - SMALLEST_SIZE.y).max(0.0) / 4.0).round()
}

/// `snaps` is whether knobs in semitones stop only on whole ones, which a button here switches.
pub fn show(ui: &mut Ui, rect: Rect, gestures: &mut Gestures, snaps: &mut bool) {
    let growth = (rect.height() - ROWS_HEIGHT) / ROWS.len() as f32;
    let mut top = rect.top();
    for row in ROWS {
        let strip = rect.with_min_y(top).with_max_y(top + row.height + growth);
        let weights: Vec<f32> = row.sections.iter().map(|section| section.weight).collect();
        for (section, rect) in row.sections.iter().zip(columns(strip, &weights, GAP)) {
            section.show(ui, rect, gestures, snaps);
        }
        top = strip.bottom() + GAP;
    }
}

/// None for a line with a knob, which takes all the room that it can get.
fn fixed_height(line: &[Control]) -> Option<f32> {
    line.iter().try_fold(0.0, |tallest: f32, control| {
        Some(tallest.max(match control.spec().kind {
            Kind::Number { .. } => return None,
            Kind::Choice(_) => widgets::CHOICE_HEIGHT,
            Kind::Switch => 38.0,
        }))
    })
}

/// A control's share of its line. Those with short words leave room for their neighbours.
fn weight(control: &Control) -> f32 {
    match control {
        Control::Key => 0.42,
        Control::Formant => 0.72,
        _ => 1.0,
    }
}

impl Section {
    fn show(&self, ui: &mut Ui, rect: Rect, gestures: &mut Gestures, snaps: &mut bool) {
        theme::panel(ui.painter(), rect, theme::PANEL);
        let title = rect.min + vec2(PADDING, 18.0);
        theme::caption(ui.painter(), title, self.title, self.colour);
        if self.lines.concat().contains(&Control::Pitch) {
            let chip = Rect::from_min_size(rect.right_top() + vec2(-72.0, 8.0), vec2(64.0, 22.0));
            widgets::snap(ui, chip, snaps);
        }
        let mut widget = |cell, control| {
            let manner = Manner {
                colour: self.colour,
                leads: LEADING.contains(&control),
                snaps: *snaps,
            };
            widgets::control(ui, cell, control, manner, gestures);
        };

        let mut inner = rect.shrink(PADDING).with_min_y(rect.top() + TITLE_HEIGHT);
        if let Some(control) = self.chip {
            let chip =
                Rect::from_min_size(rect.right_top() + vec2(-CHIP_SIZE.x - 6.0, 6.0), CHIP_SIZE);
            widget(chip, control);
            inner.min.y += GAP;
        }
        if let Some(control) = self.beside {
            // As low as the knobs under a chip, so that a row's dials line up.
            let cell = inner
                .with_min_x(inner.right() - BESIDE_WIDTH)
                .with_min_y(inner.top() + GAP);
            widget(cell, control);
            inner.max.x = cell.left() - GAP;
        }
        let heights: Vec<_> = self.lines.iter().map(|line| fixed_height(line)).collect();
        let spare = inner.height() - heights.iter().flatten().sum::<f32>();
        let gaps = (heights.len() - 1) as f32;
        let (knob_height, gap) = match heights.iter().filter(|height| height.is_none()).count() {
            0 => (0.0, spare / gaps.max(1.0)),
            knobs => ((spare - gaps * GAP) / knobs as f32, GAP),
        };
        let mut top = inner.top();
        for (line, height) in self.lines.iter().zip(heights) {
            let strip = inner
                .with_min_y(top)
                .with_max_y(top + height.unwrap_or(knob_height));
            let weights: Vec<f32> = line.iter().map(weight).collect();
            for (&control, cell) in line.iter().zip(columns(strip, &weights, 6.0)) {
                widget(cell, control);
            }
            top = (strip.bottom() + gap).round();
        }
    }
}
