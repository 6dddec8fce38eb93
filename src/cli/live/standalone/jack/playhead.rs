//! Tells a locate from cycles that were missed. Both make JACK's position leap.

/// Frames by which the position may be ahead of the server's clock without a locate. The two move
/// at different points of a cycle, and this is JACK's longest.
const SLACK_FRAMES: i64 = 8192;

/// What one callback saw, all in frames.
#[derive(Clone, Copy)]
pub struct Cycle {
    pub is_rolling: bool,
    pub position: u32,
    /// The server's clock before and after the position was read, since a late callback may be
    /// held up in between.
    pub clock: [u32; 2],
    pub frames: u32,
}

#[derive(Default)]
pub struct Playhead {
    last: Option<Cycle>,
    /// In frames.
    position: i64,
}

impl Playhead {
    /// A position that moves on by the frames played, and leaps only at a locate.
    pub fn follow(&mut self, now: Cycle) -> i64 {
        self.position += match self.last.replace(now) {
            None => now.position.into(),
            Some(last) => {
                // Both counts wrap, after a day at 48 kHz.
                let between = |from: u32, to: u32| i64::from(to.wrapping_sub(from).cast_signed());
                let moved = between(last.position, now.position);
                let elapsed = between(last.clock[0], now.clock[1]).max(0);
                // A short locate forwards still shows, since the transport stops rolling for it.
                let has_rolled = last.is_rolling && now.is_rolling;
                if has_rolled && (0..=elapsed + SLACK_FRAMES).contains(&moved) {
                    last.frames.into()
                } else {
                    moved
                }
            }
        };
        self.position
    }
}
