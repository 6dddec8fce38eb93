//! The audio buses, as the host has arranged them and switched them on.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use vst3::Steinberg::Vst::{AudioBusBuffers, ProcessData};

use crate::engine::controls::PARTS;
use crate::plugin::buffers::{self, Bus, Buses};
use crate::plugin::layout::{Layout, PLAIN};

/// The side-chain's, or a voice's.
struct Auxiliary {
    /// Two at the most.
    channels: AtomicUsize,
    /// Some hosts change it between two blocks.
    is_active: AtomicBool,
}

pub(super) struct Arrangement {
    /// An index into [`PLAIN`].
    main: AtomicUsize,
    side_chain: Auxiliary,
    has_voices: AtomicBool,
    voices: [Auxiliary; PARTS],
}

impl Arrangement {
    pub fn new() -> Self {
        let auxiliary = || Auxiliary {
            channels: AtomicUsize::new(2),
            is_active: AtomicBool::new(false),
        };
        Self {
            main: AtomicUsize::new(0),
            side_chain: auxiliary(),
            has_voices: AtomicBool::new(true),
            voices: [(); _].map(|()| auxiliary()),
        }
    }

    /// Has the voices' buses exist, or not, before the host first asks.
    pub fn offer_voices(&self, has_voices: bool) {
        self.has_voices.store(has_voices, SeqCst);
    }

    /// It has every bus, whether or not that is active.
    pub fn layout(&self) -> Layout {
        let main = PLAIN[self.main.load(SeqCst)];
        main.with_more(main.name, self.has_voices.load(SeqCst))
    }

    fn auxiliary(&self, is_input: bool, index: usize) -> Option<&Auxiliary> {
        match is_input {
            _ if index >= self.layout().ports(is_input) => None,
            true => (index == 1).then_some(&self.side_chain),
            false => self.voices.get(index.checked_sub(1)?),
        }
    }

    /// The name and the channels of a bus.
    pub fn bus(&self, is_input: bool, index: usize) -> Option<(&'static str, usize)> {
        let (name, channels) = self.layout().port(is_input, index)?;
        let auxiliary = self.auxiliary(is_input, index);
        Some((
            name,
            auxiliary.map_or(channels, |it| it.channels.load(SeqCst)),
        ))
    }

    pub fn activate(&self, is_input: bool, index: usize, is_active: bool) {
        if let Some(bus) = self.auxiliary(is_input, index) {
            bus.is_active.store(is_active, SeqCst);
        }
    }

    /// Takes the channels of the first few buses in and out, if it can. The main ones stay as they are
    /// while the plugin `is_active`, since the engine was made for them.
    pub fn arrange(&self, inputs: &[usize], outputs: &[usize], is_active: bool) -> bool {
        let wanted = (inputs.first(), outputs.first());
        let main = (PLAIN.iter()).position(|it| (Some(&it.inputs), Some(&it.outputs)) == wanted);
        let main = main.filter(|&it| !is_active || it == self.main.load(SeqCst));
        let others = || {
            let ways = [(true, inputs), (false, outputs)].into_iter();
            ways.flat_map(|(is_input, buses)| {
                (1..buses.len()).map(move |index| (self.auxiliary(is_input, index), buses[index]))
            })
        };
        let fits = others().all(|(bus, channels)| bus.is_some() && channels <= 2);
        let Some(main) = main.filter(|_| fits) else {
            return false;
        };
        self.main.store(main, SeqCst);
        for (bus, channels) in others() {
            bus.inspect(|bus| bus.channels.store(channels, SeqCst));
        }
        true
    }

    /// The buses of a block. It also marks which of the outputs will be silent.
    ///
    /// # Safety
    /// The block is in single precision, and its buses stay valid for `'a`.
    pub unsafe fn of_block<'a>(&self, data: &ProcessData) -> Buses<'a> {
        let is_active = |bus: &Auxiliary| bus.is_active.load(SeqCst);
        let unused = self.voices.each_ref().map(|bus| !is_active(bus));
        let at = |buses: *mut AudioBusBuffers, count: i32, index: usize| {
            ((index as i32) < count && !buses.is_null()).then(|| buses.wrapping_add(index))
        };
        // SAFETY: the caller's promise.
        let channels = |bus: Option<*mut AudioBusBuffers>| -> Bus {
            bus.map_or(&[], |bus| unsafe {
                buffers::bus(
                    (*bus).__field0.channelBuffers32,
                    (*bus).numChannels.max(0) as usize,
                )
            })
        };
        let output = |index: usize| {
            let bus = at(data.outputs, data.numOutputs, index);
            let pointers = channels(bus);
            if let Some(bus) = bus {
                let is_silent = index > 0 && unused[index - 1];
                // SAFETY: the caller's promise.
                unsafe { (*bus).silenceFlags = u64::from(is_silent) * ((1 << pointers.len()) - 1) };
            }
            pointers
        };
        let input = |index| at(data.inputs, data.numInputs, index);
        Buses {
            input: channels(input(0)),
            side_chain: channels(input(1).filter(|_| is_active(&self.side_chain))),
            outputs: std::array::from_fn(output),
            unused,
        }
    }
}
