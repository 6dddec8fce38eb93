//! One panel of controls. Each one's widget follows from its kind.

use egui::{Color32, Rect, Ui, Vec2, vec2};

use crate::editor::Gestures;
use crate::editor::columns::columns;
use crate::editor::performance::Playing;
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{self, Manner};
use crate::engine::controls::{Control, Kind};

const TITLE_HEIGHT: f32 = 32.0;
const PADDING: f32 = 12.0;
const CHIP_SIZE: Vec2 = vec2(124.0, 28.0);
const BESIDE_WIDTH: f32 = 78.0;
const SUGGESTION_WIDTH: f32 = 186.0;

pub(super) struct Section {
    pub title: &'static str,
    pub colour: Color32,
    /// The share of the row's width.
    pub weight: f32,
    /// From top to bottom. The controls of a line stand side by side.
    pub lines: &'static [&'static [Control]],
    /// A switch across from the title.
    pub chip: Option<Control>,
    /// Knobs to the right of all the lines.
    pub beside: &'static [Control],
    /// Whether it is the scale's keyboard, in place of lines.
    pub has_keys: bool,
}

pub(super) const PLAIN: Section = Section {
    title: "",
    colour: theme::VOICE,
    weight: 1.0,
    lines: &[],
    chip: None,
    beside: &[],
    has_keys: false,
};

/// The controls with large knobs.
const LEADING: &[Control] = &[Control::Pitch, Control::Stretch];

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
    pub fn controls(&self) -> impl Iterator<Item = Control> {
        let keys = Control::SKIPS.into_iter().filter(|_| self.has_keys);
        let placed = self.lines.iter().copied().flatten().chain(self.beside);
        placed.copied().chain(self.chip).chain(keys)
    }

    pub fn show(
        &self,
        ui: &mut Ui,
        rect: Rect,
        gestures: &mut Gestures,
        playing: &Playing,
        snaps: &mut bool,
    ) {
        theme::panel(ui.painter(), rect, theme::PANEL);
        let title = rect.min + vec2(PADDING, 18.0);
        theme::caption(ui.painter(), title, self.title, self.colour);
        if self.controls().any(|control| control == Control::Pitch) {
            let chip = Rect::from_min_size(rect.right_top() + vec2(-72.0, 8.0), vec2(64.0, 22.0));
            widgets::snap(ui, chip, snaps);
        }
        let mut inner = rect.shrink(PADDING).with_min_y(rect.top() + TITLE_HEIGHT);
        let chip = Rect::from_min_size(rect.right_top() + vec2(-CHIP_SIZE.x - 6.0, 6.0), CHIP_SIZE);
        if self.chip.is_some() {
            inner.min.y += GAP;
        }
        if self.has_keys {
            let right = chip.left() - 6.0;
            let offer = chip.with_min_x(right - SUGGESTION_WIDTH).with_max_x(right);
            widgets::suggestion(ui, offer, playing, gestures);
            widgets::keys(ui, inner, playing, gestures);
        }
        let mut widget = |cell, control| {
            let manner = Manner {
                colour: self.colour,
                leads: LEADING.contains(&control),
                snaps: *snaps,
            };
            widgets::control(ui, cell, control, manner, gestures);
        };

        if let Some(control) = self.chip {
            widget(chip, control);
        }
        for &control in self.beside.iter().rev() {
            // As low as the knobs under a chip, so that a row's dials line up.
            let cell = inner
                .with_min_x(inner.right() - BESIDE_WIDTH)
                .with_min_y(inner.top() + GAP);
            widget(cell, control);
            inner.max.x = cell.left() - 4.0;
        }
        let heights: Vec<_> = self.lines.iter().map(|line| fixed_height(line)).collect();
        let spare = inner.height() - heights.iter().flatten().sum::<f32>();
        let gaps = heights.len().saturating_sub(1) as f32;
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
