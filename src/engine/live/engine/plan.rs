//! Decides what the playhead and the voices do next, and for how long.

use super::Engine;
use crate::engine::controls::{Resync, Settings};
use crate::engine::dsp::MOST_PLAN_TICKS;
use crate::engine::live::monitor::{Event, Monitor};
use crate::engine::time::{Aim, Cue};

impl Engine {
    /// Plans up to the end of the tick, or of a later one while nothing is due. Returns the offset into
    /// the new plan.
    #[inline(never)]
    pub(super) fn plan(&mut self, monitor: Monitor) -> usize {
        if self.now() == 0 {
            self.mixer.settle();
            self.dry.jump_to(self.latency());
        }
        self.dry.move_to(self.latency());
        self.listen(monitor);
        let cue = self.cue();
        let aim = self.playhead.aim(&cue);
        self.status.starved = cue.pause.is_none() && cue.speed > 1.0 && aim.speed <= 1.0;
        let spare_ticks = match self.rest {
            Some(_) => MOST_PLAN_TICKS - 1,
            None => self.plan_voices(aim, cue.frames, monitor),
        };
        self.spare_ticks = if self.keeps_speed(&cue) {
            spare_ticks
        } else {
            0
        };
        0
    }

    /// Whether the playhead will neither jump nor change its speed within the longest plan.
    fn keeps_speed(&self, cue: &Cue) -> bool {
        let is_steady = if self.rest.is_some() {
            cue.speed <= 1.0
        } else if cue.speed < 1.0 {
            cue.pause.is_none()
        } else {
            self.settings.stretch == 1.0
        };
        is_steady && cue.present >= 0.0 && self.song.is_uneventful(self.settings.resync)
    }

    /// Returns the ticks after the first for which their plans are good.
    fn plan_voices(&mut self, aim: Aim, frames: usize, monitor: Monitor) -> usize {
        let bend = self
            .melody
            .bend(&self.input, aim, || self.voice.heading(aim));
        let reading = self.choir.plan(
            &self.input,
            &self.melody,
            &mut self.voice,
            aim,
            bend,
            frames,
        );
        if let Some((monitor, from)) = monitor.zip(reading.spliced_from) {
            monitor(Event::Splice {
                from_s: from / self.format.rate,
                to_s: reading.position / self.format.rate,
            });
        }
        // The ratio corrects this very period, so with any other a tuned note would seem to flutter.
        self.status.heard_hz = bend.period.map(|period| (self.format.rate / period) as f32);
        reading.spare_ticks
    }

    fn cue(&mut self) -> Cue {
        let Settings {
            resync,
            freeze,
            bypass,
            stretch,
            ..
        } = self.settings;
        let present = self.present() as f64;
        let too_late = self.playhead.is_too_late(present);
        if too_late && freeze && !self.kept {
            self.input.keep(self.playhead.position(present) as i64);
        }
        self.kept = too_late && freeze;
        // Bypass holds the playhead at the present, so that no old audio follows it. So does the
        // latency's silence before the first frame, which is no part of the song to stretch.
        let held = self
            .song
            .resyncs(self.now(), self.present(), resync, freeze)
            || bypass
            || present < 0.0;
        if held || too_late && !freeze {
            self.playhead.resync();
        }
        let uses_pauses = resync == Resync::Phrase && !freeze;
        let position = self.playhead.position(present) as i64;
        Cue {
            present,
            newest: (self.now() - self.base_latency as i64) as f64,
            speed: if held {
                1.0
            } else if freeze {
                0.0
            } else {
                1.0 / f64::from(stretch)
            },
            pause: uses_pauses
                .then(|| self.input.analysis.pauses.containing(position))
                .flatten(),
            frames: self.input.left_in_tick(),
        }
    }

    #[inline(always)]
    pub(super) fn end_plan(&mut self) {
        if let Some(frames) = self.played.take() {
            self.playhead.advance(frames);
            if self.rest.is_none() {
                self.melody.advance(frames);
                self.voice.advance(frames);
            }
            self.choir.advance(frames);
        }
    }
}
