//! Controls that move along curves over a recording's own time.

use crate::engine::controls::{Chord, Control, Keys, Kind, Settings};
pub(crate) use crate::engine::time::map::Breakpoint;
use crate::engine::time::map::{Points, Texture, TimeMap};

/// Over a hundred days, and still exact to the frame.
pub(crate) const LONGEST_S: f64 = 1e7;

/// A curve for each control that has one. Numbers move in straight lines, and switches and choices
/// step. A curve holds its first value before its first breakpoint, and its last after its last.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Automation {
    curves: Vec<(Control, Vec<Breakpoint>)>,
    /// What a keyboard plays from each instant on, in order of time.
    pub keys: Vec<(f64, Keys)>,
    /// The same for the side-chain.
    pub(super) chords: Vec<(f64, Chord)>,
}

impl Automation {
    /// With a curve for each control that any keyframe has otherwise than `settings`. One whose time
    /// is NaN is left out.
    pub(super) fn of(keyframes: &[(f64, Settings)], settings: &Settings) -> Self {
        let timed = keyframes.iter().filter(|(time_s, _)| !time_s.is_nan());
        let in_range =
            |(time_s, it): &(f64, Settings)| (time_s.clamp(0.0, LONGEST_S), it.in_range());
        let (mut keyframes, mut all): (Vec<_>, _) =
            (timed.map(in_range).collect(), Self::default());
        keyframes.sort_by(|a, b| a.0.total_cmp(&b.0));
        for &control in Control::ALL
            .iter()
            .filter(|it| it.spec().moves_in_renders())
        {
            if keyframes
                .iter()
                .any(|(_, it)| it.get(control) != settings.get(control))
            {
                let point = |&(time_s, it): &(f64, Settings)| Breakpoint {
                    time_s,
                    value: as_typed(it.get(control)),
                };
                all.curves
                    .push((control, keyframes.iter().map(point).collect()));
            }
        }
        if keyframes.iter().any(|(_, it)| it.keys() != settings.keys()) {
            all.keys = keyframes
                .iter()
                .map(|(time_s, it)| (*time_s, it.keys()))
                .collect();
        }
        all
    }

    /// The map of Stretch alone.
    pub fn stretch_map(&self, settings: &Settings, rate: f64) -> TimeMap {
        let steady = steady(settings.stretch);
        TimeMap::new(self.curve(Control::Stretch).unwrap_or(&steady), rate)
    }

    /// The same through `points`, and with Offset.
    pub fn time_map(
        &self,
        settings: &Settings,
        points: &Points,
        texture: &Texture,
        rate: f64,
    ) -> TimeMap {
        let steady = steady(settings.offset);
        (self
            .stretch_map(settings, rate)
            .through(points, texture, rate))
        .offset(
            self.curve(Control::Offset).unwrap_or(&steady),
            texture,
            rate,
        )
    }

    /// Breakpoints come in order of time. Two at one instant make a jump.
    #[cfg(feature = "cli")]
    pub fn add(&mut self, control: Control, point: Breakpoint) {
        match self.curves.iter_mut().find(|curve| curve.0 == control) {
            Some((_, points)) => points.push(point),
            None => self.curves.push((control, vec![point])),
        }
    }

    /// Whether anything changes during the recording.
    pub(super) fn moves(&self) -> bool {
        let varies = |points: &[Breakpoint]| points.iter().any(|it| it.value != points[0].value);
        !self.keys.is_empty()
            || !self.chords.is_empty()
            || self.curves.iter().any(|(_, points)| varies(points))
    }

    /// The first instant after `time_s` at which a curve turns, a key moves or a chord changes.
    pub(super) fn next_turn_s(&self, time_s: f64) -> f64 {
        let turns = self.curves.iter().filter_map(|(_, points)| {
            Some(
                points
                    .get(points.partition_point(|it| it.time_s <= time_s))?
                    .time_s,
            )
        });
        let key = split(&self.keys, time_s)[1].first().map(|it| it.0);
        let chord = split(&self.chords, time_s)[1].first().map(|it| it.0);
        turns.chain(key).chain(chord).fold(f64::INFINITY, f64::min)
    }

    pub fn curve(&self, control: Control) -> Option<&[Breakpoint]> {
        let (_, points) = self.curves.iter().find(|curve| curve.0 == control)?;
        Some(points)
    }

    /// That of `control` at an instant of the input.
    pub(super) fn value(&self, control: Control, time_s: f64, settings: &Settings) -> f64 {
        let curve = self.curve(control);
        curve.map_or(settings.get(control).into(), |points| {
            value_at(control, points, time_s)
        })
    }

    /// Whether `control` is ever above 0.
    pub fn uses(&self, control: Control, settings: &Settings) -> bool {
        self.ever(control, settings, |it| it.get(control) > 0.0)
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
    #[cfg(feature = "cli")]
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
            let value = value_at(control, points, time_s);
            changed |= settings.get(control) != value as f32;
            settings.set(control, value as f32);
        }
        let chord = split(&self.chords, time_s)[0].last().map(|it| it.1);
        changed |= std::mem::replace(&mut settings.side_chord, chord) != chord;
        if let Some(&(_, keys)) = split(&self.keys, time_s)[0].last() {
            let before = *settings;
            settings.play(keys);
            changed |= *settings != before;
        }
        changed
    }
}

fn value_at(control: Control, points: &[Breakpoint], time_s: f64) -> f64 {
    let next = points.partition_point(|point| point.time_s <= time_s);
    let from = points[next.saturating_sub(1)];
    match (control.spec().kind, points.get(next)) {
        (Kind::Number { .. }, Some(to)) if next > 0 => {
            let share = (time_s - from.time_s) / (to.time_s - from.time_s);
            from.value + (to.value - from.value) * share
        }
        _ => from.value,
    }
}

/// Those that have come by `time_s`, and the rest.
fn split<T>(events: &[(f64, T)], time_s: f64) -> [&[(f64, T)]; 2] {
    events
        .split_at(events.partition_point(|it| it.0 <= time_s))
        .into()
}

fn steady(value: f32) -> [Breakpoint; 1] {
    let (time_s, value) = (0.0, as_typed(value));
    [Breakpoint { time_s, value }]
}

/// The decimal that someone typed. An f32's 1.1 is 1.10000002, which as a stretch would make an
/// hour four frames too long.
pub(crate) fn as_typed(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(f64::from(value))
}
