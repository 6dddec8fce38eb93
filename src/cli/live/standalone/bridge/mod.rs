//! Carries the microphone's sound to the output, whose clock runs at a slightly different speed.
//!
//! The [`Inlet`] queues each block and notes when it came. From that the [`Outlet`] knows where the
//! microphone is between blocks too, so the saw-tooth of the queue's length never reaches the
//! resampler's ratio. Neither end allocates or locks. Times are seconds on any one steady clock.

mod reserve;
mod seam;
mod steering;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};

use anyhow::Result;
use rtrb::{Consumer, Producer, RingBuffer};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{
    Adjustable, Async, FixedAsync, Resampler, Resizable, SincInterpolationParameters,
    SincInterpolationType, WindowFunction,
};

use reserve::Reserve;
use seam::Seam;
use steering::Steering;

/// Frames resampled at a time. It only sizes the buffers, and adds no delay.
const CHUNK_FRAMES: usize = 256;
/// Past the longest reserve, the queue has room for this many seconds of a stalled output.
const HEADROOM_S: f64 = 0.5;
/// The resampler's ratio may go this far from 1, which is well past what the steering asks.
const WIDEST_RATIO: f64 = 1.01;
/// The ratio is so near 1 that nothing aliases, so the filter can be short and span the whole band.
/// It delays by half its length.
const FILTER: SincInterpolationParameters = SincInterpolationParameters {
    sinc_len: 32,
    f_cutoff: Some(1.0),
    oversampling_factor: 256,
    interpolation: SincInterpolationType::Linear,
    window: WindowFunction::BlackmanHarris,
};

#[derive(Default)]
struct Shared {
    /// The bits of the time at which the first frame came, going by the last block and the nominal
    /// rate. One number, so that a count is never read with another block's time.
    origin_s: AtomicU64,
    has_overflowed: AtomicBool,
}

/// A bridge for one channel, from a microphone that delivers `period` frames at a time.
pub fn open(rate: u32, period: u32) -> Result<(Inlet, Outlet)> {
    let rate = f64::from(rate);
    let period_s = f64::from(period) / rate;
    let reserve = Reserve::new(period_s);
    let room_s = reserve.longest_s() + 2.0 * period_s + HEADROOM_S;
    let (producer, consumer) = RingBuffer::new((room_s * rate) as usize);
    let resampler = Async::new_sinc(
        1.0,
        WIDEST_RATIO,
        &FILTER,
        CHUNK_FRAMES,
        1,
        FixedAsync::Output,
    )?;
    let shared = Arc::<Shared>::default();
    let inlet = Inlet {
        queue: producer,
        shared: shared.clone(),
        rate,
        written: 0,
    };
    let outlet = Outlet {
        queue: consumer,
        shared,
        rate,
        period_s,
        read: 0,
        is_flowing: false,
        has_dropped_out: false,
        input: vec![0.0; resampler.input_frames_max()],
        resampler,
        reserve,
        steering: Steering::default(),
        seam: Seam::new(rate),
    };
    Ok((inlet, outlet))
}

/// The microphone's end.
pub struct Inlet {
    queue: Producer<f32>,
    shared: Arc<Shared>,
    rate: f64,
    /// In frames.
    written: u64,
}

impl Inlet {
    pub fn push(&mut self, block: impl ExactSizeIterator<Item = f32>, now_s: f64) {
        match self.queue.write_chunk_uninit(block.len()) {
            Ok(room) => self.written += room.fill_from_iter(block) as u64,
            Err(_) => self.shared.has_overflowed.store(true, SeqCst),
        }
        let origin_s = now_s - self.written as f64 / self.rate;
        self.shared.origin_s.store(origin_s.to_bits(), SeqCst);
    }
}

