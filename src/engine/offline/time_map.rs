//! Which frame of the output a frame of the input lands on: the integral of the stretch.

use super::automation::{Automation, Breakpoint, as_typed};
use crate::engine::controls::{Control, Settings};

/// Anything shorter is a jump, and its slope could overflow.
const SHORTEST_SPAN_FRAMES: f64 = 1e-6;

/// A span over which the stretch is a straight line, so that its integral has a closed form and no
/// error builds up.
#[derive(Clone, Copy)]
struct Span {
    frame_in: f64,
    frame_out: f64,
    stretch: f64,
    /// The change of the stretch in a frame of input.
    slope: f64,
}

pub(crate) struct TimeMap {
    /// In order, from frame 0. The last one never ends.
    spans: Vec<Span>,
}

impl TimeMap {
    pub fn new(rate: f64, settings: &Settings, automation: &Automation) -> Self {
        let steady = [Breakpoint {
            time_s: 0.0,
            value: as_typed(settings.stretch),
        }];
        let points = automation.curve(Control::Stretch).unwrap_or(&steady);
        let mut spans = Vec::with_capacity(points.len() + 1);
        let mut span = Span {
            frame_in: 0.0,
            frame_out: 0.0,
            stretch: points[0].value,
            slope: 0.0,
        };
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
        Self { spans }
    }

    /// The frames of output that the first `frame_in` frames of input come to.
    pub fn output_at(&self, frame_in: f64) -> f64 {
        let span = self.last_span(|span| span.frame_in <= frame_in);
        let frames = frame_in - span.frame_in;
        span.frame_out + frames * (span.stretch + span.slope * frames / 2.0)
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

    fn last_span(&self, has_begun: impl Fn(&Span) -> bool) -> &Span {
        &self.spans[self.spans[1..].partition_point(has_begun)]
    }
}
