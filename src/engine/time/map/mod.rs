//! A recording's playhead: which frame of the output each frame of the input lands on. It is the
//! integral of the stretch, taken through any fixed points, with Offset on top.
//!
//! May use: `playhead`.

mod offsets;
mod points;
mod texture;
mod trail;

use std::ops::Range;

use super::playhead::{Aim, Pin, SPEED_RATIOS};
pub use points::TimeMapError;
pub(crate) use points::{Point, Points};
pub(crate) use texture::{Give, Texture};
pub(crate) use trail::Trail;

/// The range of Stretch.
const STRETCHES: Range<f64> = 1.0 / SPEED_RATIOS.end..1.0 / SPEED_RATIOS.start;
/// A voice is told of a pin this long before it is due, which at the greatest Stretch is when Poly
/// first sees an onset.
const PIN_NOTICE_S: f64 = 0.17;
/// Anything shorter is a jump, and its slope could overflow.
const SHORTEST_SPAN_FRAMES: f64 = 1e-6;

/// A control's plain value at an instant of the input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Breakpoint {
    pub time_s: f64,
    pub value: f64,
}

/// A span over which the stretch is a straight line, so that its integral has a closed form and no
/// error builds up.
#[derive(Clone, Copy)]
struct Span {
    frame_in: f64,
    frame_out: f64,
    /// Infinite while the playhead waits.
    stretch: f64,
    /// The change of the stretch in a frame of input.
    slope: f64,
}

impl Span {
    fn straight(frame_in: f64, frame_out: f64, stretch: f64) -> Self {
        Self {
            frame_in,
            frame_out,
            stretch,
            slope: 0.0,
        }
    }

    /// Its part from `frame_in` on.
    fn from(self, frame_in: f64) -> Self {
        let frames = frame_in - self.frame_in;
        Self {
            frame_in,
            frame_out: self.frame_out + frames * (self.stretch + self.slope * frames / 2.0),
            stretch: self.stretch + self.slope * frames,
            slope: self.slope,
        }
    }
}

pub(crate) struct TimeMap {
    /// In order, from the start of the input or of the output. The last one never ends.
    spans: Vec<Span>,
    /// The frames of the input that have to be heard exactly on time.
    pins: Vec<f64>,
}

impl TimeMap {
    /// Of a curve of Stretch, which has a breakpoint at least.
    pub fn new(points: &[Breakpoint], rate: f64) -> Self {
        let mut spans = Vec::with_capacity(points.len() + 1);
        let mut span = Span::straight(0.0, 0.0, points[0].value);
        for point in points {
            let frames = point.time_s * rate - span.frame_in;
            if frames > SHORTEST_SPAN_FRAMES {
                let slope = (point.value - span.stretch) / frames;
                spans.push(Span { slope, ..span });
                span.frame_in += frames;
                span.frame_out += frames * span.stretch.midpoint(point.value);
            }
            span.stretch = point.value;
        }
        spans.push(span);
        Self {
            spans,
            pins: Vec::new(),
        }
    }

    /// Whether the stretch ever changes.
    pub fn bends(&self) -> bool {
        self.spans
            .iter()
            .any(|span| span.stretch != self.spans[0].stretch)
            || !self.pins.is_empty()
    }

    /// The frames at the start of the input that are left out.
    pub fn left_out(&self) -> i64 {
        self.spans[0].frame_in as i64
    }

    /// The frames of output that the first `frame_in` frames of input come to.
    pub fn output_at(&self, frame_in: f64) -> f64 {
        let first = self.spans[0];
        match frame_in < first.frame_in && first.frame_in > 0.0 {
            true => first.frame_out,
            false => self.span_from(frame_in).frame_out,
        }
    }

    /// The frame of input that sounds at `frame_out`, and the stretch there.
    pub fn input_at(&self, frame_out: f64) -> (f64, f64) {
        let span = self.last_span(|span| span.frame_out <= frame_out);
        let frames = frame_out - span.frame_out;
        if span.slope == 0.0 || frames < 0.0 {
            return (span.frame_in + frames / span.stretch, span.stretch);
        }
        let stretch = (span.stretch.powi(2) + 2.0 * span.slope * frames).sqrt();
        (
            span.frame_in + frames / span.stretch.midpoint(stretch),
            stretch,
        )
    }

    /// The playhead at `frame_out`. The input is fed as fast as it goes.
    pub fn aim(&self, frame_out: f64, rate: f64) -> Aim {
        let (position, stretch) = self.input_at(frame_out);
        let next = self
            .pins
            .get(self.pins.partition_point(|&pin| pin <= position));
        let pin = next.map(|&position| Pin {
            position,
            frames: self.output_at(position) - frame_out,
        });
        // No reader can keep up with a skip through a pause, so it is a seam in each tick.
        let skips = stretch < STRETCHES.start / 2.0;
        Aim {
            position,
            speed: if skips { 1.0 } else { 1.0 / stretch },
            input_speed: 1.0 / stretch,
            seams: u8::from(skips) * (1 + (frame_out as u64 % 255) as u8),
            pin: pin.filter(|pin| pin.frames < PIN_NOTICE_S * rate),
        }
    }

    fn span_from(&self, frame_in: f64) -> Span {
        self.last_span(|span| span.frame_in <= frame_in)
            .from(frame_in)
    }

    fn last_span(&self, has_begun: impl Fn(&Span) -> bool) -> &Span {
        &self.spans[self.spans[1..].partition_point(has_begun)]
    }
}
