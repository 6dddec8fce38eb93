//! Draws a span of the trace, in a lane for each kind of event.

use std::ops::Range;

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rangef, Rect, Shape, Stroke, pos2, vec2};

use super::trace::Trace;
use crate::editor::theme;
use crate::engine::live::monitor::Placing;

/// Up to this span, single periods are wide enough to draw as curves.
pub const CLOSE_UP_S: f64 = 0.3;
/// The picture is scaled to its peak, but never so far that noise looks like a voice.
const QUIETEST_PEAK: f32 = 0.03;
const LABEL_WIDTH: f32 = 44.0;

pub struct Lanes<'a> {
    painter: Painter,
    plot: Rect,
    trace: &'a Trace,
    span: Range<f64>,
}

/// The part of the display that time runs across.
pub fn plot(rect: Rect) -> Rect {
    rect.with_min_x(rect.left() + LABEL_WIDTH)
}

/// Lanes, each between two shares of the height of `body`.
pub fn split<const N: usize>(body: Rect, shares: [(f32, f32); N]) -> [Rangef; N] {
    let y = |share: f32| body.top() + share * body.height();
    shares.map(|(top, bottom)| Rangef::new(y(top), y(bottom)))
}

pub fn paint(painter: &Painter, rect: Rect, trace: &Trace, span: Range<f64>) {
    let plot = plot(rect);
    let lanes = Lanes {
        painter: painter.with_clip_rect(plot),
        plot,
        trace,
        span,
    };
    let body = rect.with_max_y(rect.bottom() - 16.0);
    let [splices, wave, epochs, zff] =
        split(body, [(0.0, 0.09), (0.1, 0.64), (0.66, 0.79), (0.81, 1.0)]);
    for (name, lane, colour) in [
        ("Splices", splices, theme::TIME),
        ("Input", wave, theme::VOICE),
        ("Epochs", epochs, theme::TEXT),
        ("ZFF", zff, theme::LEVEL),
    ] {
        let at = pos2(rect.left(), lane.center());
        painter.text(at, Align2::LEFT_CENTER, name, theme::font(10.5), colour);
    }
    for y in [wave.center(), epochs.max, zff.center()] {
        painter.hline(plot.x_range(), y, (1.0, theme::EDGE));
    }
    lanes.grid(body.y_range());
    lanes.epochs(epochs, Rangef::new(wave.min, zff.max));
    lanes.wave(wave);
    lanes.zff(zff);
    lanes.splices(splices);

    if trace
        .waves
        .during(f64::MIN..f64::MAX)
        .all(|(_, wave)| wave.high - wave.low < 0.001)
    {
        let at = pos2(plot.center().x, wave.center() - 16.0);
        let text = "Play or sing to see the voice";
        painter.text(
            at,
            Align2::CENTER_CENTER,
            text,
            theme::font(13.0),
            theme::MUTED,
        );
    }
}

pub fn duration(seconds: f64) -> String {
    if seconds < 1.0 {
        format!("{:.0} ms", seconds * 1000.0)
    } else {
        format!("{seconds:.1} s")
    }
}

