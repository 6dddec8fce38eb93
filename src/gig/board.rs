//! The gig of one plugin, as its threads share it.
//!
//! The audio thread never takes the lock. It reads a copy that is made of atomics, of which there
//! are two, so that one is whole while the other is being written.

use std::array;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock};

use super::{Gig, MOST_MAPPINGS, MOST_SONGS, Mapping, Source, Target};
use crate::engine::controls::Control;
use crate::system::contain::lock;

const NO_SONG: usize = usize::MAX;
/// What MIDI learn can be at, besides the code of the source that it has found.
const NOT_LEARNING: u32 = u32::MAX;
const LEARNING_ANY: u32 = u32::MAX - 1;
const LEARNING_CONTROLLER: u32 = u32::MAX - 2;
/// A read is spoilt only by an edit that ends during it, and those are a frame of the editor apart.
const READS: usize = 3;

/// A song's value for each control, as a travel.
pub(crate) type Travels = [f32; Control::ALL.len()];

struct Replica {
    song_count: AtomicUsize,
    songs: Box<[[AtomicU32; Control::ALL.len()]]>,
    mapping_count: AtomicUsize,
    mappings: Box<[[AtomicU32; 4]]>,
}

impl Replica {
    fn new() -> Self {
        fn rows<const N: usize>(count: usize) -> Box<[[AtomicU32; N]]> {
            (0..count).map(|_| array::from_fn(|_| 0.into())).collect()
        }
        Self {
            song_count: 0.into(),
            songs: rows(MOST_SONGS),
            mapping_count: 0.into(),
            mappings: rows(MOST_MAPPINGS),
        }
    }

    fn write(&self, gig: &Gig) {
        self.song_count.store(gig.songs.len(), SeqCst);
        for (row, song) in self.songs.iter().zip(&gig.songs) {
            for (slot, &control) in row.iter().zip(Control::ALL) {
                let travel = control.travel_of_plain(song.settings.get(control));
                slot.store(travel.to_bits(), SeqCst);
            }
        }
        self.mapping_count.store(gig.mappings.len(), SeqCst);
        for (row, it) in self.mappings.iter().zip(&gig.mappings) {
            let [up, down] = it.ends.map(f32::to_bits);
            let target = u32::from(it.target.code()) << 1 | u32::from(it.latches);
            let words = [it.source.code().into(), target, up, down];
            (row.iter().zip(words)).for_each(|(slot, word)| slot.store(word, SeqCst));
        }
    }
}

pub(crate) struct Board {
    gig: Mutex<Arc<Gig>>,
    /// Counts the edits. Its last bit says which replica is whole.
    edition: AtomicUsize,
    /// Made with the first edit.
    replicas: OnceLock<[Replica; 2]>,
    song: AtomicUsize,
    /// Whether that has been picked since this was last asked.
    is_picked: AtomicBool,
    learning: AtomicU32,
}

impl Default for Board {
    fn default() -> Self {
        Self {
            gig: Mutex::default(),
            edition: 0.into(),
            replicas: OnceLock::new(),
            song: NO_SONG.into(),
            is_picked: false.into(),
            learning: NOT_LEARNING.into(),
        }
    }
}

/// For any thread but the audio thread.
impl Board {
    pub fn gig(&self) -> Arc<Gig> {
        lock(&self.gig).clone()
    }

    /// Changes the gig, and the place of the song that is being played.
    pub fn edit(&self, change: impl FnOnce(&mut Gig, &mut Option<usize>)) {
        let (mut shared, before) = (lock(&self.gig), self.song());
        let (mut gig, mut song) = (Gig::clone(&shared), before);
        change(&mut gig, &mut song);
        if gig != **shared {
            let replicas = self
                .replicas
                .get_or_init(|| array::from_fn(|_| Replica::new()));
            replicas[(self.edition() + 1) % 2].write(&gig);
            self.edition.fetch_add(1, SeqCst);
            *shared = Arc::new(gig);
        }
        let song = song.filter(|&song| song < shared.songs.len());
        // Or a pedal that has picked another meanwhile would be undone.
        if song != before {
            self.song.store(song.unwrap_or(NO_SONG), SeqCst);
        }
    }