/// The output's end.
pub struct Outlet {
    queue: Consumer<f32>,
    shared: Arc<Shared>,
    rate: f64,
    /// The microphone's.
    period_s: f64,
    /// In frames.
    read: u64,
    /// False at first and after a drop-out, while the reserve builds up.
    is_flowing: bool,
    has_dropped_out: bool,
    resampler: Async<f32>,
    input: Vec<f32>,
    reserve: Reserve,
    steering: Steering,
    seam: Seam,
}

impl Outlet {
    /// Begins a callback that will [`pull`](Self::pull) this many frames in all.
    pub fn begin(&mut self, frames: usize, now_s: f64) {
        let block_s = frames as f64 / self.rate;
        self.reserve.pass(block_s);
        if self.shared.has_overflowed.swap(false, SeqCst) {
            // What is queued is old, and does not join what comes next.
            self.skip(self.queue.slots());
            self.interrupt();
        }
        if self.is_flowing {
            let speed = self.steering.speed(self.excess_s(block_s, now_s), block_s);
            // The output has stalled. Steering would take minutes to win back so much.
            let is_far_behind = self.steering.excess_s() > self.reserve.seconds();
            if is_far_behind
                || self
                    .resampler
                    .set_resample_ratio(1.0 / speed, true)
                    .is_err()
            {
                self.interrupt();
            }
        }
        if !self.is_flowing {
            self.try_to_start(block_s, now_s);
        }
    }

    /// Fills `block` with the microphone's next frames, or with silence while there are none.
    pub fn pull(&mut self, block: &mut [f32]) {
        for chunk in block.chunks_mut(CHUNK_FRAMES) {
            if self.is_flowing && self.resample(chunk).is_none() {
                self.skip(self.queue.slots());
                self.reserve.ran_dry();
                self.interrupt();
            }
            if !self.is_flowing {
                chunk.fill(0.0);
            }
            self.seam.smooth(chunk);
        }
    }

    /// Whether sound has been lost since the last call.
    pub fn take_drop_out(&mut self) -> bool {
        std::mem::take(&mut self.has_dropped_out)
    }

    /// How much more than the reserve the microphone will be ahead, once this block is taken.
    fn excess_s(&self, block_s: f64, now_s: f64) -> f64 {
        let captured_s = now_s - f64::from_bits(self.shared.origin_s.load(SeqCst));
        captured_s - self.read as f64 / self.rate - block_s - self.reserve.seconds()
    }

    fn try_to_start(&mut self, block_s: f64, now_s: f64) {
        // A microphone that has stopped seems to run on, but can hold back only a period.
        let at_hand_s = self.queue.slots() as f64 / self.rate + self.period_s;
        let most_s = at_hand_s - block_s - self.reserve.seconds();
        let excess_s = self.excess_s(block_s, now_s).min(most_s);
        if excess_s >= 0.0 {
            self.skip((excess_s * self.rate) as usize);
            self.resampler.reset();
            self.steering.restart();
            self.seam.cut(self.resampler.output_delay());
            self.is_flowing = true;
        }
    }

    fn interrupt(&mut self) {
        if std::mem::take(&mut self.is_flowing) {
            self.has_dropped_out = true;
            self.seam.cut(0);
        }
    }

    fn skip(&mut self, frames: usize) {
        if let Ok(skipped) = self.queue.read_chunk(frames) {
            skipped.commit_all();
            self.read += frames as u64;
        }
    }

    /// `None` if the queue holds too little.
    fn resample(&mut self, chunk: &mut [f32]) -> Option<()> {
        let frames = chunk.len();
        self.resampler.set_chunk_size(frames).ok()?;
        let input = self.input.get_mut(..self.resampler.input_frames_next())?;
        self.queue.pop_entire_slice(input).ok()?;
        self.read += input.len() as u64;
        let input = InterleavedSlice::new(&*input, 1, input.len()).ok()?;
        let mut output = InterleavedSlice::new_mut(chunk, 1, frames).ok()?;
        let done = self
            .resampler
            .process_into_buffer(&input, &mut output, None);
        done.ok().map(drop)
    }
}
