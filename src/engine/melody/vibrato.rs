//! Keep Vibrato and Vibrato Depth.
//!
//! The slow line is the note that a window of the contour swings about, and the fast part is the
//! rest. The window is slid to wherever it fits best, so that it lies on one side of a change of
//! note and nothing rings. Where none fits, there is no vibrato, and the pitch is left alone.

use std::f64::consts::TAU;
use std::ops::Range;

use super::fit::{Fit, Fitter, HALF_S, STEP_S, WINDOW_VALUES};
use crate::engine::controls::{Settings, note_of};
use crate::engine::dsp::ramp;
use crate::engine::input::Input;
use crate::engine::time::Aim;

/// As shares of the depth. Over these, trust in a fit falls from all to nothing: a sine explains a
/// vibrato better than this, and speech worse.
const MISFITS: Range<f64> = 0.3..0.42;
/// Over these depths it falls too. A wider swing is a trill or a change of note.
const DEEPEST_SEMITONES: Range<f64> = 2.0..2.6;
/// Over these it rises. A shallower wobble is no vibrato.
const SHALLOWEST_SEMITONES: Range<f64> = 0.08..0.14;
/// Hides the steps from one fit to the next, and is short beside a cycle.
const SMOOTHING_S: f64 = 0.025;
/// The rate is smoothed for longer, since a window of under two cycles gives it only roughly.
const RATE_SMOOTHING_S: f64 = 0.06;
/// The window is tried in this many later places too, so that one is within 70 ms of any change of
/// note.
const SLIDES: usize = 4;
/// From one place to the next. The last still starts a little before the playhead.
const SLIDE_VALUES: usize = (WINDOW_VALUES - 3) / SLIDES;
/// A fit is truest at its middle, so at its end it counts as this much worse.
const OFF_CENTRE_MISFIT: f64 = 0.1;
/// Below this the vibrato is hardly touched, so a new fit can be taken whole and make no step.
const FRESH_TRUST_SHARE: f64 = 0.05;
/// Below this the output's clock is not heard, and is kept in step with the singer.
const IN_STEP_FREEDOM_SHARE: f64 = 0.01;
/// Less trust or freedom than this is none, so that the bend comes to rest.
const FAINTEST_SHARE: f64 = 1e-4;
/// A singer who is past the vibrato's crest by this share of its depth may be leaving the note. One
/// cycle differs from the next by less.
const LEAVING_DEPTH_SHARE: f64 = 0.3;
/// Added to that share, and to the whole depth at which the singer has left, so that flutter does
/// not end a shallow vibrato.
const LEAVING_SEMITONES: Range<f64> = 0.1..0.4;

pub(super) struct Vibrato {
    fitter: Fitter,
    state: State,
}

#[derive(Clone, Copy, Default)]
struct State {
    fit: Option<Fit>,
    until_fit_s: f64,
    /// The fit's values, smoothed.
    trust: f64,
    note: f64,
    depth: f64,
    rate_hz: f64,
    /// From 0 to 1: how far the fast part runs by the output's clock instead of the playhead's.
    freedom: f64,
    /// By that clock: the vibrato's phase, where the flutter is read, and the flutter.
    phase: f64,
    flutter_at_s: f64,
    flutter: f64,
}

fn note_at(input: &Input, at_s: f64) -> Option<f64> {
    let rate = input.rate();
    input
        .analysis
        .contour_period(at_s * rate)
        .map(|period| note_of(rate / period))
}

impl Vibrato {
    pub fn new() -> Self {
        Self {
            fitter: Fitter::new(),
            state: State::default(),
        }
    }

    pub fn clear(&mut self) {
        self.state = State::default();
    }

