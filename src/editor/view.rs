//! Draws the editor into any egui `Ui`.

use egui::{Align2, Rect, Ui, pos2, vec2};

use super::activity::Activity;
use super::gate::Gate;
use super::performance::Performance;
use super::preset_bar::{self, PresetBar};
use super::readouts::Readouts;
use super::theme::{self, GAP};
use super::{Feed, Gestures, Memory, capture, layout, widgets};
use crate::engine::controls::Control;
use crate::presets::Library;

const HEADER_HEIGHT: f32 = 54.0;
const READOUTS_WIDTH: f32 = 232.0;

/// What the editor shows. It outlives the window, so that A/B and the zoom survive a reopening.
pub struct View {
    pub presets: PresetBar,
    gate: Gate,
    activity: Activity,
    readouts: Readouts,
    performance: Performance,
    /// The page of controls that is open.
    page: usize,
}

/// Must come before a context's first frame.
pub fn prepare(context: &egui::Context) {
    theme::install(context);
    // The host sets the scale.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.add_plugin(capture::Capture::default());
}

impl View {
    pub fn new(library: Library) -> Self {
        Self {
            presets: PresetBar::new(library),
            gate: Gate::default(),
            activity: Activity::default(),
            readouts: Readouts::default(),
            performance: Performance::default(),
            page: 0,
        }
    }

    /// Catches up with what happened while there was no window.
    pub fn open(&mut self, context: &egui::Context) {
        prepare(context);
        self.presets.reload();
        self.activity.clear();
        // Their times are those of the old window's clock.
        self.readouts = Readouts::default();
    }

    pub fn show(&mut self, ui: &mut Ui, gestures: &mut Gestures, feed: &Feed, memory: &Memory) {
        let now_s = ui.input(|input| input.time);
        let settings = gestures.settings();
        for event in feed
            .drain()
            .filter_map(|event| self.gate.pass(event, settings.output_gain))
        {
            self.activity.take(event);
            self.readouts.take(event, now_s);
            self.performance.take(event);
        }
        let playing = self.performance.playing(settings, self.readouts.sung_hz());
        let settings = playing.settings;

        let window = ui.max_rect();
        ui.painter().rect_filled(window, 0, theme::BACKGROUND);
        let (header, body) = window.split_top_bottom_at_y(window.top() + HEADER_HEIGHT);
        let body = body.shrink(GAP);
        let (upper, lower) =
            body.split_top_bottom_at_y(body.bottom() - layout::height(window.size()));
        let upper = upper.with_max_y(upper.bottom() - GAP);
        let (display, side) = upper.split_left_right_at_x(upper.right() - READOUTS_WIDTH);

        Self::header(ui, header, &mut self.presets, gestures);
        self.activity
            .show(ui, display.with_max_x(display.right() - GAP), &settings);
        self.readouts.show(ui, side, &settings);
        let snapped = memory.snaps();
        let mut snaps = snapped;
        layout::show(ui, lower, gestures, &playing, &mut self.page, &mut snaps);
        // A state may have been loaded during the frame.
        if snaps != snapped {
            memory.set_snap(snaps);
        }
        widgets::corner(ui, window, layout::SMALLEST_SIZE, layout::LARGEST_SIZE);
        gestures.end_frame(ui);
    }

    fn header(ui: &mut Ui, rect: Rect, presets: &mut PresetBar, gestures: &mut Gestures) {
        let painter = ui.painter();
        painter.rect_filled(rect, 0, theme::PANEL);
        painter.hline(rect.x_range(), rect.bottom(), (1.0, theme::EDGE));
        let y = rect.center().y;
        // The mark is a train of epochs.
        for (index, height) in [10.0, 18.0, 26.0, 18.0, 10.0].into_iter().enumerate() {
            let centre = pos2(rect.left() + 20.0 + 5.0 * index as f32, y);
            let bar = Rect::from_center_size(centre, vec2(3.0, height));
            painter.rect_filled(bar, 2, theme::VOICE);
        }
        let name = pos2(rect.left() + 52.0, y);
        let font = theme::bold(22.0);
        painter.text(name, Align2::LEFT_CENTER, "ESOLA", font, theme::TEXT);

        let bar = Rect::from_center_size(rect.center() + vec2(16.0, 0.0), preset_bar::SIZE);
        presets.show(ui, bar, gestures);
        let bypass =
            Rect::from_min_size(pos2(rect.right() - GAP - 92.0, y - 15.0), vec2(92.0, 30.0));
        widgets::switch(ui, bypass, Control::Bypass, theme::ALERT, gestures);
    }
}
