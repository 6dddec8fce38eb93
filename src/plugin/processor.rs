//! The audio thread's side of a plugin. Only making and dropping it allocate or lock.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use nice_assert_no_alloc::assert_no_alloc;

use super::Instance;
use super::buffers::Buffers;
use super::layout::Layout;
use super::pedals::Pedals;
use super::timeline::Timeline;
use super::values::{self, Positions};
use crate::editor::Tap;
use crate::engine::controls::{Control, Keys};
use crate::engine::dsp::fetch;
use crate::engine::live::monitor::Event;
use crate::engine::time::{Clock, Transport};
use crate::keyboard::{Keyboard, Message};
use crate::system::contain::{contained, lock};
use crate::{Engine, LookAhead, Settings};

pub(crate) struct Processor {
    instance: Arc<Instance>,
    /// `None` at a sample rate that the engine does not take. The track then plays untouched,
    /// because hosts answer a refused activation by muting it or by dropping the plugin.
    engine: Option<Engine>,
    /// The controls, and the positions that they were worked out from.
    settings: Settings,
    positions: Positions,
    /// The count of changes that they were last read at.
    changes: Option<u32>,
    due: Option<Due>,
    /// A report that the engine takes with the next frame.
    transport: Option<Transport>,
    timeline: Timeline,
    keyboard: Keyboard,
    pedals: Pedals,
    /// The frames of this block that have been played.
    played: usize,
    /// For each move that the host is to hear of, the frame and the travel.
    moves: Option<[Option<(usize, f32)>; Control::ALL.len()]>,
    tap: Tap,
}

/// When the engine is to have the settings.
#[derive(Clone, Copy, PartialEq)]
enum Due {
    Now,
    /// Ticks are counted in frames, so a ramp is sampled at the same frames in blocks of any size.
    AtTick,
}

impl Processor {
    /// It has `room` for that Look-ahead. A longer one shortens the longest lag.
    pub fn new(instance: Arc<Instance>, layout: Layout, room: LookAhead) -> Self {
        instance.is_mono.store(layout.outputs == 1, SeqCst);
        let (settings, keyboard) = (Settings::default(), *lock(&instance.keyboard));
        let mut engine =
            Engine::with_outputs(instance.rate(), layout.inputs, layout.outputs, room).ok();
        if let Some(engine) = engine.as_mut().filter(|_| instance.is_in_ardour()) {
            engine.clock = Clock::Output;
        }
        if let Some(engine) = engine.as_mut().filter(|_| layout.has_voices) {
            engine.make_room_for_voices();
        }
        let mut processor = Self {
            engine,
            settings,
            positions: values::positions_of(&settings),
            changes: None,
            due: None,
            transport: None,
            // Ardour gives four beats for each bar that has passed, in any signature.
            timeline: Timeline::new(!instance.is_in_ardour()),
            keyboard,
            pedals: Pedals::new(),
            played: 0,
            moves: None,
            tap: Tap::new(instance.feed.clone()),
            instance,
        };
        processor.reset();
        processor
    }

    /// Forgets all audio and all keys.
    pub fn reset(&mut self) {
        (self.timeline.last, self.transport) = Default::default();
        self.keyboard.let_go();
        self.refresh();
        self.hand_over();
        if let Some(engine) = &mut self.engine {
            engine.reset();
        }
        self.instance.set_tail(None);
    }

    /// Runs `script` for one block, or for none if there are no channels. A panic costs that
    /// block's sound and the engine's history, and goes no further.
    pub fn block(&mut self, buffers: &mut Buffers, script: impl FnOnce(&mut Self, &mut Buffers)) {
        let played = contained(|| {
            assert_no_alloc(|| {
                self.played = 0;
                // These first, since the engine's many requests keep later ones waiting.
                self.instance.fetch();
                self.tap.fetch();
                fetch(&self.timeline);
                fetch(&self.changes);
                fetch(&self.played);
                if let Some(engine) = &mut self.engine {
                    engine.begin_block();
                }
                self.refresh();
                script(self, buffers);
                self.finish();
            });
        });
        if played.is_none() {
            buffers.silence();
            contained(|| self.reset());
        }
    }