    /// The semitones to add to the voice, `seconds` after the last call.
    pub fn change(
        &mut self,
        input: &Input,
        aim: Aim,
        sung: Option<f64>,
        settings: &Settings,
        seconds: f64,
    ) -> f64 {
        let now_s = aim.position / input.rate();
        self.state.until_fit_s -= seconds;
        if self.state.until_fit_s <= 0.0 {
            self.state.fit = sung.and_then(|_| self.best_fit(input, now_s));
            self.state.until_fit_s = STEP_S;
        }
        let state = &mut self.state;
        let ease = |value: &mut f64, target: f64, time_s: f64| {
            *value += (target - *value) * (seconds / time_s).min(1.0)
        };
        let Some(sung) = sung else {
            ease(&mut state.trust, 0.0, STEP_S / 2.0);
            state.trust *= f64::from(state.trust > FAINTEST_SHARE);
            return 0.0;
        };

        let trust = state.fit.map_or(0.0, |fit| {
            (1.0 - ramp(fit.misfit, MISFITS))
                * ramp(fit.depth, SHALLOWEST_SEMITONES)
                * (1.0 - ramp(fit.depth, DEEPEST_SEMITONES))
        });
        if let Some(fit) = state.fit.filter(|_| trust > 0.0) {
            if state.trust < FRESH_TRUST_SHARE {
                *state = State {
                    note: fit.note,
                    depth: fit.depth,
                    rate_hz: fit.rate_hz,
                    phase: fit.phase_at(now_s),
                    flutter_at_s: now_s,
                    flutter: 0.0,
                    ..*state
                };
            }
            ease(&mut state.note, fit.note, SMOOTHING_S);
            ease(&mut state.depth, fit.depth, SMOOTHING_S);
            ease(&mut state.rate_hz, fit.rate_hz, RATE_SMOOTHING_S);
            state.flutter_at_s += seconds;
            if (state.flutter_at_s - fit.centre_s).abs() > HALF_S {
                state.flutter_at_s = fit.centre_s - HALF_S / 2.0;
            }
            let flutter = note_at(input, state.flutter_at_s).map_or(0.0, |note| {
                note - fit.note - fit.swing_at(state.flutter_at_s)
            });
            ease(&mut state.flutter, flutter, STEP_S);
            if state.freedom < IN_STEP_FREEDOM_SHARE {
                state.phase = fit.phase_at(now_s);
            }
        }
        ease(&mut state.trust, trust, SMOOTHING_S);
        let is_free = settings.keep_vibrato && aim.speed != 1.0;
        ease(&mut state.freedom, f64::from(is_free), SMOOTHING_S);
        state.phase = (state.phase + TAU * state.rate_hz * seconds) % TAU;
        for faint in [&mut state.trust, &mut state.freedom]
            .into_iter()
            .filter(|value| **value < FAINTEST_SHARE)
        {
            *faint = 0.0;
        }

        // A singer who leaves the note is let go at once.
        let fast = sung - state.note;
        let leaving = LEAVING_DEPTH_SHARE * state.depth + LEAVING_SEMITONES.start
            ..state.depth + LEAVING_SEMITONES.end;
        let weight = state.trust * (1.0 - ramp(fast.abs() - state.depth, leaving));
        let free = state.depth * state.phase.cos() + state.flutter;
        let wanted =
            f64::from(settings.vibrato_depth) / 100.0 * (fast + state.freedom * (free - fast));
        weight * (wanted - fast)
    }

    /// Of the windows that hold `now_s`, or end as near to it as the contour is known.
    fn best_fit(&self, input: &Input, now_s: f64) -> Option<Fit> {
        let known_s = input.analysis.contour_end() / input.rate();
        let first_s = (now_s + STEP_S).min(known_s) - 2.0 * HALF_S;
        let mut notes = [f32::NAN; WINDOW_VALUES + SLIDES * SLIDE_VALUES];
        for (note, at_s) in notes
            .iter_mut()
            .zip((0..).map(|n| first_s + f64::from(n) * STEP_S))
            .take_while(|(_, at_s)| *at_s <= known_s + 1e-6)
        {
            *note = note_at(input, at_s).map_or(f32::NAN, |note| note as f32);
        }
        let fit = |start: usize| {
            let window = notes[start..]
                .first_chunk()
                .filter(|window| window.iter().all(|note| !note.is_nan()))?;
            self.fitter
                .fit(window, first_s + start as f64 * STEP_S + HALF_S)
        };
        let cost =
            |fit: &Fit| fit.misfit + OFF_CENTRE_MISFIT * (fit.centre_s - now_s).abs() / HALF_S;
        (0..=SLIDES)
            .filter_map(|slide| fit(slide * SLIDE_VALUES))
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }
}
