//! Which loudspeaker each channel is for. Channels are always handed on in WAV's order, which is
//! that of the bits of its mask.

use super::Fields;

// The bits of the mask: front, low-frequency, back, front off-centre, and side.
const L: u32 = 0x1;
const R: u32 = 0x2;
const C: u32 = 0x4;
const LFE: u32 = 0x8;
const BL: u32 = 0x10;
const BR: u32 = 0x20;
const LC: u32 = 0x40;
const RC: u32 = 0x80;
const BC: u32 = 0x100;
const SL: u32 = 0x200;
const SR: u32 = 0x400;

/// What a file states of its channels.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Speakers {
    /// 0 for none.
    pub mask: u32,
    /// For each channel in WAV's order, its place in the file. Empty if the orders agree.
    order: Vec<usize>,
}

impl Speakers {
    /// For a file whose channels are in WAV's order.
    pub fn of_mask(mask: u32) -> Self {
        Self {
            mask,
            order: Vec::new(),
        }
    }

    /// From each channel's bit. Mono and stereo need no mask, and with a channel that WAV has no
    /// place for there can be none.
    fn of_bits(bits: &[u32]) -> Self {
        let mask = bits.iter().fold(0, |mask, bit| mask | bit);
        if mask.count_ones() as usize != bits.len() {
            return Self::default();
        }
        let mut order: Vec<usize> = (0..bits.len()).collect();
        order.sort_by_key(|&channel| bits[channel]);
        if order.is_sorted() {
            order.clear();
        }
        let mask = unless_plain(mask);
        Self { mask, order }
    }

    /// The order of Vorbis, which Opus shares.
    pub fn vorbis(channels: usize) -> Self {
        Self::of_bits(match channels {
            3 => &[L, C, R],
            4 => &[L, R, BL, BR],
            5 => &[L, C, R, BL, BR],
            6 => &[L, C, R, BL, BR, LFE],
            7 => &[L, C, R, SL, SR, BC, LFE],
            8 => &[L, C, R, SL, SR, BL, BR, LFE],
            _ => &[],
        })
    }

    /// The order in which Symphonia 0.6 gives ALAC's 6.1 and 7.1, which is not the one it states.
    pub fn wide_alac(channels: usize) -> Self {
        Self::of_bits(match channels {
            7 => &[L, R, C, LFE, BC, SL, SR],
            8 => &[L, R, C, LFE, LC, RC, BL, BR],
            _ => &[],
        })
    }

    /// From Core Audio's channel layout, which CAF and AIFF hold.
    pub fn core_audio(body: &[u8], channels: usize) -> Option<Self> {
        const BY_LABELS: u32 = 0;
        const BY_MASK: u32 = 1;
        let mut fields = Fields::new(body, true);
        let (tag, mask, count) = (fields.u32()? >> 16, fields.u32()?, fields.u32()?);
        let bits = match tag {
            BY_LABELS => labelled(fields, count)?,
            BY_MASK => (0..32)
                .map(|n| mask & 1 << n)
                .filter(|&it| it != 0)
                .collect(),
            tag => core_audio_order(tag).to_vec(),
        };
        (bits.len() == channels).then(|| Self::of_bits(&bits))
    }

    /// Puts each frame's channels in WAV's order.
    pub fn arrange<T: Copy>(&self, samples: &mut [T]) {
        if self.order.is_empty() {
            return;
        }
        let mut copy = Vec::new();
        for frame in samples.chunks_exact_mut(self.order.len()) {
            copy.clear();
            copy.extend(self.order.iter().map(|&channel| frame[channel]));
            frame.copy_from_slice(&copy);
        }
    }
}

/// The mask of a FLAC file that states none.
pub(crate) fn flac_default(channels: usize) -> u32 {
    match channels {
        3 => L | R | C,
        4 => L | R | BL | BR,
        5 => L | R | C | SL | SR,
        6 => L | R | C | LFE | SL | SR,
        7 => L | R | C | LFE | BC | SL | SR,
        8 => L | R | C | LFE | BL | BR | SL | SR,
        _ => 0,
    }
}

/// No mask for ordinary mono and stereo, so that they get the WAV header that every program reads.
pub(crate) fn unless_plain(mask: u32) -> u32 {
    if mask == C || mask == L | R { 0 } else { mask }
}

/// The bits of Core Audio's channel descriptions, with 0 for a label that has none.
fn labelled(mut fields: Fields, count: u32) -> Option<Vec<u32>> {
    const REAR_LEFT: u32 = 33;
    const REAR_RIGHT: u32 = 34;
    let label = |_| Some(super::number(&fields.bytes(20)?[..4], true) as u32);
    let labels: Vec<u32> = (0..count).map(label).collect::<Option<_>>()?;
    let has_rear = labels.contains(&REAR_LEFT);
    let bit = |label| match label {
        // The surrounds are at the sides when there is a pair behind them.
        5 if has_rear => SL,
        6 if has_rear => SR,
        1..=18 => 1 << (label - 1),
        REAR_LEFT => BL,
        REAR_RIGHT => BR,
        _ => 0,
    };
    Some(labels.into_iter().map(bit).collect())
}

/// By the upper half of a layout tag.
fn core_audio_order(tag: u32) -> &'static [u32] {
    match tag {
        108 | 132 => &[L, R, BL, BR],
        109 | 118 => &[L, R, BL, BR, C],
        110 | 139 => &[L, R, BL, BR, C, BC],
        111 => &[L, R, BL, BR, C, BC, SL, SR],
        113 => &[L, R, C],
        114 => &[C, L, R],
        115 => &[L, R, C, BC],
        116 => &[C, L, R, BC],
        117 => &[L, R, C, BL, BR],
        119 => &[L, C, R, BL, BR],
        120 => &[C, L, R, BL, BR],
        121 => &[L, R, C, LFE, BL, BR],
        122 => &[L, R, BL, BR, C, LFE],
        123 => &[L, C, R, BL, BR, LFE],
        124 => &[C, L, R, BL, BR, LFE],
        125 => &[L, R, C, LFE, SL, SR, BC],
        126 => &[L, R, C, LFE, BL, BR, LC, RC],
        127 => &[C, LC, RC, L, R, BL, BR, LFE],
        128 => &[L, R, C, LFE, SL, SR, BL, BR],
        129 => &[L, R, BL, BR, C, LFE, LC, RC],
        131 => &[L, R, BC],
        133 => &[L, R, LFE],
        134 => &[L, R, LFE, BC],
        135 => &[L, R, LFE, BL, BR],
        136 => &[L, R, C, LFE],
        137 => &[L, R, C, LFE, BC],
        138 => &[L, R, BL, BR, LFE],
        140 => &[L, R, SL, SR, C, BL, BR],
        141 => &[C, L, R, SL, SR, BC],
        142 => &[C, L, R, SL, SR, BC, LFE],
        143 => &[C, L, R, SL, SR, BL, BR],
        144 => &[C, L, R, SL, SR, BL, BR, BC],
        148 => &[L, R, BL, BR, C, LC, RC],
        149 => &[C, LFE],
        150 => &[L, C, R],
        151 => &[L, C, R, BC],
        152 => &[L, C, R, LFE],
        153 => &[L, R, BC, LFE],
        154 => &[L, C, R, BC, LFE],
        183 => &[C, L, R, SL, SR, BL, BR, LFE],
        _ => &[],
    }
}