    /// Takes what the editor or a loaded state has changed.
    fn refresh(&mut self) {
        let changes = Some(self.instance.values.changes());
        if changes != self.changes
            && let Some(positions) = self.instance.values.all_heard()
        {
            self.changes = changes;
            for (&control, position) in Control::ALL.iter().zip(positions) {
                self.place(control, position, Due::Now);
            }
        }
    }

    fn place(&mut self, control: Control, position: f32, due: Due) {
        if std::mem::replace(&mut self.positions[control as usize], position) != position {
            self.settings.set(control, control.plain(position));
            if self.due != Some(Due::Now) {
                self.due = Some(due);
            }
        }
    }

    fn hand_over(&mut self) {
        self.settings.play(if self.settings.listens_to_midi() {
            self.keyboard.keys()
        } else {
            Keys::default()
        });
        self.due = None;
        if let Some(engine) = &mut self.engine {
            engine.set(&self.settings);
        }
    }

    fn finish(&mut self) {
        if self.due == Some(Due::Now) {
            self.hand_over();
        }
        if let Some(engine) = &mut self.engine {
            engine.end_block(self.played);
            let is_idle = engine.is_empty() && !self.timeline.last.playing;
            self.instance
                .set_tail((!is_idle).then(|| engine.tail_so_far()));
        }
    }

    /// The latency of the sound that comes out now, in frames.
    pub(super) fn latency(&self) -> u32 {
        self.engine.as_ref().map_or(0, Engine::latency) as u32
    }

    /// The place in the set list of the song that was last picked.
    pub(super) fn song(&self) -> Option<usize> {
        self.instance.board.song()
    }

    /// Where a control stands, without modulation.
    pub(super) fn travel(&self, control: Control) -> f32 {
        self.instance.values.travel(control)
    }

    /// Moves a control from the next frame on.
    pub(super) fn jump(&mut self, control: Control, travel: f32) {
        self.instance.set(control, travel);
        self.place(control, self.instance.values.heard(control), Due::Now);
    }

    /// The same, and if that changes it, [`take_moves`](Self::take_moves) says so.
    pub(super) fn jump_and_tell(&mut self, control: Control, travel: f32) {
        if control.plain_at(travel) != control.plain(self.instance.values.position(control)) {
            self.jump(control, travel);
            self.moves.get_or_insert([None; _])[control as usize] = Some((self.played, travel));
        }
    }

    /// Moves a control that is on a ramp. It is heard from the next tick on.
    pub(super) fn slide(&mut self, control: Control, travel: f32) {
        self.instance.set(control, travel);
        self.place(control, self.instance.values.heard(control), Due::AtTick);
    }

    pub(super) fn modulate(&mut self, control: Control, offset: f32) {
        self.instance.values.modulate(control, offset);
        self.place(control, self.instance.values.heard(control), Due::Now);
    }

    /// The frames to the next frame, after this one, at which a ramp is sampled.
    pub(super) fn frames_to_slide(&self) -> usize {
        self.engine
            .as_ref()
            .map_or(usize::MAX, Engine::left_in_tick)
    }

    pub fn take(&mut self, message: Message) {
        let moves = self.pedals.take(&self.instance, message);
        for (&control, &travel) in Control::ALL.iter().zip(moves.iter().flatten()) {
            if let Some(travel) = travel {
                self.jump_and_tell(control, travel);
            }
        }
        // What was down before it was mapped still has to come up.
        if moves.is_none() || matches!(message, Message::Release(_) | Message::Controller(_, 0)) {
            self.keyboard.take(message);
        }
        if moves.is_some() {
            self.instance.feed.repaint();
        }
        if self.settings.listens_to_midi() {
            self.due = Some(Due::Now);
        }
    }

