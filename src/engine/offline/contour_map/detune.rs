//! The shift that turns a plainly stretched contour into the mapped one.

use super::notes::{self, CYCLE_VALUES};
use super::vocoder::Vocoder;
use super::{CONTOUR_HZ, ContourMap, between};
use crate::engine::controls::Settings;
use crate::engine::offline::automation::Automation;
use crate::engine::time::map::TimeMap;

/// The shift fades over this at each end of a note, so that it leaves no step in the pitch. It is a
/// quarter of the slowest vibrato's cycle.
const FADE_VALUES: f64 = 6.0;

pub(crate) struct Detune {
    /// 100 for each second of output. The last is zero.
    semitones: Vec<f32>,
    frames_per_value: f64,
}

impl Detune {
    /// `times` counts in frames, of which there are `rate` in a second.
    pub fn new(contour: &[Option<f32>], map: &ContourMap, times: &TimeMap, rate: f64) -> Self {
        let frames_per_value = rate / CONTOUR_HZ;
        let forward = |at: f64| times.output_at(at * frames_per_value) / frames_per_value;
        // The first frames lie before the recording, where a stretch curve has no meaning.
        let output_at = |at: f64| forward(at.max(0.0)) + at.min(0.0) * forward(1.0);
        let input_at = |at: f64| times.input_at(at * frames_per_value).0 / frames_per_value;

        let pitch = |note: &Option<f32>| note.map_or(f64::NAN, f64::from);
        let pitches: Vec<f64> = contour.iter().map(pitch).collect();
        let mut semitones = vec![0.0; output_at(contour.len() as f64) as usize + 2];
        let vocoder = Vocoder::new(map);
        for note in notes::held(&pitches) {
            let start = note.start as f64;
            let first = output_at(start).ceil();
            let shifts = &mut semitones[first as usize..=output_at((note.end - 1) as f64) as usize];
            let (sung, len) = (levelled(&pitches[note]), shifts.len());
            let mapped = vocoder.scale(&sung, |at| output_at(start + at) - first, len);
            for (n, (shift, mapped)) in shifts.iter_mut().zip(mapped).enumerate() {
                let at = input_at(first + n as f64) - start;
                // Never going where the singer did not keeps a vibrato out of the straight tone before it.
                let near = (at as usize).saturating_sub(CYCLE_VALUES)
                    ..sung.len().min(at as usize + CYCLE_VALUES);
                let (low, high) = notes::extent(&sung[near]);
                let fade = (n.min(len - 1 - n) as f64 / FADE_VALUES).min(1.0);
                *shift = (fade * (mapped.clamp(low, high) - between(&sung, at))) as f32;
            }
        }
        Self {
            semitones,
            frames_per_value,
        }
    }

    /// In semitones.
    pub fn at(&self, frame_out: f64) -> f64 {
        between(&self.semitones, frame_out / self.frames_per_value)
    }
}

impl ContourMap {
    /// Makes a contour `stretch` times as long, within the range of [`Settings::stretch`].
    ///
    /// Both contours have 100 values a second, each a MIDI note number, or none where there is no
    /// voice. Note changes, and notes under 0.3 s, are stretched plainly.
    pub fn apply(&self, contour: &[Option<f32>], stretch: f32) -> Vec<Option<f32>> {
        let settings = Settings {
            stretch,
            ..Settings::default()
        };
        let times = Automation::default().stretch_map(&settings.in_range(), CONTOUR_HZ);
        let detune = Detune::new(contour, self, &times, CONTOUR_HZ);
        let voiced = |n: usize| contour.get(n).copied()?.filter(|note| note.is_finite());
        (0..times.output_at(contour.len() as f64).round() as usize)
            .map(|n| {
                let at = times.input_at(n as f64).0;
                let before = voiced(at as usize)?;
                let pair = [before, voiced(at as usize + 1).unwrap_or(before)];
                Some((between(&pair, at.fract()) + detune.at(n as f64)) as f32)
            })
            .collect()
    }
}

/// Takes away the straight line between a note's ends, so that the vocoder meets no step at either.
fn levelled(note: &[f64]) -> Vec<f64> {
    let span = note.len() - CYCLE_VALUES;
    let (first, last) = (
        notes::centre(&note[..CYCLE_VALUES]),
        notes::centre(&note[span..]),
    );
    let line =
        |n: usize| first + (last - first) * (n as f64 - (CYCLE_VALUES / 2) as f64) / span as f64;
    note.iter()
        .enumerate()
        .map(|(n, pitch)| pitch - line(n))
        .collect()
}
