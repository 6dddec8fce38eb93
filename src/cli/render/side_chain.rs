//! `esola render --chords`, and the reading of any recording that is listened to and never heard.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use audio_file::{Choice, Reader};
use clap::builder::ArgPredicate;
use clap::{Arg, ArgMatches};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{
    Async, FixedAsync, Resampler, SincInterpolationParameters, SincInterpolationType,
    WindowFunction,
};

use crate::cli::{UsageError, flags, is_standard_stream, report};
use crate::engine::controls::Control;
use crate::engine::offline::automation::Automation;
use crate::engine::offline::interleave::means;
use crate::{Harmony, Settings, Tune};

pub(super) const FLAG: &str = "chords";
/// Frames converted at a time. It only sizes the buffers.
const CHUNK_FRAMES: usize = 1024;
/// The filter's length at the lower of the two rates. Only the top octave is dulled or aliases.
const FILTER_FRAMES: f64 = 32.0;
/// No recording's rate is this many times another's. It bounds what a false header can ask for.
const WIDEST_RATIO: f64 = 256.0;

pub(super) fn arg() -> Arg {
    flags::file(FLAG)
        .help_heading(flags::HEADING)
        .help("Has Tune and Harmony follow the chords of a recording that starts when IN does")
}

/// Has the flag switch Follow Side-chain on.
pub(super) fn implied(follow: Arg) -> Arg {
    follow.default_value_if(FLAG, ArgPredicate::IsPresent, "on")
}

/// The recording that the flag names, once something is known to follow it.
pub(super) fn path(
    args: &ArgMatches,
    settings: &Settings,
    automation: &Automation,
) -> Result<Option<PathBuf>> {
    let ever = |control, holds: fn(&Settings) -> bool| automation.ever(control, settings, holds);
    let follows = ever(Control::FollowSideChain, |it| it.follow_side_chain);
    let Some(path) = args.get_one::<PathBuf>(FLAG) else {
        if follows && !args.contains_id("midi") {
            report("warning: Follow Side-chain has no --chords to follow, so Key and Scale apply");
        }
        return Ok(None);
    };
    let is_used = ever(Control::Tune, |it| {
        matches!(it.tune, Tune::Scale | Tune::Robot)
    }) || ever(Control::Harmony, |it| it.harmony == Harmony::Intervals);
    let cause = match (is_standard_stream(path), follows, is_used) {
        (true, ..) => "--chords needs a file, not standard input",
        (_, false, _) => "nothing would follow --chords, since Follow Side-chain is off",
        (.., false) => "nothing would follow --chords: add --harmony intervals or --tune scale",
        _ => return Ok(Some(path.clone())),
    };
    Err(UsageError(cause.to_owned()).into())
}

/// Gives `take` the recording in mono at this `rate`, in pieces. Returns what there is to warn of.
pub(super) fn read(path: &Path, rate: u32, mut take: impl FnMut(&[f32])) -> Result<Vec<String>> {
    let mut reader = Reader::open(path, Choice::default())?;
    let (own_rate, channels) = (reader.layout.rate, reader.layout.channels);
    let converter = (own_rate != rate).then(|| Converter::new(own_rate, rate));
    let mut converter = converter.transpose().context(reader.failure.clone())?;
    let (mut block, mut mono) = (Vec::<f32>::new(), Vec::new());
    while reader.read(&mut block)? {
        mono.clear();
        mono.extend(means(&block, channels));
        match &mut converter {
            Some(converter) => converter.push(&mono, &mut take)?,
            None => take(&mono),
        }
    }
    if let Some(converter) = &mut converter {
        converter.finish(&mut take)?;
    }
    Ok(reader.warnings())
}

/// Brings one channel to another rate, with no delay.
struct Converter {
    resampler: Async<f32>,
    waiting: Vec<f32>,
    output: Vec<f32>,
    /// The frames of the filter's delay that have yet to be dropped.
    delay: usize,
    ratio: f64,
    /// The frames that have come in, and those that have gone out.
    counts: [u64; 2],
}

impl Converter {
    fn new(from_hz: u32, to_hz: u32) -> Result<Self> {
        let ratio = f64::from(to_hz) / f64::from(from_hz);
        ensure!(
            ratio.max(1.0 / ratio) <= WIDEST_RATIO,
            "its rate of {from_hz} Hz is too far from the take's {to_hz} Hz"
        );
        let filter = SincInterpolationParameters {
            sinc_len: (FILTER_FRAMES / ratio.min(1.0)) as usize,
            f_cutoff: None,
            oversampling_factor: 128,
            interpolation: SincInterpolationType::Linear,
            window: WindowFunction::Hann2,
        };
        let resampler = Async::new_sinc(ratio, 1.0, &filter, CHUNK_FRAMES, 1, FixedAsync::Input)?;
        Ok(Self {
            waiting: Vec::new(),
            output: vec![0.0; resampler.output_frames_max()],
            delay: resampler.output_delay(),
            resampler,
            ratio,
            counts: [0; 2],
        })
    }

    fn push(&mut self, samples: &[f32], take: &mut impl FnMut(&[f32])) -> Result<()> {
        self.counts[0] += samples.len() as u64;
        self.convert(samples, take)
    }

    /// Gives the rest, so that the whole lasts as long as it did.
    fn finish(&mut self, take: &mut impl FnMut(&[f32])) -> Result<()> {
        while self.owed() > 0 {
            self.convert(&[0.0; CHUNK_FRAMES], take)?;
        }
        Ok(())
    }

    fn owed(&self) -> usize {
        ((self.counts[0] as f64 * self.ratio).round() as u64 - self.counts[1]) as usize
    }

    fn convert(&mut self, samples: &[f32], take: &mut impl FnMut(&[f32])) -> Result<()> {
        self.waiting.extend(samples);
        let (chunks, rest) = self.waiting.as_chunks::<CHUNK_FRAMES>();
        for chunk in chunks {
            let (input, room) = (
                InterleavedSlice::new(chunk, 1, CHUNK_FRAMES)?,
                self.output.len(),
            );
            let mut output = InterleavedSlice::new_mut(&mut self.output, 1, room)?;
            let (_, made) = (self.resampler).process_into_buffer(&input, &mut output, None)?;
            let dropped = self.delay.min(made);
            self.delay -= dropped;
            let given = (made - dropped).min(self.owed());
            self.counts[1] += given as u64;
            take(&self.output[dropped..][..given]);
        }
        self.waiting = rest.to_vec();
        Ok(())
    }
}
