//! Takes the bands of both voices, and tells for each hop of the guide where the take has that sound.

use super::bands::Powers;
use super::ear::{Ear, LATE_HOPS, Sketch, TRAITS};
use super::trellis::{SKIP_HOPS, Trellis};
use super::trust::{Evidence, Trust};
use crate::engine::dsp::{Kernels, Ring};

/// The weights by which the path's steps are evened out, from the hop itself outwards. They add up
/// to a power of two, so a steady lag stays exact.
const SMOOTHING_SHARES: [f32; 5] = [14.0 / 64.0, 12.0 / 64.0, 8.0 / 64.0, 4.0 / 64.0, 1.0 / 64.0];
/// Trust goes by this much of the sound to come, if that has been heard: about half its memory.
const TRUST_AHEAD_HOPS: i64 = 40;
/// The most of the way to a finer measure of the lag that is gone in one hop.
const FINE_STEP_SHARE: f32 = 0.5;
/// Where the traits change by the root of this in a hop, it is half of that.
const FINE_CHANGE_POWER: f32 = 0.5;

/// How far a finder sees, in hops.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Sight {
    /// The greatest lag either way.
    pub reach: usize,
    /// How much of the path after a hop is known when that is decided.
    pub foresight: usize,
}

impl Sight {
    /// The hops that are taken in before the first is decided.
    pub fn delay(self) -> usize {
        LATE_HOPS + self.reach + self.foresight
    }
}

/// What is decided for one hop of the guide.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    /// How many hops later the take has this sound.
    pub lag: f32,
    /// Whether that is worth following: both sing here, or will when the take next does, and their
    /// words match.
    pub is_trusted: bool,
    /// Whether that is beyond doubt.
    pub is_sure: bool,
    /// Whether the guide, and the take at that lag, are in a pause.
    pub is_quiet: [bool; 2],
}

impl Found {
    /// Whether both voices sound here.
    pub fn is_shared(&self) -> bool {
        self.is_quiet == [false; 2]
    }
}

pub(crate) struct Finder {
    sight: Sight,
    /// Of the guide and of the take.
    ears: [Ear; 2],
    sketches: [Ring<Sketch>; 2],
    /// The hops that have been taken in, and those of each that were not quiet.
    heard: usize,
    pub sung: [usize; 2],
    trellis: Trellis,
    /// Of the hops that have been decided.
    evidence: Evidence,
    trust: Trust,
    /// How far the finer measure has the lag from the path's.
    fine: f32,
    kernels: Kernels,
}

impl Finder {
    /// With room for this `sight`, which it starts with.
    pub fn new(sight: Sight) -> Self {
        let sketches = || Ring::new(sight.delay() + sight.reach + SKIP_HOPS, 1);
        let mut finder = Self {
            sight,
            ears: [Ear::new(), Ear::new()],
            sketches: [sketches(), sketches()],
            heard: 0,
            sung: [0; 2],
            trellis: Trellis::new(sight.reach, sight.foresight),
            evidence: Evidence::default(),
            trust: Trust::FIRST,
            fine: 0.0,
            kernels: Kernels::fastest(),
        };
        finder.restart(sight, [&[]; 2]);
        finder
    }

    pub fn sight(&self) -> Sight {
        self.sight
    }

    /// `wholes` are all of the guide and of the take, or empty where that is yet to come.
    pub fn restart(&mut self, sight: Sight, wholes: [&[Powers]; 2]) {
        (self.ears.iter_mut().zip(wholes)).for_each(|(ear, whole)| ear.restart(whole));
        self.sketches.iter_mut().for_each(Ring::clear);
        self.trellis.restart(sight.reach, sight.foresight);
        (self.heard, self.sung, self.evidence, self.fine) = Default::default();
        (self.sight, self.trust) = (sight, Trust::FIRST);
    }

