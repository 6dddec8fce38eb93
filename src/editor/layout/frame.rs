//! Cuts the window into its parts.

use egui::{Rect, Vec2, vec2};

use crate::editor::theme::GAP;

pub const SMALLEST_SIZE: Vec2 = vec2(800.0, 520.0);
pub const DEFAULT_SIZE: Vec2 = vec2(960.0, 600.0);
pub const LARGEST_SIZE: Vec2 = vec2(1500.0, 1020.0);

const HEADER_HEIGHT: f32 = 44.0;
const FOOTER_HEIGHT: f32 = 24.0;
const TABS_HEIGHT: f32 = 30.0;
/// In the smallest window.
const KNOBS_WIDTH: f32 = 264.0;
/// The knobs take this much of any spare width, and a page of any spare height. The display has the
/// rest.
const GROWTH_SHARE: f32 = 0.25;

pub struct Frame {
    pub header: Rect,
    pub knobs: Rect,
    pub display: Rect,
    pub page: Rect,
    pub tabs: Rect,
    pub footer: Rect,
}

impl Frame {
    /// `page_height` is that of the open page in the smallest window.
    pub fn new(window: Rect, page_height: Option<f32>) -> Self {
        let growth = (window.size() - SMALLEST_SIZE).max(Vec2::ZERO) * GROWTH_SHARE;
        let (header, body) = window.split_top_bottom_at_y(window.top() + HEADER_HEIGHT);
        let (body, footer) = body.split_top_bottom_at_y(body.bottom() - FOOTER_HEIGHT);
        let body = body.shrink(GAP).with_max_y(body.bottom());
        let (knobs, side) =
            body.split_left_right_at_x((body.left() + KNOBS_WIDTH + growth.x).round());
        let side = side.with_min_x(side.left() + GAP);
        let (upper, tabs) = side.split_top_bottom_at_y(side.bottom() - TABS_HEIGHT);
        let taken = page_height.map_or(0.0, |height| height + growth.y + GAP / 2.0);
        let (display, page) = upper.split_top_bottom_at_y((upper.bottom() - taken).round());
        Self {
            header,
            knobs,
            display: display.with_max_y(display.bottom() - GAP),
            page: page.with_max_y(page.bottom() - GAP / 2.0),
            tabs,
            footer: footer.shrink2(vec2(GAP + 4.0, 0.0)),
        }
    }
}
