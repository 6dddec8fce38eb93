//! Fills in what a host leaves out of its transport.
//!
//! | | CLAP | VST3 |
//! |---|---|---|
//! | Time | seconds, optional | frames, always |
//! | Beats, tempo, signature | optional | optional |
//! | Bar | start and number | start, optional |

use crate::engine::time::Transport;

/// More than the rounding of a bar's start.
const SLACK_BARS: f64 = 1e-6;

#[derive(Default)]
pub(super) struct Timeline {
    pub last: Transport,
}

impl Timeline {
    pub fn read(&mut self, mut report: Transport) -> Transport {
        report.position_s = report.position_s.or_else(|| self.seconds_by_beats(&report));
        self.last = report;
        report
    }

    /// Summed step by step, because beats over tempo would make each tempo change a seek.
    fn seconds_by_beats(&self, report: &Transport) -> Option<f64> {
        let step = report.position_beats? - self.last.position_beats.unwrap_or(0.0);
        let tempo = self.last.tempo_bpm.or(report.tempo_bpm)?;
        Some(self.last.position_s.unwrap_or(0.0) + step * 60.0 / tempo).filter(|s| s.is_finite())
    }
}

/// A bar's start with a number for it, counted as if the song had only ever had this signature.
pub(super) fn numbered_bar(start: f64, (count, unit): (i32, i32)) -> (f64, i32) {
    let length = 4.0 * f64::from(count) / f64::from(unit);
    (start, (start / length + SLACK_BARS).floor() as i32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bar_gets_its_number_from_its_start() {
        assert_eq!(numbered_bar(7.0, (4, 4)), (7.0, 1));
        assert_eq!(numbered_bar(8.999_999_9, (6, 8)).1, 3);
    }

    #[test]
    fn without_seconds_a_tempo_change_is_no_seek() {
        let mut timeline = Timeline::default();
        let seconds = [(100.0, 120.0), (101.0, 60.0), (101.5, 60.0)].map(|(beats, tempo)| {
            let report = Transport {
                playing: true,
                position_beats: Some(beats),
                tempo_bpm: Some(tempo),
                ..Transport::default()
            };
            timeline.read(report).position_s
        });
        assert_eq!(seconds, [Some(50.0), Some(50.5), Some(51.0)]);
    }
}