    /// Takes the next hop of the guide and the take. After the [delay](Sight::delay), each call decides one.
    pub fn step(&mut self, powers: [&Powers; 2]) -> Option<Found> {
        let [guide, take] = [0, 1].map(|side| self.ears[side].hear(powers[side]));
        self.heard += 1;
        let sketched = self.heard.checked_sub(LATE_HOPS + 1)?;
        for (side, sketch) in [guide, take].into_iter().enumerate() {
            self.sketches[side].push(sketch);
            self.sung[side] += usize::from(!sketch.is_quiet());
        }
        self.trellis.add(&take);
        let newest = sketched.checked_sub(self.sight.reach)?;
        self.trellis.step(&self.sketches[0].at(newest as i64));
        let hop = newest.checked_sub(self.sight.foresight)?;
        Some(self.decide(hop as i64))
    }

    /// The hop of the guide, and that of the take which the path puts with it.
    #[inline(always)]
    fn pair(&self, hop: i64) -> [&Sketch; 2] {
        let places = [hop, hop + self.trellis.lag_at(hop)];
        [0, 1].map(|side| &self.sketches[side].slice(places[side], 1)[0])
    }

    fn bend(&self, hop: i64) -> i64 {
        self.trellis.lag_at(hop) - self.trellis.lag_at(hop - 1)
    }

    fn decide(&mut self, hop: i64) -> Found {
        let is_quiet = self.pair(hop).map(Sketch::is_quiet);
        let evidence = self.judge(hop);
        Found {
            lag: self.refine(hop),
            is_trusted: evidence.is_some(),
            is_sure: evidence.is_some_and(|it| it.is_sure()),
            is_quiet,
        }
    }

    /// The evidence for this hop, if that is trusted. A pause of the take is judged by the sound after
    /// it, so that it is used to get there.
    fn judge(&mut self, hop: i64) -> Option<Evidence> {
        let mut evidence = self.evidence;
        evidence.add(self.pair(hop), self.bend(hop), self.kernels);
        self.evidence = evidence;
        let end = self.trellis.end();
        let next = (hop..end).find(|&hop| !self.pair(hop)[1].is_quiet())?;
        let mut is_shared = false;
        for ahead in next..end.min(next + TRUST_AHEAD_HOPS) {
            let [guide, take] = self.pair(ahead);
            is_shared |= !guide.is_quiet() && !take.is_quiet();
            if ahead > hop {
                evidence.add([guide, take], self.bend(ahead), self.kernels);
            }
        }
        let weight = self.pair(hop).iter().map(|it| it.presence).product();
        (self.trust.judge(&evidence, weight) && is_shared).then_some(evidence)
    }

    /// Evens the path out, and places it between two hops by how the traits change there.
    fn refine(&mut self, hop: i64) -> f32 {
        let lag_at = |hop: i64| self.trellis.lag_at(hop) as f32;
        let sides = (1..).zip(&SMOOTHING_SHARES[1..]);
        let sides = sides.map(|(by, share)| share * (lag_at(hop - by) + lag_at(hop + by)));
        let smooth = SMOOTHING_SHARES[0] * lag_at(hop) + sides.sum::<f32>();

        let places = [hop, hop + self.trellis.lag_at(hop)];
        let [before, now, after] = [-1, 0, 1].map(|by| {
            [0, 1].map(|side| &self.sketches[side].slice(places[side] + by, 1)[0].traits)
        });
        let apart: [f32; TRAITS] = std::array::from_fn(|n| now[0][n] - now[1][n]);
        let change: [f32; TRAITS] = std::array::from_fn(|n| {
            (after[0][n] - before[0][n] + after[1][n] - before[1][n]) / 4.0
        });
        let [along, power] = self.kernels.dot_and_energy(&apart, &change);
        let measured = lag_at(hop) - smooth + along / (power + f32::EPSILON);
        let step = FINE_STEP_SHARE * power / (power + FINE_CHANGE_POWER);
        self.fine += step * (measured.clamp(-0.5, 0.5) - self.fine);
        smooth + self.fine
    }
}
