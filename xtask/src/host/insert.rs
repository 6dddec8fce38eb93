//! What a test can do to a plugin of either format, and what the plugin has told its host.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, ThreadId};

use anyhow::Result;

use super::{Change, Song};

/// A width and a height, in pixels.
pub type Size = [u32; 2];

/// A track's channels. A plain number stands for as many out as in. Any other port is stereo, and its
/// channels follow the main ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub inputs: usize,
    pub outputs: usize,
    pub has_side_chain: bool,
    /// With any of these the track has all four voices' outputs, and in a VST3 only these are active.
    pub voices: [bool; 4],
}

impl Layout {
    pub const MONO_TO_STEREO: Self = Self {
        inputs: 1,
        outputs: 2,
        has_side_chain: false,
        voices: [false; 4],
    };

    pub fn with_side_chain(mut self) -> Self {
        self.has_side_chain = true;
        self
    }

    pub fn with_voices(self, voices: [bool; 4]) -> Self {
        Self { voices, ..self }
    }

    /// The channels of each port.
    pub fn ports(self, is_input: bool) -> Vec<usize> {
        let (main, others) = match is_input {
            true => (self.inputs, usize::from(self.has_side_chain)),
            false => (self.outputs, 4 * usize::from(self.voices.contains(&true))),
        };
        [vec![main], vec![2; others]].concat()
    }

    pub fn channels(self, is_input: bool) -> usize {
        self.ports(is_input).iter().sum()
    }
}

impl From<usize> for Layout {
    fn from(channels: usize) -> Self {
        Self {
            inputs: channels,
            outputs: channels,
            ..Self::MONO_TO_STEREO
        }
    }
}

/// What these hosts call themselves, unless a test has them pass for another.
pub(super) const NAME: &str = "ESOLA xtask";
/// The block of [`Insert::play_while`].
pub(super) const LIVE_BLOCK: usize = 256;

/// One running instance.
pub trait Insert {
    fn format(&self) -> &'static str;
    fn desk(&mut self) -> &mut dyn Desk;
    /// Types a value into a control, between blocks.
    fn type_in(&mut self, control: &str, text: &str) -> Result<()>;
    fn set_song(&mut self, song: Option<Song>);
    /// Plays on, and gives the output with the latency still in it.
    fn process(
        &mut self,
        input: &[Vec<f32>],
        block: usize,
        automation: &[Change],
    ) -> Result<Vec<Vec<f32>>>;
    /// Plays `input` in a loop on an audio thread, for as long as `work` runs on this one.
    fn play_while(
        &mut self,
        input: &[Vec<f32>],
        automation: &[Change],
        work: &mut dyn FnMut(&mut dyn Desk) -> Result<()>,
    ) -> Result<()>;
    /// In frames, or `None` if it has no end.
    fn reported_tail(&mut self) -> Result<Option<usize>>;
}

/// What a host does on its main thread.
pub trait Desk {
    fn told(&self) -> Arc<Told>;
    /// What a control shows.
    fn text(&mut self, control: &str) -> Result<String>;
    fn save(&mut self) -> Result<Vec<u8>>;
    fn restore(&mut self, state: &[u8]) -> Result<()>;
    /// Makes the editor, and gives the size that it asks for before it has a window.
    fn create_editor(&mut self, scale: Option<f64>) -> Result<Size>;
    /// Shows the editor in a window: an X11 ID, or an `HWND` on Windows.
    fn attach_editor(&mut self, parent: usize) -> Result<()>;
    fn set_scale(&mut self, scale: f64) -> Result<()>;
    /// Offers a size, and gives the one that was agreed on.
    fn resize_editor(&mut self, size: Size) -> Result<Size>;
    fn close_editor(&mut self) -> Result<()>;
    /// One turn of the host's loop: passes on what blocks have reported, and runs the timers and
    /// the callbacks that were asked for.
    fn idle(&mut self);
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Begin,
    Set(f64),
    End,
}

#[derive(Clone, Debug, Default)]
pub struct Record {
    /// With each parameter's ID.
    pub edits: Vec<(u32, Edit)>,
    pub asked_size: Option<Size>,
    /// What a VST3's blocks have reported, until the main thread hands it to the controller.
    pub reported: Vec<(u32, f64)>,
    /// How often the host was told to read every value again.
    pub rescans: usize,
    /// What it was told of each preset that it had loaded: nothing, or the error.
    pub preset_loads: Vec<Option<String>>,
    pub latency_changes: usize,
    pub tail_changes: usize,
    pub flush_requests: usize,
    /// The calls that came on a thread, or at a time, that the specification forbids.
    pub offences: Vec<&'static str>,
}

/// Outlives its plugin, so that a test can see what a removal did.
pub struct Told {
    main: ThreadId,
    record: Mutex<Record>,
    /// What the host does on its main thread before it answers the editor.
    pub meanwhile: OnceLock<fn()>,
}

impl Default for Told {
    fn default() -> Self {
        Self {
            main: thread::current().id(),
            record: Mutex::default(),
            meanwhile: OnceLock::new(),
        }
    }
}

impl Told {
    pub fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn dawdle(&self) {
        if let Some(work) = self.meanwhile.get() {
            work();
        }
    }

    /// The record, for a `call` that has to come on the main thread.
    pub(super) fn on_main(&self, call: &'static str) -> MutexGuard<'_, Record> {
        self.dawdle();
        let mut record = self.record();
        if thread::current().id() != self.main {
            record.offences.push(call);
        }
        record
    }
}

/// Repeats `pass` on another thread until `work` is done. Before each block, `pass` calls what it is
/// given, which waits for about a block and says whether to go on.
pub(super) fn beside(
    mut pass: impl FnMut(&dyn Fn() -> bool) -> Result<()> + Send,
    work: impl FnOnce() -> Result<()>,
) -> Result<()> {
    let (running, stopped) = std::sync::mpsc::channel::<()>();
    thread::scope(|scope| {
        let audio = scope.spawn(move || {
            let goes_on = || {
                let pause = std::time::Duration::from_millis(4);
                stopped.recv_timeout(pause) == Err(std::sync::mpsc::RecvTimeoutError::Timeout)
            };
            while goes_on() {
                pass(&goes_on)?;
            }
            Ok(())
        });
        // Moved here, so that a failed assertion stops the audio too.
        let running = running;
        let done = work();
        drop(running);
        done.and(
            audio
                .join()
                .unwrap_or_else(|_| anyhow::bail!("the audio thread panicked")),
        )
    })
}
