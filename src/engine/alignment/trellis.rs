//! Dynamic time warping, a hop of the guide at a time. For each lag within reach it keeps the best
//! path that ends there, and the best of those is the alignment so far.

use super::ear::{Sketch, TRAITS};
use crate::engine::dsp::{Kernels, LANES, Ring, higher, padded};

/// The cosine that sounds which have nothing in common come to on their best path. Taking it off
/// makes them worth no more than silence, so that no path goes looking for them.
const CHANCE_COSINE: f32 = 0.3;
/// What it costs to change the lag by a hop. A held note's flutter does not pay for that, and a
/// consonant pays for several.
const TOLL_PER_HOP: f32 = 0.2;
/// In a pause of the take it costs this share.
const PAUSE_TOLL_SHARE: f32 = 0.08;
/// What a wait costs on top, for each unit by which the length of the take's traits passes that of a
/// steady vowel. So vowels are drawn out before consonants are.
const WAIT_TOLL_RATIO: f32 = 0.8;
/// What each hop of lag costs while the guide sings. Of two matches, such as two cycles of a
/// vibrato, it picks the nearer.
const LAG_COST_PER_HOP: f32 = 0.003;
/// It grows no further than this, so that a take that starts seconds away is still found.
const COSTLY_LAG_HOPS: usize = 15;
/// The greatest change of lag in one hop, which only a pause of the take allows.
pub(super) const SKIP_HOPS: usize = 16;
/// Of the toll: what a change by two hops costs, at which the take has three times its speed.
const RUSH_TOLL_RATIO: f32 = 2.4;
/// The score of a path that cannot be.
const BARRED_SCORE: f32 = -1e30;

pub(super) struct Trellis {
    /// The greatest lag either way. The lags are indexed from the most negative.
    reach: usize,
    /// Of each hop of the take: its traits and their length, the toll of a move that ends on it, and
    /// that of a skip.
    traits: Ring<[f32; TRAITS]>,
    lengths: Ring<f32>,
    tolls: Ring<f32>,
    skip_tolls: Ring<f32>,
    /// The hops of the take since its last sound.
    quiet_hops: usize,
    /// Of each lag, after as many barred ones as a skip looks back over.
    scores: Box<[f32]>,
    /// Of each lag too: the best way there, what the newest hop gains there, and what the lag costs.
    best: Box<[f32]>,
    gains: Box<[f32]>,
    costs: Box<[f32]>,
    /// A row for each hop of the guide, with the move that led to each lag.
    moves: Box<[i8]>,
    /// The best path, as of the newest hop.
    path: Ring<i32>,
    /// The hops of it that can still change.
    depth: usize,
    kernels: Kernels,
}

impl Trellis {
    /// With room for this `reach` and `depth`.
    pub fn new(reach: usize, depth: usize) -> Self {
        let width = padded(2 * reach + 1);
        Self {
            reach,
            traits: Ring::new(width, width),
            lengths: Ring::new(width, width),
            tolls: Ring::new(width, width),
            skip_tolls: Ring::new(width, width),
            quiet_hops: 0,
            scores: vec![BARRED_SCORE; SKIP_HOPS + width + 1].into(),
            best: vec![1.0; width].into(),
            gains: vec![1.0; width].into(),
            costs: vec![1.0; width].into(),
            moves: vec![1; width * (depth + 1)].into(),
            path: Ring::new(2 * depth, 1),
            depth,
            kernels: Kernels::fastest(),
        }
    }

    pub fn restart(&mut self, reach: usize, depth: usize) {
        (self.reach, self.depth, self.quiet_hops) = (reach, depth, SKIP_HOPS);
        self.traits.clear();
        for ring in [&mut self.lengths, &mut self.tolls, &mut self.skip_tolls] {
            ring.clear();
        }
        self.path.clear();
        self.scores.fill(BARRED_SCORE);
        for index in 0..=2 * reach {
            self.costs[index] =
                LAG_COST_PER_HOP * index.abs_diff(reach).min(COSTLY_LAG_HOPS) as f32;
            self.scores[SKIP_HOPS + index] = -self.costs[index];
        }
    }

    /// Takes the take's next hop. It has to be ahead of the guide by the reach.
    pub fn add(&mut self, take: &Sketch) {
        self.quiet_hops = usize::from(take.is_quiet()) * (self.quiet_hops + 1);
        self.traits.push(take.traits);
        self.lengths.push(take.length);
        self.tolls
            .push(TOLL_PER_HOP * (1.0 - PAUSE_TOLL_SHARE) * take.presence);
        (self.skip_tolls).push(f32::from(self.quiet_hops <= SKIP_HOPS) * -BARRED_SCORE);
    }

    /// The hop of the guide that comes next.
    pub fn end(&self) -> i64 {
        self.path.end()
    }

