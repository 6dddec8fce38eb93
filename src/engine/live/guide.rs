//! The voice on the side-chain, as Align and Match Pitch hear it.

use crate::engine::alignment::Stream;
use crate::engine::controls::{LookAhead, Settings};
use crate::engine::dsp::{Format, Ring};
use crate::engine::input::History;
use crate::engine::melody::{GuidePitch, HINDSIGHT_S};

pub(crate) struct Guide {
    format: Format,
    pub timing: Box<Stream>,
    pitch: Box<GuidePitch>,
    /// The guide's pitch at each tick, some hindsight before that one's end.
    notes: Ring<Option<f32>>,
    /// Whether each of the two is listened for.
    aligns: bool,
    matches: bool,
    /// Whether anything but digital silence has come in since.
    pub has_heard: bool,
}

impl Guide {
    /// With `room` for Align to use that Look-ahead.
    pub fn new(format: Format, room: LookAhead) -> Self {
        Self {
            format,
            timing: Box::new(Stream::new(format, room)),
            pitch: Box::new(GuidePitch::new(format)),
            notes: Ring::new(format.frames(LookAhead::Long.seconds()) / format.tick(), 1),
            aligns: false,
            matches: false,
            has_heard: false,
        }
    }

    /// Forgets all that it has heard, and stops listening.
    pub fn clear(&mut self) {
        self.switch(false, false);
    }

    /// Listens for what the `settings` in force need, and what those `requested` will.
    pub fn listen_for(&mut self, settings: &Settings, requested: &Settings) {
        let aligns = requested.look_ahead != LookAhead::Off
            && (settings.align > 0.0 || requested.align > 0.0);
        if aligns {
            self.timing.set(requested);
        }
        self.switch(
            aligns,
            settings.matches_pitch() || requested.matches_pitch(),
        );
    }

    fn switch(&mut self, aligns: bool, matches: bool) {
        if self.aligns && !aligns {
            self.timing.clear();
        }
        if self.matches && !matches {
            self.pitch.clear();
            self.notes.clear();
        }
        (self.aligns, self.matches) = (aligns, matches);
        self.has_heard &= self.listens();
    }

    pub fn listens(&self) -> bool {
        self.aligns || self.matches
    }

    /// Takes `len` frames of the side-chain, which go with those last written to the `take`.
    pub fn write(&mut self, side_chain: [&[f32]; 2], take: &History, len: usize) {
        let (start, tick) = (take.end() - len as i64, self.format.tick() as i64);
        if self.aligns {
            let channel = |index| {
                take.channels()
                    .get(index)
                    .map(|it: &Ring<f32>| it.slice(start, len))
            };
            let take = [0, 1].map(|index| channel(index).unwrap_or_default());
            self.timing.write(side_chain, take, len);
        }
        // The analysis goes by whole ticks, so it starts with one.
        let history = &mut self.pitch.input.history;
        if self.matches && (history.end() > 0 || start & (tick - 1) == 0) {
            history.write_mono(side_chain, len);
        }
        let is_sound = |it: &&[f32]| it.iter().any(|&x| x != 0.0);
        self.has_heard = self.has_heard || side_chain.iter().any(is_sound);
    }

    /// Does a tick's work. Returns the guide's pitch so many frames before the next one.
    #[inline]
    pub fn listen(&mut self, frames_ago: usize) -> Option<f32> {
        if self.aligns {
            self.timing.listen();
        }
        if !self.matches {
            return None;
        }
        let tick = self.format.tick();
        let waited = frames_ago.saturating_sub(self.format.frames(HINDSIGHT_S)) / tick;
        (self.notes).push(self.pitch.note((frames_ago - waited * tick) as i64));
        self.notes.at(self.notes.end() - 1 - waited as i64)
    }
}
