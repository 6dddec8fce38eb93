//! The host's transport, mended for the engine.
//!
//! | | CLAP | VST3 |
//! |---|---|---|
//! | Time | seconds, optional | frames, always |
//! | Beats, tempo, signature | optional | optional |
//! | Bar | start and number | start, optional |
//!
//! The framework moves the positions on for each part of a block that automation has split, but
//! gets the bar wrong there, and the position too after a CLAP transport event.

use nice_plug::prelude::Transport as Report;

use crate::engine::transport::Transport;

/// More than a position's rounding, and less than the engine takes for a seek.
const SLACK_S: f64 = 0.001;
const SLACK_BEATS: f64 = 1e-6;

#[derive(Default)]
pub(super) struct Timeline {
    largest_block_s: f64,
    /// The last position as reported, in seconds and beats.
    reported: (Option<f64>, Option<f64>),
    last: Transport,
    /// The audio played since the position last moved.
    elapsed_s: f64,
    /// How long the reports have been running ahead of the audio.
    ahead_for_s: f64,
}

impl Timeline {
    pub fn new(largest_block_s: f64) -> Self {
        Self {
            largest_block_s,
            ..Self::default()
        }
    }

    /// The transport at the start of the next `frames`.
    pub fn read(&mut self, report: &Report, frames: usize) -> Transport {
        let rate = f64::from(report.sample_rate);
        let by_frames = report.pos_samples.map(|frames| frames as f64 / rate);
        let position = (report.pos_seconds.or(by_frames), report.pos_beats);
        // Some hosts repeat one position for several blocks.
        if position != self.reported || report.playing != self.last.playing {
            let mut now = Transport {
                playing: report.playing,
                position_s: position.0.or_else(|| self.seconds_by_beats(report)),
                position_beats: position.1,
                tempo_bpm: report.tempo,
                signature: report.time_sig_numerator.zip(report.time_sig_denominator),
                bar: None,
            };
            self.take_back_overshoot(&mut now);
            now.bar = self.bar(report, &now);
            (self.reported, self.last, self.elapsed_s) = (position, now, 0.0);
        }
        self.last.tempo_bpm = report.tempo;
        self.last.signature = report.time_sig_numerator.zip(report.time_sig_denominator);
        self.elapsed_s += frames as f64 / rate;
        self.last
    }

    /// Summed step by step, because beats over tempo would make each tempo change a seek.
    fn seconds_by_beats(&self, report: &Report) -> Option<f64> {
        let step = report.pos_beats? - self.last.position_beats.unwrap_or(0.0);
        let tempo = self.last.tempo_bpm.or(report.tempo)?;
        Some(self.last.position_s.unwrap_or(0.0) + step * 60.0 / tempo).filter(|s| s.is_finite())
    }

    /// How far `now` is past where steady playback would have led.
    fn ahead_s(&self, now: &Transport) -> Option<f64> {
        let step_s = now.position_s? - self.last.position_s?;
        (now.playing && self.last.playing).then_some(step_s - self.elapsed_s)
    }

    /// A transport event in mid-block holds its own position, and the framework adds the event's
    /// offset to it again. So a small step forward is a seek only once it has outlasted a block.
    fn take_back_overshoot(&mut self, now: &mut Transport) {
        let small = |ahead_s: &f64| (SLACK_S..self.largest_block_s).contains(ahead_s);
        match self.ahead_s(now).filter(small) {
            Some(ahead_s) if self.ahead_for_s < self.largest_block_s => {
                let ahead_beats = ahead_s * now.tempo_bpm.unwrap_or(0.0) / 60.0;
                now.position_s = now.position_s.map(|seconds| seconds - ahead_s);
                now.position_beats = now.position_beats.map(|beats| beats - ahead_beats);
                self.ahead_for_s += self.elapsed_s;
            }
            _ => self.ahead_for_s = 0.0,
        }
    }

    /// In mid-block the framework counts bars as if the song had only ever had one signature. A bar
    /// that fits that count is therefore no news while the song plays on.
    fn bar(&self, report: &Report, now: &Transport) -> Option<(f64, i32)> {
        let (count, unit) = now.signature?;
        let length = 4.0 * f64::from(count) / f64::from(unit);
        let start = report.bar_start_pos_beats?;
        let number = report
            .bar_number
            .unwrap_or((start / length + SLACK_BEATS).floor() as i32);
        let counted = (start - f64::from(number) * length).abs() < SLACK_BEATS;
        let plays_on = self.ahead_s(now).is_some_and(|s| s.abs() < SLACK_S);
        if counted && plays_on && now.signature == self.last.signature {
            self.last.bar.or(Some((start, number)))
        } else {
            Some((start, number))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn playing(beats: f64, tempo: f64) -> Report {
        let mut report = Report::new(48_000.0);
        report.playing = true;
        (report.pos_beats, report.tempo) = (Some(beats), Some(tempo));
        (report.time_sig_numerator, report.time_sig_denominator) = (Some(4), Some(4));
        report
    }

    #[test]
    fn vst3_frames_become_seconds_and_its_bars_get_numbers() {
        let mut report = playing(9.0, 120.0);
        (report.pos_samples, report.bar_start_pos_beats) = (Some(216_000), Some(7.0));
        let transport = Timeline::new(0.1).read(&report, 480);
        assert_eq!(transport.position_s, Some(4.5));
        assert_eq!(transport.bar, Some((7.0, 1)));
    }

    #[test]
    fn without_seconds_a_tempo_change_is_no_seek() {
        let mut timeline = Timeline::new(0.1);
        let seconds = [(100.0, 120.0), (101.0, 60.0), (101.5, 60.0)]
            .map(|(beats, tempo)| timeline.read(&playing(beats, tempo), 24_000).position_s);
        assert_eq!(seconds, [Some(50.0), Some(50.5), Some(51.0)]);
    }
}
