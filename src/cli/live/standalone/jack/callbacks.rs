//! What the JACK server calls. Nothing here is sized by the period, so any may come at any time.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use jack::{
    AudioIn, AudioOut, Client, ClientStatus, Control, Frames, MidiIn, NotificationHandler, Port,
    ProcessHandler, ProcessScope,
};
use nice_assert_no_alloc::assert_no_alloc;

use super::super::faults::{Faults, Glitch};
use super::super::player::{Player, channel_message};
use super::handover::Seat;
use super::transport::Song;

pub(super) struct Process {
    pub input: Port<AudioIn>,
    pub side_chain: Port<AudioIn>,
    pub outputs: [Port<AudioOut>; 2],
    pub midi_input: Port<MidiIn>,
    pub song: Song,
    pub seat: Seat<Player>,
}

impl ProcessHandler for Process {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        assert_no_alloc(|| {
            let [left, right] = self.outputs.each_mut().map(|port| port.as_mut_slice(scope));
            let Some((player, rate)) = self.seat.current() else {
                left.fill(0.0);
                right.fill(0.0);
                return;
            };
            left.copy_from_slice(self.input.as_slice(scope));
            let events = self.midi_input.iter(scope);
            let midi =
                events.filter_map(|raw| Some((raw.time as usize, channel_message(raw.bytes)?)));
            player.play(
                [left, right],
                self.side_chain.as_slice(scope),
                self.song.read(scope, *rate),
                midi,
            );
        });
        Control::Continue
    }
}

pub(super) struct Notices {
    pub faults: Arc<Faults>,
    pub rate: Arc<AtomicU32>,
}

impl NotificationHandler for Notices {
    // SAFETY: it only sets a flag, as a signal handler may.
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.faults.server_stopped();
    }

    fn sample_rate(&mut self, _: &Client, rate: Frames) -> Control {
        self.rate.store(rate, SeqCst);
        Control::Continue
    }

    fn xrun(&mut self, _: &Client) -> Control {
        self.faults.glitch(Glitch::JackXrun);
        Control::Continue
    }
}
