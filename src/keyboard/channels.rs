//! How far each of MIDI's channels is bent: its wheel, its range, and its MPE zone.
//!
//! A zone has a manager, which is the first or the last channel, and members, which are those next
//! to it. A player's notes each get a member, and the manager's wheel bends them all.

use super::message::{Entry, WHEEL_TOP};

pub(crate) const CHANNELS: u8 = 16;
/// Of the lower zone and of the upper.
pub(crate) const MANAGERS: [u8; 2] = [0, CHANNELS - 1];

/// The numbers of the registered parameters, high half first.
pub(crate) const BEND_RANGE: [u8; 2] = [0, 0];
const ZONE_SIZE: [u8; 2] = [0, 6];
pub(crate) const NO_PARAMETER: [u8; 2] = [127, 127];

/// General MIDI's default, and MPE's for a manager.
const USUAL_RANGE_SEMITONES: f32 = 2.0;
/// MPE's default for a member.
const MEMBER_RANGE_SEMITONES: f32 = 48.0;
const WHEEL_CENTRE: f32 = 8192.0;

#[derive(Clone, Copy)]
struct Channel {
    /// From -1 to 1.
    wheel: f32,
    /// How far it bends each way, in semitones.
    range: f32,
    /// The parameter that was last chosen, and whether a foreign one has been since.
    chosen: [u8; 2],
    is_foreign: bool,
}

impl Default for Channel {
    fn default() -> Self {
        Self {
            wheel: 0.0,
            range: USUAL_RANGE_SEMITONES,
            chosen: NO_PARAMETER,
            is_foreign: false,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Channels {
    channels: [Channel; CHANNELS as usize],
    /// How many members each zone has.
    members: [u8; 2],
}

impl Channels {
    fn at(&mut self, channel: u8) -> &mut Channel {
        &mut self.channels[usize::from(channel % CHANNELS)]
    }

    /// The manager of the zone that `channel` is a member of.
    pub fn manager(&self, channel: u8) -> Option<u8> {
        let mut zones = MANAGERS.into_iter().zip(self.members);
        zones
            .find(|&(manager, members)| (1..=members).contains(&channel.abs_diff(manager)))
            .map(|(manager, _)| manager)
    }

    /// By its own wheel alone, in semitones.
    pub fn bend(&self, channel: u8) -> f32 {
        let channel = &self.channels[usize::from(channel % CHANNELS)];
        channel.wheel * channel.range
    }

    /// `share` is from 0 to 1.
    pub fn turn(&mut self, channel: u8, share: f32) {
        // The centre is no half: there are 8,192 steps below it and 8,191 above.
        let steps = (share.clamp(0.0, 1.0) * WHEEL_TOP).round() - WHEEL_CENTRE;
        let reach = if steps > 0.0 {
            WHEEL_TOP - WHEEL_CENTRE
        } else {
            WHEEL_CENTRE
        };
        self.at(channel).wheel = steps / reach;
    }

    /// Centres the wheels. The ranges and the zones stay, since a keyboard sends them only once.
    pub fn reset_controllers(&mut self) {
        for channel in &mut self.channels {
            (channel.wheel, channel.chosen) = (0.0, NO_PARAMETER);
        }
    }

    pub fn enter(&mut self, channel: u8, entry: Entry) {
        let own = self.at(channel);
        let (chosen, whole) = ((!own.is_foreign).then_some(own.chosen), own.range.floor());
        match (entry, chosen) {
            (Entry::High(half), _) => (own.chosen[0], own.is_foreign) = (half, false),
            (Entry::Low(half), _) => (own.chosen[1], own.is_foreign) = (half, false),
            (Entry::Foreign, _) => own.is_foreign = true,
            (Entry::Coarse(semitones), Some(BEND_RANGE)) => {
                self.set_range(channel, semitones.into());
            }
            (Entry::Fine(cents), Some(BEND_RANGE)) => {
                self.set_range(channel, whole + f32::from(cents.min(99)) / 100.0);
            }
            (Entry::Coarse(members), Some(ZONE_SIZE)) => self.set_zone(channel, members),
            _ => {}
        }
    }

    /// The members of a zone share one range.
    fn set_range(&mut self, channel: u8, semitones: f32) {
        let manager = self.manager(channel);
        for other in 0..CHANNELS {
            if other == channel || manager.is_some() && self.manager(other) == manager {
                self.at(other).range = semitones;
            }
        }
    }

    /// The other zone gives up what this one takes.
    fn set_zone(&mut self, manager: u8, members: u8) {
        let Some(zone) = MANAGERS.iter().position(|&it| it == manager) else {
            return;
        };
        let before = *self;
        self.members[zone] = members.min(CHANNELS - 1);
        if members > 0 {
            let left = (CHANNELS - 2).saturating_sub(members);
            self.members[1 - zone] = self.members[1 - zone].min(left);
        }
        for channel in 0..CHANNELS {
            match self.manager(channel) {
                Some(its) if its == manager => self.at(channel).range = MEMBER_RANGE_SEMITONES,
                None if channel == manager || before.manager(channel).is_some() => {
                    self.at(channel).range = USUAL_RANGE_SEMITONES;
                }
                _ => {}
            }
        }
    }
}
