//! A rough period and a measure of voicing, from the guide's normalised autocorrelation. The contour
//! is drawn through them.

use std::ops::Range;

use super::guide::{Guide, HIGHEST_RATE_HZ};
use super::{CLEAR_VOICE, HIGHEST_PITCH_HZ, HOP_S, LOWEST_PITCH_HZ, SURE_VOICE, is_same_note};
use crate::engine::dsp::{Kernels, LANES, Needs, Peak, padded, rough};

/// Those of the lowest voice, at the highest rate that a guide has.
const MOST_LAGS: usize = padded((HIGHEST_RATE_HZ / LOWEST_PITCH_HZ) as usize + 3);
/// The window is this many hops, which holds a period of all but the lowest fry. Each is correlated
/// once, which costs less than an FFT of them all.
pub(super) const HOPS: usize = 4;
/// The share of the power that a voice has in the guide's band, at least. A fricative has less.
const LEAST_VOICED_SHARE: f32 = 0.05;
/// Earlier sound counts as no more than 10 dB below the newest. Just after an onset, a few faint
/// samples would otherwise match by chance.
const LEAST_POWER_SHARE: f32 = 0.09;
/// Lag 0's own peak, which is no period, ends where the likeness falls to this. A ripple on its
/// side is no period either.
const LOBE_LIKENESS: f32 = 0.3;
/// Far below any voice, so it only spares the search the ripples of noise.
const LEAST_LIKENESS: f32 = 0.1;
/// A sample below this share of the best score is not worth interpolating.
const CONTENDER_SHARE: f32 = 0.75;
/// The note just sung is forgiven this much of its flaw, which carries it through a rough moment.
const FORGIVEN_SHARE: f32 = 0.25;
/// Less than the most that a multiple has to win by, so that forgiveness cannot lock an error in.
const MOST_FORGIVEN_LIKENESS: f32 = 0.08;
/// A period this much longer than the best may be a multiple: just under the 3 / 2 that follows a
/// second harmonic.
const MULTIPLE_RATIO: f32 = 1.4;
/// A multiple has to halve the flaw, which it does only if the shorter lag is no period.
const MULTIPLE_FLAW_SHARE: f32 = 0.5;
/// That margin starts above the error of a flawless tone's peaks, and ends where a breathy voice
/// can still meet it.
const MULTIPLE_MARGIN_LIKENESS: Range<f32> = 0.002..0.1;
/// It grows by this times the square of the best peak's curvature, since the height of a sharp peak
/// is less certain.
const SHARP_PEAK_LIKENESS: f32 = 0.02;
/// And by this for each period past two, since one of many multiples is better by chance.
const PER_MULTIPLE_LIKENESS: f32 = 0.005;
/// For no more periods than this, or a formant's ringing would beat a bass's true period.
const MOST_MULTIPLES: f32 = 4.0;

/// The periods that one moment may have: the best, an octave each way, and one more.
pub(super) const CANDIDATES: usize = 4;
/// A clear period's rivals lie within this many of it.
const RIVAL_PERIODS: f32 = 3.5;
/// While a voice repeats this well, no lag past those can meet its margin, and none is tried.
const FLAWLESS_LIKENESS: f32 = 0.98;
/// A rival loses this for each octave down, so that of a period's multiples the shortest are kept.
const RIVAL_OCTAVE_LIKENESS: f32 = 0.01;
/// Below a bass's sung range, a multiple of a creaky period is far likelier than a period.
const FRY_HZ: f32 = 54.0;
/// So one that repeats less well than this is only ever a rival.
const FRY_LIKENESS: f32 = 0.95;
/// Above a soprano's high C, a formant's ringing is far likelier than a voice.
const WHISTLE_HZ: f32 = 1_150.0;
/// But a voice up there is nearly a sine, and repeats at least this well.
const WHISTLE_LIKENESS: f32 = 0.9;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Estimate {
    /// In guide samples; 0 where nothing repeats.
    pub period: f32,
    /// From 0 to 1: how well the sound matches itself a period earlier.
    pub clarity: f32,
}

/// The periods that one hop's window may hold: the best, and then its rivals.
pub(super) type Candidates = [Estimate; CANDIDATES];

/// What one hop's window holds.
pub(super) struct Heard {
    pub candidates: Candidates,
    pub power: f32,
    /// How much of that is in the guide's band.
    pub bass_share: f32,
}

/// In guide samples.
pub(super) fn hop(guide: &Guide) -> usize {
    (HOP_S * guide.rate) as usize
}

pub(crate) struct PitchEstimator {
    kernels: Kernels,
    hop: usize,
    shortest: usize,
    /// The hops so far, and the newest of them that were passed over.
    count: i64,
    passed: i64,
    /// The longest lags, which each hop does without.
    skipped: [usize; HOPS],
    /// These two run from the longest lag to lag 0.
    products: [Box<[f32]>; HOPS],
    /// One over the root of each window's energy.
    scales: Box<[f32]>,
    /// The period of the last clear sound.
    recent: f32,
    rate: f32,
}

