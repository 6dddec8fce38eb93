//! Cuts a rectangle into columns.

use egui::Rect;

/// Their widths are in proportion to `weights`.
pub fn columns(rect: Rect, weights: &[f32], gap: f32) -> impl Iterator<Item = Rect> {
    let unit = (rect.width() - gap * (weights.len() - 1) as f32) / weights.iter().sum::<f32>();
    weights.iter().scan(rect.left(), move |left, weight| {
        let right = *left + unit * weight;
        let column = rect.with_min_x(left.round()).with_max_x(right.round());
        *left = right + gap;
        Some(column)
    })
}
