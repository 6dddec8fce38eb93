//! Tells the host of the editor's edits, a loaded state and a new latency, on its main thread.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle, ThreadId};

use vst3::ComPtr;
use vst3::Steinberg::Vst::RestartFlags_::{kLatencyChanged, kParamValuesChanged};
use vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandlerTrait,
};

use crate::plugin::edits::Edit;
use crate::plugin::{Instance, parameters};
use crate::system::contain::lock;

pub(super) struct Handler {
    instance: Arc<Instance>,
    /// The host's handler, and the thread on which it may be called.
    host: Mutex<Option<(ComPtr<IComponentHandler>, ThreadId)>>,
    /// What the host has been told, once it has asked.
    latency: Mutex<Option<u32>>,
    /// A host hands an edit back from within our call, and must not get the next one there.
    is_delivering: AtomicBool,
    /// Whether a state has been loaded, and the host not yet told.
    pub has_new_values: AtomicBool,
    /// See [`Handler::update_after_load`]. They end before the host's handler is let go of.
    messengers: Mutex<Vec<JoinHandle<()>>>,
}

impl Handler {
    pub fn new(instance: Arc<Instance>) -> Self {
        Self {
            instance,
            host: Mutex::new(None),
            latency: Mutex::new(None),
            is_delivering: AtomicBool::new(false),
            has_new_values: AtomicBool::new(false),
            messengers: Mutex::default(),
        }
    }

    pub fn connect(&self, host: Option<ComPtr<IComponentHandler>>) {
        let messengers = std::mem::take(&mut *lock(&self.messengers));
        messengers.into_iter().for_each(|it| drop(it.join()));
        let host = host.map(|host| (host, thread::current().id()));
        // Released after the lock is, since that too is a call into the host.
        let _old = std::mem::replace(&mut *lock(&self.host), host);
    }

    /// Some hosts load a project on another thread than the one on which they show its editors.
    pub fn adopt_this_thread(&self) {
        if let Some((_, thread)) = &mut *lock(&self.host) {
            *thread = thread::current().id();
        }
    }

    pub fn latency(&self) -> u32 {
        *lock(&self.latency).insert(self.instance.latency())
    }

    /// Says so once, if the host has another latency than the controls give.
    fn has_new_latency(&self) -> bool {
        let told = *lock(&self.latency);
        told.is_some_and(|told| told != self.latency())
    }

    /// Ardour up to 7.3 loads a preset under a lock that it takes again for a restart, and so would
    /// hang. It reads the values by itself, and takes a new latency from any thread.
    pub fn update_after_load(&self) {
        if !self.instance.is_in_ardour() {
            return self.update();
        }
        self.has_new_values.store(false, SeqCst);
        let host = lock(&self.host).clone();
        if let Some((host, _)) = host.filter(|_| self.has_new_latency()) {
            // SAFETY: `host` is a counted reference.
            let tell = move || _ = unsafe { host.restartComponent(kLatencyChanged as i32) };
            let mut messengers = lock(&self.messengers);
            messengers.retain(|it| !it.is_finished());
            messengers.extend(thread::Builder::new().spawn(tell));
        }
    }

    /// Passes on whatever is waiting. On any other thread than the main one it does nothing, and
    /// the next call there does it. The host may call back, so no lock is kept.
    pub fn update(&self) {
        let host = match &*lock(&self.host) {
            Some((host, thread)) if *thread == thread::current().id() => host.clone(),
            _ => return,
        };
        if self.is_delivering.swap(true, SeqCst) {
            return;
        }
        self.instance.edits.deliver(|control, edit| {
            let id = parameters::id(control);
            // SAFETY: `host` is a counted reference, and this is its thread.
            unsafe {
                match edit {
                    Edit::Begin => host.beginEdit(id),
                    Edit::Set(travel) => host.performEdit(id, travel.into()),
                    Edit::End => host.endEdit(id),
                };
            }
        });
        if self.instance.is_dirty.swap(false, SeqCst)
            && let Some(host) = host.cast::<IComponentHandler2>()
        {
            // SAFETY: as above.
            unsafe { host.setDirty(1) };
        }
        self.is_delivering.store(false, SeqCst);
        for (flag, is_due) in [
            (kParamValuesChanged, self.has_new_values.swap(false, SeqCst)),
            (kLatencyChanged, self.has_new_latency()),
        ] {
            if is_due {
                // SAFETY: as above.
                unsafe { host.restartComponent(flag as i32) };
            }
        }
    }
}
