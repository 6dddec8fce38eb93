//! The channels in and out.

#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub name: &'static str,
    pub inputs: usize,
    pub outputs: usize,
}

const STEREO: Layout = Layout {
    name: "Stereo",
    inputs: 2,
    outputs: 2,
};
pub(super) const MONO: Layout = Layout {
    name: "Mono",
    inputs: 1,
    outputs: 1,
};
pub(crate) const MONO_TO_STEREO: Layout = Layout {
    name: "Mono to Stereo",
    inputs: 1,
    outputs: 2,
};

/// Projects store a layout by its place, and the first is the default.
pub(super) const LAYOUTS: [Layout; 3] = [STEREO, MONO, MONO_TO_STEREO];

impl Layout {
    pub(super) fn channels(self, is_input: bool) -> usize {
        if is_input { self.inputs } else { self.outputs }
    }
}
