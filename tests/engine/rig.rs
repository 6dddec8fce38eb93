//! Ways to drive the engine, and to compare what comes out.

use std::f64::consts::TAU;

use std::ops::Range;

use esola::{Engine, Epoch, EpochFinder, Harmony, Renderer, Scale, Settings};
use nice_assert_no_alloc::assert_no_alloc;
use xtask::probe::{level_db, sounding_spans_s};

pub const RATE: u32 = 48_000;
pub const RATES: [u32; 8] = [
    8_000, 11_025, 16_000, 22_050, 44_100, 48_000, 96_000, 192_000,
];

/// Settings, and the frame from which they hold.
pub type Change = (usize, Settings);

pub fn settings(pitch: f32, stretch: f32) -> Settings {
    with(|s| (s.pitch, s.stretch) = (pitch, stretch))
}

pub fn kept(pitch: f32, formant: f32) -> Settings {
    with(|s| (s.keep_formants, s.pitch, s.formant) = (true, pitch, formant))
}

pub fn with(edit: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    edit(&mut settings);
    settings
}

/// One harmony voice in C major, at the singer's level, with no lead and no drift.
pub fn voice_alone(edit: impl FnOnce(&mut Settings)) -> Settings {
    with(|s| {
        (s.harmony, s.scale) = (Harmony::Intervals, Scale::Major);
        (s.lead_level, s.voice_1_level, s.humanise) = (-60.0, 0.0, 0.0);
        edit(s);
    })
}

pub fn ratio(semitones: f32) -> f64 {
    (f64::from(semitones) / 12.0).exp2()
}

pub fn engine(rate: u32, channels: usize) -> Engine {
    Engine::new(rate, channels).expect("the format is supported")
}

pub fn latency(rate: u32) -> usize {
    engine(rate, 1).latency()
}

/// Plays as a host does: `blocks` gives the sizes in turn, a block ends early at a change, and the
/// settings are handed over before every block. The first change must be at frame 0.
pub fn drive(
    engine: &mut Engine,
    input: &[&[f32]],
    blocks: &[usize],
    changes: &[Change],
) -> Vec<Vec<f32>> {
    let mut audio: Vec<Vec<f32>> = input.iter().map(|channel| channel.to_vec()).collect();
    let mut sizes = blocks.iter().cycle();
    let ends = changes[1..]
        .iter()
        .map(|change| change.0)
        .chain([input[0].len()]);
    for (&(mut at, settings), end) in changes.iter().zip(ends) {
        while at < end {
            let size = (end - at).min(*sizes.next().expect("there is a block size"));
            let mut block: Vec<_> = audio
                .iter_mut()
                .map(|channel| &mut channel[at..at + size])
                .collect();
            engine.set(&settings);
            engine.process(&mut block);
            at += size;
        }
    }
    audio
}

pub fn automate(rate: u32, input: &[f32], changes: &[Change]) -> Vec<f32> {
    drive(&mut engine(rate, 1), &[input], &[256], changes).remove(0)
}

/// The same without the latency, as a DAW has it.
pub fn bounce(rate: u32, input: &[f32], changes: &[Change]) -> Vec<f32> {
    let mut engine = engine(rate, 1);
    engine.set(&changes[0].1);
    let (latency, mut input) = (engine.latency(), input.to_vec());
    input.resize(input.len() + latency, 0.0);
    drive(&mut engine, &[&input], &[256], changes)[0].split_off(latency)
}

/// The same with a `guide` on the side-chain, and a trap for allocation.
pub fn bounce_beside(
    engine: &mut Engine,
    take: &[f32],
    guide: &[f32],
    changes: &[Change],
    block: usize,
) -> Vec<f32> {
    engine.set(&changes[0].1);
    let (latency, mut audio) = (engine.latency(), take.to_vec());
    audio.resize(audio.len() + latency, 0.0);
    let ends = changes[1..].iter().map(|it| it.0).chain([audio.len()]);
    for (&(start, settings), end) in changes.iter().zip(ends) {
        engine.set(&settings);
        for (index, piece) in audio[start..end].chunks_mut(block).enumerate() {
            let side = guide.get(start + index * block..).unwrap_or_default();
            assert_no_alloc(|| engine.process_with_side_chain(&mut [piece], &[side]));
        }
    }
    audio.split_off(latency)
}

