//! While no voice can be heard, the analysis and the voices rest. The history, the song and the
//! playhead go on.

use super::Engine;
use crate::engine::live::monitor::{Event, Monitor, Wave};

/// After Bypass, the analysis starts this far before the playhead: a window and the contour's
/// first steps, so that the first splice is already in tune.
const RUN_UP_S: f64 = 0.06;
/// Of the longest plan each. They cover that and Studio's latency at once, and any Look-ahead within
/// a sixtieth of its length.
const CATCH_UP_ROUNDS: usize = 11;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rest {
    /// All that is left to play is digital silence.
    Silent,
    Bypassed,
}

impl Engine {
    fn due_rest(&self) -> Option<Rest> {
        if self.settings.bypass && self.mixer.has_no_wet() {
            return Some(Rest::Bypassed);
        }
        let is_silent = !self.has_gap && self.is_empty() && self.input.analysis.pauses.is_open();
        is_silent.then_some(Rest::Silent)
    }

    /// Whether sound has come in that ends the rest.
    pub(super) fn is_woken(&self) -> bool {
        self.rest == Some(Rest::Silent) && !self.is_empty()
    }

    /// Follows a change of the latency, which may take the playhead back to before the last rest.
    pub(super) fn look_for_gap(&mut self) {
        let start = self.input.analysis.start();
        self.has_gap |= self.now() > 0 && self.rest.is_some() || self.run_up().max(0) < start;
    }

    fn run_up(&self) -> i64 {
        self.present() - self.format.frames(RUN_UP_S) as i64
    }

    /// Starts or ends a rest, and brings the analysis up to date for a plan, or for a monitor.
    pub(super) fn listen(&mut self, monitor: Monitor) {
        let (tick, rest) = (self.format.tick() as i64, self.due_rest());
        let (first, end) = (self.shown, self.now() & -tick);
        let before = std::mem::replace(&mut self.rest, rest);
        if before.is_some() != rest.is_some() {
            self.melody.clear();
            self.voice.clear();
            self.choir.rest();
            self.status.heard_hz = None;
        }
        let is_shown = rest == Some(Rest::Bypassed) && monitor.is_some();
        if rest == Some(Rest::Bypassed) {
            self.has_gap = true;
            if is_shown && self.input.analysis.end() < first {
                self.input.analyse_afresh(first);
            }
        } else if std::mem::take(&mut self.has_gap) {
            // That also drops what was analysed for an editor, so an open one changes no sound.
            self.input.analyse_afresh(self.run_up());
            self.input.analyse(CATCH_UP_ROUNDS, drop);
        } else if before.is_some() && rest.is_none() {
            // The sound is in the last tick, and the filters need a little of the silence too.
            self.input
                .pass_over((end - 2 * tick).max(self.input.analysis.end()));
        }
        if rest.is_none() || is_shown {
            self.input.analysis.is_traced = monitor.is_some();
            self.input.analyse(CATCH_UP_ROUNDS, |finding| {
                if let Some(monitor) = monitor {
                    monitor(Event::Found(finding));
                }
            });
        }
        if let Some(monitor) = monitor {
            for start in (first..end).step_by(tick as usize) {
                monitor(Event::Wave(Wave::of_tick(&self.input, self.format, start)));
            }
        }
        self.shown = end;
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use xtask::singer::steady_vowel;

    use super::*;
    use crate::Settings;
    use crate::engine::live::monitor::Finding;

    /// Plays a note, silence, a note under Bypass and one without. Gives the output and each rest.
    fn play(monitor: Monitor) -> (Vec<f32>, Vec<Option<Rest>>) {
        let (note, silence) = (steady_vowel(48_000, 200.0, 0.5), vec![0.0; 24_000]);
        let (mut engine, mut output, mut rests) = (Engine::new(48_000, 1).unwrap(), vec![], vec![]);
        for (sound, bypass) in [
            (&note, false),
            (&silence, false),
            (&note, true),
            (&note, false),
        ] {
            engine.set(&Settings {
                pitch: -5.0,
                bypass,
                ..Settings::default()
            });
            let mut block = [sound.clone()];
            engine.process_monitored(&mut block, monitor);
            output.extend(&block[0]);
            rests.push(engine.rest);
        }
        (output, rests)
    }

    #[test]
    fn an_editor_sees_through_a_rest_and_changes_no_sound() {
        let (waves, bypassed_epochs) = (Cell::new(0), Cell::new(0));
        let count = |event| match event {
            Event::Wave(_) => waves.update(|n| n + 1),
            Event::Found(Finding::Epoch(epoch)) if (1.1..1.4).contains(&epoch.time_s) => {
                bypassed_epochs.update(|n| n + 1);
            }
            _ => (),
        };
        let (unwatched, watched) = (play(None), play(Some(&count)));
        assert_eq!(
            unwatched.1,
            [None, Some(Rest::Silent), Some(Rest::Bypassed), None]
        );
        assert!(watched == unwatched);
        assert_eq!(bypassed_epochs.get(), 60);
        assert!((1_494..=1_500).contains(&waves.get()), "{waves:?}");
    }
}
