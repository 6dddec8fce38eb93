//! Puts the steps that set a registered parameter back in order. Each controller comes in a queue of
//! its own, so nothing says which of those on one frame came first.

use std::iter::Peekable;

use super::midi::{self, Controller};
use super::points::Points;
use crate::keyboard::{
    BEND_RANGE, CHANNELS, DATA_ENTRY, DATA_ENTRY_FINE, Entry, MANAGERS, Message, NO_PARAMETER,
    RPN_LOW,
};

/// Two octaves. The parameters that tune a channel have values far above this.
const MOST_PLAIN_RANGE_SEMITONES: u8 = 24;

#[derive(Default)]
struct Queue<'a>(Option<Peekable<Points<'a>>>);

impl Queue<'_> {
    fn frame(&mut self) -> Option<usize> {
        Some(self.0.as_mut()?.peek()?.frame as usize)
    }

    /// The next value, if it is due by frame `now`.
    fn take(&mut self, now: usize) -> Option<u8> {
        let point = self.0.as_mut()?.next_if(|it| it.frame as usize <= now)?;
        Some(midi::byte(point.travel))
    }
}

#[derive(Default)]
pub(super) struct Entries<'a> {
    /// For each channel, the choices of a parameter and the two halves of the values.
    own: [[Queue<'a>; 3]; CHANNELS as usize],
    /// The choices of a foreign one, on any channel.
    foreign: Queue<'a>,
}

impl<'a> Entries<'a> {
    pub fn add(&mut self, controller: Controller, points: Points<'a>) {
        let [choices, coarse, fine] = &mut self.own[usize::from(controller.channel)];
        let queue = match controller.number {
            RPN_LOW => choices,
            DATA_ENTRY => coarse,
            DATA_ENTRY_FINE => fine,
            _ => &mut self.foreign,
        };
        *queue = Queue(Some(points.peekable()));
    }

    /// Gives all that are due by frame `now` to `take`, and returns the frame of the next.
    pub fn advance(&mut self, now: usize, mut take: impl FnMut(Message)) -> usize {
        let is_foreign = std::iter::from_fn(|| self.foreign.take(now)).count() > 0;
        // A zone is made before its members are given their range.
        for channel in MANAGERS.into_iter().chain(1..CHANNELS - 1) {
            let mut enter = |entry| take(Message::Enter(channel, entry));
            if is_foreign {
                enter(Entry::Foreign);
            }
            let [choices, coarse, fine] = &mut self.own[usize::from(channel)];
            let choices = std::iter::from_fn(|| choices.take(now));
            let values = std::iter::from_fn(|| coarse.take(now));
            interleave(choices, values, || fine.take(now), is_foreign, enter);
        }
        let queues = self.own.iter_mut().flatten().chain([&mut self.foreign]);
        queues.filter_map(Queue::frame).min().unwrap_or(usize::MAX)
    }
}

/// Each value goes to the next parameter that is chosen, and a choice of none comes last.
fn interleave(
    mut choices: impl Iterator<Item = u8>,
    values: impl Iterator<Item = u8>,
    mut fine: impl FnMut() -> Option<u8>,
    is_foreign: bool,
    mut enter: impl FnMut(Entry),
) {
    let [high, none] = [BEND_RANGE[0], NO_PARAMETER[1]];
    let (mut has_chosen, mut is_closed) = (is_foreign, false);
    for value in values {
        let chosen = choices.find(|&it| {
            is_closed = it == none;
            !is_closed
        });
        // A host may keep only the last point of a frame. A value with nothing but the closing
        // choice has lost its own, and of those that are sent, nearly all set the range.
        let is_lost = is_closed && !has_chosen && value <= MOST_PLAIN_RANGE_SEMITONES;
        if let Some(low) = chosen.or(is_lost.then_some(BEND_RANGE[1])) {
            has_chosen = true;
            enter(Entry::High(high));
            enter(Entry::Low(low));
        } else if is_foreign {
            enter(Entry::Foreign);
        }
        enter(Entry::Coarse(value));
        if let Some(cents) = fine() {
            enter(Entry::Fine(cents));
        }
    }
    std::iter::from_fn(fine)
        .map(Entry::Fine)
        .for_each(&mut enter);
    if let Some(low) = choices.last().or(is_closed.then_some(none)) {
        enter(Entry::High(high));
        enter(Entry::Low(low));
    }
}
