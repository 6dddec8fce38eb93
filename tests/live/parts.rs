//! The parts of `esola live` that need no device, compiled here as well. The crate's own unit tests
//! would have to be built a second time to reach them, since they are behind a feature.

// For its allocator, which aborts a debug build that allocates inside `assert_no_alloc`.
use esola as _;

#[path = "../../src/cli/live/standalone/bridge/mod.rs"]
pub mod bridge;
#[path = "../../src/cli/live/standalone/native/frames.rs"]
mod frames;
#[path = "../../src/cli/live/standalone/jack/handover.rs"]
pub mod handover;
#[path = "../../src/cli/live/standalone/jack/playhead.rs"]
pub mod playhead;
#[path = "../../src/cli/live/standalone/native/timing.rs"]
mod timing;