impl PitchEstimator {
    pub fn new(guide: &Guide) -> Self {
        let lags = padded((guide.rate / LOWEST_PITCH_HZ) as usize + 3);
        let row = || vec![0.0; lags].into_boxed_slice();
        Self {
            kernels: Kernels::fastest(),
            hop: hop(guide),
            shortest: (guide.rate / HIGHEST_PITCH_HZ) as usize - 1,
            count: 0,
            passed: 0,
            skipped: [0; HOPS],
            products: std::array::from_fn(|_| row()),
            scales: vec![f32::MAX; lags].into(),
            recent: 0.0,
            rate: guide.rate as f32,
        }
    }

    /// Forgets everything, and goes on from guide sample `at`.
    pub fn restart(&mut self, at: i64) {
        (self.count, self.skipped) = (at / self.hop as i64, [0; HOPS]);
        self.products.iter_mut().for_each(|row| row.fill(0.0));
        self.scales.fill(f32::MAX);
        (self.recent, self.passed) = (0.0, 0);
    }

    pub fn list_needs(&self, guide: &Guide, needs: &mut Needs) {
        let (first, lags) = (self.first_lag(), self.scales.len());
        for row in self.products.iter().chain([&self.scales]) {
            needs.add_all(&row[first..]);
        }
        (guide.samples).list(guide.samples.end() - lags as i64, 2 * lags, needs);
    }

    /// The guide sample that the next estimate waits for.
    pub fn due(&self) -> i64 {
        (self.count + 1) * self.hop as i64
    }

    /// The frames of the window that is due.
    pub fn window(&self, guide: &Guide) -> Range<i64> {
        let (end, stride) = (self.due(), guide.stride as i64);
        (end - (self.hop * HOPS) as i64) * stride..end * stride
    }

    /// Passes over the estimate that is due, in which the input has this `power`.
    pub(super) fn pass(&mut self, power: f32) -> Heard {
        (self.count, self.passed) = (self.count + 1, self.passed + 1);
        Heard {
            candidates: Default::default(),
            power,
            bass_share: 1.0,
        }
    }

    /// Correlates the hops that were passed over, as far as the next estimate reaches back to them.
    #[cold]
    fn catch_up(&mut self, guide: &Guide) {
        let hops = (HOPS + self.scales.len() / self.hop) as i64;
        self.skipped = [0; HOPS];
        for back in (1..=std::mem::take(&mut self.passed).min(hops)).rev() {
            self.correlate(guide, self.count - back, &mut []);
        }
    }

    /// Makes the estimate that is due, in which the input has this `power`.
    pub(super) fn estimate(&mut self, guide: &Guide, power: f32) -> Heard {
        if self.passed > 0 {
            self.catch_up(guide);
        }
        let likeness = &mut [0.0; MOST_LAGS][self.first_lag()..self.scales.len()];
        let energy = self.correlate(guide, self.count, likeness);
        let mut candidates = self.choose(likeness);
        // Under a fricative, the guide's band holds next to nothing, and what it holds is no voice.
        let share = energy / ((self.hop * HOPS) as f32 * power);
        for candidate in &mut candidates {
            candidate.clarity *= (share / LEAST_VOICED_SHARE).min(1.0);
        }
        self.count += 1;
        let (lags, best) = (self.scales.len(), candidates[0]);
        let needed = padded((RIVAL_PERIODS * best.period) as usize);
        self.skipped[self.count as usize % HOPS] =
            usize::from(best.clarity > FLAWLESS_LIKENESS) * lags.saturating_sub(needed);
        if candidates[0].clarity > CLEAR_VOICE {
            self.recent = candidates[0].period;
        }
        Heard {
            candidates,
            power,
            bass_share: share,
        }
    }

    /// The index of the longest lag that is worth a look. Any before it has no likeness, as it has.
    fn first_lag(&self) -> usize {
        self.skipped
            .into_iter()
            .fold(usize::MAX, usize::min)
            .saturating_sub(LANES)
    }

