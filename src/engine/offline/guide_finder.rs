//! Hears a whole recording and its guide beforehand, and makes the time map that fits one to the other.

use super::automation::Automation;
use super::interleave::means;
use crate::engine::alignment::{Bands, Course, Finder, Found, Powers, Sight, distrust_strays};
use crate::engine::controls::{Control, Settings};
use crate::engine::dsp::{Format, MAX_TICK};
use crate::engine::melody::{GuidePitch, HINDSIGHT_S};
use crate::engine::time::map::{Points, Trail};

/// How far apart the two may start, or drift. The work is in proportion.
const REACH_S: f64 = 30.0;
/// A take whose usual lag is greater was not sung late, but starts elsewhere in its file. That is
/// then its own time.
const LONGEST_SLIP_S: f64 = 0.25;
/// Of the singing that could match. Another song has lucky syllables, which come to less than this.
const LEAST_MATCHED_SHARE: f64 = 0.3;

/// The bands of one whole recording.
struct Recording {
    bands: Bands,
    powers: Vec<Powers>,
    tick: usize,
}

impl Recording {
    fn new(format: Format) -> Self {
        Self {
            bands: Bands::new(format),
            powers: Vec::new(),
            tick: format.tick(),
        }
    }

    fn push(&mut self, mono: &[f32]) {
        for piece in mono.chunks(self.tick) {
            self.bands.history.write(0, piece);
            self.powers.extend(self.bands.next());
        }
    }

    fn frames(&self) -> u64 {
        self.bands.history.end() as u64
    }
}

/// The pitch of a guide at each tick.
pub(super) struct Notes {
    notes: Vec<Option<f32>>,
    /// The ticks by which each is listed late.
    late: usize,
    tick: usize,
}

impl Notes {
    pub fn at(&self, frame: i64) -> Option<f32> {
        let index = (frame as usize / self.tick + self.late).checked_sub(1)?;
        *self.notes.get(index)?
    }
}

pub(super) struct GuideFinder {
    format: Format,
    /// The guide and the take.
    recordings: [Recording; 2],
    /// The start of a frame of the take that the last piece cut through.
    partial: Vec<f32>,
    pitch: Option<(GuidePitch, Notes)>,
}

impl GuideFinder {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            recordings: [Recording::new(format), Recording::new(format)],
            partial: Vec::new(),
            pitch: None,
        }
    }

    /// Takes interleaved samples, in pieces of any size.
    pub fn push_take(&mut self, samples: &[f32]) {
        self.partial.extend(samples);
        let mono: Vec<f32> = means(&self.partial, self.format.channels).collect();
        self.recordings[1].push(&mono);
        self.partial.drain(..mono.len() * self.format.channels);
    }

    /// Takes mono samples, in pieces of any size.
    pub fn push_guide(&mut self, samples: &[f32], needs_pitch: bool) {
        self.recordings[0].push(samples);
        if needs_pitch {
            self.track(samples);
        }
    }

    fn track(&mut self, mut samples: &[f32]) {
        let (format, tick) = (self.format, self.format.tick());
        let (pitch, notes) = self.pitch.get_or_insert_with(|| {
            let (notes, late) = (Vec::new(), format.frames(HINDSIGHT_S) / tick);
            (GuidePitch::new(format), Notes { notes, late, tick })
        });
        while !samples.is_empty() {
            let (piece, left) = (samples, pitch.input.left_in_tick());
            let len = left.min(piece.len());
            pitch.input.history.write(0, &piece[..len]);
            if len == left {
                notes.notes.push(pitch.note((notes.late * tick) as i64));
            }
            samples = &piece[len..];
        }
    }

    /// The frames of the guide.
    pub fn length(&self) -> u64 {
        self.recordings[0].frames()
    }

    pub fn notes(&mut self) -> Option<Notes> {
        self.pitch.as_ref()?;
        self.track(&vec![0.0; self.format.frames(HINDSIGHT_S) + MAX_TICK]);
        self.pitch.take().map(|(_, notes)| notes)
    }

    /// The map that goes as far as Align asks. None if the two have too little in common.
    pub fn points(&self, settings: &Settings, automation: &Automation) -> Option<Points> {
        let (mut found, sung) = self.find();
        distrust_strays(&mut found);
        let is_matched = |it: &&Found| it.is_sure && it.is_shared();
        let mut lags: Vec<f32> = found.iter().filter(is_matched).map(|it| it.lag).collect();
        let (first, middle) = (*lags.first()?, lags.len() / 2);
        if (lags.len() as f64) < LEAST_MATCHED_SHARE * sung as f64 {
            return None;
        }
        let (bands, rate) = (&self.recordings[0].bands, self.format.rate);
        let (hop, usual) = (
            bands.hop as f64,
            *lags.select_nth_unstable_by(middle, f32::total_cmp).1,
        );
        let is_elsewhere = f64::from(usual.abs()) * hop > LONGEST_SLIP_S * rate;
        let home = if is_elsewhere { usual } else { 0.0 };

        let start = if found[0].is_trusted {
            found[0].lag
        } else {
            first
        };
        let (mut course, mut trail) = (Course::new(start, home), Trail::new(rate));
        for (index, found) in found.into_iter().enumerate() {
            let lag = f64::from(course.follow(found));
            let source = bands.first_centre() + (index as f64 + lag) * hop;
            let share = automation.value(Control::Align, source / rate, settings) / 100.0;
            let taken = f64::from(home) + share * (lag - f64::from(home));
            trail.add([source, source - taken * hop], found.is_quiet[1]);
        }
        Some(trail.finish([self.recordings[1].frames(), self.length()]))
    }

    /// For each hop of the guide, and one more, so that they reach past its end. With them come the
    /// hops of sound in whichever has fewer.
    fn find(&self) -> (Vec<Found>, usize) {
        let [guide, take] = self.recordings.each_ref().map(|it| &it.powers[..]);
        let hops = self.format.frames(REACH_S) / self.recordings[0].bands.hop;
        let reach = hops.min(guide.len().max(take.len())).max(1);
        let sight = Sight {
            reach,
            foresight: reach,
        };
        let mut finder = Finder::new(sight);
        finder.restart(sight, [guide, take]);
        let silence = Powers::default();
        let found = (0..guide.len() + 1 + sight.delay())
            .filter_map(|hop| finder.step([guide, take].map(|it| it.get(hop).unwrap_or(&silence))))
            .collect();
        (found, finder.sung[0].min(finder.sung[1]))
    }
}
