//! What the two devices call, each on its own thread and with any number of frames.

use std::sync::Arc;

use cpal::{Data, FromSample, I24, SizedSample, U24};
use nice_assert_no_alloc::assert_no_alloc;
use rtrb::Consumer;

use super::super::bridge::{Inlet, Outlet};
use super::super::faults::{Faults, Glitch};
use super::super::player::{Midi, Player, steady_grid};
use super::frames;
use crate::engine::time::Transport;

/// Frames played at a time. It only sizes the buffers, and adds no delay.
const BLOCK_FRAMES: usize = 1024;

/// Runs `$work` with the samples of `$data` as the type that they have.
macro_rules! with_samples {
    ($data:ident.$view:ident(), |$samples:ident| $work:expr) => {
        with_samples!($data, $view, $samples, $work; f32 f64 i8 i16 I24 i32 i64 u8 u16 U24 u32 u64)
    };
    ($data:ident, $view:ident, $samples:ident, $work:expr; $($sample:ty)*) => {
        $(if let Some($samples) = $data.$view::<$sample>() {
            $work
        })else*
    };
}

pub(super) struct Capture {
    /// The voice's and any side-chain's, each with its channel.
    inlets: Vec<(usize, Inlet)>,
    channels: usize,
}

impl Capture {
    pub fn new(inlets: Vec<(usize, Inlet)>, channels: u16) -> Self {
        let channels = channels.into();
        Self { inlets, channels }
    }

    pub fn take(&mut self, data: &Data, now_s: f64) {
        assert_no_alloc(|| {
            with_samples!(data.as_slice(), |samples| {
                for (index, inlet) in &mut self.inlets {
                    inlet.push(frames::channel(samples, *index, self.channels), now_s);
                }
            });
        });
    }
}

pub(super) struct Playback {
    /// The voice's, and any side-chain's.
    outlets: Vec<Outlet>,
    channels: usize,
    player: Player,
    rate: f64,
    midi: Option<Consumer<Midi>>,
    faults: Arc<Faults>,
    /// The song's position is this count of frames and no clock's, so a late block is no seek.
    played: u64,
    sides: [Vec<f32>; 2],
    side_chain: Vec<f32>,
}

impl Playback {
    pub fn new(
        outlets: Vec<Outlet>,
        channels: u16,
        player: Player,
        rate: u32,
        midi: Option<Consumer<Midi>>,
        faults: Arc<Faults>,
    ) -> Self {
        Self {
            outlets,
            channels: channels.into(),
            player,
            rate: rate.into(),
            midi,
            faults,
            played: 0,
            sides: [(); 2].map(|()| vec![0.0; BLOCK_FRAMES]),
            side_chain: vec![0.0; BLOCK_FRAMES],
        }
    }

    pub fn fill(&mut self, data: &mut Data, now_s: f64) {
        assert_no_alloc(|| {
            with_samples!(data.as_slice_mut(), |samples| self.play(samples, now_s));
        });
    }

    fn play<T: SizedSample + FromSample<f32>>(&mut self, samples: &mut [T], now_s: f64) {
        for outlet in &mut self.outlets {
            outlet.begin(samples.len() / self.channels, now_s);
        }
        for block in samples.chunks_mut(BLOCK_FRAMES * self.channels) {
            let frames = block.len() / self.channels;
            self.render(frames);
            let sides = self.sides.each_ref().map(|side| &side[..frames]);
            frames::interleave(block, self.channels, sides);
        }
        if self.outlets[0].take_drop_out() {
            self.faults.glitch(Glitch::DropOut);
        }
    }

    fn render(&mut self, frames: usize) {
        let [left, right] = self.sides.each_mut().map(|side| &mut side[..frames]);
        let side_chain = &mut self.side_chain[..frames * (self.outlets.len() - 1)];
        for (outlet, block) in self.outlets.iter_mut().zip([&mut *left, &mut *side_chain]) {
            outlet.pull(block);
        }
        let seconds = self.played as f64 / self.rate;
        let transport = Transport {
            playing: true,
            position_s: Some(seconds),
            ..steady_grid(seconds)
        };
        // Only what is there now, so that a flood cannot keep this thread here.
        let waiting = self.midi.as_mut();
        let waiting = waiting.and_then(|queue| queue.read_chunk(queue.slots()).ok());
        let midi = waiting.into_iter().flatten().map(|message| (0, message));
        self.player.play([left, right], side_chain, transport, midi);
        self.played += frames as u64;
    }
}

#[cfg(test)]
mod tests {
    use anyhow::Result;
    use xtask::probe::level_db;
    use xtask::singer::steady_vowel;

    use super::super::super::bridge;
    use super::*;
    use crate::plugin::Instance;
    use crate::{Resync, Settings};

    /// The voice is stretched and swells, so its last level says whether it was resynced.
    fn last_level_db(stall_s: f64) -> Result<f64> {
        const RATE: u32 = 48_000;
        const PERIOD: usize = 480;
        let settings = Settings {
            stretch: 4.0,
            resync: Resync::Manual,
            ..Settings::default()
        };
        let player = Player::new(&Instance::new(&settings), RATE)?;
        let (mut inlet, outlet) = bridge::open(RATE, PERIOD as u32)?;
        let mut playback = Playback::new(vec![outlet], 1, player, RATE, None, Faults::new());
        let mut sound = steady_vowel(RATE, 150.0, 1.0);
        for (index, block) in sound.chunks_mut(PERIOD).enumerate() {
            let due_s = (index * PERIOD) as f64 / f64::from(RATE);
            let now_s = due_s + if due_s > 0.7 { stall_s } else { 0.0 };
            inlet.push(block.iter().map(|x| x * due_s as f32), now_s);
            playback.play(block, now_s);
        }
        Ok(level_db(&sound[sound.len() - 10 * PERIOD..]))
    }

    #[test]
    fn a_late_block_does_not_resync_a_stretched_voice() -> Result<()> {
        let (on_time, late) = (last_level_db(0.0)?, last_level_db(0.5)?);
        assert!((late - on_time).abs() < 0.5, "{late} dB, not {on_time}");
        Ok(())
    }
}
