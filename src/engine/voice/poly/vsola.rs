//! Subband VSOLA (Dorran and Lawlor), a hop at a time.
//!
//! Each band has a reader of its own. The paper splices every Sa = (Lstat - SR) / |1 - a| frames of
//! input and plays N = SR + a Sa frames from each place. That is the same as
//! splicing whenever the playhead has slipped by Lstat - SR, which is how it is done here, since it
//! holds while the factor moves, and at a factor of 1 simply never splices.
//!
//! The bands carry whatever `partials` does not take from them. A playhead that goes backwards goes
//! forwards in a mirror, where each place is the negative of the input's.

use realfft::num_complex::Complex32;

use super::bank::{Band, Bank, TAPER_MS, rise};
use super::partials::Partials;
use super::search::Search;
use crate::engine::dsp::{Format, Ring, resident};
use crate::engine::voice::band_scene::BandScene;

/// What is made at a time, which is also the length of each crossfade: a period of a bass note, and
/// short enough for a drum.
pub(super) const HOP_MS: f64 = 12.0;
/// The furthest that a reader may be from the playhead: half the widest search, and the slip up to
/// the next splice.
const REACH_MS: f64 = 17.0;
/// The paper's search range SR, from each frequency in Hz up.
const SEARCH_MS: [(f64, f64); 4] = [
    (0.0, 20.0),
    (5_000.0, 15.0),
    (10_000.0, 10.0),
    (15_000.0, 5.0),
];
/// Lstat - SR, as a share of SR. The paper has 2/3; half of that keeps a mix closer to its timing.
const SLIP_PER_SPLICE: f64 = 1.0 / 3.0;
/// The share of its height that a match would lose at SR from the playhead. So steep a loss holds
/// the bands close together, and a mix keeps its timing.
const PULL_SHARE: f64 = 2.2;
/// In the bass a poor match puts a note out of tune, so timing counts for less.
const LOW_PULL_SHARE: f64 = 0.2;
/// The bass is under 470 Hz, where the notes of a chord have their fundamentals.
const LOW_BINS: usize = 40;
/// The window is on one side of a correlation, and on both sides of a power. This is about the
/// ratio of the two for like sounds.
const WINDOW_SHARE: f32 = 0.75;
/// The extra gain of a band that has no likeness at all. It makes up for some of the 3 dB that the
/// middle of such a fade loses.
const LIFT_SHARE: f32 = 0.1;
/// How long after its onset a transient is kept from being played again: the click of a stick or a
/// hammer.
const ATTACK_MS: f64 = 4.0;
/// The sound to be continued is under a Hann window to this power, whose flatter top weighs all of
/// the fade.
const WINDOW_EXPONENT: f32 = 0.6;
/// That of the greatest Stretch. It keeps an onset from being infinitely far off under Freeze.
const SLOWEST_SPEED_RATIO: f64 = 0.25;

/// A hop is made in this many steps of about equal work, which can be taken in different ticks.
pub(super) const STEPS: usize = 4;

/// What the next step of a hop does.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Analyse,
    Compare,
    Splice,
    Synthesise,
}

#[derive(Clone, Copy)]
struct Reader {
    /// SR, in frames.
    range: f64,
    /// In the input, at the start of the next hop.
    position: f64,
    /// Since its last splice.
    slipped: f64,
    gain: f32,
    /// The offsets to choose from, while a splice is due.
    due: Option<(f64, f64)>,
}

pub(super) struct Vsola {
    bank: Bank,
    search: Search,
    partials: Partials,
    readers: Box<[Reader]>,
    pub hop: usize,
    /// The frames of a transform that lie before its hop.
    before: usize,
    fade: Box<[f32]>,
    window: Box<[f32]>,
    spectra: Box<[Box<[Complex32]>]>,
    /// For each channel, two hops of what the readers would give unspliced, around the next hop.
    tails: Box<[Box<[f32]>]>,
    tail_spectrum: Box<[Complex32]>,
    cross: Box<[Complex32]>,
    powers: Box<[f32]>,
    /// The last onset that the bands were brought into step for.
    onset: f64,
    /// The playhead's, as of the newest hop.
    course: (u8, bool),
    /// Where in the input the newest hop belongs.
    target: f64,
    step: Step,
}

/// Played backwards, a sound has no attack to keep.
fn last_onset(scene: &BandScene, at: f64) -> f64 {
    match scene.aim.is_backwards() {
        true => f64::MIN,
        false => scene.input.last_onset(at),
    }
}

