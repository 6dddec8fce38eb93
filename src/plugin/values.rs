//! Where each control stands. Any thread may read or write it, and none waits.

use std::array;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use crate::Settings;
use crate::engine::controls::Control;
use crate::engine::dsp::fetch;

/// In the order of [`Control::ALL`].
pub(super) type Positions = [f32; Control::ALL.len()];

pub(super) fn positions_of(settings: &Settings) -> Positions {
    array::from_fn(|index| Control::ALL[index].position(settings.get(Control::ALL[index])))
}

pub(super) fn settings_at(positions: &Positions) -> Settings {
    let mut settings = Settings::default();
    for (&control, &position) in Control::ALL.iter().zip(positions) {
        settings.set(control, control.plain(position));
    }
    settings
}

/// No position is NaN.
const UNANNOUNCED: u32 = f32::NAN.to_bits();

pub(super) struct Values {
    positions: [AtomicU32; Control::ALL.len()],
    /// A position that a host has named outside a block, until the control next moves. It is
    /// given back and saved, and not heard.
    announced: [AtomicU32; Control::ALL.len()],
    /// A CLAP host's modulation, as a travel. It is heard, and neither shown nor saved.
    offsets: [AtomicU32; Control::ALL.len()],
    /// Odd while all positions are being replaced.
    replacements: AtomicU32,
    /// Counted after each write that is heard.
    changes: AtomicU32,
}

impl Values {
    pub fn new(settings: &Settings) -> Self {
        Self {
            positions: positions_of(settings).map(|position| position.to_bits().into()),
            announced: array::from_fn(|_| UNANNOUNCED.into()),
            offsets: array::from_fn(|_| 0f32.to_bits().into()),
            replacements: AtomicU32::new(0),
            changes: AtomicU32::new(0),
        }
    }

    /// Starts to load what each block looks at: the changes, and whether the tail has an end.
    pub fn fetch(&self) {
        fetch(&self.changes);
        fetch(&self.positions[Control::Freeze as usize]);
        fetch(&self.offsets[Control::Freeze as usize]);
    }

    pub fn position(&self, control: Control) -> f32 {
        f32::from_bits(self.positions[control as usize].load(SeqCst))
    }

    pub fn travel(&self, control: Control) -> f32 {
        control.travel(self.position(control))
    }

    pub fn set_travel(&self, control: Control, travel: f32) {
        if travel.is_finite() {
            self.place(control, control.position_at(travel));
        }
    }

    fn place(&self, control: Control, position: f32) {
        self.positions[control as usize].store(position.to_bits(), SeqCst);
        self.announced[control as usize].store(UNANNOUNCED, SeqCst);
        self.changes.fetch_add(1, SeqCst);
    }

    pub fn announce(&self, control: Control, travel: f32) {
        self.announced[control as usize].store(control.position_at(travel).to_bits(), SeqCst);
    }

    /// The position as the host last knew it.
    pub fn latest(&self, control: Control) -> f32 {
        match self.announced[control as usize].load(SeqCst) {
            UNANNOUNCED => self.position(control),
            bits => f32::from_bits(bits),
        }
    }

    pub fn all_latest(&self) -> Positions {
        array::from_fn(|index| self.latest(Control::ALL[index]))
    }

    pub fn modulate(&self, control: Control, offset: f32) {
        if offset.is_finite() {
            self.offsets[control as usize].store(offset.to_bits(), SeqCst);
            self.changes.fetch_add(1, SeqCst);
        }
    }

    pub fn replace(&self, positions: &Positions) {
        self.replacements.fetch_add(1, SeqCst);
        for (&control, &position) in Control::ALL.iter().zip(positions) {
            self.place(control, position);
        }
        self.replacements.fetch_add(1, SeqCst);
    }

    /// The position with its modulation.
    pub fn heard(&self, control: Control) -> f32 {
        match f32::from_bits(self.offsets[control as usize].load(SeqCst)) {
            0.0 => self.position(control),
            offset => control.position_at(self.travel(control) + offset),
        }
    }

    /// Differs from before if anything that is heard may have changed since.
    pub fn changes(&self) -> u32 {
        self.changes.load(SeqCst)
    }

    /// `None` during a replacement, so that no mixture of two states is heard.
    pub fn all_heard(&self) -> Option<Positions> {
        let before = self.replacements.load(SeqCst);
        let positions = array::from_fn(|index| self.heard(Control::ALL[index]));
        (before.is_multiple_of(2) && before == self.replacements.load(SeqCst)).then_some(positions)
    }

    pub fn settings(&self) -> Settings {
        settings_at(&array::from_fn(|index| self.heard(Control::ALL[index])))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_control_starts_from_the_given_value() {
        let mut top = Settings::default();
        for &control in Control::ALL {
            top.set(control, control.spec().range().1);
        }
        for settings in [Settings::default(), top] {
            assert_eq!(Values::new(&settings).settings(), settings);
        }
    }
}
