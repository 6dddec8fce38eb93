//! What an engine tells a monitor at the end of each tick.

use super::Engine;
use crate::engine::live::monitor::Status;

impl Engine {
    pub(super) fn take_status(&mut self) -> Status {
        let (rate, now, present) = (self.format.rate, self.now() as f64, self.present() as f64);
        let position = self
            .playhead
            .position_after(self.played.unwrap_or(0), present);
        let hz_at = |frame| Some((rate / self.input.analysis.period_near(frame)?) as f32);
        let heard_hz = self.status.heard_hz.or_else(|| hz_at(position));
        let mut voices = heard_hz.map(|hz| self.choir.pitches_hz(hz.into()));
        Status {
            now_s: now / rate,
            latency_s: (now - present) / rate,
            lag_s: (present - position) / rate,
            pitch_hz: hz_at(now),
            heard_hz,
            voices_hz: std::array::from_fn(|_| Some(voices.as_mut()?.next()?? as f32)),
            ratio: self.voice.ratio() as f32,
            chord: self.settings.midi_chord,
            pitchless_s: self.input.analysis.pauses.pitchless_s(),
            ..std::mem::take(&mut self.status)
        }
    }
}
