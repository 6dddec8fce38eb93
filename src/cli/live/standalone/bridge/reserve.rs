//! How far the microphone is kept ahead of the end of the block that the output takes.

/// One period is still in the microphone, and half of another lets a callback be late.
const PERIODS: f64 = 1.5;
/// Shared devices deliver this much at a time, whatever period was asked for.
const SHORTEST_S: f64 = 0.01;
/// Running dry twice within this many seconds is the devices' habit, and no accident.
const HABIT_S: f64 = 10.0;
/// The factor by which the reserve then grows: few steps, and none far past what is needed.
const GROWTH: f64 = 1.5;
/// The most that growth adds. It covers a sound server that works 2048 frames at a time at both ends.
const MOST_ADDED_S: f64 = 0.1;

pub struct Reserve {
    seconds: f64,
    longest_s: f64,
    since_dry_s: f64,
}

impl Reserve {
    pub fn new(period_s: f64) -> Self {
        let seconds = (PERIODS * period_s).max(SHORTEST_S);
        Self {
            seconds,
            longest_s: seconds + MOST_ADDED_S,
            since_dry_s: f64::INFINITY,
        }
    }

    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    pub fn longest_s(&self) -> f64 {
        self.longest_s
    }

    pub fn pass(&mut self, seconds: f64) {
        self.since_dry_s += seconds;
    }

    pub fn ran_dry(&mut self) {
        if std::mem::take(&mut self.since_dry_s) < HABIT_S {
            self.seconds = (self.seconds * GROWTH).min(self.longest_s);
        }
    }
}