    /// Finds the `likeness` at the shortest lags, after so many hops. Returns the window's energy.
    fn correlate(&mut self, guide: &Guide, count: i64, likeness: &mut [f32]) -> f32 {
        let (hop, lags, turn) = (self.hop, self.scales.len(), count as usize % HOPS);
        let (first, skipped) = (lags - likeness.len(), self.skipped[turn]);
        let end = (count + 1) * hop as i64;
        let signal = guide
            .samples
            .slice(end - (hop + lags - 1) as i64, hop + lags - 1);
        let (untried, tried) = self.products[turn].split_at_mut(skipped);
        untried.fill(0.0);
        (self.kernels).correlate(&signal[lags - 1..], &signal[skipped..], tried);

        // Slid back from an exact sum at lag 0, so that rounding errors cannot build up.
        let now: f32 = self.products.iter().map(|row| row[lags - 1]).sum();
        let entering = guide.samples.slice(end - (hop * (HOPS + 1)) as i64, hop);
        self.scales.copy_within(hop.., 0);
        let (leaving, scales) = (&signal[lags - 1..], &mut self.scales);
        let [a, b, c, d] = self.products.each_ref().map(|row| &row[first..]);
        self.kernels.widely(
            #[inline(always)]
            move || {
                let new = &mut scales[lags - hop..];
                for (slot, (entering, leaving)) in new.iter_mut().zip(entering.iter().zip(leaving))
                {
                    *slot = entering * entering - leaving * leaving;
                }
                let mut energy = now;
                for slot in new.iter_mut().rev() {
                    energy += std::mem::replace(slot, energy);
                }
                let scale = |energy: f32| 1.0 / (energy.abs().sqrt() + 1e-10);
                new.iter_mut().for_each(|slot| *slot = scale(*slot));

                let (own, most) = (scale(now), scale(LEAST_POWER_SHARE * now));
                let products = a.iter().zip(b).zip(c.iter().zip(d));
                for ((out, &scale), ((a, b), (c, d))) in
                    likeness.iter_mut().zip(&scales[first..]).zip(products)
                {
                    *out = ((a + b) + (c + d)) * own * if scale < most { scale } else { most };
                }
            },
        );
        now
    }

    /// Every multiple of the period repeats too, so a longer lag has to be clearly better. The
    /// best comes first, and then its rivals.
    fn choose(&self, likeness: &[f32]) -> Candidates {
        let mut rivals = [Estimate::default(); CANDIDATES];
        let mut ranks = [0.0; CANDIDATES];
        let longest = likeness.len() - 1;
        let lobe = likeness
            .iter()
            .rev()
            .take_while(|&&likeness| likeness > LOBE_LIKENESS)
            .count();
        let searched = &likeness[..=longest + 1 - lobe.clamp(self.shortest, longest)];
        let mut peaks = [0; MOST_LAGS / 2];
        let count = self.kernels.peaks(searched, LEAST_LIKENESS, &mut peaks);
        let (mut best, mut to_beat, mut margin_for_multiples) =
            (Estimate::default(), LEAST_LIKENESS, 0.0);
        for index in peaks[..count].iter().rev().map(|&index| usize::from(index)) {
            let [before, at, after] = [index - 1, index, index + 1].map(|index| searched[index]);
            if at < CONTENDER_SHARE * to_beat {
                continue;
            }
            let lag = (longest - index) as f32;
            let multiples = (lag / best.period.max(1.0) - 2.0).clamp(0.0, MOST_MULTIPLES);
            let for_multiple = margin_for_multiples + PER_MULTIPLE_LIKENESS * multiples;
            // Past the rivals of a clear period, a peak matters only if it can win.
            let most = (at + (2.0 * at - before - after) / 4.0).min(1.0);
            let is_past = lag > RIVAL_PERIODS * best.period;
            if is_past && best.clarity > SURE_VOICE && most <= to_beat + for_multiple {
                continue;
            }
            let peak = if lag * WHISTLE_HZ < self.rate {
                Peak::of_cosine([before, at, after])
            } else {
                let outer = [index.saturating_sub(2), index + 2].map(|index| likeness[index]);
                Peak::through_five(outer[0], [before, at, after], outer[1])
            };
            let period = lag - peak.offset;
            if period * WHISTLE_HZ < self.rate && peak.height < WHISTLE_LIKENESS {
                continue;
            }
            let rank = peak.height - RIVAL_OCTAVE_LIKENESS * rough::log2(period);
            let found = Estimate {
                period,
                clarity: peak.height.min(1.0),
            };
            for place in (0..CANDIDATES).rev() {
                if rank <= ranks[place] {
                    break;
                }
                if place + 1 < CANDIDATES {
                    (ranks[place + 1], rivals[place + 1]) = (ranks[place], rivals[place]);
                }
                (ranks[place], rivals[place]) = (rank, found);
            }
            if period * FRY_HZ > self.rate && peak.height < FRY_LIKENESS {
                continue;
            }
            let flaw = (1.0 - peak.height).max(0.0);
            let familiar = is_same_note(period, self.recent);
            let forgiven = if familiar { FORGIVEN_SHARE * flaw } else { 0.0 };
            let score = peak.height.min(1.0) + forgiven.min(MOST_FORGIVEN_LIKENESS);
            let margin = f32::from(period > MULTIPLE_RATIO * best.period) * for_multiple;
            if score > to_beat + margin {
                (best, to_beat) = (found, score);
                let sharpness = 2.0 * at - before - after;
                let Range { start, end } = MULTIPLE_MARGIN_LIKENESS;
                let for_flaw = (start + MULTIPLE_FLAW_SHARE * flaw).min(end);
                margin_for_multiples = for_flaw + SHARP_PEAK_LIKENESS * sharpness * sharpness;
            }
        }
        let place = rivals
            .iter()
            .position(|rival| rival.period == best.period)
            .unwrap_or(CANDIDATES - 1);
        (0..place).rev().for_each(|n| rivals[n + 1] = rivals[n]);
        rivals[0] = best;
        rivals
    }
}