impl Lanes<'_> {
    fn length_s(&self) -> f64 {
        self.span.end - self.span.start
    }

    fn x(&self, time_s: f64) -> f32 {
        self.plot.left() + self.plot.width() * ((time_s - self.span.start) / self.length_s()) as f32
    }

    /// A little more than the span, so that curves reach its edges.
    fn padded(&self) -> Range<f64> {
        self.span.start - 0.005..self.span.end + 0.005
    }

    /// What the scale is taken from. It is longer than a close-up, which would otherwise pump.
    fn surroundings(&self) -> Range<f64> {
        self.span.start - 0.3..self.span.end + 0.005
    }

    /// Slices of time two points wide. They are fixed to the audio, so nothing shimmers in a scroll.
    fn columns(&self) -> impl Iterator<Item = (i64, Range<f64>, Rangef)> {
        let step_s = (2.0 * self.length_s() / f64::from(self.plot.width())).max(0.002);
        let indices = (self.span.start / step_s).floor() as i64..=(self.span.end / step_s) as i64;
        indices.map(move |index| {
            let span = index as f64 * step_s..(index + 1) as f64 * step_s;
            (
                index,
                span.clone(),
                Rangef::new(self.x(span.start), self.x(span.end)),
            )
        })
    }

    fn grid(&self, lane: Rangef) {
        let step_s = [0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5]
            .into_iter()
            .find(|step_s| self.length_s() / step_s < f64::from(self.plot.width() / 56.0).min(8.0))
            .unwrap_or(1.0);
        for ago_s in (1..8).map(|line| f64::from(line) * step_s) {
            let x = self.x(self.span.end - ago_s);
            if x > self.plot.left() + 20.0 {
                self.painter.vline(x, lane, (1.0, theme::PANEL));
                let (at, text) = (
                    pos2(x, lane.max + 3.0),
                    format!("\u{2212}{}", duration(ago_s)),
                );
                self.painter.text(
                    at,
                    Align2::CENTER_TOP,
                    text,
                    theme::font(10.0),
                    theme::MUTED,
                );
            }
        }
    }

    /// Voiced sound is solid and unvoiced sound is broken, so they differ without their colour.
    fn wave(&self, lane: Rangef) {
        let waves = &self.trace.waves;
        let peaks = waves
            .during(self.surroundings())
            .map(|(_, wave)| wave.high.max(-wave.low));
        let y = scale(lane, peaks);
        if self.length_s() <= CLOSE_UP_S {
            let points: Vec<(bool, Pos2)> = waves
                .during(self.padded())
                .flat_map(|(start_s, wave)| {
                    let voiced = self.trace.is_voiced(*start_s);
                    let samples = wave.samples[..wave.len].iter().enumerate();
                    samples
                        .map(move |(n, &sample)| (voiced, start_s + n as f64 * wave.step_s, sample))
                })
                .map(|(voiced, at_s, sample)| (voiced, pos2(self.x(at_s), y(sample))))
                .collect();
            for run in points.chunk_by(|a, b| a.0 == b.0) {
                let path: Vec<Pos2> = run.iter().map(|(_, point)| *point).collect();
                if run[0].0 {
                    self.fill_under(&path, lane.center());
                    self.painter.line(path, Stroke::new(1.6, theme::VOICE));
                } else {
                    self.painter
                        .extend(Shape::dashed_line(&path, (1.0, theme::MUTED), 3.0, 3.0));
                }
            }
            return;
        }
        let mut mesh = Mesh::default();
        for (index, span, across) in self.columns() {
            let voiced = self.trace.is_voiced(span.start);
            let (low, high) = extremes(
                waves
                    .during(span)
                    .flat_map(|(_, wave)| [wave.low, wave.high]),
            );
            if voiced || index % 2 == 0 {
                let colour = if voiced { theme::VOICE } else { theme::MUTED };
                glowing_bar(&mut mesh, across, [y(high), lane.center(), y(low)], colour);
            }
        }
        self.painter.add(mesh);
    }

    fn fill_under(&self, path: &[Pos2], axis: f32) {
        let mut mesh = Mesh::default();
        for (index, point) in (0..).zip(path) {
            mesh.colored_vertex(*point, theme::VOICE.gamma_multiply(0.3));
            mesh.colored_vertex(pos2(point.x, axis), theme::VOICE.gamma_multiply(0.04));
            if index > 0 {
                mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
                mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
            }
        }
        self.painter.add(mesh);
    }

    fn zff(&self, lane: Rangef) {
        let zff = &self.trace.zff;
        let y = scale(
            lane,
            zff.during(self.surroundings())
                .map(|(_, value)| value.abs()),
        );
        if self.length_s() <= CLOSE_UP_S {
            let margin = self.span.start - 0.02..self.span.end + 0.02;
            let knots: Vec<Pos2> = zff
                .during(margin)
                .map(|&(at_s, value)| pos2(self.x(at_s), y(value)))
                .collect();
            self.painter
                .line(smoothed(&knots), Stroke::new(1.4, theme::LEVEL));
            return;
        }
        let mut mesh = Mesh::default();
        for (_, span, across) in self.columns() {
            // A column can be shorter than a period, and would then miss its peaks.
            let around = zff.during(span.start - 0.004..span.end + 0.004);
            let (low, high) = extremes(around.map(|(_, value)| *value));
            glowing_bar(
                &mut mesh,
                across,
                [y(high), lane.center(), y(low)],
                theme::LEVEL,
            );
        }
        self.painter.add(mesh);
    }

    /// A stem for each epoch, as tall as it is strong. Those that would touch are left out.
    fn epochs(&self, lane: Rangef, guide: Rangef) {
        let slot_s = 3.0 * self.length_s() / f64::from(self.plot.width());
        let mut last_slot = None;
        for (at_s, epoch) in self.trace.epochs.during(self.padded()) {
            let slot = Some((at_s / slot_s) as i64);
            if std::mem::replace(&mut last_slot, slot) == slot {
                continue;
            }
            let (x, top) = (self.x(*at_s), lane.max - lane.span() * epoch.strength);
            let ink = theme::TEXT.gamma_multiply(0.3 + 0.5 * epoch.strength);
            self.painter.vline(x, top..=lane.max, (1.0, ink));
            if self.length_s() <= CLOSE_UP_S && epoch.period_s > 2.0 * slot_s {
                self.painter.circle_filled(pos2(x, top), 2.2, theme::TEXT);
                self.painter
                    .vline(x, guide, (1.0, theme::TEXT.gamma_multiply(0.07)));
            }
        }
    }

    /// An arrow from where the reader left to where it went: back repeats, and forward skips.
    /// One that epochs placed is solid, in their colour, and any other is hollow.
    fn splices(&self, lane: Rangef) {
        let (y, mut free_x) = (lane.center(), f32::MIN);
        for &(from_s, (to_s, placing)) in self.trace.splices.during(self.padded()) {
            let (from, to) = (self.x(from_s), self.x(to_s));
            if from >= free_x {
                let (tip, back) = (pos2(to, y), 5.0 * (from - to).signum());
                let head = vec![tip, tip + vec2(back, -3.5), tip + vec2(back, 3.5)];
                let (fill, colour) = match placing {
                    Placing::Epochs => (theme::TEXT, theme::TEXT),
                    Placing::Search | Placing::Voiceless => (Color32::TRANSPARENT, theme::TIME),
                };
                let line = [pos2(from, y), tip + vec2(back, 0.0)];
                self.painter
                    .add(Shape::convex_polygon(head, fill, (1.0, colour)));
                self.painter.line_segment(line, (1.2, colour));
                free_x = from + 7.0;
            }
        }
    }
}

