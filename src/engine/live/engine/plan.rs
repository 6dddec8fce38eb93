//! Decides where the playhead goes during a tick, and has the chain plan for that.

use super::Engine;
use crate::engine::controls::{Resync, Settings};
use crate::engine::live::monitor::{Event, Monitor, Wave};
use crate::engine::time::{Aim, Cause, Cue, Scope};

impl Engine {
    /// Plans up to the end of the tick.
    #[inline(never)]
    pub(super) fn plan(&mut self, monitor: Monitor) {
        let aim = match self.played {
            Some(frames) => self.playhead.aim_after(frames),
            None => self.aim(monitor),
        };
        let aim = self.replay.heard_after(self.played.unwrap_or(0), aim);
        self.is_cut = false;
        if let Some(reading) = self.chain.plan(aim, 0.0, self.chain.input.left_in_tick())
            && let Some((monitor, (from, placing))) = monitor.zip(reading.spliced)
        {
            let [from_s, to_s] = [from, reading.position].map(|it| it / self.format.rate);
            monitor(Event::Splice {
                from_s,
                to_s,
                placing,
            });
        }
    }

    #[inline(always)]
    fn aim(&mut self, monitor: Monitor) -> Aim {
        if self.now() == 0 {
            self.dry.jump_to(self.delay());
        }
        self.dry.move_to(self.delay());
        let end = self.now() & -(self.format.tick() as i64);
        let mut watcher = monitor.map(|tell| |finding| tell(Event::Found(finding)));
        let (earliest, home) = (self.earliest(), self.home());
        (self.chain).listen(earliest, home, watcher.as_mut().map(|it| it as _));
        let ticks = (std::mem::replace(&mut self.shown, end)..end).step_by(self.format.tick());
        if let Some(monitor) = monitor {
            ticks.for_each(|start| monitor(Event::Wave(Wave::of_tick(&self.chain.input, start))));
        }
        let cue = self.cue();
        let aim = self.playhead.aim(&cue);
        let is_plain = self.settings.stretch == 1.0 && !self.settings.freeze;
        self.is_steady = is_plain
            && aim.position == self.playhead.home(cue.present)
            && !self.playhead.is_moving()
            && self.replay.is_idle()
            && self.song.is_uneventful(self.settings.resync);
        let is_starved = cue.speed > 1.0 && aim.speed <= 1.0 && !self.playhead.is_moving();
        self.status.starved = is_starved && cue.pause.is_none();
        if !self.replay.is_idle() {
            let scope = Scope {
                settings: &self.settings,
                grids: &self.song.grids,
                present: self.present(),
                oldest: self.chain.input.analysis.start() as f64,
                newest: cue.newest,
                most_lag: self.most_lag(),
                is_starved,
            };
            self.replay.plan(aim, &scope);
        }
        aim
    }

