//! Replaces the audio thread's player when the rate changes, with no lock, allocation or free there.
//!
//! There is only ever one. It travels to the [`Workshop`] and is dropped before the next is made,
//! because that is how a processor passes on the keyboard's set-up.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use anyhow::Result;
use rtrb::{Consumer, Producer, PushError, RingBuffer};

/// `player` was made for `rate`, and `wanted` is the rate as it changes.
pub fn open<T>(player: T, rate: u32, wanted: Arc<AtomicU32>) -> (Seat<T>, Workshop<T>) {
    let (to_workshop, from_seat) = RingBuffer::new(1);
    let (to_seat, from_workshop) = RingBuffer::new(1);
    let seat = Seat {
        taken: Some((player, rate)),
        wanted: wanted.clone(),
        to_workshop,
        from_workshop,
    };
    let workshop = Workshop {
        wanted,
        from_seat,
        to_seat,
    };
    (seat, workshop)
}

/// The audio thread's end.
pub struct Seat<T> {
    taken: Option<(T, u32)>,
    wanted: Arc<AtomicU32>,
    to_workshop: Producer<(T, u32)>,
    from_workshop: Consumer<(T, u32)>,
}

impl<T> Seat<T> {
    /// The player and its rate, or `None` while one is being made for a new rate.
    pub fn current(&mut self) -> Option<&mut (T, u32)> {
        if self.taken.is_none() {
            self.taken = self.from_workshop.pop().ok();
        }
        let wanted = self.wanted.load(SeqCst);
        if let Some(stale) = self.taken.take_if(|(_, rate)| *rate != wanted)
            && let Err(PushError::Full(stale)) = self.to_workshop.push(stale)
        {
            self.taken = Some(stale);
        }
        self.taken.as_mut()
    }
}

/// The end for a thread that may allocate.
pub struct Workshop<T> {
    wanted: Arc<AtomicU32>,
    from_seat: Consumer<(T, u32)>,
    to_seat: Producer<(T, u32)>,
}

impl<T> Workshop<T> {
    /// Has `make` replace the player, if it has come back.
    pub fn serve(&mut self, make: impl FnOnce(u32) -> Result<T>) -> Result<()> {
        if let Ok(stale) = self.from_seat.pop() {
            drop(stale);
            let rate = self.wanted.load(SeqCst);
            let sent = self.to_seat.push((make(rate)?, rate));
            assert!(sent.is_ok(), "there is only one player");
        }
        Ok(())
    }
}
