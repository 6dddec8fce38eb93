//! All that a renderer can be told before its first frame.

use super::{Foresight, Renderer};
use crate::engine::controls::{Control, LookAhead, MOST_VOICES, Method, Settings};
use crate::engine::dsp::MAX_TICK;
use crate::engine::offline::automation::Automation;
use crate::engine::offline::chord_finder::ChordFinder;
use crate::engine::offline::contour_map::{ContourMap, Detune};
use crate::engine::offline::guide_finder::GuideFinder;
use crate::engine::offline::texture_finder::TextureFinder;
use crate::engine::time::map::{Point, Points, Texture, TimeMapError};
use crate::engine::voice::Share;

/// What is worked into the maps at the first push, so that it may be told in any order.
#[derive(Default)]
pub(super) struct Draft {
    points: Option<Points>,
    finder: Option<TextureFinder>,
    chords: Option<ChordFinder>,
    guide: Option<GuideFinder>,
    has_guide: bool,
    contour: Option<(Vec<Option<f32>>, ContourMap)>,
}

impl Renderer {
    /// Moves the controls and the keys. Each keyframe is an instant of the input, in seconds, and the
    /// settings there. Numbers go in straight lines from one to the next, and all else steps. Engine,
    /// Latency and Limiter stay as they are.
    ///
    /// # Panics
    ///
    /// After the first [`push`](Self::push).
    pub fn automate(&mut self, keyframes: &[(f64, Settings)]) {
        self.remake(self.outputs, Automation::of(keyframes, &self.settings));
    }

    /// Gives a mono recording a stereo output, so that harmony voices can be panned. Any other stays
    /// as it is.
    ///
    /// # Panics
    ///
    /// After the first [`push`](Self::push).
    pub fn make_stereo(&mut self) {
        self.remake(self.outputs.max(2), self.automation.clone());
    }

    /// Adds one voice's part of the mix to each frame of the output, after the channels that it has.
    /// Voice 0 is the lead with the dry voice, and 1 to 8 are the harmony's. All add up to the mix.
    ///
    /// # Panics
    ///
    /// After the first [`push`](Self::push), or if there is no such voice.
    pub fn add_stem(&mut self, voice: usize) {
        assert!(voice <= MOST_VOICES, "there is no voice {voice}");
        self.expect_no_input();
        self.stems.push(Share::stem(voice.checked_sub(1)));
        self.make_room();
    }

    /// Puts frames of the input on frames of the output: each point is a source and its target. The
    /// first is reached from the start, or is the start if either of its frames is 0. After the last,
    /// Stretch applies. Between two the stretch is even, unless there is a [`preview`](Self::preview).
    ///
    /// # Errors
    ///
    /// If a point goes backwards, or needs a stretch outside the range of [`Settings::stretch`].
    ///
    /// # Panics
    ///
    /// After the first [`push`](Self::push).
    pub fn map_time(&mut self, points: &[(u64, u64)]) -> Result<(), TimeMapError> {
        Points::new(points.iter().copied().map(Point::new)).map(|points| self.pin(points))
    }

    pub(crate) fn pin(&mut self, points: Points) {
        self.expect_no_input();
        self.draft.get_or_insert_default().points = Some(points);
    }

    /// Has the output end after so many frames, whatever the input's length.
    #[cfg(feature = "cli")]
    pub(crate) fn end_at(&mut self, length: u64) {
        self.length = Some(length);
    }

    /// Has the limiter take off what would pass full scale, even if Limiter is off. Sound that stays
    /// under it is left as it is, bit for bit.
    #[cfg(feature = "cli")]
    pub(crate) fn guard_peaks(&mut self) {
        self.expect_no_input();
        self.chain.limiter.is_guard = true;
        self.chain.limiter.set(&self.settings, true);
    }

    /// Takes the recording once beforehand, interleaved and in pieces of any size. A time map then
    /// stretches its vowels and pauses before its consonants, Offset can jump in its pauses, and Align
    /// can compare it with its guide.
    ///
    /// # Panics
    ///
    /// After the first [`push`](Self::push).
    pub fn preview(&mut self, input: &[f32]) {
        self.expect_no_input();
        let finder = &mut self.draft.get_or_insert_default().finder;
        let finder = finder.get_or_insert_with(|| {
            let mut finder = TextureFinder::new(self.format);
            let (power, range) = (self.settings.least_power(), self.settings.in_effect().range);
            finder.input.analysis.listen_for(power, range.hz());
            finder
        });
        finder.push(input);
        if self.automation.uses(Control::Align, &self.settings) {
            self.guide_finder().push_take(input);
        }
    }

