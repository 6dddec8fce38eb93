//! Carries the engine's events from the audio thread to the editor.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use crossbeam_queue::ArrayQueue;
use egui_baseview::RepaintNotifier;

use super::activity::LONGEST_SPAN_S;
use crate::engine::controls::{Chord, Notes};
use crate::engine::dsp::fetch;
use crate::engine::live::monitor::Event;

/// Half a second of the highest voice, which is many frames of the editor.
const CAPACITY: usize = 4096;
/// -66 dB, below the bottom of the meters.
const SILENCE: f32 = 0.0005;
/// Less than the lag meter shows.
const STEADY_LAG_S: f64 = 0.005;

pub(crate) struct Feed {
    /// It is made for the first window, since most instances in a song never have one.
    queue: OnceLock<ArrayQueue<Event>>,
    /// A count, because a host may open a new window before the old one is gone.
    windows: AtomicUsize,
    pub(super) repaint: RepaintNotifier,
}

impl Default for Feed {
    fn default() -> Self {
        Self {
            queue: OnceLock::new(),
            windows: AtomicUsize::new(0),
            repaint: RepaintNotifier::new(),
        }
    }
}

impl Feed {
    /// Has any window drawn again soon. Safe on the audio thread.
    pub fn repaint(&self) {
        self.repaint.request_repaint();
    }

    pub(super) fn open(&self) {
        self.queue.get_or_init(|| ArrayQueue::new(CAPACITY));
        self.drain().for_each(drop);
        self.windows.fetch_add(1, Relaxed);
    }

    pub(super) fn close(&self) {
        self.windows.fetch_sub(1, Relaxed);
    }

    /// Only what is there now, so that an offline bounce cannot keep the editor here.
    pub(super) fn drain(&self) -> impl Iterator<Item = Event> {
        let queue = self.queue.get();
        (0..queue.map_or(0, ArrayQueue::len)).map_while(move |_| queue?.pop())
    }
}

/// The audio thread's end of a [`Feed`].
pub(crate) struct Tap {
    pub(super) feed: Arc<Feed>,
    /// When there was last something to see, in the engine's time.
    moved_s: Cell<f64>,
    lag_s: Cell<f64>,
    /// The keys that were held, the side-chain's chord, and whether there was a side-chain.
    played: Cell<(Notes, Option<Chord>, bool)>,
    asleep: Cell<bool>,
}

impl Tap {
    pub fn new(feed: Arc<Feed>) -> Self {
        Self {
            feed,
            moved_s: Cell::default(),
            lag_s: Cell::default(),
            played: Cell::default(),
            asleep: Cell::default(),
        }
    }

    /// Starts to load what each block looks at.
    pub fn fetch(&self) {
        fetch(&self.feed.windows);
    }

    pub fn is_watched(&self) -> bool {
        self.feed.windows.load(Relaxed) > 0
    }

    /// Drops the event if the editor is behind, or once silence has filled its display.
    pub fn send(&self, event: Event) {
        if let Event::Status(status) = event {
            let played = (status.chord, status.side_chord, status.has_side_chain);
            if self.played.replace(played) != played
                || (status.input_peak.max(status.output_peak)).max(status.guide_peak) > SILENCE
                || (status.lag_s - self.lag_s.get()).abs() > STEADY_LAG_S
                || status.now_s < self.moved_s.get()
            {
                self.moved_s.set(status.now_s);
                self.lag_s.set(status.lag_s);
            }
            self.asleep
                .set(status.now_s - self.moved_s.get() > LONGEST_SPAN_S);
        }
        if self.asleep.get() {
            return;
        }
        // A push into the very slot that is being popped would spin until the pop is done.
        if let Some(queue) = self.feed.queue.get().filter(|it| it.len() < CAPACITY - 2) {
            queue.push(event).ok();
        }
        self.feed.repaint();
    }
}
