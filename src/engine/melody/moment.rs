//! What each stage of the melody goes by.

use super::swing::Swing;
use crate::engine::input::Input;
use crate::engine::time::Aim;

#[derive(Clone, Copy)]
pub(super) struct Moment<'a> {
    pub input: &'a Input,
    pub aim: Aim,
    /// The vibrato at the playhead.
    pub swing: Option<Swing>,
    /// Since the last.
    pub seconds: f64,
}
