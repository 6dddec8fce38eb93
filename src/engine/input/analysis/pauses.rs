//! The gaps between phrases, where the playhead may skip or wait. They hold the room's noise, and
//! the singer's breaths.
//!
//! A soft consonant can be as quiet as a breath, but it lies next to its word, and the level dips
//! between the two, where the air turns round. So a pause goes from one such dip to the other.

use std::collections::VecDeque;
use std::ops::Range;

use super::loudness::{LONGEST_CONSONANT_S, Sound};
use crate::engine::dsp::{Format, resident_queue};

/// A shorter gap is the closure of a consonant, and belongs to its word.
const SHORTEST_S: f64 = 0.15;
/// Nor is one of soft noise a pause until it has outlasted an "h". A dip is looked for within this
/// of each end.
const SHORTEST_BREATH_S: f64 = 0.22;
/// A click of the lips is hiss too, for as long as it is in the estimator's window.
const SHORTEST_HISS_S: f64 = 0.035;
/// Soft noise that goes on for longer than this between two notes is a whisper.
const LONGEST_BREATH_S: f64 = 1.0;
/// Left to the phrase before, for the end of its decay.
const RELEASE_S: f64 = 0.02;
/// Left to a plosive that ends it.
const BURST_S: f64 = 0.04;
/// A dip goes on while the level is within 6 dB of its lowest, or no more than the room's.
const DIP_POWER_RATIO: f32 = 4.0;
/// More than there are estimates in the shortest breath.
const MOST_RECENT: usize = 64;

/// What is known of the sound up to one estimate.
#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    pub frame: i64,
    pub power: f32,
    /// The most that the room's own noise comes to.
    pub room: f32,
    pub last_onset: i64,
}

pub(crate) struct Pauses {
    /// In frames, oldest first. While it lasts, the last ends at `i64::MAX`, or else where a sound
    /// began that may turn out to be a consonant.
    spans: VecDeque<Range<i64>>,
    is_under_way: bool,
    /// While none is, where the last ended.
    ended: i64,
    /// The levels in the newest part of the gap, oldest first.
    recent: VecDeque<Level>,
    /// Where the last word ended, and the last sound of any kind.
    last_word: i64,
    last_sound: i64,
    /// The frames of soft noise since the singer was last heard, those of hiss since the room was,
    /// and those of nothing but hiss.
    breathed: i64,
    hissed: i64,
    hissing: i64,
    format: Format,
}

impl Pauses {
    pub(super) fn new(format: Format, seconds: f64) -> Self {
        let mut pauses = Self {
            spans: resident_queue((seconds / SHORTEST_S) as usize + 2, 0..0),
            is_under_way: true,
            ended: 0,
            recent: resident_queue(MOST_RECENT, Level::default()),
            last_word: 0,
            last_sound: 0,
            breathed: 0,
            hissed: 0,
            hissing: 0,
            format,
        };
        pauses.clear();
        pauses
    }

    pub(super) fn clear(&mut self) {
        self.spans.clear();
        self.spans.push_back(i64::MIN..i64::MAX);
        self.recent.clear();
        (self.last_word, self.last_sound, self.breathed, self.hissed) = Default::default();
        (self.hissing, self.is_under_way) = (0, true);
    }

    /// Whether one is under way, with no end in sight.
    pub fn is_open(&self) -> bool {
        self.spans.back().is_some_and(|span| span.end == i64::MAX)
    }

    pub fn containing(&self, frame: i64) -> Option<Range<i64>> {
        if !self.is_under_way && self.ended <= frame {
            return None;
        }
        let span = self
            .spans
            .get(self.spans.partition_point(|span| span.end <= frame))?;
        span.contains(&frame).then(|| span.clone())
    }

    fn frames(&self, seconds: f64) -> i64 {
        self.format.frames(seconds) as i64
    }

    /// Takes in the tick that ends at frame `end`. A word in it may have begun so many frames `early`.
    #[inline]
    pub(super) fn update(&mut self, end: i64, sound: Sound, early: i64) {
        let tick = self.format.tick() as i64;
        self.hissing = i64::from(sound == Sound::Hiss) * (self.hissing + tick);
        let is_word = match sound {
            Sound::Singer => {
                (self.breathed, self.hissed) = (0, 0);
                true
            }
            Sound::Hiss | Sound::Breath => {
                self.breathed += tick;
                self.hissed += i64::from(sound == Sound::Hiss) * tick;
                let is_consonant = self.hissing > self.frames(SHORTEST_HISS_S)
                    && self.hissed < self.frames(LONGEST_CONSONANT_S.into());
                is_consonant || self.breathed > self.frames(LONGEST_BREATH_S)
            }
            Sound::Room => {
                self.hissed = 0;
                return;
            }
        };
        self.last_sound = end;
        if is_word {
            self.last_word = end;
            self.recent.clear();
            if std::mem::take(&mut self.is_under_way)
                && let Some(span) = self.spans.back_mut()
            {
                span.end = span.end.min((end - tick - early).max(span.start));
                self.ended = span.end;
            }
        }
    }

    /// Takes in an estimate, after its ticks.
    #[inline]
    pub(super) fn settle(&mut self, now: Level) {
        if now.frame <= self.last_word {
            return;
        }
        let (breath, was_full) = (
            self.frames(SHORTEST_BREATH_S),
            self.recent.len() == MOST_RECENT,
        );
        let is_long = now.frame - self.last_word > breath;
        self.recent.drain(..usize::from(was_full));
        self.recent.push_back(now);
        if !self.is_under_way && (is_long || now.frame - self.last_sound > self.frames(SHORTEST_S))
        {
            self.spans
                .drain(..usize::from(self.spans.len() == self.spans.capacity()));
            self.spans.push_back(self.start(now)..i64::MAX);
            self.is_under_way = true;
        }
        while (self.recent.pop_front_if(|it| now.frame - it.frame > breath)).is_some() {}
        let dip = (now.power > now.room).then(|| self.dips().next_back());
        let dip = dip.flatten().filter(|&dip| dip < now.frame);
        if let Some(span) = self.spans.back_mut().filter(|_| self.is_under_way) {
            span.end = dip.map_or(i64::MAX, |dip| dip.max(span.start));
        }
    }

    /// The recent frames at which the level is about its lowest.
    fn dips(&self) -> impl DoubleEndedIterator<Item = i64> {
        let powers = self.recent.iter().map(|it| it.power);
        let most = DIP_POWER_RATIO * powers.fold(f32::MAX, f32::min);
        let dips = self
            .recent
            .iter()
            .filter(move |it| it.power <= most.max(it.room));
        dips.map(|it| it.frame)
    }

    /// Where the pause began that has just shown itself.
    fn start(&self, now: Level) -> i64 {
        let quiet = self.last_sound + self.frames(RELEASE_S);
        let dip = self.dips().next().map_or(quiet, |dip| dip.min(quiet));
        dip.max(now.last_onset + self.frames(BURST_S))
            .max(self.last_word + self.frames(RELEASE_S))
    }
}