/// Maps a value to its height, so that the largest of `peaks` fills the lane.
pub fn scale(lane: Rangef, peaks: impl Iterator<Item = f32>) -> impl Fn(f32) -> f32 {
    let peak = peaks.fold(QUIETEST_PEAK, f32::max);
    move |value| lane.center() - (value / peak).clamp(-1.0, 1.0) * lane.span() / 2.0
}

fn extremes(values: impl Iterator<Item = f32>) -> (f32, f32) {
    values.fold((0.0, 0.0), |(low, high), value| {
        (value.min(low), value.max(high))
    })
}

/// A bar that is brightest at its two ends.
pub fn glowing_bar(mesh: &mut Mesh, across: Rangef, heights: [f32; 3], colour: Color32) {
    let first = mesh.vertices.len() as u32;
    for (y, brightness) in heights.into_iter().zip([1.0, 0.45, 1.0]) {
        for x in [across.min, across.max] {
            mesh.colored_vertex(pos2(x, y), colour.gamma_multiply(brightness));
        }
    }
    for corner in first..first + 4 {
        mesh.add_triangle(corner, corner + 1, corner + 2);
    }
}

/// A Catmull-Rom curve through the knots, since six points a period would look like a saw.
fn smoothed(knots: &[Pos2]) -> Vec<Pos2> {
    let curve = knots.windows(4).flat_map(|four| {
        let [a, b, c, d] = [0, 1, 2, 3].map(|index| four[index].y);
        [0.0, 0.25, 0.5, 0.75].map(|t| {
            let bend = 2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a);
            pos2(
                egui::lerp(four[1].x..=four[2].x, t),
                b + 0.5 * t * (c - a + t * bend),
            )
        })
    });
    curve.collect()
}
