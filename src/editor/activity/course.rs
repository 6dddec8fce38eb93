//! The playhead's course over the last bars: the input, how far from it the playhead was, what was
//! heard, and any guide that it is to fit.

use std::collections::VecDeque;
use std::ops::Range;

use egui::{Align2, Color32, Mesh, Painter, Rangef, Rect, Ui, pos2, vec2};

use super::lanes::{self, duration};
use crate::editor::readouts::describe;
use crate::editor::theme;
use crate::engine::live::monitor::{Bar, Event};

const BARS: f64 = 4.0;
/// Four bars at 60 BPM.
const LONGEST_SPAN_S: f64 = 16.0;
/// With the longest Look-ahead, whose input has come but is not shown yet.
const KEPT_S: f64 = LONGEST_SPAN_S + 8.5;
/// About a point of the screen.
const STEP_S: f64 = 0.012;
/// Marks that are further apart than this have a silence between them, of which nothing was sent.
const GAP_S: f64 = 0.1;
/// The scale's lines, of which it takes the first that leaves no more than three steps.
const LINES_S: [f64; 9] = [0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0];
/// A little over the fastest that the playhead goes.
const JUMP_SPEED_RATIO: f64 = 4.2;
/// Beats that are closer than this many points are not drawn.
const NARROWEST_BEAT: f32 = 8.0;
/// Where the scale's lines are closer than this many points, every second one is left out.
const LOWEST_LINE: f32 = 11.0;

#[derive(Clone, Copy)]
struct Mark {
    /// The input's time as it came in, and that of the song as it was heard.
    times_s: [f64; 2],
    /// Of the input, the output and the guide.
    peaks: [f32; 3],
    lag_s: f64,
    replays: bool,
    bar: Bar,
}

#[derive(Default)]
pub struct Course {
    marks: VecDeque<Mark>,
}

impl Course {
    pub fn take(&mut self, event: Event) {
        let Event::Status(status) = event else { return };
        let mark = Mark {
            times_s: [status.now_s, status.now_s - status.latency_s],
            peaks: [status.input_peak, status.output_peak, status.guide_peak],
            lag_s: status.lag_s,
            replays: status.replays,
            bar: status.bar,
        };
        match self.marks.back_mut() {
            // The engine was reset, or its latency has grown.
            Some(last) if mark.times_s[1] < last.times_s[1] => self.marks.clear(),
            Some(last) if status.now_s - last.times_s[0] < STEP_S => {
                last.peaks = [0, 1, 2].map(|side| last.peaks[side].max(mark.peaks[side]));
            }
            _ => self.marks.push_back(mark),
        }
        let is_stale = |mark: &mut Mark| mark.times_s[0] < status.now_s - KEPT_S;
        while self.marks.pop_front_if(is_stale).is_some() {}
    }

    pub fn show(&self, ui: &Ui, rect: Rect, has_guide: bool) {
        theme::panel(ui.painter(), rect, theme::WELL);
        let body = rect.shrink2(vec2(8.0, 4.0));
        let (painter, last) = (ui.painter(), self.marks.back());
        let bar_s = last.map_or(2.0, |it| f64::from(it.bar.pulses * it.bar.pulse_s));
        let end_s = last.map_or(0.0, |it| it.times_s[1]);
        let span = end_s - (BARS * bar_s).min(LONGEST_SPAN_S)..end_s;
        let shown = self.marks.iter().filter(|it| it.times_s[1] >= span.start);
        let plot = Plot {
            painter,
            rect: lanes::plot(body),
            marks: shown.copied().collect(),
            span,
        };
        let shares = match has_guide {
            true => [(0.0, 0.16), (0.23, 0.59), (0.66, 0.82), (0.84, 1.0)],
            false => [(0.0, 0.17), (0.25, 0.75), (0.83, 1.0), (1.0, 1.0)],
        };
        let [input, lag, heard, guide] = lanes::split(body, shares);
        plot.grid();
        let sounds = [
            ("Input", 0, input, theme::VOICE),
            ("Heard", 1, heard, theme::LEVEL),
            ("Guide", 0, guide, theme::VOICES[1]),
        ];
        let sounds = sounds
            .into_iter()
            .enumerate()
            .take(2 + usize::from(has_guide));
        for (sound, (name, clock, lane, colour)) in sounds {
            let at = pos2(body.left(), lane.center());
            painter.text(at, Align2::LEFT_CENTER, name, theme::font(10.5), colour);
            let peaks = (self.marks.iter()).map(|it| (it.times_s[clock], it.peaks[sound]));
            plot.level(peaks, lane, colour);
        }
        if has_guide {
            let peak = (plot.marks.iter()).fold(0.0, |peak, it| it.peaks[2].max(peak));
            let text = format!("peaks at {:.0} dB", 20.0 * peak.log10());
            describe(ui, body.with_min_y(guide.min), "Guide", &text);
        }
        let lags = plot.lag(lag, body.left());
        let jumps = plot
            .marks
            .windows(2)
            .filter(|pair| is_jump(&pair[0], &pair[1]));
        let text = format!(
            "{:.2} to {:.2} s behind, {} jumps",
            lags.start,
            lags.end,
            jumps.count()
        );
        describe(ui, body, "Playhead", &text);
    }
}

