//! Lays Offset over a map. Its slope is a stretch, and what is too steep for that is made up for as
//! soon as it can be.

use super::texture::{Give, Texture};
use super::{Breakpoint, Point, SHORTEST_SPAN_FRAMES, STRETCHES, Span, TimeMap};
use crate::engine::time::playhead::{ONSET_SLOPE_RATIO, SPEED_RATIOS};

/// The steps in which a map that is off its course goes on.
const STEP_S: f64 = 0.005;
/// Where nothing is known of the sound, they grow by this share, which bounds how many there are.
const STEP_GROWTH_SHARE: f64 = 0.02;
/// The time that it is given to get there, after the last breakpoint. At Stretch 1 it takes under 6 s.
const CATCH_UP_S: f64 = 60.0;
/// More than rounding.
const ON_COURSE_FRAMES: f64 = 1e-3;

impl TimeMap {
    /// `curve` is in milliseconds. Nothing comes before the output's first frame, so a voice that is
    /// early from the start has to catch up.
    pub fn offset(self, curve: &[Breakpoint], texture: &Texture, rate: f64) -> Self {
        if curve.iter().all(|point| point.value == 0.0) {
            return self;
        }
        let in_frames = |it: &Breakpoint| [it.time_s * rate, (it.value * rate / 1000.0).round()];
        let curve: Vec<[f64; 2]> = curve.iter().map(in_frames).collect();
        let turns = self.spans.iter().map(|span| span.frame_in);
        let mut turns: Vec<f64> = turns.chain(curve.iter().map(|point| point[0])).collect();
        let first = self.spans[0];
        turns.retain(|&turn| turn >= first.frame_in);
        turns.sort_by(f64::total_cmp);
        let last = turns[turns.len() - 1] + CATCH_UP_S * rate;
        turns.push(last);

        let mut course = Course {
            spans: Vec::new(),
            frame_out: (first.frame_out + line_at(&curve, first.frame_in + SHORTEST_SPAN_FRAMES).0)
                .max(0.0),
            texture,
            step: STEP_S * rate,
        };
        for &[from, to] in turns.array_windows() {
            if to - from > SHORTEST_SPAN_FRAMES {
                let (own, (offset, slope)) = (self.span_from(from), line_at(&curve, from));
                let wanted = Span {
                    frame_out: own.frame_out + offset,
                    stretch: own.stretch + slope,
                    ..own
                };
                course.follow(own, wanted, to);
            }
        }
        course.spans.push(Span {
            frame_out: course.frame_out,
            ..self.span_from(last)
        });
        Self {
            spans: course.spans,
            ..self
        }
    }
}

/// The value of `curve` from `frame` on, and its slope.
fn line_at(curve: &[[f64; 2]], frame: f64) -> (f64, f64) {
    let next = curve.partition_point(|point| point[0] <= frame);
    let from = curve[next.saturating_sub(1)];
    let to = curve.get(next).filter(|_| next > 0);
    let slope = to.map_or(0.0, |to| (to[1] - from[1]) / (to[0] - from[0]));
    (from[1] + slope * (frame - from[0]), slope)
}

/// The least and the greatest stretch that Offset may make of its `own`.
fn reach(give: Give, own: f64) -> [f64; 2] {
    let [least, most] = match give {
        Give::Onset => [1.0, -1.0].map(|way| {
            let speed = own.recip() + way * ONSET_SLOPE_RATIO;
            speed.clamp(SPEED_RATIOS.start, SPEED_RATIOS.end).recip()
        }),
        Give::Consonant | Give::Vowel => [STRETCHES.start, STRETCHES.end],
        Give::Pause => [Point::SKIP_STRETCH_RATIO, STRETCHES.end],
    };
    [least.min(own), most.max(own)]
}

/// The spans so far, and where in the output they end.
struct Course<'a> {
    spans: Vec<Span>,
    frame_out: f64,
    texture: &'a Texture,
    step: f64,
}

impl Course<'_> {
    /// Keeps as near to `wanted` as it may, up to frame `to` of the input. `own` is without Offset.
    fn follow(&mut self, own: Span, wanted: Span, to: f64) {
        let is_allowed = |at: f64| {
            let [least, most] = reach(Give::Onset, own.from(at).stretch);
            (least..=most).contains(&wanted.from(at).stretch)
        };
        let mut at = wanted.frame_in;
        while at < to {
            let here = wanted.from(at);
            let early = here.frame_out - self.frame_out;
            if early.abs() < ON_COURSE_FRAMES && is_allowed(at) && is_allowed(to) {
                self.spans.push(here);
                self.frame_out = wanted.from(to).frame_out;
                return;
            }
            let (give, cell_end) = self.texture.at(at);
            let growth = cell_end.map_or(STEP_GROWTH_SHARE * (at - wanted.frame_in), |_| 0.0);
            let end = (at + self.step.max(growth)).min(to);
            if give == Give::Pause && early >= 1.0 {
                (self.spans).push(Span::straight(at, self.frame_out, f64::INFINITY));
                self.frame_out = here.frame_out;
            }
            let [least, most] = reach(give, own.from(at).stretch);
            let needed = (wanted.from(end).frame_out - self.frame_out) / (end - at);
            let stretch = needed.clamp(least, most);
            self.spans.push(Span::straight(at, self.frame_out, stretch));
            (at, self.frame_out) = (end, self.frame_out + stretch * (end - at));
        }
    }
}