    /// Takes what Align and Match Pitch listen to, beforehand: one channel at the recording's rate, in
    /// pieces of any size. The output is then as long as this. Align also needs a
    /// [`preview`](Self::preview), and gives way to a [time map](Self::map_time). Call both after
    /// [`automate`](Self::automate).
    ///
    /// # Panics
    ///
    /// After the first [`push`](Self::push).
    pub fn hear_guide(&mut self, guide: &[f32]) {
        self.expect_no_input();
        let needs_pitch = self.automation.uses(Control::MatchPitch, &self.settings);
        self.guide_finder().push_guide(guide, needs_pitch);
        self.draft.get_or_insert_default().has_guide = true;
    }

    fn guide_finder(&mut self) -> &mut GuideFinder {
        let finder = &mut self.draft.get_or_insert_default().guide;
        finder.get_or_insert_with(|| GuideFinder::new(self.format))
    }

    /// Takes what Follow Side-chain listens to, beforehand: one channel at the recording's rate, from
    /// the same start and in pieces of any size. Call it after [`automate`](Self::automate).
    ///
    /// # Panics
    ///
    /// After the first [`push`](Self::push).
    pub fn hear_chords(&mut self, side_chain: &[f32]) {
        self.expect_no_input();
        let foresight = match self.foresight {
            Foresight::Full => LookAhead::Long,
            Foresight::RealTime => LookAhead::Off,
        };
        let finder = &mut self.draft.get_or_insert_default().chords;
        let finder =
            finder.get_or_insert_with(|| ChordFinder::new(self.format, foresight.seconds()));
        finder.push(side_chain, self.settings, &self.automation);
    }

    /// Whether [`hear_chords`](Self::hear_chords) has found any, once it is settled.
    #[cfg(feature = "cli")]
    pub(crate) fn has_chords(&self) -> bool {
        !self.automation.chords.is_empty()
    }

    /// Makes the pitch move at the rates that `map` gives, whatever the stretch. Call it before the
    /// first [`push`](Self::push), with the recording's contour from a
    /// [`ContourFinder`](crate::ContourFinder). Keep Vibrato, Vibrato Depth and Tune do not see the
    /// change, so leave them at their defaults.
    pub fn map_contour(&mut self, contour: &[Option<f32>], map: &ContourMap) {
        self.draft.get_or_insert_default().contour = Some((contour.to_vec(), map.clone()));
    }

    /// Skips the tracker from now on, and takes these frames as epochs. They come in order, and
    /// before their audio is pushed.
    #[cfg(feature = "cli")]
    pub(crate) fn mark_epochs(&mut self, frames: impl Iterator<Item = i64>) {
        let marks = &mut self.chain.input.analysis.row.tracker.marks;
        marks.get_or_insert_default().extend(frames);
    }

    /// Makes the maps. The first push does so too. Returns the points that it was given, or else those
    /// that Align found, if the guide has the same words.
    pub(crate) fn settle(&mut self) -> Option<Points> {
        let (mut draft, rate) = (self.draft.take()?, self.format.rate);
        if let Some(mut guide) = draft.guide.filter(|_| draft.has_guide) {
            if draft.points.is_none() && self.automation.uses(Control::Align, &self.settings) {
                draft.points = guide.points(&self.settings, &self.automation);
            }
            (self.length, self.guide_notes) = (Some(guide.length()), guide.notes());
        }
        if draft.points.is_some() || draft.finder.is_some() {
            let mut texture = draft.finder.map_or(Texture::default(), |it| it.finish());
            if self.settings.engine == Method::Poly {
                texture.even_out();
            }
            let none = Points::default();
            let points = draft.points.as_ref().unwrap_or(&none);
            self.time_map = (self.automation).time_map(&self.settings, points, &texture, rate);
            self.moves |= self.time_map.bends();
        }
        if let Some(finder) = draft.chords {
            self.automation.chords = finder.finish();
            self.moves |= self.automation.moves();
        }
        if let Some((contour, map)) = draft.contour {
            self.detune = Some(Detune::new(&contour, &map, &self.time_map, rate));
        }
        draft.points
    }

    fn expect_no_input(&self) {
        let is_fresh = self.frame_out == -self.run_in
            && self.waiting.is_empty()
            && self.chain.input.history.end() == 0;
        assert!(is_fresh, "a renderer is set up before its first push");
    }

    fn remake(&mut self, outputs: usize, automation: Automation) {
        self.expect_no_input();
        let (draft, stems) = (self.draft.take(), std::mem::take(&mut self.stems));
        *self = Self::automated(
            self.format,
            outputs,
            &self.settings,
            automation,
            self.foresight,
        );
        (self.draft, self.stems) = (draft, stems);
        self.make_room();
    }

    /// The stems go through the limiter with the mix, so that they still add up to it.
    fn make_room(&mut self) {
        let blocks = self.outputs * (1 + self.stems.len());
        self.mixed = vec![[0.0; MAX_TICK]; blocks].into();
        self.chain.limiter.make_room(blocks);
    }
}
