//! Keeps every output under full scale. All share one gain, so that the voices stay in their places.
//!
//! The sound is delayed, and the gain comes down along a smooth curve that ends as the peak arrives.

use crate::engine::controls::{LIMITER_LATENCY_S, Settings};
use crate::engine::dsp::{Block, Channels, Format, MAX_TICK, Ring, highest, smoothstep};

/// -0.5 dBFS, which leaves room for dither and for most peaks between the samples.
const CEILING: f32 = 0.944;
/// -0.01 dBFS, for a limiter that nobody asked for, and that is to touch only what would clip. It
/// leaves room for dither.
const GUARD_CEILING: f32 = 0.999;
/// The gain stays down for a period of the lowest voice, or it would move within each, and buzz.
const HOLD_S: f64 = 0.026;
/// The time constant with which it then returns: within a syllable, and too slowly to distort.
const RELEASE_S: f64 = 0.06;
/// -100 dB. A cut that is this small ends, so that quiet sound is exact again.
const SETTLED_CUT: f64 = 1e-5;
/// Switching it fades between the two delays over this.
const FADE_S: f64 = 0.01;
/// Cuts are summed as whole numbers of these steps, so that no rounding error stays in a sum.
const CUT_STEPS: f64 = (1u64 << 40) as f64;

/// The sum of the last few values.
struct Sum {
    values: Box<[u64]>,
    next: usize,
    total: u64,
}

impl Sum {
    fn new(len: usize) -> Self {
        Self {
            values: vec![0; len].into(),
            next: 0,
            total: 0,
        }
    }

    fn push(&mut self, value: u64) -> u64 {
        self.total = self.total + value - std::mem::replace(&mut self.values[self.next], value);
        self.next += 1;
        self.next *= usize::from(self.next < self.values.len());
        self.total
    }
}

/// The share of the level that has to go.
struct Cut {
    depth: f64,
    deepest: f64,
    /// The frames for which it may not lessen, and those that a peak asks for.
    held: usize,
    hold: usize,
    /// The share of it that goes in a frame, and the most that goes during the delay.
    release: f64,
    slack: f64,
    /// Two in a row make the curve, and together reach across the delay.
    sums: [Sum; 2],
}

impl Cut {
    fn is_over(&self) -> bool {
        self.sums[1].total == 0
    }

    fn clear(&mut self) {
        (self.depth, self.held) = (0.0, 0);
        for sum in &mut self.sums {
            sum.values.fill(0);
            sum.total = 0;
        }
    }

    /// The gain for the frame that leaves the delay, as one that `needs` such a cut enters it.
    fn gain(&mut self, needs: f64) -> f32 {
        if self.held > 0 {
            self.held -= 1;
        } else {
            self.depth *= (1.0 - self.release) * f64::from(self.depth > SETTLED_CUT);
        }
        if needs > 0.0 && needs + SETTLED_CUT >= self.depth * (1.0 - self.slack) {
            (self.depth, self.held) = (self.depth.max(needs), self.hold);
            self.deepest = self.deepest.max(needs);
        }
        let [first, second] = &mut self.sums;
        let total = second.push(first.push((self.depth * CUT_STEPS).ceil() as u64));
        let count = (first.values.len() * second.values.len()) as f64;
        (1.0 - total as f64 / (count * CUT_STEPS)) as f32
    }
}

pub(crate) struct Limiter {
    is_on: bool,
    /// Whether it works with Limiter off too.
    pub is_guard: bool,
    ceiling: f32,
    /// In frames.
    delay: usize,
    fade: usize,
    /// From 0, where it does no work, through the delay that has to fill first, to the fade's end.
    presence: usize,
    /// One for each output, and how many of them are in use.
    lines: Box<[Ring<f32>]>,
    used: usize,
    cut: Box<Cut>,
}

impl Limiter {
    pub fn new(format: Format, outputs: usize) -> Self {
        let (delay, release) = (
            format.frames(LIMITER_LATENCY_S),
            1.0 / (RELEASE_S * format.rate),
        );
        let mut limiter = Self {
            is_on: false,
            is_guard: false,
            ceiling: CEILING,
            delay,
            fade: format.frames(FADE_S),
            presence: 0,
            lines: Box::default(),
            used: 0,
            cut: Box::new(Cut {
                depth: 0.0,
                deepest: 0.0,
                held: 0,
                hold: format.frames(HOLD_S),
                release,
                slack: release * delay as f64,
                sums: [delay / 2, delay - delay / 2].map(|len| Sum::new(len + 1)),
            }),
        };
        limiter.make_room(outputs);
        limiter
    }

    /// Allocates for so many outputs.
    pub fn make_room(&mut self, outputs: usize) {
        let line = |_| Ring::new(self.delay + MAX_TICK, MAX_TICK);
        (self.lines, self.used) = ((0..outputs).map(line).collect(), outputs);
    }

    /// Works on only the first of the outputs that it has room for.
    pub fn use_only(&mut self, outputs: usize) {
        let before = std::mem::replace(&mut self.used, outputs.min(self.lines.len()));
        self.lines[..self.used]
            .iter_mut()
            .skip(before)
            .for_each(Ring::clear);
    }

