//! What a plugin asks of the host, and tells it.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_host::prelude::*;

pub(super) struct Host;

impl HostHandlers for Host {
    type Shared<'a> = Requests;
    type MainThread<'a> = MainThread<'a>;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Requests) {
        builder.register::<HostLatency>();
    }
}

#[derive(Default)]
pub(super) struct Requests {
    pub restart: AtomicBool,
    pub latency_changed: AtomicBool,
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        self.restart.store(true, SeqCst);
    }

    // A track never sleeps, and calls back after each play.
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

pub(super) struct MainThread<'a>(pub &'a Requests);

impl<'a> MainThreadHandler<'a> for MainThread<'a> {}

impl HostLatencyImpl for MainThread<'_> {
    fn changed(&self) {
        self.0.latency_changed.store(true, SeqCst);
    }
}
