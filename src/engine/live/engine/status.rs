//! What an engine tells a monitor at the end of each tick.

use std::ops::Range;

use super::{Engine, Ports};
use crate::engine::dsp::{Channels, highest};
use crate::engine::live::monitor::{Bar, Status};
use crate::engine::time::Clock;

impl Engine {
    /// Of the `frames` that have just been played. If the output `is_split`, it goes by the whole mix.
    #[inline(never)]
    pub(super) fn gather_peaks(
        &mut self,
        channels: &mut dyn Channels,
        ports: &Ports,
        is_split: bool,
        frames: Range<usize>,
    ) {
        let (start, status) = (self.now() - frames.len() as i64, &mut self.status);
        for ring in self.chain.input.history.channels() {
            status.input_peak = status
                .input_peak
                .max(highest(ring.slice(start, frames.len())));
        }
        if self.guide.listens() {
            let [left, right] = ports.side_chain_during(&frames).map(highest);
            status.guide_peak = status.guide_peak.max(left).max(right);
        }
        for index in 0..self.outputs {
            let peak = match is_split {
                true => Some(highest(&self.apart[self.outputs + index][..frames.len()])),
                false => channels
                    .channel(index)
                    .map(|it| highest(&it[frames.clone()])),
            };
            status.output_peak = status.output_peak.max(peak.unwrap_or(0.0));
        }
    }

    #[inline(never)]
    pub(super) fn take_status(&mut self) -> Status {
        let (rate, now, present) = (self.format.rate, self.now() as f64, self.present() as f64);
        let played = self.played.unwrap_or(0);
        let away = self.replay.position_after(played);
        let position = away.unwrap_or(self.playhead.position_after(played, present));
        let grid = self.song.grids.at(self.present());
        let hz_at = |frame| {
            let voice = self.chain.input.analysis.voice_at(frame)?;
            voice.is_clear().then_some((rate / voice.period) as f32)
        };
        // The ratio corrects this very period, so with any other a tuned note would seem to flutter.
        let heard_hz = (self.chain.bend.period)
            .map(|period| (rate / period) as f32)
            .or_else(|| hz_at(position));
        let mut voices = heard_hz.map(|hz| self.chain.choir.pitches_hz(hz.into()));
        Status {
            now_s: now / rate,
            latency_s: (now - present) / rate,
            lag_s: (present - position) / rate,
            replays: away.is_some(),
            bar: Bar {
                pulse: (grid.beats_at(self.present()).rem_euclid(grid.bar) / grid.pulse) as f32,
                pulses: (grid.bar / grid.pulse) as f32,
                pulse_s: (grid.pulse / grid.beats_per_frame / rate) as f32,
            },
            pitch_hz: hz_at(now),
            heard_hz,
            voices_hz: std::array::from_fn(|_| Some(voices.as_mut()?.next()?? as f32)),
            ratio: self.chain.lead.ratio() as f32,
            chord: self.settings.midi_chord,
            side_chord: self.settings.side_chord,
            has_side_chain: self.has_side_chain
                && (self.chords.has_heard() || self.guide.has_heard),
            is_side_chain_late: self.clock == Clock::Output,
            unmatched_s: self.guide.timing.unmatched_s(),
            input_power: self.chain.input.analysis.power,
            is_spill: self.chain.input.analysis.gate.is_spill(now),
            pitchless_s: self.chain.input.analysis.loudness.pitchless_s(),
            ..std::mem::take(&mut self.status)
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use xtask::singer::steady_vowel;

    use super::*;
    use crate::Settings;
    use crate::engine::chain::Rest;
    use crate::engine::live::monitor::{Event, Finding, Monitor};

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
            rests.push(engine.chain.rest);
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