    pub fn clear(&mut self) {
        self.lines.iter_mut().for_each(Ring::clear);
        self.cut.clear();
    }

    /// It fades in or out, unless it is to `jump`.
    pub fn set(&mut self, settings: &Settings, jump: bool) {
        self.ceiling = match (settings.bypass, settings.limiter) {
            // So Bypass leaves untouched whatever does not clip.
            (true, _) => 1.0,
            (_, false) if self.is_guard => GUARD_CEILING,
            _ => CEILING,
        };
        self.is_on = settings.limiter || self.is_guard;
        if jump {
            self.presence = usize::from(self.is_on) * (self.delay + self.fade);
        }
    }

    /// The most that it has taken off, if it has taken any.
    #[cfg(feature = "cli")]
    pub fn deepest_db(&self) -> Option<f64> {
        (self.cut.deepest > 0.0).then(|| -20.0 * (1.0 - self.cut.deepest).log10())
    }

    /// The frames by which it delays the sound, once any fade is over.
    pub fn latency(&self) -> usize {
        usize::from(self.is_on) * self.delay
    }

    /// Works in place on `len` frames from `start`, which are at most a tick.
    #[inline(always)]
    pub fn process(&mut self, outputs: &mut dyn Channels, start: usize, len: usize) {
        if self.is_on || self.presence > 0 {
            self.limit(outputs, start, len);
        }
    }

    #[inline(never)]
    fn limit(&mut self, outputs: &mut dyn Channels, start: usize, len: usize) {
        if self.presence == 0 {
            self.clear();
        }
        let mut peak = 0f32;
        for (index, line) in self.lines[..self.used].iter_mut().enumerate() {
            let output = outputs.channel(index).map(|it| &it[start..start + len]);
            let output = output.unwrap_or(&[0.0; MAX_TICK][..len]);
            line.append(len, |slots| slots.copy_from_slice(output));
            peak = peak.max(highest(output));
        }
        let gains = (peak > self.ceiling || !self.cut.is_over()).then(|| self.gains(len));
        let is_whole = self.is_on && self.presence == self.delay + self.fade;
        for (index, line) in self.lines[..self.used].iter().enumerate() {
            let Some(output) = outputs.channel(index) else {
                break;
            };
            let output = &mut output[start..start + len];
            let delayed = line.slice(line.end() - (len + self.delay) as i64, len);
            if is_whole && gains.is_none() {
                output.copy_from_slice(delayed);
                continue;
            }
            for (n, (out, x)) in output.iter_mut().zip(delayed).enumerate() {
                // The clamp takes off no more than a rounding error.
                let limited = (x * gains.as_ref().map_or(1.0, |it| it[n])).clamp(-1.0, 1.0);
                let share = if is_whole { 1.0 } else { self.share(n) };
                *out = limited * share + *out * (1.0 - share);
            }
        }
        self.presence = self.presence_after(len);
    }

    /// For the `len` frames that leave the delay, as the newest enter it.
    fn gains(&mut self, len: usize) -> Block {
        let mut gains = [0f32; MAX_TICK];
        for line in &self.lines[..self.used] {
            let newest = line.slice(line.end() - len as i64, len);
            (gains.iter_mut().zip(newest)).for_each(|(peak, x)| *peak = peak.max(x.abs()));
        }
        for gain in &mut gains[..len] {
            let room = f64::from(self.ceiling) / f64::from(gain.max(self.ceiling));
            *gain = self.cut.gain(1.0 - room);
        }
        gains
    }

    fn presence_after(&self, frames: usize) -> usize {
        match self.is_on {
            true => (self.presence + frames).min(self.delay + self.fade),
            false => self.presence.saturating_sub(frames),
        }
    }

    /// How much of the output is its own, at this frame of the span.
    fn share(&self, frame: usize) -> f32 {
        let faded = self.presence_after(frame).saturating_sub(self.delay);
        smoothstep(faded as f32 / self.fade as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The clamp would hide a gain that came too late, so this holds the gain itself to the ceiling.
    #[test]
    fn no_peak_passes_the_ceiling_however_they_follow_each_other() {
        let mut random = fastrand::Rng::with_seed(0);
        for rate in [8_000, 11_025, 48_000, 192_000] {
            let format = Format::new(rate, 1).unwrap();
            let mut limiter = Limiter::new(format, 1);
            let settings = Settings {
                limiter: true,
                ..Settings::default()
            };
            limiter.set(&settings, true);
            let (mut sound, mut height) = (Vec::new(), 1.0);
            for _ in 0..200 {
                // Often a little lower than the last, and about when its hold ends.
                height = [height * 0.995, 100f32.powf(random.f32()), 1e5][random.usize(..5) / 2];
                let hold = format.frames(HOLD_S);
                let gap = [random.usize(..9), hold - 8 + random.usize(..16), 9 * hold];
                sound.extend(vec![0.1; gap[random.usize(..3)]]);
                sound.push(height);
            }
            for block in sound.chunks_mut(format.tick()) {
                let len = block.len();
                limiter.process(&mut &mut [block][..], 0, len);
            }
            let peak = highest(&sound);
            assert!((peak - CEILING).abs() < 1e-4, "{peak} at {rate} Hz");
        }
    }
}
