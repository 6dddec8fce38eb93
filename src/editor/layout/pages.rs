//! The pages, and their tabs.

use egui::{Color32, Rect, Ui, vec2};

use super::cell::Cell::{
    self, Column, Course, Gig, Keys, One, Row, Space, Suggestion, Threshold, Voices,
};
use super::desk::Desk;
use super::hints;
use crate::editor::columns::columns;
use crate::editor::performance::Playing;
use crate::editor::theme;
use crate::editor::widgets::{Button, Face};
use crate::engine::controls::Control;

pub struct Page {
    pub title: &'static str,
    /// In the smallest window.
    pub height: f32,
    /// What the footer says while it is open.
    pub hint: fn(&Playing) -> &'static str,
    colour: Color32,
    /// The control that turns all the rest on, if there is one.
    master: Option<Control>,
    cell: Cell,
}

const PADDING: f32 = 10.0;

const TIME_PICTURE: Cell = Row(&[
    (4.0, Course),
    (
        0.9,
        Column(&[(1.0, Space), (10.0, One(Control::Align)), (1.0, Space)]),
    ),
    (
        0.9,
        Column(&[(1.0, Space), (10.0, One(Control::MatchPitch)), (1.0, Space)]),
    ),
]);

const TIME_CONTROLS: Cell = Row(&[
    (1.0, One(Control::Offset)),
    (
        4.6,
        Column(&[
            (
                1.0,
                Row(&[(1.0, One(Control::Resync)), (3.3, One(Control::LookAhead))]),
            ),
            (
                1.0,
                Row(&[
                    (1.0, One(Control::Repeat)),
                    (3.3, Column(&[(12.0, Space), (28.0, TIME_SWITCHES)])),
                ]),
            ),
        ]),
    ),
]);

const TIME_SWITCHES: Cell = Row(&[
    (1.0, One(Control::Reverse)),
    (0.9, One(Control::Freeze)),
    (1.1, One(Control::ResyncNow)),
]);

pub const PAGES: &[Page] = &[
    Page {
        title: "Tune",
        height: 244.0,
        hint: hints::tune,
        colour: theme::VOICE,
        master: Some(Control::Tune),
        cell: Column(&[
            (
                46.0,
                Row(&[
                    (3.0, One(Control::Tune)),
                    (1.2, One(Control::Key)),
                    (2.4, One(Control::Scale)),
                ]),
            ),
            (
                97.0,
                Row(&[
                    (1.0, One(Control::Glide)),
                    (1.0, One(Control::TuneAmount)),
                    (1.0, One(Control::Reference)),
                    (
                        1.72,
                        Column(&[
                            (1.0, Suggestion),
                            (1.0, One(Control::FollowMidi)),
                            (1.0, One(Control::FollowSideChain)),
                        ]),
                    ),
                ]),
            ),
            (69.0, Keys),
        ]),
    },
    Page {
        title: "Harmony",
        height: 244.0,
        hint: hints::harmony,
        colour: theme::VOICE,
        master: Some(Control::Harmony),
        cell: Column(&[
            (
                46.0,
                Row(&[
                    (3.0, One(Control::Harmony)),
                    (1.2, One(Control::Key)),
                    (2.4, One(Control::Scale)),
                ]),
            ),
            (172.0, Voices),
        ]),
    },
    Page {
        title: "Time",
        height: 244.0,
        hint: hints::time,
        colour: theme::TIME,
        master: None,
        cell: Column(&[(120.0, TIME_PICTURE), (98.0, TIME_CONTROLS)]),
    },
    Page {
        title: "Voice",
        height: 118.0,
        hint: hints::voice,
        colour: theme::VOICE,
        master: None,
        cell: Row(&[
            (1.0, One(Control::OpenQuotient)),
            (1.0, One(Control::SpeedQuotient)),
            (1.0, One(Control::ReturnQuotient)),
            (0.95, One(Control::VibratoDepth)),
            (1.3, One(Control::KeepVibrato)),
        ]),
    },
    Page {
        title: "Setup",
        height: 190.0,
        hint: hints::setup,
        colour: theme::LEVEL,
        master: None,
        cell: Column(&[
            (
                104.0,
                Row(&[
                    (
                        1.0,
                        Column(&[(1.0, One(Control::Engine)), (1.0, One(Control::Range))]),
                    ),
                    (
                        1.0,
                        Column(&[
                            (1.0, One(Control::Latency)),
                            (0.24, Space),
                            (0.64, One(Control::Limiter)),
                        ]),
                    ),
                    (0.7, One(Control::Output)),
                ]),
            ),
            (60.0, Threshold),
        ]),
    },
    Page {
        title: "Gig",
        height: 244.0,
        hint: hints::gig,
        colour: theme::TIME,
        master: None,
        cell: Gig,
    },
];

impl Page {
    pub fn show(&self, desk: &mut Desk, rect: Rect) {
        theme::panel(desk.ui.painter(), rect, theme::PANEL);
        self.cell.show(desk, rect.shrink(PADDING), self.colour);
    }

    pub fn has(&self, control: Control) -> bool {
        self.cell.any(&|it| it == control)
    }

    /// Whether something on it has been moved, and is at work.
    fn is_active(&self, playing: &Playing) -> bool {
        let works = |control: Control| {
            playing.settings.get(control) != control.default() && playing.idle(control).is_none()
        };
        self.master.map_or_else(|| self.cell.any(&works), works)
    }
}

/// A click on the tab of the `open` page closes it.
pub fn tabs(ui: &Ui, rect: Rect, playing: &Playing, open: &mut Option<usize>) {
    let places = columns(rect, &[1.0; PAGES.len()], 4.0);
    for (index, (page, tab)) in PAGES.iter().zip(places).enumerate() {
        let (is_active, is_open) = (page.is_active(playing), *open == Some(index));
        let name = format!(
            "{} page{}",
            page.title,
            if is_active { ", in use" } else { "" }
        );
        let button = Button::new(&name, Face::Text(page.title)).lit(is_open, theme::TEXT);
        if button.show(ui, tab).clicked() {
            *open = (!is_open).then_some(index);
            ui.ctx().request_repaint();
        }
        if is_active {
            let at = tab.right_top() + vec2(-7.0, 7.0);
            ui.painter()
                .circle(at, 3.5, page.colour, (1.0, theme::WELL));
        }
    }
}
