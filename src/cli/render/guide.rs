//! `esola render --guide`: the recording that a take is fitted to.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use audio_file::{Choice, Reader, shown};
use clap::{Arg, ArgMatches};

use super::side_chain;
use crate::Settings;
use crate::cli::{UsageError, flags, is_standard_stream, report};
use crate::engine::controls::Control;
use crate::engine::offline::automation::Automation;

pub(super) const FLAG: &str = "guide";
const SAVE_FLAG: &str = "save-time-map";
/// -80 dBFS. A guide with no higher sample has only dither.
const FAINTEST_SAMPLE: f32 = 1e-4;

pub(super) fn args() -> [Arg; 2] {
    let file = |id| flags::file(id).help_heading("Timing");
    [
        file(FLAG)
            .conflicts_with_all([Control::Stretch.id(), "tempo", "duration", "real-time"])
            .help("Fits IN to this recording of the same words, and makes OUT as long. --align is then 100"),
        file(SAVE_FLAG)
            .requires(FLAG)
            .conflicts_with("time-map")
            .help("Writes the map that --guide has found, to be edited and given to --time-map"),
    ]
}

/// Has the flag turn Align up, unless another flag, a preset or a time map says otherwise.
pub(super) fn imply(args: &ArgMatches, settings: &mut Settings) {
    let is_set = flags::is_given(args, Control::Align) || settings.align > 0.0;
    if args.contains_id(FLAG) && !is_set && !args.contains_id("time-map") {
        settings.align = Control::Align.spec().range().1;
    }
}

pub(super) struct Guide {
    path: PathBuf,
    /// Where its time map is to be saved.
    pub map: Option<PathBuf>,
}

impl Guide {
    pub fn new(
        args: &ArgMatches,
        settings: &Settings,
        automation: &Automation,
    ) -> Result<Option<Self>> {
        let uses = |control: &Control| automation.uses(*control, settings);
        let refuse = |cause: String| Err(UsageError(cause).into());
        let Some(path) = args.get_one::<PathBuf>(FLAG) else {
            for control in [Control::Align, Control::MatchPitch]
                .into_iter()
                .filter(uses)
            {
                let name = control.spec().name;
                if flags::is_given(args, control) {
                    return refuse(format!(
                        "{name} needs a recording to go by, so give it --guide FILE"
                    ));
                }
                report(&format!(
                    "warning: {name} has no --guide to go by, and is left out"
                ));
            }
            return Ok(None);
        };
        let is_stretched = automation.ever(Control::Stretch, settings, |it| it.stretch != 1.0);
        let cause = if is_standard_stream(path) {
            "--guide needs a file, not standard input"
        } else if is_stretched {
            "--guide sets the timing, so Stretch has to be 1"
        } else if args.contains_id("time-map")
            && flags::is_given(args, Control::Align)
            && uses(&Control::Align)
        {
            "the timing is set both by --align and by --time-map"
        } else {
            let (path, map) = (path.clone(), args.get_one(SAVE_FLAG).cloned());
            return Ok(Some(Self { path, map }));
        };
        refuse(cause.to_owned())
    }

    /// Refuses what would fail for each of so many `takes`, before a folder is made for them.
    pub fn check_for_batch(&self, takes: usize) -> Result<()> {
        ensure!(
            takes == 1 || self.map.is_none(),
            UsageError(format!(
                "--{SAVE_FLAG} holds the map of one take, and there are {takes}"
            ))
        );
        let (mut reader, mut block) = (Reader::open(&self.path, Choice::default())?, Vec::new());
        while reader.read(&mut block)? && !has_sound(&block) {}
        self.expect_sound(has_sound(&block))
    }

    /// Gives `take` the guide in mono at this `rate`, in pieces. Returns what there is to warn of.
    pub fn read(&self, rate: u32, mut take: impl FnMut(&[f32])) -> Result<Vec<String>> {
        let mut is_heard = false;
        let warnings = side_chain::read(&self.path, rate, |piece| {
            is_heard = is_heard || has_sound(piece);
            take(piece);
        })?;
        self.expect_sound(is_heard).map(|()| warnings)
    }

    fn expect_sound(&self, is_heard: bool) -> Result<()> {
        ensure!(is_heard, "the guide {} is silent", self.path.display());
        Ok(())
    }

    /// The warning for a `take` that does not match it.
    pub fn mismatch(&self, take: &Path) -> String {
        format!(
            "warning: the guide {} seems to be another song than {}, whose timing is left as it is",
            self.path.display(),
            shown(take, "standard input")
        )
    }
}

fn has_sound(samples: &[f32]) -> bool {
    samples
        .iter()
        .any(|x| x.is_finite() && x.abs() > FAINTEST_SAMPLE)
}