/// Asserts that `changes` give `output` in blocks of any size.
#[track_caller]
pub fn assert_blocks_do_not_matter(input: &[f32], changes: &[Change], output: &[f32]) {
    for blocks in [
        &[1][..],
        &[17],
        &[513],
        &[usize::MAX],
        &[0, 3, 1_000, 0, 0, 31],
    ] {
        let played = drive(&mut engine(RATE, 1), &[input], blocks, changes).remove(0);
        assert_eq!(
            first_difference(&played, output),
            None,
            "blocks of {blocks:?}"
        );
    }
}

/// Each of `states` in turn, for `frames` each.
pub fn in_turn(states: &[Settings], frames: usize) -> Vec<Change> {
    (0..).step_by(frames).zip(states.iter().copied()).collect()
}

pub fn play(rate: u32, input: &[f32], settings: Settings) -> Vec<f32> {
    automate(rate, input, &[(0, settings)])
}

/// `input` is interleaved, and is pushed `push` frames at a time.
pub fn render_in_pieces(
    rate: u32,
    channels: usize,
    input: &[f32],
    settings: Settings,
    push: usize,
) -> Vec<f32> {
    let mut renderer = Renderer::new(rate, channels, &settings).expect("the format is supported");
    let mut output = Vec::new();
    renderer.push(&[], &mut output);
    for piece in input.chunks(push.saturating_mul(channels)) {
        renderer.push(piece, &mut output);
    }
    renderer.finish(&mut output);
    output
}

/// A mono render that has had `input` beforehand, and is `set_up` after that.
pub fn previewed(
    input: &[f32],
    settings: Settings,
    push: usize,
    set_up: impl FnOnce(&mut Renderer),
) -> Vec<f32> {
    let (mut renderer, mut output) = (Renderer::new(RATE, 1, &settings).unwrap(), Vec::new());
    input.chunks(push).for_each(|piece| renderer.preview(piece));
    set_up(&mut renderer);
    input
        .chunks(push)
        .for_each(|piece| renderer.push(piece, &mut output));
    renderer.finish(&mut output);
    output
}

pub fn render(rate: u32, input: &[f32], settings: Settings) -> Vec<f32> {
    render_in_pieces(rate, 1, input, settings, 4_096)
}

/// `input` is interleaved, and is pushed `push` frames at a time.
pub fn find_epochs(rate: u32, channels: usize, input: &[f32], push: usize) -> Vec<Epoch> {
    let mut finder = EpochFinder::new(rate, channels).expect("the format is supported");
    let mut epochs = Vec::new();
    for piece in input.chunks(push.saturating_mul(channels)) {
        finder.push(piece, &mut epochs);
    }
    finder.finish(&mut epochs);
    epochs
}

pub fn frames(rate: u32, seconds: f64) -> usize {
    (seconds * f64::from(rate)).round() as usize
}

pub fn during(samples: &[f32], rate: u32, seconds: Range<f64>) -> &[f32] {
    &samples[frames(rate, seconds.start)..frames(rate, seconds.end)]
}

/// Peaks at 0.5.
pub fn sine(rate: u32, hz: f64, seconds: f64) -> Vec<f32> {
    (0..frames(rate, seconds))
        .map(|n| 0.5 * (TAU * hz * n as f64 / f64::from(rate)).sin() as f32)
        .collect()
}

/// White, seeded, and peaking at 0.5.
pub fn noise(seconds: f64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..frames(RATE, seconds))
        .map(|_| random.f32() - 0.5)
        .collect()
}

pub fn scaled(samples: &[f32], gain: f32) -> Vec<f32> {
    samples.iter().map(|x| x * gain).collect()
}

/// `sound` over a room's noise, at about -65 dB.
pub fn in_a_room(sound: &[f32]) -> Vec<f32> {
    let room = noise(sound.len() as f64 / f64::from(RATE));
    sound
        .iter()
        .zip(room)
        .map(|(x, room)| x + 0.002 * room)
        .collect()
}

/// Where each stretch of sound starts, in seconds.
pub fn starts_s(sound: &[f32]) -> Vec<f64> {
    sounding_spans_s(sound, RATE)
        .iter()
        .map(|span| span.start)
        .collect()
}

#[track_caller]
pub fn assert_near(got_s: &[f64], want_s: &[f64], limit_s: f64, case: impl std::fmt::Debug) {
    let is_near = |(got, want): (&f64, &f64)| (got - want).abs() <= limit_s;
    assert!(
        got_s.len() == want_s.len() && got_s.iter().zip(want_s).all(is_near),
        "{case:?}: {got_s:.4?} is not {want_s:.4?}"
    );
}

