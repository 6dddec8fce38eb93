//! Cuts a rectangle into columns or rows.

use egui::{Pos2, Rect, pos2};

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

/// The same from top to bottom.
pub fn rows(rect: Rect, weights: &[f32], gap: f32) -> impl Iterator<Item = Rect> {
    let turned = |rect: Rect| {
        let [min, max] = [rect.min, rect.max].map(|Pos2 { x, y }| pos2(y, x));
        Rect { min, max }
    };
    columns(turned(rect), weights, gap).map(turned)
}