/// Whether the lag has changed by more than any speed makes it.
fn is_jump(from: &Mark, to: &Mark) -> bool {
    let speed = 1.0 - (to.lag_s - from.lag_s) / (to.times_s[1] - from.times_s[1]);
    speed.abs() > JUMP_SPEED_RATIO
}

fn ink(replays: bool) -> Color32 {
    if replays {
        theme::VOICES[0]
    } else {
        theme::TIME
    }
}

struct Plot<'a> {
    painter: &'a Painter,
    rect: Rect,
    /// Those that were heard during the span.
    marks: Vec<Mark>,
    span: Range<f64>,
}

impl Plot<'_> {
    fn x(&self, time_s: f64) -> f32 {
        let share = (time_s - self.span.start) / (self.span.end - self.span.start);
        self.rect.left() + self.rect.width() * share as f32
    }

    /// Beats, and brighter bar lines.
    fn grid(&self) {
        for [from, to] in self.marks.array_windows() {
            let (bar, time_s) = (to.bar, to.times_s[1]);
            let is_bar = from.bar.pulse - bar.pulse > bar.pulses / 2.0;
            let is_wide = self.x(time_s) - self.x(time_s - f64::from(bar.pulse_s)) > NARROWEST_BEAT;
            let x = self.x(time_s - f64::from(bar.pulse.fract() * bar.pulse_s));
            if x > self.rect.left()
                && (is_bar || is_wide && from.bar.pulse.floor() != bar.pulse.floor())
            {
                let colour = if is_bar { theme::HOVERED } else { theme::PANEL };
                self.painter.vline(x, self.rect.y_range(), (1.0, colour));
            }
        }
    }

    fn level(
        &self,
        peaks: impl Iterator<Item = (f64, f32)> + Clone,
        lane: Rangef,
        colour: Color32,
    ) {
        let peaks = peaks.filter(|(time_s, _)| self.span.contains(time_s));
        let (y, mut mesh) = (
            lanes::scale(lane, peaks.clone().map(|it| it.1)),
            Mesh::default(),
        );
        for (time_s, peak) in peaks {
            let across = Rangef::new(self.x(time_s), self.x(time_s + 1.5 * STEP_S));
            lanes::glowing_bar(
                &mut mesh,
                across,
                [y(peak), lane.center(), y(-peak)],
                colour,
            );
        }
        self.painter
            .hline(self.rect.x_range(), lane.center(), (1.0, theme::EDGE));
        self.painter.add(mesh);
    }

    /// The later, the lower. The scale's figures start at `left`. Returns the least and the most lag.
    fn lag(&self, lane: Rangef, left: f32) -> Range<f64> {
        let lags = self.marks.iter().map(|it| it.lag_s);
        let lags = lags.fold(0.0..0.0, |all, lag_s| {
            lag_s.min(all.start)..lag_s.max(all.end)
        });
        let fits = |step_s: &f64| lags.end - lags.start <= 2.1 * step_s;
        let step_s = LINES_S.into_iter().find(fits).unwrap_or(20.0);
        // A little lag would add a line to the scale.
        let first = (lags.start / step_s + 0.05).floor() as i32;
        let last = ((lags.end / step_s - 0.05).ceil() as i32).max(first + 2);
        let ends = first as f32..=last as f32;
        let y = |lag_s: f64| egui::remap((lag_s / step_s) as f32, ends.clone(), lane);
        let is_tight = y(step_s) - y(0.0) < LOWEST_LINE;
        let lines = (first..=last).filter(|line| !is_tight || line % 2 == 0);
        for line_s in lines.map(|line| f64::from(line) * step_s) {
            let (text, colour) = match line_s {
                0.0 => ("On time".to_owned(), theme::MUTED),
                ..0.0 => (format!("\u{2212}{}", duration(-line_s)), theme::PANEL),
                _ => (duration(line_s), theme::PANEL),
            };
            let (at, font) = (pos2(left, y(line_s)), theme::font(10.0));
            (self.painter).text(at, Align2::LEFT_CENTER, text, font, theme::MUTED);
            self.painter.hline(self.rect.x_range(), at.y, (1.0, colour));
        }
        let point = |mark: &Mark| pos2(self.x(mark.times_s[1]), y(mark.lag_s));
        let goes_on = |a: &Mark, b: &Mark| b.times_s[1] - a.times_s[1] < GAP_S;
        for run in self.marks.chunk_by(goes_on) {
            let mut before = None;
            for part in run.chunk_by(|a, b| a.replays == b.replays && !is_jump(a, b)) {
                let (points, ink): (Vec<_>, _) =
                    (part.iter().map(point).collect(), ink(part[0].replays));
                if let Some(from) = std::mem::replace(&mut before, points.last().copied()) {
                    (self.painter).line_segment([from, points[0]], (1.0, ink.gamma_multiply(0.5)));
                }
                self.painter.line(points, (2.0, ink));
            }
        }
        lags
    }
}
