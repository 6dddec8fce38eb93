//! Keeps the pitch and the epochs of near-silence off the screen. The tracker does not mind the
//! level, so it finds both in the hum of an empty room.

use crate::engine::live::monitor::{Event, Finding};

/// -50 dB, as a peak.
const QUIETEST_VOICE: f32 = 0.003;
/// Longer than a period, and than an epoch takes to be found.
const HOLD_S: f64 = 0.06;

#[derive(Default)]
pub struct Gate {
    /// When the input and the output were last loud enough.
    loud_s: [Option<f64>; 2],
}

impl Gate {
    /// `output_db` is the Output control, which makes no voice more or less of one.
    pub fn pass(&mut self, mut event: Event, output_db: f32) -> Option<Event> {
        match &mut event {
            Event::Status(status) => {
                let peaks = [
                    status.input_peak,
                    status.output_peak / 10f32.powf(output_db / 20.0),
                ];
                for (loud_s, peak) in self.loud_s.iter_mut().zip(peaks) {
                    let recent =
                        loud_s.filter(|at_s| (0.0..HOLD_S).contains(&(status.now_s - at_s)));
                    *loud_s = (peak > QUIETEST_VOICE).then_some(status.now_s).or(recent);
                }
                status.pitch_hz = self.loud_s[0].and(status.pitch_hz);
                status.heard_hz = self.loud_s[1].and(status.heard_hz);
            }
            Event::Found(Finding::Epoch(_)) if self.loud_s[0].is_none() => return None,
            _ => {}
        }
        Some(event)
    }
}