    /// Tells of each such move since the last call: its frame, and its travel.
    pub(super) fn take_moves(&mut self, mut tell: impl FnMut(Control, usize, f32)) {
        for (&control, moved) in Control::ALL.iter().zip(self.moves.iter().flatten()) {
            if let Some((frame, travel)) = *moved {
                tell(control, frame, travel);
            }
        }
        self.moves = None;
    }

    /// Takes the host's transport for the next frame.
    pub fn follow(&mut self, report: Transport) {
        // A host that stops in mid-note may never send the note's end, nor lift the pedal.
        if self.timeline.last.playing && !report.playing {
            self.keyboard.let_go();
            self.due = Some(Due::Now);
        }
        self.transport = Some(self.timeline.read(report));
    }

    /// Plays a block, and has `take` apply each event before the frame that comes with it.
    pub fn play_events<T>(
        &mut self,
        buffers: &mut Buffers,
        frames: usize,
        events: impl Iterator<Item = (usize, T)>,
        take: impl Fn(&mut Self, T),
    ) {
        let mut done = 0;
        for (frame, event) in events {
            let due = frame.clamp(done, frames);
            self.play(buffers, done..due);
            done = due;
            take(self, event);
        }
        self.play(buffers, done..frames);
    }

    pub(super) fn play(&mut self, buffers: &mut Buffers, mut frames: Range<usize>) {
        if frames.is_empty() {
            return;
        }
        self.played = frames.end;
        if let (Some(Due::AtTick), Some(engine)) = (self.due, &self.engine)
            && !engine.is_at_tick()
        {
            let tick = frames.start + engine.left_in_tick();
            self.run(buffers, frames.start..tick.min(frames.end));
            if tick >= frames.end {
                return;
            }
            frames.start = tick;
        }
        if self.due.is_some() {
            self.hand_over();
        }
        self.run(buffers, frames);
    }

    fn run(&mut self, buffers: &mut Buffers, frames: Range<usize>) {
        let Some(engine) = &mut self.engine else {
            return;
        };
        if let Some(transport) = self.transport.take() {
            engine.follow(&transport);
        }
        let send: &dyn Fn(Event) = &|event| self.tap.send(event);
        let monitor = self.tap.is_watched().then_some(send);
        if buffers.count > 0 {
            engine.run(
                &mut &mut buffers.main[..buffers.count],
                &mut buffers.ports,
                frames,
                monitor,
            );
        }
    }
}

impl Drop for Processor {
    fn drop(&mut self) {
        *lock(&self.instance.keyboard) = self.keyboard;
        self.instance.set_tail(None);
    }
}

#[cfg(test)]
mod tests {
    use nice_assert_no_alloc::permit_alloc;

    use super::*;

    #[test]
    fn a_panic_silences_its_block_and_the_next_one_plays() {
        let instance = Instance::new(&Settings::default());
        let mut processor = Processor::new(
            instance.clone(),
            crate::plugin::layout::MONO_TO_STEREO,
            LookAhead::Off,
        );
        let (mut block, mut right) = ([0.5; 2048], [0.5; 2048]);
        processor.block(
            &mut Buffers::stereo([&mut block, &mut right], &[]),
            |processor, buffers| {
                processor.play(buffers, 0..1500);
                permit_alloc(|| panic!("a fault"));
            },
        );
        assert_eq!(block, [0.0; 2048]);

        block.fill(0.25);
        processor.block(
            &mut Buffers::stereo([&mut block, &mut right], &[]),
            |processor, buffers| {
                processor.play(buffers, 0..2048);
            },
        );
        let (before, after) = block.split_at(instance.latency() as usize);
        assert!(before.iter().all(|&x| x == 0.0) && after.iter().all(|&x| x == 0.25));
    }
}
