//! The gaps between phrases, where the playhead may skip or wait unheard.

use std::collections::VecDeque;
use std::ops::Range;

use crate::engine::format::Format;

/// A shorter gap is the closure of a consonant, and belongs to its word.
const SHORTEST_S: f64 = 0.15;
/// Left to the phrase before, for the end of its decay.
const RELEASE_S: f64 = 0.02;
/// -85 dBFS
const INAUDIBLE: f32 = 3e-9;
/// -45 dBFS. Steady noise above this is a sound that someone means to make.
const LOUDEST_ROOM: f32 = 3e-5;

/// -20 dBFS, which stands in for the singer's peak until there is one.
const USUAL_PEAK: f32 = 1e-2;
/// Noise that goes on for longer is taken for the room.
const LONGEST_CONSONANT_S: f32 = 0.4;

pub(crate) struct Pauses {
    /// In frames, oldest first. The last ends at `i64::MAX` while it lasts.
    spans: VecDeque<Range<i64>>,
    format: Format,
    tick_s: f32,
    power: f32,
    /// None until the first sound.
    peak: Option<f32>,
    unvoiced_s: f32,
    pitchless_s: f32,
    floor: f32,
    last_sound: i64,
}

impl Pauses {
    pub fn new(format: Format, seconds: f64) -> Self {
        let spans = VecDeque::with_capacity((seconds / SHORTEST_S) as usize + 2);
        let tick_s = (format.tick() as f64 / format.rate) as f32;
        let mut pauses = Self {
            spans,
            format,
            tick_s,
            power: 0.0,
            peak: None,
            unvoiced_s: 0.0,
            pitchless_s: 0.0,
            floor: 0.0,
            last_sound: 0,
        };
        pauses.clear();
        pauses
    }

    pub fn clear(&mut self) {
        self.spans.clear();
        self.spans.push_back(i64::MIN..i64::MAX);
        (self.power, self.peak, self.floor, self.last_sound) = (0.0, None, 0.0, 0);
        (self.unvoiced_s, self.pitchless_s) = (LONGEST_CONSONANT_S, 0.0);
    }

    /// The seconds of loud sound without a clear pitch, less twice those with one; at most 10.
    pub fn pitchless_s(&self) -> f32 {
        self.pitchless_s
    }

    /// The power of the singer's recent loudest notes.
    pub fn peak(&self) -> f32 {
        self.peak.unwrap_or(INAUDIBLE)
    }

    pub fn containing(&self, frame: i64) -> Option<Range<i64>> {
        if self.spans.back()?.end <= frame {
            return None;
        }
        let span = self
            .spans
            .get(self.spans.partition_point(|span| span.end <= frame))?;
        span.contains(&frame).then(|| span.clone())
    }

    /// Takes in the tick that ends at frame `end`.
    pub fn update(&mut self, end: i64, power: f32, voiced: bool) {
        let open = self.spans.back().is_some_and(|span| span.end == i64::MAX);
        if self.is_sound(power, voiced) {
            self.last_sound = end;
            // A singer is clear most of the time, which more than makes up for the consonants.
            let is_loud = self.power > LOUDEST_ROOM.max(0.03 * self.peak());
            let change = if voiced { -2.0 } else { f32::from(is_loud) };
            self.pitchless_s = (self.pitchless_s + change * self.tick_s).clamp(0.0, 10.0);
            if let Some(span) = self.spans.back_mut().filter(|_| open) {
                span.end = end - self.format.tick() as i64;
            }
        } else if !open && end - self.last_sound > self.format.frames(SHORTEST_S) as i64 {
            if self.spans.len() == self.spans.capacity() {
                self.spans.pop_front();
            }
            self.spans
                .push_back(self.last_sound + self.format.frames(RELEASE_S) as i64..i64::MAX);
        }
    }

    /// Judges by the singer's own peaks and the room's own noise, so that gain does not matter.
    fn is_sound(&mut self, tick_power: f32, voiced: bool) -> bool {
        let per_tick = |db_per_s: f32| 1.0 + 0.23 * db_per_s * self.tick_s;
        self.power += (tick_power + 1e-20 - self.power) * (self.tick_s / 0.005);
        self.unvoiced_s = if voiced {
            0.0
        } else {
            self.unvoiced_s + self.tick_s
        };
        let rise = per_tick(if self.unvoiced_s > LONGEST_CONSONANT_S {
            60.0
        } else {
            3.0
        });
        self.floor = (self.floor * rise)
            .min(self.power)
            .clamp(INAUDIBLE / 16.0, LOUDEST_ROOM);
        // A note counts down to 40 dB below the peak; noise to 35 dB, and from 12 dB above the room.
        let threshold = if voiced {
            self.peak.map_or(0.0, |peak| peak * 1e-4)
        } else {
            (self.peak.unwrap_or(USUAL_PEAK) * 3e-4).max(self.floor * 16.0)
        };
        let sound = self.power > threshold.max(INAUDIBLE);
        let peak = self.peak.or(sound.then_some(0.0));
        self.peak = peak.map(|peak| {
            (peak * per_tick(if sound { -3.0 } else { -0.2 }))
                .max(self.power)
                .clamp(INAUDIBLE, 1.0)
        });
        sound
    }
}
