//! What samplers read: a recording's note and its loops, in WAV's `smpl` and `inst` chunks.

use std::ops::Range;

use super::{Change, Chunk, short};

pub(crate) const MIDDLE_C: f64 = 60.0;
/// Where `smpl` has its note, followed by a fraction of a semitone.
const NOTE_AT: usize = 12;
/// Where it has the count of its loops, and the first of them.
const COUNT_AT: usize = 28;
const LOOPS_AT: usize = 36;
/// A loop is an ID, a way to turn, the first frame and the last, a fraction and a count.
const LOOP_BYTES: usize = 24;
/// A whole semitone in that fraction.
const SEMITONE: f64 = (1u64 << 32) as f64;

#[derive(Clone, Copy)]
pub(crate) enum Turn {
    Forward,
    Alternating,
    Backward,
}

pub(crate) struct Loop {
    pub frames: Range<u64>,
    pub turn: Turn,
}

/// A `smpl` chunk.
pub(crate) fn chunk(rate: u32, note: f64, loops: impl Iterator<Item = Loop>) -> Chunk {
    let mut chunk = Chunk::new(b"smpl", vec![0; LOOPS_AT]);
    chunk.set(8, &short((1e9 / f64::from(rate)).round() as u64));
    set_note(&mut chunk, note);
    for (Loop { frames, turn }, id) in loops.filter(|it| !it.frames.is_empty()).zip(0..) {
        let fields = [id, turn as u64, frames.start, frames.end - 1, 0, 0];
        chunk.body.extend(fields.map(short).as_flattened());
        chunk.set(COUNT_AT, &short(id + 1));
    }
    chunk
}

pub(super) fn change_smpl(chunk: &mut Chunk, change: &Change) {
    let count = chunk.field(COUNT_AT).unwrap_or(0) as usize;
    for at in (LOOPS_AT..).step_by(LOOP_BYTES).take(count) {
        let Some((first, last)) = chunk.field(at + 8).zip(chunk.field(at + 12)) else {
            break;
        };
        let (first, end) = (
            change.frame(first.into()),
            change.frame(u64::from(last) + 1),
        );
        chunk.set(at + 8, &short(first));
        chunk.set(at + 12, &short(end.saturating_sub(1).max(first)));
    }
    let note = chunk.field(NOTE_AT).zip(chunk.field(NOTE_AT + 4));
    if let Some(((note, fraction), by)) = note.zip(change.transposition()) {
        set_note(chunk, f64::from(note) + f64::from(fraction) / SEMITONE + by);
    }
}

/// `inst` starts with a note, and the cents by which to correct it in playing.
pub(super) fn change_inst(chunk: &mut Chunk, change: &Change) {
    if let Some((&[note, cents], by)) = chunk.body.first_chunk().zip(change.transposition()) {
        let note = (f64::from(note) - f64::from(cents as i8) / 100.0 + by).clamp(0.0, 127.0);
        let cents = (100.0 * (note.round() - note)).round() as i8;
        chunk.set(0, &[note.round() as u8, cents as u8]);
    }
}

fn set_note(chunk: &mut Chunk, note: f64) {
    let note = note.clamp(0.0, 127.0);
    let fields = [note, note.fract() * SEMITONE].map(|it| short(it as u64));
    chunk.set(NOTE_AT, fields.as_flattened());
}