    #[inline(always)]
    fn cue(&mut self) -> Cue {
        let Settings {
            resync,
            freeze,
            stretch,
            ..
        } = self.settings;
        let present = self.present() as f64;
        let held = self.resync_if_due();
        let uses_pauses = resync == Resync::Phrase && !freeze;
        let (position, analysis) = (self.playhead.position(present), &self.chain.input.analysis);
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
                .then(|| analysis.pauses.containing(position as i64))
                .flatten(),
            gap_end: (self.playhead.gap_needed())
                .and_then(|reach| analysis.gap_end(position, reach)),
            is_at_onset: self.playhead.is_moving() && analysis.is_at_onset(position),
            frames: self.chain.input.left_in_tick(),
        }
    }

    /// Returns whether the playhead is held at home during this tick.
    #[inline(always)]
    fn resync_if_due(&mut self) -> bool {
        let Settings {
            resync,
            freeze,
            bypass,
            ..
        } = self.settings;
        let (present, home) = (self.present(), self.home());
        let position = self.playhead.position(present as f64);
        // The history is about to lose what is so far behind.
        let is_too_late = |at: f64| present as f64 - at >= self.most_lag();
        let heard = self.replay.position_after(0).unwrap_or(position);
        let (keeps, is_lost) = (freeze && is_too_late(heard), is_too_late(position));
        if keeps && !self.kept {
            self.chain.input.keep(heard as i64);
        }
        self.kept = keeps;
        // A grid that is told for the output may change its tempo within the look-ahead.
        let known = (self.now() - self.foresight_taken()).max(home + self.base_latency as i64);
        let cause = self.song.resyncs(known, home, resync, freeze);
        let was_seeking = std::mem::replace(&mut self.is_seeking, cause == Some(Cause::Seek));
        if bypass {
            self.restart();
        } else if self.is_seeking && !was_seeking {
            self.replay.resync(present);
        }
        // Bypass holds it so that no old audio follows. So does the latency's silence before the
        // first frame, which is no part of the song to stretch.
        let held = cause.is_some() || bypass || home < 0;
        if held || is_lost && !freeze {
            self.playhead.resync();
        }
        held
    }

    #[inline(always)]
    pub(super) fn end_plan(&mut self) {
        if let Some(frames) = self.played.take() {
            self.playhead.advance(frames);
            self.replay.advance(frames);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use xtask::singer::{phrase, vowel_below};
    use xtask::{corpus, probe::pitch_hz};

    use super::*;
    use crate::Latency;
    use crate::engine::live::monitor::Placing;

    /// The share of the splices in these voices that epochs place, from an octave down to one up.
    fn placed_share(voices: &[(u32, Vec<f32>)], latency: Latency) -> f64 {
        let (placed, searched) = (Cell::new(0), Cell::new(0));
        let count = |event| match event {
            Event::Splice {
                placing: Placing::Epochs,
                ..
            } => placed.update(|n| n + 1),
            Event::Splice {
                placing: Placing::Search,
                ..
            } => searched.update(|n| n + 1),
            _ => (),
        };
        for (rate, voice) in voices {
            for pitch in [-12.0, -5.0, 4.0, 12.0] {
                let mut engine = Engine::new(*rate, 1).unwrap();
                engine.set(&Settings {
                    pitch,
                    latency,
                    ..Settings::default()
                });
                engine.process_monitored(&mut [voice.clone()], Some(&count));
            }
        }
        f64::from(placed.get()) / f64::from(placed.get() + searched.get())
    }

    /// A slow playhead falls behind until the history would lose it.
    #[test]
    fn lag_reaches_30_s_less_any_look_ahead_that_there_is_no_room_for() {
        use crate::LookAhead::{Long, Off};
        for (room, look_ahead, want_s) in [(Off, Off, 30.0), (Long, Long, 30.0), (Off, Long, 22.0)]
        {
            let mut engine = Engine::with_outputs(8_000, 1, 1, room).unwrap();
            let (stretch, resync) = (4.0, Resync::Manual);
            engine.set(&Settings {
                look_ahead,
                stretch,
                resync,
                ..Settings::default()
            });
            // The pitch tells the time.
            let hz = |at_s: f64| 100.0 + 4.0 * at_s;
            let mut audio = [vowel_below(1_000.0, 8_000, 50.0, hz)];
            engine.process(&mut audio);
            let heard = &audio[0][engine.latency()..];
            let lag_s = |at_s: f64| {
                let sound = &heard[((at_s - 0.15) * 8_000.0) as usize..][..2_400];
                at_s - (pitch_hz(sound, 8_000) - hz(0.0)) / 4.0
            };
            let lost_s = want_s / 0.75;
            let [before, after] = [lost_s - 0.2, lost_s + 0.4].map(lag_s);
            assert!(
                (before - want_s).abs() < 0.3 && after < 0.5,
                "{before} and {after} s"
            );
        }
    }

    #[test]
    fn epochs_place_four_in_five_voiced_splices() -> anyhow::Result<()> {
        let real = corpus::recordings(&["singing", "speech"])?.into_iter();
        let real = real.map(|(_, mut it)| (it.rate, it.channels.remove(0)));
        let sets = [vec![(48_000, phrase(48_000, 1).samples)], real.collect()];
        for voices in sets.iter().filter(|voices| !voices.is_empty()) {
            for latency in [Latency::Studio, Latency::Live] {
                let share = placed_share(voices, latency);
                println!("{} voices, {latency:?}: {share:.3}", voices.len());
                assert!(share >= 0.8);
            }
        }
        Ok(())
    }
}
