//! TEMPORARY pass-through with the final signatures.
pub(crate) mod controls;
mod format;
pub use controls::Settings;
pub use format::FormatError;
/// Live engine.
pub struct Engine;
impl Engine {
    /// Allocates everything.
    pub fn new(sample_rate: u32, channels: usize) -> Result<Self, FormatError> {
        format::Format::new(sample_rate, channels).map(|_| Self)
    }
    /// Takes effect from the next frame, smoothed; jumps before the first frame after new/reset. Cheap when unchanged.
    pub fn set(&mut self, _settings: &Settings) {}
    /// In place, one slice per channel, any length.
    pub fn process(&mut self, _channels: &mut [impl AsMut<[f32]>]) {}
    /// Forgets all audio; real-time safe.
    pub fn reset(&mut self) {}
    /// Frames, for the settings last set.
    pub fn latency(&self) -> usize {
        0
    }
    /// Frames of sound that may follow the end of the input, at most.
    pub fn tail(&self) -> usize {
        0
    }
}
/// Offline.
pub struct Renderer;
impl Renderer {
    /// New.
    pub fn new(
        sample_rate: u32,
        channels: usize,
        _settings: &Settings,
    ) -> Result<Self, FormatError> {
        format::Format::new(sample_rate, channels).map(|_| Self)
    }
    /// Interleaved in; appends interleaved out.
    pub fn push(&mut self, input: &[f32], output: &mut Vec<f32>) {
        output.extend(input)
    }
    /// Appends the rest.
    pub fn finish(self, _output: &mut Vec<f32>) {}
}
/// An epoch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Epoch {
    /// Seconds.
    pub time_s: f64,
    /// Seconds.
    pub period_s: f64,
    /// 0..1.
    pub strength: f32,
}
/// Finder.
pub struct EpochFinder;
impl EpochFinder {
    /// New.
    pub fn new(sample_rate: u32, channels: usize) -> Result<Self, FormatError> {
        format::Format::new(sample_rate, channels).map(|_| Self)
    }
    /// Interleaved in; appends.
    pub fn push(&mut self, _input: &[f32], _epochs: &mut Vec<Epoch>) {}
    /// Appends the rest.
    pub fn finish(self, _epochs: &mut Vec<Epoch>) {}
}
