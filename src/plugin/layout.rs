//! The channels in and out.

use crate::engine::controls::PARTS;

/// What the ports beside the main ones are called.
const SIDE_CHAIN: &str = "Side-chain";
const VOICES: [&str; PARTS] = ["Voice 1", "Voice 2", "Voice 3", "Voice 4"];

#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub name: &'static str,
    /// The channels of the main ports.
    pub inputs: usize,
    pub outputs: usize,
    pub has_side_chain: bool,
    /// Whether Voice 1 to 4 have outputs.
    pub has_voices: bool,
}

const STEREO: Layout = Layout::plain("Stereo", 2, 2);
const MONO: Layout = Layout::plain("Mono", 1, 1);
pub(crate) const MONO_TO_STEREO: Layout = Layout::plain("Mono to Stereo", 1, 2);

/// Those with only the main ports.
pub(super) const PLAIN: [Layout; 3] = [STEREO, MONO, MONO_TO_STEREO];
/// Projects store a layout by its place, and the first is the default.
pub(super) const LAYOUTS: [Layout; 8] = [
    PLAIN[0],
    PLAIN[1],
    PLAIN[2],
    STEREO.with_more("Stereo with Side-chain", false),
    MONO.with_more("Mono with Side-chain", false),
    MONO_TO_STEREO.with_more("Mono to Stereo with Side-chain", false),
    STEREO.with_more("Stereo with Side-chain and Voice Outputs", true),
    MONO_TO_STEREO.with_more("Mono to Stereo with Side-chain and Voice Outputs", true),
];

impl Layout {
    const fn plain(name: &'static str, inputs: usize, outputs: usize) -> Self {
        Self {
            name,
            inputs,
            outputs,
            has_side_chain: false,
            has_voices: false,
        }
    }

    /// With a side-chain, and perhaps the voices' outputs.
    pub(super) const fn with_more(self, name: &'static str, has_voices: bool) -> Self {
        Self {
            name,
            has_side_chain: true,
            has_voices,
            ..self
        }
    }

    pub(super) fn ports(self, is_input: bool) -> usize {
        match is_input {
            true => 1 + usize::from(self.has_side_chain),
            false => 1 + usize::from(self.has_voices) * PARTS,
        }
    }

    /// The name and the channels of a port. The main one is the first, and the rest are stereo.
    pub(super) fn port(self, is_input: bool, index: usize) -> Option<(&'static str, usize)> {
        (index < self.ports(is_input)).then(|| match (is_input, index) {
            (true, 0) => ("Input", self.inputs),
            (true, _) => (SIDE_CHAIN, 2),
            (false, 0) => ("Output", self.outputs),
            (false, _) => (VOICES[index - 1], 2),
        })
    }
}
