//! The lag at which the take is played: the finder's where that is trusted, and else a slow way home.

use std::ops::RangeInclusive;

use super::finder::Found;
use super::trellis::SKIP_HOPS;

/// The speeds that a voice is given. Any faster and a short syllable is lost, and any slower it drones.
const SOUND_SPEED_RATIOS: RangeInclusive<f32> = 0.35..=2.5;
/// The way home changes the speed by this, which is not heard as a change of tempo.
const HOMING_SLOPE_RATIO: f32 = 0.04;
/// The same in a pause.
const PAUSE_HOMING_SLOPE_RATIO: f32 = 0.12;
/// A take that has sung by itself for this long, which is more than a breath, has gone its own way.
const ASTRAY_HOPS: usize = 60;
/// After that, the way back to the path takes about this long, so that no gap between two
/// syllables is spent on it all at once.
const REJOIN_HOPS: f32 = 25.0;
/// It is gone no slower than this.
const LEAST_REJOIN_SLOPE_RATIO: f32 = 0.25;
/// A course this near to the path is in the same sound as that.
const ON_PATH_HOPS: f32 = 1.0;

/// All in hops.
#[derive(Clone, Copy, Default)]
pub(crate) struct Course {
    lag: f32,
    /// The lag that is the take's own time.
    home: f32,
    is_on_path: bool,
    /// The take's sound that was not trusted, since it last followed the path.
    own_hops: usize,
}

impl Course {
    pub fn new(lag: f32, home: f32) -> Self {
        Self {
            lag,
            home,
            is_on_path: true,
            own_hops: 0,
        }
    }

    /// Goes on by a hop of the guide.
    pub fn follow(&mut self, found: Found) -> f32 {
        let [_, is_quiet] = found.is_quiet;
        let homing = |slope: f32| (self.home, -slope, slope);
        let (slowest, fastest) = SOUND_SPEED_RATIOS.into_inner();
        let (goal, fall, rise) = match (found.is_trusted, is_quiet) {
            (true, _) if self.own_hops >= ASTRAY_HOPS => {
                let slope =
                    ((found.lag - self.lag).abs() / REJOIN_HOPS).max(LEAST_REJOIN_SLOPE_RATIO);
                (
                    found.lag,
                    (-slope).max(slowest - 1.0),
                    slope.min(fastest - 1.0),
                )
            }
            (true, true) if self.is_on_path => (found.lag, -1.0, SKIP_HOPS as f32),
            (true, _) => (found.lag, slowest - 1.0, fastest - 1.0),
            (false, true) => homing(PAUSE_HOMING_SLOPE_RATIO),
            (false, false) => homing(HOMING_SLOPE_RATIO),
        };
        self.lag = goal.clamp(self.lag + fall, self.lag + rise);
        self.is_on_path = (self.lag - found.lag).abs() <= ON_PATH_HOPS;
        self.own_hops = match found.is_trusted {
            true if self.is_on_path => 0,
            true => self.own_hops,
            false => self.own_hops + usize::from(!is_quiet),
        };
        self.lag
    }
}
