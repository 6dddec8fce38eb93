//! The dry signal of an insert: the input, delayed by the latency.

use crate::engine::dsp::{Fade, Format, MAX_TICK, Ring};

/// A change of latency fades over this, which is too slow to click and too quick to hear as an
/// echo.
const FADE_S: f64 = 0.01;

pub(crate) struct Dry {
    fade_frames: usize,
    delay: usize,
    /// After a change of latency, the delay that is fading out and the frames that it has faded for.
    leaving: Option<(usize, usize)>,
    blend: Box<[f32; MAX_TICK]>,
}

impl Dry {
    pub fn new(format: Format) -> Self {
        Self {
            fade_frames: format.frames(FADE_S),
            delay: 0,
            leaving: None,
            blend: Box::new([0.0; MAX_TICK]),
        }
    }

    pub fn jump_to(&mut self, delay: usize) {
        (self.delay, self.leaving) = (delay, None);
    }

    /// Starts a fade to `delay`, unless one is under way.
    pub fn move_to(&mut self, delay: usize) {
        if delay != self.delay && self.leaving.is_none() {
            self.leaving = Some((std::mem::replace(&mut self.delay, delay), 0));
        }
    }

    /// The dry signal for `len` frames from input frame `now`.
    #[inline(always)]
    pub fn read<'a>(&'a mut self, ring: &'a Ring<f32>, now: i64, len: usize) -> &'a [f32] {
        let delayed = |delay: usize| ring.slice(now - delay as i64, len);
        let Some((old, faded)) = self.leaving else {
            return delayed(self.delay);
        };
        let blend = &mut self.blend[..len];
        blend.copy_from_slice(delayed(self.delay));
        Fade::new(self.fade_frames as f64, 1.0).apply(faded, delayed(old), blend);
        blend
    }

    pub fn advance(&mut self, frames: usize) {
        self.leaving = self
            .leaving
            .map(|(old, faded)| (old, faded + frames))
            .filter(|&(_, faded)| faded <= self.fade_frames);
    }
}