    /// How many hops later than the guide the take is at this one.
    #[inline]
    pub fn lag_at(&self, hop: i64) -> i64 {
        self.path.at(hop.clamp(0, self.end() - 1)).into()
    }

    /// Takes the guide's next hop.
    pub fn step(&mut self, guide: &Sketch) {
        let (first, width) = (self.end() - self.reach as i64, padded(2 * self.reach + 1));
        let (traits, gains) = (self.traits.slice(first, width), &mut self.gains[..width]);
        (self.kernels).decimate(&guide.traits, traits.as_flattened(), TRAITS, gains);
        let best = self.kernels.widely(
            #[inline(always)]
            || self.extend(guide, first),
        );
        self.trace(best);
    }

    /// Extends every path, given the dot products. Returns the index of the best.
    #[inline(always)]
    fn extend(&mut self, guide: &Sketch, first: i64) -> usize {
        let (lags, row) = (2 * self.reach + 1, self.row(self.end()));
        let (width, own, presence) = (padded(lags), guide.length, guide.presence);
        let [lengths, tolls, skip_tolls] = [&self.lengths, &self.tolls, &self.skip_tolls]
            .map(|it| &it.slice(first, width)[..width]);
        let (best, moves) = (&mut self.best[..width], &mut self.moves[row..][..width]);
        let before = |by: isize| &self.scores[(SKIP_HOPS as isize - by) as usize..][..width];
        best.copy_from_slice(before(0));
        moves.fill(0);
        let least = TOLL_PER_HOP * PAUSE_TOLL_SHARE;
        let wait = |(toll, &length): (&f32, &f32)| {
            toll + least + WAIT_TOLL_RATIO * (higher(length, 1.0) - 1.0)
        };
        let skip = |toll: &f32| toll + least * SKIP_HOPS as f32;
        offer(
            best,
            moves,
            -1,
            before(-1),
            tolls.iter().zip(lengths).map(wait),
        );
        offer(
            best,
            moves,
            1,
            before(1),
            tolls.iter().map(|toll| toll + least),
        );
        offer(
            best,
            moves,
            2,
            before(2),
            tolls.iter().map(|toll| RUSH_TOLL_RATIO * (toll + least)),
        );
        offer(
            best,
            moves,
            SKIP_HOPS as i8,
            before(SKIP_HOPS as isize),
            skip_tolls.iter().map(skip),
        );

        let gains = &mut self.gains[..width];
        for ((gain, best), (&length, cost)) in gains
            .iter_mut()
            .zip(&*best)
            .zip(lengths.iter().zip(&self.costs))
        {
            // A hop that is more eventful than the guide's counts for no more, or paths would
            // linger on it. So a take that is the guide stays at no lag.
            let share = own / (higher(length, own) + f32::EPSILON);
            *gain = best + share * (*gain - CHANCE_COSINE * own * length) - presence * cost;
        }
        gains[lags..].fill(BARRED_SCORE);
        let tops = (gains.as_chunks::<LANES>().0.iter())
            .fold([BARRED_SCORE; LANES], |tops, row| {
                std::array::from_fn(|lane| higher(tops[lane], row[lane]))
            });
        let top = tops.into_iter().fold(BARRED_SCORE, higher);
        (self.scores[SKIP_HOPS..].iter_mut().zip(&*gains))
            .for_each(|(to, score)| *to = score - top);
        let has_top = |row: &[f32]| row.iter().fold(false, |any, &it| any | (it == top));
        let first = LANES * gains.chunks_exact(LANES).position(has_top).unwrap_or(0);
        first + gains[first..].iter().position(|&it| it == top).unwrap_or(0)
    }

    fn row(&self, hop: i64) -> usize {
        hop as usize % (self.depth + 1) * padded(2 * self.reach + 1)
    }

    /// Follows the path back from the newest hop's `index`, until it joins the one before.
    fn trace(&mut self, mut index: usize) {
        let newest = self.end();
        for hop in ((newest - self.depth as i64).max(0)..=newest).rev() {
            let lag = index as i32 - self.reach as i32;
            if hop < newest && self.path.at(hop) == lag {
                break;
            }
            self.path.set(hop, lag);
            index = index.wrapping_add_signed((-self.moves[self.row(hop) + index]).into());
        }
    }
}

/// Has each lag take a change `by` so many hops, from paths with these `scores`, where that is its
/// best way yet.
#[inline(always)]
fn offer(
    best: &mut [f32],
    moves: &mut [i8],
    by: i8,
    scores: &[f32],
    tolls: impl Iterator<Item = f32>,
) {
    for ((best, step), (score, toll)) in best.iter_mut().zip(moves).zip(scores.iter().zip(tolls)) {
        let is_better = -i8::from(score - toll > *best);
        (*best, *step) = (
            higher(*best, score - toll),
            *step & !is_better | by & is_better,
        );
    }
}
