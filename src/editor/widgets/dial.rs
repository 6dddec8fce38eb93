//! Paints the round part of a knob.

use std::f32::consts::PI;

use egui::{Color32, Mesh, Painter, Pos2, Rect, Stroke, Vec2, lerp, vec2};

use crate::editor::theme;

const SWEEP: f32 = 1.5 * PI;

/// The arc is lit between two travels. A `large` one has a scale around it.
pub fn paint(
    painter: &Painter,
    dial: Rect,
    [rest, now]: [f32; 2],
    colour: Color32,
    active: bool,
    large: bool,
) {
    let (centre, outer) = (
        dial.center() + vec2(0.0, dial.height() * 0.04),
        dial.width() / 2.0,
    );
    let at = |travel: f32, radius: f32| {
        centre + radius * Vec2::angled(-PI / 2.0 + (travel - 0.5) * SWEEP)
    };
    let radius = outer * if large { 0.84 } else { 0.88 };
    let arc = |from: f32, to: f32, width: f32, ink: Color32| {
        let steps = ((to - from).abs() * 72.0).ceil().max(1.0);
        let points = (0..=steps as usize).map(|n| at(lerp(from..=to, n as f32 / steps), radius));
        painter.line(points.collect(), Stroke::new(width, ink));
    };
    let width = (outer * 0.075).max(if outer < 20.0 { 2.4 } else { 3.5 });
    arc(0.0, 1.0, width, theme::WELL);
    if (now - rest).abs() > 0.001 {
        arc(rest, now, width * 2.2, colour.gamma_multiply(0.13));
        arc(rest, now, width, colour);
    }
    painter.circle_filled(at(now, radius), width * 0.62, colour);
    if large {
        for mark in 0..=24 {
            let (reach, ink) = if mark % 6 == 0 {
                (1.0, theme::MUTED)
            } else {
                (0.97, theme::HOVERED)
            };
            let ends = [0.93, reach].map(|share| at(mark as f32 / 24.0, outer * share));
            painter.line_segment(ends, (1.3, ink));
        }
    }

    let cap = radius - width * 1.9;
    for spread in [1.0, 2.5, 4.0] {
        let shadow = Color32::from_black_alpha(36);
        painter.circle_filled(centre + vec2(0.0, cap * 0.07), cap + spread, shadow);
    }
    dome(
        painter,
        centre,
        cap,
        Color32::from_rgb(74, 83, 102),
        Color32::from_rgb(27, 31, 40),
    );
    dome(
        painter,
        centre,
        cap * 0.88,
        Color32::from_rgb(52, 59, 74),
        Color32::from_rgb(35, 40, 51),
    );
    let rim = if active {
        colour.gamma_multiply(0.7)
    } else {
        theme::WELL
    };
    painter.circle_stroke(centre, cap, (1.2, rim));
    let pointer = [at(now, cap * 0.42), at(now, cap * 0.84)];
    painter.line_segment(pointer, (width * 0.6, theme::TEXT));
}

/// A disc lit from above.
fn dome(painter: &Painter, centre: Pos2, radius: f32, top: Color32, bottom: Color32) {
    const SIDES: u32 = 64;
    let mut mesh = Mesh::default();
    for side in 0..SIDES {
        let direction = Vec2::angled(2.0 * PI * side as f32 / SIDES as f32);
        let colour = top.lerp_to_gamma(bottom, (direction.y + 1.0) / 2.0);
        mesh.colored_vertex(centre + radius * direction, colour);
        if side >= 2 {
            mesh.add_triangle(0, side - 1, side);
        }
    }
    painter.add(mesh);
}
