//! Turns Program Change and mapped MIDI messages into moves of the controls, on the audio thread.

use super::Instance;
use crate::engine::controls::Control;
use crate::gig::{MOST_MAPPINGS, Mapping, Song, Source, Target};
use crate::keyboard::Message;

pub(super) struct Pedals {
    /// The last value of each mapping's source, which holds for one edition of the gig.
    values: [u8; MOST_MAPPINGS],
    edition: usize,
}

/// A travel for each control that is to move.
pub(super) type Moves = [Option<f32>; Control::ALL.len()];

impl Pedals {
    pub fn new() -> Self {
        Self {
            values: [0; MOST_MAPPINGS],
            edition: 0,
        }
    }

    /// None if the message is left to the keyboard.
    pub fn take(&mut self, instance: &Instance, message: Message) -> Option<Moves> {
        let (board, mut moves) = (&instance.board, [None; Control::ALL.len()]);
        let song = if let Message::Program(number) = message {
            Some(usize::from(number))
        } else {
            let (source, value) = Source::of(message)?;
            if board.teach(source, value) {
                return Some(moves);
            }
            let (place, mapping) = board.mapping(source)?;
            if std::mem::replace(&mut self.edition, board.edition()) != self.edition {
                self.values.fill(0);
            }
            let before = std::mem::replace(&mut self.values[place], value);
            match mapping.target {
                Target::Control(control) => {
                    let travel = instance.values.travel(control);
                    moves[control as usize] = Some(mapping.travel(control, travel, value, before));
                    None
                }
                step if Mapping::is_press(value, before) => board.step(step == Target::NextSong),
                _ => None,
            }
        };
        if let Some(travels) = song.and_then(|song| board.pick(song)) {
            Song::controls().for_each(|it| moves[it as usize] = Some(travels[it as usize]));
        }
        Some(moves)
    }
}
