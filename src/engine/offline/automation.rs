//! Controls that move along curves over a recording's own time.

// Only the command line makes curves.
#![cfg_attr(not(feature = "cli"), allow(dead_code))]

use crate::engine::controls::{Control, Keys, Kind, Settings};

/// A control's plain value at an instant of the input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Breakpoint {
    pub time_s: f64,
    pub value: f64,
}

/// A curve for each control that has one. Numbers move in straight lines, and switches and choices
/// step. A curve holds its first value before its first breakpoint, and its last after its last.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Automation {
    curves: Vec<(Control, Vec<Breakpoint>)>,
    /// What a keyboard plays from each instant on, in order of time.
    pub keys: Vec<(f64, Keys)>,
}

impl Automation {
    /// Breakpoints come in order of time. Two at one instant make a jump.
    pub fn add(&mut self, control: Control, point: Breakpoint) {
        match self.curves.iter_mut().find(|curve| curve.0 == control) {
            Some((_, points)) => points.push(point),
            None => self.curves.push((control, vec![point])),
        }
    }

    /// Whether anything changes during the recording.
    pub(super) fn moves(&self) -> bool {
        let varies = |points: &[Breakpoint]| points.iter().any(|it| it.value != points[0].value);
        !self.keys.is_empty() || self.curves.iter().any(|(_, points)| varies(points))
    }

    /// The first instant after `time_s` at which a curve turns or a key moves.
    pub(super) fn next_turn_s(&self, time_s: f64) -> f64 {
        let turns = self.curves.iter().filter_map(|(_, points)| {
            Some(
                points
                    .get(points.partition_point(|it| it.time_s <= time_s))?
                    .time_s,
            )
        });
        let key = self
            .keys
            .get(self.keys.partition_point(|it| it.0 <= time_s));
        turns.fold(key.map_or(f64::INFINITY, |it| it.0), f64::min)
    }

    pub fn curve(&self, control: Control) -> Option<&[Breakpoint]> {
        let (_, points) = self.curves.iter().find(|curve| curve.0 == control)?;
        Some(points)
    }

    /// Whether `holds` is true of `settings` with `control` at any of the values that it takes.
    pub fn ever(
        &self,
        control: Control,
        settings: &Settings,
        holds: impl Fn(&Settings) -> bool,
    ) -> bool {
        match self.curve(control) {
            Some(points) => points.iter().any(|point| {
                let mut moved = *settings;
                moved.set(control, point.value as f32);
                holds(&moved)
            }),
            None => holds(settings),
        }
    }

    /// Multiplies the stretch, which counts as 1 if it has no curve yet.
    pub fn scale_stretch(&mut self, factor: f64) {
        let (control, time_s, value) = (Control::Stretch, 0.0, factor);
        match self.curves.iter_mut().find(|curve| curve.0 == control) {
            Some((_, points)) => points.iter_mut().for_each(|point| point.value *= factor),
            None => self.add(control, Breakpoint { time_s, value }),
        }
    }

    /// Moves `settings` to an instant of the input, and tells whether that changed them.
    pub(super) fn apply(&self, time_s: f64, settings: &mut Settings) -> bool {
        let mut changed = false;
        for &(control, ref points) in &self.curves {
            let next = points.partition_point(|point| point.time_s <= time_s);
            let from = points[next.saturating_sub(1)];
            let value = match (control.spec().kind, points.get(next)) {
                (Kind::Number { .. }, Some(to)) if next > 0 => {
                    let share = (time_s - from.time_s) / (to.time_s - from.time_s);
                    from.value + (to.value - from.value) * share
                }
                _ => from.value,
            };
            changed |= settings.get(control) != value as f32;
            settings.set(control, value as f32);
        }
        let played = self.keys.partition_point(|&(at_s, _)| at_s <= time_s);
        if let Some(&(_, keys)) = self.keys[..played].last() {
            let before = *settings;
            settings.play(keys);
            changed |= *settings != before;
        }
        changed
    }
}

/// The decimal that someone typed. An f32's 1.1 is 1.10000002, which as a stretch would make an
/// hour four frames too long.
pub(crate) fn as_typed(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(f64::from(value))
}
