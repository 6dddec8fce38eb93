//! What the containers of compressed audio share.

pub(crate) mod aac;
pub(crate) mod codec;
pub(crate) mod guard;
pub(crate) mod packets;

/// Cuts away what an encoder put before and after the recording.
pub(crate) struct Trim {
    channels: usize,
    /// The frames still to be dropped.
    pub lead_in: u64,
    /// The frames still to be kept after those.
    left: u64,
}

impl Trim {
    pub fn new(channels: usize, lead_in: u64, frames: Option<u64>) -> Self {
        Self {
            channels,
            lead_in,
            left: frames.unwrap_or(u64::MAX),
        }
    }

    pub fn apply(&mut self, samples: &mut Vec<f64>) {
        let frames = (samples.len() / self.channels) as u64;
        let dropped = frames.min(self.lead_in);
        let kept = (frames - dropped).min(self.left);
        self.lead_in -= dropped;
        self.left -= kept;
        samples.drain(..dropped as usize * self.channels);
        samples.truncate(kept as usize * self.channels);
    }
}

/// Whether `bytes` start with a run of like frames. `frame` gives the size of one, and what must
/// be alike. Any bytes can pass for one frame, so a shorter run counts only where audio `is_expected`.
pub(crate) fn is_run(
    bytes: &[u8],
    is_expected: bool,
    frame: fn(&[u8]) -> Option<(usize, u32)>,
) -> bool {
    const SURE_FRAMES: usize = 4;
    let Some((_, kind)) = frame(bytes) else {
        return false;
    };
    let (mut rest, mut count) = (bytes, 0);
    while let Some((len, _)) = frame(rest).filter(|it| it.1 == kind && count < SURE_FRAMES) {
        if rest.split_off(..len).is_none() {
            break;
        }
        count += 1;
    }
    count == SURE_FRAMES || is_expected && (count > 1 || rest.is_empty())
}

/// Seven bits to a byte, with the top bit set on all but the last.
pub(crate) fn next_number(bytes: impl Iterator<Item = u8>) -> Option<u64> {
    let mut number = 0;
    for byte in bytes.take(4) {
        number = number << 7 | u64::from(byte & 0x7F);
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}
