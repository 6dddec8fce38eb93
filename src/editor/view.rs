//! Draws the editor into any egui `Ui`.

use std::sync::Arc;

use egui::{Align2, Rect, Ui, pos2, vec2};

use super::activity::{Activity, Course};
use super::gate::Gate;
use super::gig_page::GigPage;
use super::input_meter::InputMeter;
use super::layout::{Desk, Frame, PAGES};
use super::learn::Learn;
use super::performance::Performance;
use super::preset_bar::{self, PresetBar};
use super::readouts::Readouts;
use super::theme::{self, GAP};
use super::widgets::Size;
use super::{Feed, Gestures, Memory, capture, layout, stage_view, widgets};
use crate::engine::controls::Control;
use crate::gig::Board;
use crate::presets::Library;
use crate::presets::folder::Folder;

/// What the editor shows. It outlives the window, so that A/B and the zoom survive a reopening.
pub struct View {
    pub presets: PresetBar,
    gate: Gate,
    activity: Activity,
    course: Course,
    readouts: Readouts,
    performance: Performance,
    meter: InputMeter,
    gig_page: GigPage,
    learn: Learn,
    board: Arc<Board>,
    /// The page of controls that is open. At first none is, so that a newcomer sees four knobs.
    page: Option<usize>,
}

/// Must come before a context's first frame.
pub fn prepare(context: &egui::Context) {
    theme::install(context);
    // The host sets the scale.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.add_plugin(capture::Capture::default());
}

impl View {
    pub fn new(library: Library, set_lists: Folder, board: Arc<Board>) -> Self {
        Self {
            gig_page: GigPage::new(library.clone(), set_lists),
            meter: InputMeter::default(),
            learn: Learn::default(),
            board,
            presets: PresetBar::new(library),
            gate: Gate::default(),
            activity: Activity::default(),
            course: Course::default(),
            readouts: Readouts::default(),
            performance: Performance::default(),
            page: None,
        }
    }

    /// Catches up with what happened while there was no window.
    pub fn open(&mut self, context: &egui::Context) {
        prepare(context);
        self.presets.open();
        self.learn.close(&self.board);
        self.activity.clear();
        // Their times are those of the old window's clock.
        (self.readouts, self.meter, self.course) = Default::default();
    }

    /// Gives a size that the corner wants, and that the window has failed to take.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        gestures: &mut Gestures,
        feed: &Feed,
        memory: &Memory,
    ) -> Option<egui::Vec2> {
        let (edition, window) = (self.board.edition(), ui.max_rect());
        self.listen(ui, gestures, feed);
        memory.follow(&self.board);
        ui.painter().rect_filled(window, 0, theme::BACKGROUND);
        if self.gig_page.shows_stage {
            self.stage(ui, gestures, memory);
        } else {
            self.controls(ui, gestures, memory);
        }
        let refused = widgets::corner(ui, window, layout::SMALLEST_SIZE, layout::LARGEST_SIZE);
        self.learn.show(ui, &self.board, gestures);
        if self.board.edition() != edition {
            gestures.mark_dirty();
            ui.ctx().request_repaint();
        }
        gestures.end_frame(ui);
        refused
    }

    fn listen(&mut self, ui: &Ui, gestures: &mut Gestures, feed: &Feed) {
        let now_s = ui.input(|input| input.time);
        let settings = gestures.settings();
        for event in feed
            .drain()
            .filter_map(|event| self.gate.pass(event, settings.output_gain))
        {
            self.activity.take(event);
            self.course.take(event);
            self.readouts.take(event, now_s);
            self.meter.take(event, now_s);
            self.performance.take(event);
        }
        self.readouts.age(ui, &settings);
        self.meter.age(ui, gestures);
    }

    fn stage(&mut self, ui: &Ui, gestures: &Gestures, memory: &Memory) {
        let settings = gestures.settings();
        let playing =
            (self.performance).playing(settings, self.readouts.sung_hz(), gestures.is_mono());
        let song = (&*self.board, &*self.presets.title(&settings, memory));
        let meters = (&self.readouts, &self.meter);
        self.gig_page.shows_stage = stage_view::show(ui, ui.max_rect(), song, &playing, meters);
    }

    fn controls(&mut self, ui: &mut Ui, gestures: &mut Gestures, memory: &Memory) {
        let settings = gestures.settings();
        let playing =
            (self.performance).playing(settings, self.readouts.sung_hz(), gestures.is_mono());
        let settings = playing.settings;

        let (window, page) = (ui.max_rect(), self.page.map(|index| &PAGES[index]));
        let frame = Frame::new(window, page.map(|page| page.height));
        let snapped = memory.snaps();
        let mut desk = Desk {
            ui,
            gestures,
            playing: &playing,
            snaps: snapped,
            meter: &mut self.meter,
            course: &self.course,
            gig_page: &mut self.gig_page,
            board: &self.board,
            preset: &self.presets.name(&settings, memory),
        };
        Self::header(&mut desk, frame.header, &mut self.presets, memory);
        layout::knobs(&mut desk, frame.knobs, &self.readouts);
        self.activity
            .show(desk.ui, frame.display, &self.readouts, &playing);
        layout::tabs(desk.ui, frame.tabs, &playing, &mut self.page);
        if let Some(page) = page {
            page.show(&mut desk, frame.page);
        }
        // A state may have been loaded during the frame.
        if desk.snaps != snapped {
            memory.set_snap(desk.snaps);
        }
        let hint = page.map_or(layout::FIRST_HINT, |page| (page.hint)(&playing));
        self.readouts.footer(ui, frame.footer, hint, &playing);
    }

    fn header(desk: &mut Desk, rect: Rect, presets: &mut PresetBar, memory: &Memory) {
        let painter = desk.ui.painter();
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
        presets.show(desk.ui, bar, desk.gestures, memory);
        let bypass =
            Rect::from_min_size(pos2(rect.right() - GAP - 92.0, y - 15.0), vec2(92.0, 30.0));
        desk.control(bypass, Control::Bypass, theme::ALERT, Size::Medium);
    }
}
