//! The side-chain, and an output for each voice.

use std::ops::Range;

use super::Engine;
use crate::engine::controls::PARTS;
use crate::engine::dsp::{Channels, MAX_TICK};
use crate::engine::time::{Clock, FOLLOW_S};
use crate::engine::voice::Share;

#[cfg(feature = "plugin")]
/// The main output, the whole mix, and the voices. The mix goes through the limiter with the others,
/// so that they add up to what it would have been alone.
const GROUPS: usize = 2 + PARTS;

/// What a block has beside its main channels. A channel that is not there is empty.
#[derive(Default)]
pub(crate) struct Ports<'a> {
    pub side_chain: [&'a [f32]; 2],
    /// A voice without a first channel stays in the main output.
    pub voices: [[&'a mut [f32]; 2]; PARTS],
}

impl Ports<'_> {
    /// As much of it as there is.
    pub(super) fn side_chain_during(&self, frames: &Range<usize>) -> [&[f32]; 2] {
        (self.side_chain).map(|it| {
            it.get(frames.start..frames.end.min(it.len()))
                .unwrap_or_default()
        })
    }
}

impl Engine {
    /// Allocates what the voices' outputs need. Without it they are left as they are.
    #[cfg(feature = "plugin")]
    pub(crate) fn make_room_for_voices(&mut self) {
        self.apart = vec![[0.0; MAX_TICK]; GROUPS * self.outputs].into();
        self.chain.limiter.make_room(self.apart.len());
    }

    /// The voices that go to outputs of their own during a block, if any does.
    pub(super) fn route(&mut self, ports: &Ports) -> Option<[bool; PARTS]> {
        self.has_side_chain = !ports.side_chain[0].is_empty();
        if self.apart.is_empty() {
            return None;
        }
        let parts = ports.voices.each_ref().map(|[first, _]| !first.is_empty());
        let is_split = parts.contains(&true);
        (self.chain.limiter).use_only(if is_split {
            self.apart.len()
        } else {
            self.outputs
        });
        is_split.then_some(parts)
    }

    /// Takes the side-chain's `frames` that go with the input last written.
    #[inline(never)]
    pub(super) fn hear(&mut self, ports: &Ports, frames: Range<usize>, ends_tick: bool) {
        self.chords
            .write(ports.side_chain_during(&frames), frames.len());
        if !ends_tick {
            return;
        }
        self.chords.listen(self.now());
        let due = match self.clock {
            Clock::Input => self.present(),
            Clock::Output => self.now(),
        };
        if let Some(chord) = self.chords.take_due(due) {
            self.settings.side_chord = Some(chord);
            self.chain.set(&self.settings);
            self.is_cut = true;
        }
    }

    /// The same for Align and Match Pitch.
    #[inline(never)]
    pub(super) fn hear_guide(&mut self, ports: &Ports, frames: Range<usize>, ends_tick: bool) {
        let take = &self.chain.input.history;
        (self.guide).write(ports.side_chain_during(&frames), take, frames.len());
        if ends_tick {
            // A plan says where the pitch is to be at the end of the tick.
            let note = self.guide.listen(self.delay() - self.format.tick());
            self.chain.match_pitch(note);
            self.steer();
        }
    }

    /// Gives the playhead Offset, and on top of that its share of the way to the guide.
    pub(super) fn steer(&mut self) {
        let mut offset_s = self.settings.live_offset_s();
        if self.settings.aligns_live() {
            let ago = self.delay() as f64 + (offset_s - FOLLOW_S) * self.format.rate;
            offset_s += f64::from(self.settings.align) / 100.0 * self.guide.timing.offset_s(ago);
        }
        let earliest_s = -self.settings.look_ahead.seconds();
        self.is_steady &= !self.playhead.set_offset(offset_s.max(earliest_s));
    }

    /// Mixes and limits the `frames` that were last rendered, with these `parts` in their own outputs.
    /// Leaves the whole mix in the second group of blocks.
    #[inline(never)]
    pub(super) fn mix_apart(
        &mut self,
        channels: &mut dyn Channels,
        ports: &mut Ports,
        parts: [bool; PARTS],
        frames: Range<usize>,
    ) {
        let (len, outputs) = (frames.len(), self.outputs);
        let start = self.now() - len as i64;
        let (main, rest) = self.apart.split_at_mut(outputs);
        let (whole, voices) = rest.split_at_mut(outputs);
        let rings = self.chain.input.history.channels();
        for (index, (main, whole)) in main.iter_mut().zip(whole).enumerate() {
            let dry = self
                .dry
                .read(&rings[index.min(rings.len() - 1)], start, len);
            self.chain.mix(index, dry, &mut whole[..len]);
            main[..len].copy_from_slice(dry);
        }
        self.chain.mix_share(Share::without(parts), main, len);
        for (part, blocks) in voices.chunks_mut(outputs).enumerate() {
            match parts[part] {
                true => self.chain.mix_share(Share::part(part), blocks, len),
                false => blocks.fill([0.0; MAX_TICK]),
            }
        }
        self.chain.limiter.process(&mut &mut self.apart[..], 0, len);

        for (index, block) in self.apart[..outputs].iter().enumerate() {
            if let Some(channel) = channels.channel(index) {
                channel[frames.clone()].copy_from_slice(&block[..len]);
            }
        }
        for (blocks, port) in self.apart.chunks(outputs).skip(2).zip(&mut ports.voices) {
            let [left, right] = [0, outputs - 1].map(|side| &blocks[side][..len]);
            match port
                .each_mut()
                .map(|channel| channel.get_mut(frames.clone()))
            {
                [Some(first), Some(second)] => {
                    first.copy_from_slice(left);
                    second.copy_from_slice(right);
                }
                [Some(mono), None] => (0..len).for_each(|n| mono[n] = left[n].midpoint(right[n])),
                _ => {}
            }
        }
    }
}
