//! What the host's threads and the editor share of one plugin.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use super::edits::{Edit, Edits};
use super::state;
use super::values::{self, Values};
use crate::editor::{Editor, Feed, Host, Memory};
use crate::engine::controls::Control;
use crate::engine::dsp::{Format, fetch};
use crate::engine::time::tail;
use crate::gig::{Board, Gig};
use crate::keyboard::Keyboard;
use crate::presets::{Library, Preset};
use crate::{LookAhead, Settings};

/// What the tail and the latency are given for until a host names its rate.
const ASSUMED_RATE_HZ: u32 = 48_000;
/// No tail is so short, since each includes the latency.
const NO_TAIL_YET: u32 = 0;

pub(crate) struct Instance {
    pub(super) values: Values,
    pub(super) edits: Edits,
    pub(super) feed: Arc<Feed>,
    pub board: Arc<Board>,
    memory: Arc<Memory>,
    rate: AtomicU32,
    is_in_ardour: AtomicBool,
    /// Of the output, as it was last activated.
    pub(super) is_mono: AtomicBool,
    /// Whether the editor has changed what is saved, other than the controls.
    pub(super) is_dirty: AtomicBool,
    /// Whether an Audio Unit's host has asked for a reset, which the next block makes.
    pub(super) wants_reset: AtomicBool,
    /// The tail of what has been played, in frames.
    tail: AtomicU32,
    /// As the last activation left it, since a keyboard sends its ranges and zones only once. The
    /// audio thread has a copy, and never takes this lock.
    pub(super) keyboard: Mutex<Keyboard>,
}

/// Whether a host, or a program of one, has this `name`. Mixbus is built on Ardour.
pub(super) fn is_ardour(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name.contains("ardour") || name.contains("mixbus")
}

impl Instance {
    pub fn new(settings: &Settings) -> Arc<Self> {
        Arc::new(Self {
            values: Values::new(settings),
            edits: Edits::new(),
            feed: Arc::default(),
            board: Arc::default(),
            memory: Arc::default(),
            rate: AtomicU32::new(ASSUMED_RATE_HZ),
            is_in_ardour: AtomicBool::new(false),
            is_mono: AtomicBool::new(false),
            is_dirty: AtomicBool::new(false),
            wants_reset: AtomicBool::new(false),
            tail: AtomicU32::new(NO_TAIL_YET),
            keyboard: Mutex::default(),
        })
    }

    /// The editor calls `wake`, on a thread of its own, when it has something for the host.
    pub fn editor(self: &Arc<Self>, wake: impl Fn() + Send + Sync + 'static) -> Editor {
        let link = Link {
            instance: self.clone(),
            has_edits: AtomicBool::new(false),
            wake,
        };
        Editor::new(
            Arc::new(link),
            self.feed.clone(),
            self.memory.clone(),
            self.board.clone(),
            (Library::user(), Gig::folder()),
        )
    }

    /// Starts to load what each block looks at.
    pub(super) fn fetch(&self) {
        self.values.fetch();
        fetch(&self.edits.has_news);
        fetch(&self.rate);
        fetch(&self.tail);
    }

    /// Takes the host's name, before any activation.
    pub(super) fn meet(&self, host: &str) {
        self.is_in_ardour.store(is_ardour(host), SeqCst);
    }

    /// Nothing but its name tells it from the hosts that it differs from.
    pub(super) fn is_in_ardour(&self) -> bool {
        self.is_in_ardour.load(SeqCst)
    }

    /// Moves a control for the host.
    pub(super) fn set(&self, control: Control, travel: f32) {
        self.values.set_travel(control, travel);
        self.feed.repaint();
    }

    pub(super) fn save(&self) -> io::Result<Vec<u8>> {
        state::save(&self.values, &self.memory, &self.board)
    }

    pub(super) fn load(&self, json: &[u8]) -> io::Result<()> {
        state::load(json, &self.values, &self.memory, &self.board)?;
        self.feed.repaint();
        Ok(())
    }

    pub(super) fn load_preset(&self, preset: &Preset) {
        state::load_preset(preset, &self.values, &self.memory, &self.board);
        self.feed.repaint();
    }

    pub fn set_rate(&self, hz: f64) {
        self.rate.store(hz.round() as u32, SeqCst);
    }

    pub(super) fn rate(&self) -> u32 {
        self.rate.load(SeqCst)
    }

    /// `None` at a rate that the engine does not take, where the track plays untouched.
    fn format(&self) -> Option<Format> {
        Format::new(self.rate(), 1).ok()
    }

    /// In frames, as the controls stand.
    pub(super) fn latency(&self) -> u32 {
        let frames = |format| self.values.settings().latency_frames(format);
        self.format().map_or(0, frames) as u32
    }

    /// The Look-ahead that an activation makes room for. Another changes the latency, which a host
    /// answers with a new activation.
    pub(super) fn room(&self) -> LookAhead {
        let latest = values::settings_at(&self.values.all_latest());
        let [heard, named] = [self.values.settings(), latest].map(|it| it.look_ahead);
        if named.seconds() > heard.seconds() {
            named
        } else {
            heard
        }
    }

    /// `None` while there is nothing to go by, as before a bounce has begun.
    pub(super) fn set_tail(&self, frames: Option<usize>) {
        let frames = frames.map_or(NO_TAIL_YET, |frames| frames as u32);
        // A store has to wait for all those before it.
        if self.tail.load(SeqCst) != frames {
            self.tail.store(frames, SeqCst);
        }
    }

    /// In frames, or `None` if it has no end. A host that asks before it plays may never ask again,
    /// so it is told the most that the settings can give.
    pub(super) fn tail(&self) -> Option<u32> {
        let Some(format) = self.format() else {
            return Some(0);
        };
        let is_on = |control| self.values.heard(control) != 0.0;
        if is_on(Control::Freeze) && !is_on(Control::Bypass) {
            return None;
        }
        Some(match self.tail.load(SeqCst) {
            NO_TAIL_YET => tail::longest(format, &self.values.settings()) as u32,
            frames => frames,
        })
    }
}

/// The editor's way to the controls. An edit is heard at once, whether or not the host is playing
/// or hands it back.
struct Link<W> {
    instance: Arc<Instance>,
    has_edits: AtomicBool,
    wake: W,
}

impl<W> Link<W> {
    fn add(&self, control: Control, edit: Edit) {
        self.instance.edits.add(control, edit);
        self.has_edits.store(true, SeqCst);
    }
}

impl<W: Fn() + Send + Sync> Host for Link<W> {
    fn value(&self, control: Control) -> f32 {
        control.plain(self.instance.values.position(control))
    }

    fn is_mono(&self) -> bool {
        self.instance.is_mono.load(SeqCst)
    }

    fn begin(&self, control: Control) {
        self.add(control, Edit::Begin);
    }

    fn set(&self, control: Control, plain: f32) {
        let travel = control.travel_of_plain(plain);
        self.instance.set(control, travel);
        self.add(control, Edit::Set(travel));
    }

    fn end(&self, control: Control) {
        self.add(control, Edit::End);
    }

    fn mark_dirty(&self) {
        self.instance.is_dirty.store(true, SeqCst);
        self.has_edits.store(true, SeqCst);
    }

    fn deliver(&self) {
        if self.has_edits.swap(false, SeqCst) {
            self.wake();
        }
    }

    fn wake(&self) {
        (self.wake)();
    }
}
