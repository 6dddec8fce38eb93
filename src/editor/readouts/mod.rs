//! The figures in view: note, lag, levels and latency, and what they mean the user should do.

mod figures;

use std::time::Duration;

use egui::{Align2, Rect, Ui, vec2};

use super::performance::Playing;
use super::theme;
use crate::engine::controls::{Harmony, Method};
use crate::engine::live::monitor::{Event, Status};
use crate::{LookAhead, Settings};
use figures::FLOOR_DB;
pub use figures::describe;

pub const NO_HARMONY_IN_POLY: &str = "Poly has no harmony voices: they need the pitch of one voice. Set Engine to Voice, under Setup.";
const FALL_DB_PER_S: f32 = 40.0;
/// How long a note or a warning outlasts its cause, so that it can be read.
const NOTE_LINGERS_S: f64 = 0.25;
const WARNING_LINGERS_S: f64 = 1.0;
/// Longer than a breath or a run of consonants.
const PITCHLESS_S: f32 = 3.0;
/// Longer than an ad-lib.
const UNMATCHED_S: f32 = 2.0;

#[derive(Default)]
pub struct Readouts {
    status: Status,
    /// Input and output: the last pitch, in Hz, and when it was heard.
    pitches: [Option<(f32, f64)>; 2],
    starved_s: Option<f64>,
    /// Input and output: the last peak, in dB, and when it came.
    peaks: [Option<(f32, f64)>; 2],
}

/// Where a meter stands now, given its last peak in dB and when that came.
pub fn fallen_db(peak: Option<(f32, f64)>, now_s: f64, floor_db: f32) -> f32 {
    peak.map_or(floor_db, |(db, at_s)| {
        (db - FALL_DB_PER_S * (now_s - at_s).max(0.0) as f32).max(floor_db)
    })
}

impl Readouts {
    pub fn take(&mut self, event: Event, now_s: f64) {
        let Event::Status(status) = event else { return };
        self.status = status;
        // With lag, the ratio belongs to an older note than the one coming in.
        let shifted_hz = status.heard_hz.map(|hz| hz * status.ratio);
        for (pitch, hz) in self.pitches.iter_mut().zip([status.pitch_hz, shifted_hz]) {
            *pitch = hz.map(|hz| (hz, now_s)).or(*pitch);
        }
        self.starved_s = status.starved.then_some(now_s).or(self.starved_s);
        for (peak, level) in self
            .peaks
            .iter_mut()
            .zip([status.input_peak, status.output_peak])
        {
            let db = 20.0 * level.log10();
            if db > fallen_db(*peak, now_s, FLOOR_DB) {
                *peak = Some((db, now_s));
            }
        }
    }

    /// The pitch that is shown as detected.
    pub fn sung_hz(&self) -> Option<f32> {
        self.pitches[0].map(|(hz, _)| hz)
    }

    /// Lets go of what has been shown for long enough. It comes first in a frame.
    pub fn age(&mut self, ui: &Ui, settings: &Settings) {
        let now_s = ui.input(|input| input.time);
        for pitch in &mut self.pitches {
            pitch.take_if(|(_, at_s)| now_s - *at_s > NOTE_LINGERS_S);
        }
        self.starved_s
            .take_if(|at_s| now_s - *at_s > WARNING_LINGERS_S || settings.stretch >= 1.0);
        for peak in &mut self.peaks {
            peak.take_if(|peak| fallen_db(Some(*peak), now_s, FLOOR_DB) <= FLOOR_DB);
        }
        // A host that stops calling the plugin sends nothing more, and the meters must still fall.
        if self.pitches != [None; 2] || self.starved_s.is_some() || self.peaks != [None; 2] {
            ui.ctx().request_repaint_after(Duration::from_millis(33));
        }
    }

