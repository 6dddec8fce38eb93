//! The paper's epoch extraction (section III-B): zero-frequency filtering with one window for the
//! whole recording.

use crate::kernels::correlate;

/// The paper asks for one to two average periods.
const WINDOW_PERIODS: f64 = 1.5;
const STAGES: usize = 3;
/// Small enough for every stage to stay in the nearest cache.
const BLOCK: usize = 512;
const PITCH_RANGE_HZ: (usize, usize) = (60, 1000);
/// The paper takes the speaker's period as known, so it is only sampled, at little cost.
const PITCH_PROBES: usize = 24;
const PITCH_WITHOUT_VOICE_HZ: usize = 150;

/// The positive zero crossings of the zero-frequency signal.
pub fn epochs(input: &[f32], rate: u32) -> Vec<usize> {
    let half = (WINDOW_PERIODS * average_period(input, rate as usize) as f64 / 2.0) as usize;
    let (mut epochs, mut was_negative) = (Vec::new(), false);
    filter(input, half, |n, value| {
        let is_negative = value < 0.0;
        if was_negative & !is_negative {
            epochs.push(n);
        }
        was_negative = is_negative;
    });
    epochs
}

/// A difference, two double integrators, and three subtractions of the mean of 2 × `half` + 1
/// samples. In the paper's order the integrators outgrow an f64's precision within seconds. The
/// stages are linear, so each of the three net integrations is done after a subtraction instead.
/// `take` gets each position of the input, and the signal there.
pub fn filter(input: &[f32], half: usize, mut take: impl FnMut(usize, f64)) {
    let width = 2 * half + 1;
    let share = 1.0 / width as f64;
    // Each stage's input: the last `width` samples of the block before, then this block.
    let mut lines = [(); STAGES].map(|()| vec![0.0; width + BLOCK]);
    let (mut windows, mut integrals) = ([0.0; STAGES], [0.0; STAGES]);
    let delay = STAGES * half;
    for start in (0..input.len() + delay).step_by(BLOCK) {
        let mut block = [0.0; BLOCK];
        for (to, &from) in block.iter_mut().zip(&input[start.min(input.len())..]) {
            *to = f64::from(from);
        }
        for (stage, line) in lines.iter_mut().enumerate() {
            line.copy_within(BLOCK.., 0);
            line[width..].copy_from_slice(&block);
            let (mut window, mut integral) = (windows[stage], integrals[stage]);
            for ((sample, oldest), centre) in block.iter_mut().zip(&*line).zip(&line[half + 1..]) {
                window += *sample - oldest;
                integral += centre - window * share;
                *sample = integral;
            }
            (windows[stage], integrals[stage]) = (window, integral);
        }
        for n in start.max(delay)..(start + BLOCK).min(input.len() + delay) {
            take(n - delay, block[n - start]);
        }
    }
}

/// The median period of the voiced probes, in samples.
fn average_period(input: &[f32], rate: usize) -> usize {
    let (shortest, longest) = (rate / PITCH_RANGE_HZ.1, rate / PITCH_RANGE_HZ.0);
    let mut periods: Vec<usize> = input
        .windows(2 * longest)
        .step_by(input.len() / PITCH_PROBES + 1)
        .filter_map(|probe| {
            let sums = correlate(&probe[..longest], probe);
            let past_first_lobe = sums.iter().position(|&sum| sum < 0.0)?.max(shortest);
            let top = sums[past_first_lobe..].iter().copied().fold(0.0, f32::max);
            // Multiples of the period correlate as well as it does, so take the first good peak.
            (past_first_lobe..longest)
                .find(|&lag| sums[lag] >= 0.9 * top && sums[lag] >= sums[lag + 1])
                .filter(|_| top > 0.6 * sums[0])
        })
        .collect();
    periods.sort_unstable();
    let median = periods.get(periods.len() / 2);
    median.map_or(rate / PITCH_WITHOUT_VOICE_HZ, |&period| period)
}
