//! The handle that resizes the window, for hosts whose frame has none.

use egui::{CursorIcon, Id, Rect, Role, Sense, Ui, Vec2, ViewportCommand, WidgetInfo, vec2};

use crate::editor::layout::{LARGEST_SIZE, SMALLEST_SIZE};
use crate::editor::theme;

pub fn corner(ui: &Ui, window: Rect) {
    let rect = Rect::from_min_max(window.max - Vec2::splat(18.0), window.max);
    let response = ui
        .interact(rect, Id::unique("corner"), Sense::drag())
        .on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Resize"));
    if let Some(pointer) = response.interact_pointer_pos()
        && response.drag_delta() != Vec2::ZERO
    {
        let size = (pointer - window.min + rect.size() / 2.0).clamp(SMALLEST_SIZE, LARGEST_SIZE);
        ui.ctx()
            .send_viewport_cmd(ViewportCommand::InnerSize(size.round()));
    }
    let tip = window.max - Vec2::splat(2.0);
    for length in [4.0, 8.0] {
        let ends = [tip - vec2(length, 0.0), tip - vec2(0.0, length)];
        ui.painter().line_segment(ends, (1.0, theme::MUTED));
    }
}