    /// The preset of a song that has been picked since the last call.
    pub fn take_picked_preset(&self) -> Option<String> {
        let song = self.is_picked.swap(false, SeqCst).then(|| self.song())??;
        Some(self.gig().songs.get(song)?.preset.clone())
    }

    /// Waits for a source for `target`, or stops waiting. Only a switch takes a note, so that a
    /// keyboard player does not get in the way of a knob.
    pub fn learn(&self, target: Option<Target>) {
        let state = match target {
            Some(target) if target.is_switch() => LEARNING_ANY,
            Some(_) => LEARNING_CONTROLLER,
            None => NOT_LEARNING,
        };
        self.learning.store(state, SeqCst);
    }

    pub fn learned(&self) -> Option<Source> {
        u16::try_from(self.learning.load(SeqCst))
            .ok()
            .map(Source::from_code)
    }
}

/// For any thread.
impl Board {
    /// Differs from before if the gig has changed.
    pub fn edition(&self) -> usize {
        self.edition.load(SeqCst)
    }

    /// The place in the set list of the song that was last picked.
    pub fn song(&self) -> Option<usize> {
        Some(self.song.load(SeqCst)).filter(|&song| song != NO_SONG)
    }

    /// The place of the next song, or of the previous one. It may be past the end.
    pub fn step(&self, is_forward: bool) -> Option<usize> {
        match is_forward {
            true => Some(self.song().map_or(0, |song| song + 1)),
            false => self.song()?.checked_sub(1),
        }
    }

    /// Makes this song the present one, if there is such. The caller moves the controls.
    pub fn pick(&self, song: usize) -> Option<Travels> {
        let travels = self.read(|replica| {
            let count = replica.song_count.load(SeqCst);
            let row = replica.songs.get(song).filter(|_| song < count)?;
            Some(row.each_ref().map(|it| f32::from_bits(it.load(SeqCst))))
        })?;
        self.song.store(song, SeqCst);
        self.is_picked.store(true, SeqCst);
        Some(travels)
    }

    /// Returns whether MIDI learn was waiting for such a `source`, and has taken it.
    pub fn teach(&self, source: Source, value: u8) -> bool {
        let is_taken = |state| match source {
            Source::Controller(_) => state == LEARNING_ANY || state == LEARNING_CONTROLLER,
            Source::Note { .. } => state == LEARNING_ANY && value > 0,
        };
        let (state, code) = (self.learning.load(SeqCst), source.code().into());
        is_taken(state) && (self.learning.compare_exchange(state, code, SeqCst, SeqCst)).is_ok()
    }

    /// The mapping of `source`, and its place in the list.
    pub fn mapping(&self, source: Source) -> Option<(usize, Mapping)> {
        self.read(|replica| {
            let rows = (replica.mappings.iter()).take(replica.mapping_count.load(SeqCst));
            let is_own = |row: &[AtomicU32; 4]| row[0].load(SeqCst) == u32::from(source.code());
            let (place, row) = rows.enumerate().find(|(_, row)| is_own(row))?;
            let [_, target, up, down] = row.each_ref().map(|it| it.load(SeqCst));
            let mapping = Mapping {
                source,
                target: Target::from_code((target >> 1) as u16),
                latches: target & 1 == 1,
                ends: [up, down].map(f32::from_bits),
            };
            Some((place, mapping))
        })
    }

    fn read<T>(&self, look: impl Fn(&Replica) -> Option<T>) -> Option<T> {
        let replicas = self.replicas.get()?;
        (0..READS).find_map(|_| {
            let edition = self.edition();
            let seen = look(&replicas[edition % 2]);
            (edition == self.edition()).then_some(seen)
        })?
    }
}