impl Vsola {
    pub fn new(format: Format) -> Self {
        let (bank, ms) = (Bank::new(format), format.ms());
        let hop = (HOP_MS * ms / 2.0) as usize * 2;
        let reader = |band: &Band| {
            let hz = band.bins.start as f64 * format.rate / bank.len as f64;
            let range = SEARCH_MS
                .iter()
                .rfind(|(from_hz, _)| hz >= *from_hz)
                .map_or(0.0, |(_, range_ms)| range_ms * ms);
            Reader {
                range,
                position: 0.0,
                slipped: 0.0,
                gain: 1.0,
                due: None,
            }
        };
        Self {
            search: Search::new(bank.len),
            partials: Partials::new(format, bank.len, hop),
            readers: bank.bands.iter().map(reader).collect(),
            hop,
            before: ((REACH_MS + TAPER_MS) * ms) as usize + hop / 2,
            fade: (0..hop)
                .map(|n| rise((n as f64 + 0.5) / hop as f64))
                .collect(),
            window: (0..2 * hop)
                .map(|n| {
                    rise(1.0 - ((n as f64 + 0.5) / hop as f64 - 1.0).abs()).powf(WINDOW_EXPONENT)
                })
                .collect(),
            spectra: (0..format.channels).map(|_| bank.spectrum()).collect(),
            tails: (0..format.channels).map(|_| resident(2 * hop)).collect(),
            tail_spectrum: bank.spectrum(),
            cross: bank.spectrum(),
            powers: resident(bank.len / 2 + 1),
            onset: 0.0,
            course: (0, false),
            target: 0.0,
            step: Step::Analyse,
            bank,
        }
    }

    /// Starts with every band at `position`, which is a hop and a half or more from the end of the
    /// input. Returns the place in `made` for that.
    pub fn start(&mut self, scene: &BandScene, position: f64, made: &mut [Ring<f32>]) -> f64 {
        let (first, half) = (position.floor() as i64, self.hop / 2);
        let channels = scene.input.channels;
        for ((made, tail), audio) in made.iter_mut().zip(&mut self.tails).zip(channels) {
            tail.copy_from_slice(audio.slice(first - half as i64, 2 * self.hop));
            made.append(half, |slots| slots.copy_from_slice(&tail[..half]));
        }
        self.start_over(scene, first as f64);
        // That sound goes forwards, whatever the playhead does.
        (self.step, self.course) = (Step::Analyse, (scene.aim.seams, false));
        made[0].end() as f64 + position - first as f64
    }

    /// Has the next hop start at `position` in every band.
    fn start_over(&mut self, scene: &BandScene, position: f64) {
        self.gather(position);
        self.partials.clear();
        self.onset = last_onset(scene, position);
        self.target = position - self.hop as f64;
    }

    /// Until the next hop is made.
    pub fn steps_left(&self) -> usize {
        STEPS - self.step as usize
    }

    /// Whether the input has come for a hop at `target`, but for what lies under the frame's taper.
    pub fn has_input(&self, scene: &BandScene, target: f64) -> bool {
        let end = match scene.aim.is_backwards() {
            true => self.before as f64 - target,
            false => target + (self.bank.len - self.before) as f64,
        };
        end - TAPER_MS * scene.ms < scene.limit
    }

    /// Takes the first step of a hop whose start belongs at `target` in the input. `speed` is the
    /// input that the playhead goes through per frame made.
    pub fn begin(&mut self, scene: &BandScene, target: f64, speed: f64) {
        let start = target.floor();
        for (spectrum, audio) in self.spectra.iter_mut().zip(scene.input.channels) {
            let first = start as i64 - self.before as i64;
            (self.bank).analyse(audio, first, scene.aim.is_backwards(), spectrum);
        }
        if std::mem::replace(&mut self.course, scene.aim.course()) != self.course {
            // Bands that each found their own way across a seam would stay out of step.
            self.start_over(scene, start);
        }
        let pin = scene.aim.pin.map(|pin| pin.position / scene.input.stride);
        let notice =
            (2.0 * self.hop as f64 + REACH_MS * scene.ms).max(1.5 * speed * self.hop as f64);
        let pin = pin.filter(|&pin| (start..start + notice).contains(&pin));
        match pin {
            // They would be heard where the frame is, and not where the bands meet.
            Some(_) => self.partials.clear(),
            None => self.follow_partials(scene, start),
        }
        self.move_readers(scene, start, speed, pin);
        self.step = Step::Compare;
    }

    /// Takes the next step of a hop that has begun. The last appends it to `made`.
    pub fn go_on(&mut self, made: &mut [Ring<f32>]) {
        self.step = match self.step {
            Step::Compare => {
                if self.readers.iter().any(|reader| reader.due.is_some()) {
                    self.compare();
                }
                Step::Splice
            }
            Step::Splice => {
                (0..self.readers.len()).for_each(|index| self.splice(index));
                Step::Synthesise
            }
            Step::Synthesise => {
                self.synthesise(made);
                Step::Analyse
            }
            Step::Analyse => Step::Analyse,
        };
    }