pub fn at_level(samples: &[f32], db: f64) -> Vec<f32> {
    scaled(samples, 10f64.powf((db - level_db(samples)) / 20.0) as f32)
}

pub fn delayed(samples: &[f32], frames: usize) -> Vec<f32> {
    [&vec![0.0; frames], &samples[..samples.len() - frames]].concat()
}

pub fn interleaved(left: &[f32], right: &[f32]) -> Vec<f32> {
    left.iter().zip(right).flat_map(|(&l, &r)| [l, r]).collect()
}

/// Infinite if any sample is not finite.
pub fn peak(samples: &[f32]) -> f32 {
    samples
        .iter()
        .map(|x| if x.is_nan() { f32::INFINITY } else { x.abs() })
        .fold(0.0, f32::max)
}

pub fn difference(a: &[f32], b: &[f32]) -> Vec<f32> {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// Compares bit for bit, except that a zero may have either sign.
pub fn first_difference(a: &[f32], b: &[f32]) -> Option<usize> {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).position(|(a, b)| a != b)
}

/// The highest correlation of the sound with itself, over lags in seconds.
pub fn repetition(samples: &[f32], lags_s: Range<f64>) -> f32 {
    let at = |lag: usize| {
        samples
            .iter()
            .zip(&samples[lag..])
            .map(|(a, b)| a * b)
            .sum::<f32>()
    };
    (frames(RATE, lags_s.start)..frames(RATE, lags_s.end))
        .map(at)
        .fold(0.0, f32::max)
        / at(0)
}

/// Of the sine at `hz`, under a Hann window.
pub fn amplitude(samples: &[f32], rate: u32, hz: f64) -> f64 {
    let (mut real, mut imaginary, len) = (0.0, 0.0, samples.len() as f64);
    for (n, &x) in samples.iter().enumerate() {
        let weighted = f64::from(x) * (1.0 - (TAU * n as f64 / len).cos());
        let (sin, cos) = (TAU * hz * n as f64 / f64::from(rate)).sin_cos();
        (real, imaginary) = (real + weighted * cos, imaginary + weighted * sin);
    }
    2.0 * real.hypot(imaginary) / len
}

/// The pitch as a MIDI note, 100 times a second, by autocorrelation near the interval of the epochs.
pub fn contour(sound: &[f32], rate: u32) -> Vec<Option<f64>> {
    let epochs = find_epochs(rate, 1, sound, 4_096);
    let note = |step: usize| {
        let [first, end] = [-0.011, 0.011].map(|side| {
            epochs.partition_point(|epoch| {
                epoch.time_s - epoch.period_s / 2.0 < step as f64 / 100.0 + side
            })
        });
        Some(&epochs[first..end])
            .filter(|near| !near.is_empty() && near.iter().all(|epoch| epoch.strength > 0.85))?;
        let mut periods_s: Vec<f64> = epochs[first.saturating_sub(4)..(end + 4).min(epochs.len())]
            .iter()
            .map(|epoch| epoch.period_s)
            .collect();
        periods_s.sort_by(f64::total_cmp);
        let rough = periods_s[periods_s.len() / 2];
        let (periods, len) = ((0.004 / rough).ceil(), frames(rate, 0.02));
        let mut lag = frames(rate, periods * rough);
        let start = frames(rate, step as f64 / 100.0).checked_sub((len + lag) / 2)?;
        let likeness = |lag: usize| {
            let (a, b) = (
                sound.get(start..start + len)?,
                sound.get(start + lag..start + lag + len)?,
            );
            let (product, energy) = a
                .iter()
                .zip(b)
                .fold((0.0, 0.0), |sums, (a, b)| (sums.0 + a * b, sums.1 + b * b));
            Some(f64::from(product / energy.sqrt()))
        };
        loop {
            let [before, at, after] = [
                likeness(lag.checked_sub(1)?)?,
                likeness(lag)?,
                likeness(lag + 1)?,
            ];
            if at >= before.max(after) {
                let exact = lag as f64 + 0.5 * (after - before) / (2.0 * at - before - after);
                return Some(69.0 + 12.0 * (periods * f64::from(rate) / exact / 440.0).log2());
            }
            lag = if after > before { lag + 1 } else { lag - 1 };
        }
    };
    (0..sound.len() * 100 / rate as usize).map(note).collect()
}