    /// What the user should do, if something is in the way of the sound.
    fn warning(&self, playing: &Playing) -> Option<&'static str> {
        let settings = &playing.settings;
        let is_poly = settings.engine == Method::Poly;
        let is_unmatched = self.status.unmatched_s > UNMATCHED_S;
        let is_too_early = f64::from(settings.offset) / 1000.0 < settings.live_offset_s();
        Some(match (self.starved_s, settings.look_ahead) {
            (_, LookAhead::Off) if is_too_early => {
                "Offset cannot make the voice early without Look-ahead. Turn it on under Time."
            }
            (_, LookAhead::Off) if settings.align > 0.0 => {
                "Align has to hear both voices early. Set Look-ahead to 0.5 s, under Time."
            }
            _ if is_too_early => "Offset is earlier than Look-ahead reaches. Choose a longer one.",
            (Some(_), LookAhead::Off) => {
                "Nothing to speed up: no lag is left. Turn on Look-ahead under Time, or first build lag with Stretch above 1."
            }
            (Some(_), LookAhead::Long) => {
                "Nothing to speed up: Look-ahead is used up. Resync more often, or raise Stretch."
            }
            (Some(_), _) => "Nothing to speed up: Look-ahead is used up. Choose a longer one.",
            _ if is_poly && settings.harmony != Harmony::Off => NO_HARMONY_IN_POLY,
            _ if playing.lacks_guide() => {
                "No side-chain is connected, or it is silent. Route the lead vocal to it."
            }
            _ if is_unmatched && self.status.is_side_chain_late => {
                "This DAW delays the side-chain. Send a copy of the lead that is earlier by the total latency."
            }
            _ if is_unmatched => {
                "The side-chain has other words, or is too far off, so Align leaves the timing alone."
            }
            _ if playing.lacks_side_chain() => {
                "No side-chain is connected, or it is silent. Route a guitar or a backing track to it."
            }
            _ if !is_poly && self.status.pitchless_s > PITCHLESS_S => {
                "There is no single pitch. For a choir, a chord or a whole mix, set Engine to Poly, under Setup."
            }
            _ => return None,
        })
    }

    /// The note before and after the shift, side by side.
    pub fn notes(&self, ui: &Ui, rect: Rect, settings: &Settings) {
        let (left, right) = rect.split_left_right_at_fraction(0.5);
        figures::note(
            ui,
            left,
            ["Detected", "In"],
            self.sung_hz(),
            theme::TEXT,
            settings,
        );
        let shifted_hz = self.pitches[1].map(|(hz, _)| hz);
        figures::note(
            ui,
            right,
            ["Shifted", "Out"],
            shifted_hz,
            theme::VOICE,
            settings,
        );
    }

    pub fn lag(&self, ui: &Ui, rect: Rect, settings: &Settings) {
        figures::lag(ui, rect, self.status.lag_s, settings.look_ahead.seconds());
    }

    pub fn levels(&self, ui: &Ui, rect: Rect) {
        let (now_s, (upper, lower)) = (
            ui.input(|it| it.time),
            rect.split_top_bottom_at_fraction(0.5),
        );
        for (name, row, peak) in [("In", upper, self.peaks[0]), ("Out", lower, self.peaks[1])] {
            let db = peak.map(|_| fallen_db(peak, now_s, FLOOR_DB));
            figures::level(ui, row, name, db);
        }
    }

    /// The output's peak, with no words.
    pub fn output_bar(&self, ui: &Ui, bar: Rect) {
        let db = fallen_db(self.peaks[1], ui.input(|it| it.time), FLOOR_DB);
        let right = egui::remap_clamp(db, FLOOR_DB..=0.0, bar.x_range());
        let colour = if db >= 0.0 {
            theme::ALERT
        } else {
            theme::LEVEL
        };
        ui.painter().rect_filled(bar, 4, theme::WELL);
        ui.painter().rect_filled(bar.with_max_x(right), 4, colour);
    }

    /// A warning, or else `hint`, and the latency.
    pub fn footer(&self, ui: &Ui, rect: Rect, hint: &str, playing: &Playing) {
        let (line, latency) = rect.split_left_right_at_x(rect.right() - 150.0);
        let (text, ink) = self
            .warning(playing)
            .map_or((hint, theme::MUTED), |it| (it, theme::TIME));
        ui.painter().text(
            line.left_center(),
            Align2::LEFT_CENTER,
            text,
            theme::font(11.5),
            ink,
        );
        figures::describe(ui, line, "Advice", text);
        let ms = playing.settings.latencies_s().iter().sum::<f64>() * 1000.0;
        let text = format!("{ms:.0} ms");
        let at = latency.right_center() - vec2(6.0, 0.0);
        ui.painter().text(
            at,
            Align2::RIGHT_CENTER,
            format!("Total latency {text}"),
            theme::font(11.5),
            theme::MUTED,
        );
        figures::describe(ui, latency, "Total latency", &text);
    }
}