    fn synthesise(&mut self, made: &mut [Ring<f32>]) {
        let (hop, half, start) = (self.hop, self.hop / 2, self.target);
        let response = self.bank.place(
            self.readers
                .iter()
                .map(|reader| (reader.position - start, reader.gain)),
        );
        self.partials.lay_over(response);
        for ((made, tail), spectrum) in made.iter_mut().zip(&mut self.tails).zip(&self.spectra) {
            let new = &self.bank.synthesise(spectrum)[self.before..];
            made.append(hop, |slots| {
                for ((slot, fade), (old, new)) in slots
                    .iter_mut()
                    .zip(&self.fade)
                    .zip(tail[half..].iter().zip(new))
                {
                    *slot = old + (new - old) * fade;
                }
            });
            tail.copy_from_slice(&new[half..half + 2 * hop]);
        }
        self.readers
            .iter_mut()
            .for_each(|reader| reader.position += hop as f64);
    }

    /// Comes before the readers move, since it asks where they were in the last frame.
    fn follow_partials(&mut self, scene: &BandScene, target: f64) {
        let frame_end = target + (self.bank.len - self.before) as f64;
        let is_before_attack = last_onset(scene, frame_end) > target;
        let last_offset = |bin: usize| {
            (self.readers[self.bank.band_of(bin)].position - self.hop as f64 - self.target) as f32
        };
        let step = (target - self.target) as f32;
        self.partials
            .follow(&self.spectra, step, is_before_attack, last_offset);
    }

    fn move_readers(&mut self, scene: &BandScene, target: f64, speed: f64, pin: Option<f64>) {
        let (hop, reach) = (self.hop as f64, REACH_MS * scene.ms);
        let slip = (hop - (target - std::mem::replace(&mut self.target, target))).abs();
        // A transient would be smeared by bands that are out of step, and doubled or lost by a
        // splice. So they all meet a hop before it, at a place that brings it on time.
        let horizon = target + 2.0 * hop + reach / 2.0;
        let onset = pin.unwrap_or_else(|| last_onset(scene, horizon));
        if onset != self.onset && onset > target {
            let to_go = (onset - target) / speed.max(SLOWEST_SPEED_RATIO);
            let wanted = onset - to_go.max(if pin.is_some() { 0.0 } else { hop });
            let meeting = wanted.clamp(target - reach, target + reach);
            self.gather(meeting.floor());
            // A pin is met again and again, until it can be reached on time.
            if pin.is_none() || meeting == wanted {
                self.onset = onset;
            }
            return;
        }
        let past_attack = self.onset + ATTACK_MS * scene.ms - target;
        for reader in &mut self.readers {
            (reader.slipped, reader.gain) = (reader.slipped + slip, 1.0);
            let offset = reader.position - target;
            let is_due = reader.slipped >= SLIP_PER_SPLICE * reader.range && offset >= past_attack;
            if is_due || offset.abs() > reach {
                let earliest = if past_attack < reach {
                    past_attack
                } else {
                    f64::MIN
                }
                .max(-reader.range / 2.0);
                reader.due = Some((earliest, (earliest + reader.range).min(reach)));
            }
        }
    }

    fn gather(&mut self, position: f64) {
        self.readers.iter_mut().for_each(|reader| {
            *reader = Reader {
                position,
                slipped: 0.0,
                gain: 1.0,
                due: None,
                ..*reader
            }
        });
    }

    fn splice(&mut self, index: usize) {
        let (reader, band) = (&mut self.readers[index], &self.bank.bands[index]);
        let Some((earliest, latest)) = reader.due.take() else {
            return;
        };
        let pull = if band.bins.start < LOW_BINS {
            LOW_PULL_SHARE
        } else {
            PULL_SHARE
        };
        let (offset, correlation) =
            self.search
                .best(band, &self.cross, earliest..latest, pull / reader.range);
        let power: f32 = self.powers[band.bins.clone()]
            .iter()
            .zip(&band.shares)
            .map(|(power, share)| power * share)
            .sum();
        let likeness = (correlation * WINDOW_SHARE / (power + 1e-30)).clamp(0.0, 1.0);
        *reader = Reader {
            position: self.target + offset,
            slipped: 0.0,
            gain: 1.0 + LIFT_SHARE * (1.0 - likeness),
            ..*reader
        };
    }

    /// Sums over the channels, so that they share their offsets.
    fn compare(&mut self) {
        self.cross.fill(Complex32::ZERO);
        self.powers.fill(0.0);
        for (tail, spectrum) in self.tails.iter().zip(&self.spectra) {
            self.bank.analyse_part(
                tail,
                &self.window,
                self.before - self.hop / 2,
                &mut self.tail_spectrum,
            );
            for ((cross, power), (new, old)) in self
                .cross
                .iter_mut()
                .zip(&mut self.powers)
                .zip(spectrum.iter().zip(&self.tail_spectrum))
            {
                *cross += new * old.conj();
                *power += old.norm_sqr();
            }
        }
    }
}
