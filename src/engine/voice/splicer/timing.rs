//! How long a reader can go on, and how long a fade may take.

use super::reader::Reader;
use crate::engine::voice::scene::Scene;

/// The shortest crossfade that makes no click.
pub(super) const SHORTEST_FADE_MS: f64 = 1.5;
/// The share of the time between two splices that a fade may take. The rest is for catching up.
const FADE_DUTY_SHARE: f64 = 0.9;
/// A repeat fades over this share of its jump, which blurs fewer pulses.
const REPEAT_FADE_SHARE: f64 = 0.9;
/// A skip fades over this share. A longer fade measures the same, and has two readers at work.
const SKIP_FADE_SHARE: f64 = 0.8;

impl Scene<'_> {
    /// How fast a reader pulls ahead of the playhead.
    pub(super) fn slip(&self) -> f64 {
        self.ratio - self.aim.speed.abs()
    }

    /// The time until `reader` runs out of input.
    pub(super) fn time_left(&self, reader: Reader) -> f64 {
        if reader.backwards || self.gain() <= 0.0 {
            f64::INFINITY
        } else {
            (self.limit - reader.position) / self.gain()
        }
    }

    /// `position`, or as far before it as a reader that starts there needs to fade out again.
    pub(super) fn with_room(&self, position: f64) -> f64 {
        position.min(self.latest_start(self.shortest_fade() + 2.0 * self.tick))
    }

    /// The furthest that a skip can go, and leave time for its own fade and the next.
    pub(super) fn latest_landing(&self) -> f64 {
        self.latest_start(2.0 * (self.shortest_fade() + self.input.tick()))
    }

    /// The most that a fade may take, so that the new reader has time left for another.
    pub(super) fn time_to_fade(&self, old: Reader, new: Reader) -> f64 {
        (self.time_left(old)).min(self.time_left(new) - self.shortest_fade() - self.tick)
    }

    /// Whether `reader` has to start a fade of this length now, or run out of input.
    pub(super) fn presses(&self, reader: Reader, fade: f64) -> bool {
        !reader.backwards
            && self.gain() > 0.0
            && self.limit - reader.position < self.gain() * (fade + self.tick)
    }

    /// The time until it has to. This tick may have been cut short, but that one will be whole.
    pub(super) fn time_to_press(&self, reader: Reader, fade: f64) -> f64 {
        self.time_left(reader) - fade - self.input.tick()
    }

    pub(super) fn shortest_fade(&self) -> f64 {
        SHORTEST_FADE_MS * self.ms
    }

    /// About as long as the jump itself, if that lets it end before the next jump is due.
    pub(super) fn fade_for(&self, jump: f64) -> f64 {
        let share = if self.slip() > 0.0 {
            REPEAT_FADE_SHARE
        } else {
            SKIP_FADE_SHARE
        };
        (jump * share / self.ratio)
            .min(FADE_DUTY_SHARE * jump / self.slip().abs() - self.tick)
            .max(self.shortest_fade())
    }
}
