//! Any kind of buffer with a slice for each channel.

/// Lets a stage take them all without being generic.
pub(crate) trait Channels {
    fn channel(&mut self, index: usize) -> Option<&mut [f32]>;
}

impl<T: AsMut<[f32]>> Channels for &mut [T] {
    fn channel(&mut self, index: usize) -> Option<&mut [f32]> {
        self.get_mut(index).map(T::as_mut)
    }
}
