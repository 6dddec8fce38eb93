//! Input of every kind, within full scale wherever it is finite.

use anyhow::Result;
use fastrand::Rng;
use xtask::band::Band;
use xtask::corpus;
use xtask::singer::phrase;

use crate::pick;

pub struct Sounds {
    /// Played at any rate, which makes giants and chipmunks of them too.
    voices: Vec<Vec<f32>>,
}

impl Sounds {
    /// Without the corpus, the only voice is synthetic. A guitar is among them, for the side-chain.
    pub fn load() -> Result<Self> {
        let chords: [&[f64]; 3] = [
            &[48.0, 55.0, 64.0],
            &[45.0, 52.0, 61.0],
            &[43.0, 50.0, 58.0, 65.0],
        ];
        let guitar = Band::strumming(44_100, &chords, 0.2).samples;
        let mut voices = vec![phrase(44_100, 1).samples, guitar.clone(), guitar];
        for (_, mut singer) in corpus::recordings(&["singing"])? {
            voices.push(singer.channels.remove(0));
        }
        Ok(Self { voices })
    }

    pub fn take(&self, rng: &mut Rng, channels: usize, frames: usize) -> Vec<Vec<f32>> {
        let mut sound = vec![self.channel(rng, frames)];
        while sound.len() < channels {
            sound.push(match rng.u8(..3) {
                0 => sound[0].clone(),
                1 => sound[0].iter().map(|x| -x).collect(),
                _ => self.channel(rng, frames),
            });
        }
        sound
    }

    fn channel(&self, rng: &mut Rng, frames: usize) -> Vec<f32> {
        const ODD: [f32; 4] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e-41];
        let voice = &self.voices[rng.usize(..self.voices.len())];
        let (kind, start, period) = (rng.u8(..12), rng.usize(..voice.len()), rng.usize(2..900));
        (0..frames)
            .map(|n| match kind {
                0 => 0.0,
                1 => rng.f32() * 2.0 - 1.0,
                2 => [1.0, -1.0][2 * (n % period) / period],
                3 => (std::f32::consts::TAU * (n % period) as f32 / period as f32).sin(),
                4 => f32::from(n % period == 0),
                5 => 1.0,
                6 => pick(rng, &ODD),
                7 if rng.usize(..period) == 0 => pick(rng, &ODD),
                _ => voice[(start + n) % voice.len()],
            })
            .collect()
    }
}
