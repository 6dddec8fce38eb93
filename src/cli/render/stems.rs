//! `esola render --stems`: a file for each voice.

use std::borrow::Cow;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use audio_file::FileType;
use clap::{Arg, ArgMatches, value_parser};

use crate::cli::{UsageError, is_standard_stream, output};
use crate::engine::controls::{Control, MOST_VOICES, PARTS, VoiceControls};
use crate::engine::offline::automation::Automation;
use crate::{Harmony, Interval, Settings};

pub(super) const FLAG: &str = "stems";

pub(super) fn arg() -> Arg {
    Arg::new(FLAG)
        .long(FLAG)
        .value_name("FOLDER")
        .value_parser(value_parser!(PathBuf))
        .help_heading(output::HEADING)
        .help("Also writes the lead and each harmony voice to a file of its own; OUT may then be left out")
}

pub(super) struct Stems {
    pub folder: PathBuf,
    /// None for the lead, and then each harmony voice that ever sings.
    pub voices: Vec<Option<usize>>,
}

impl Stems {
    /// None unless the flag was given.
    pub fn new(
        args: &ArgMatches,
        settings: &Settings,
        automation: &Automation,
    ) -> Result<Option<Self>> {
        let Some(folder) = args.get_one::<PathBuf>(FLAG) else {
            return Ok(None);
        };
        ensure!(
            !is_standard_stream(folder),
            UsageError(format!("--{FLAG} needs a folder, not standard output"))
        );
        let is_ever = |harmony: Harmony| {
            automation.ever(Control::Harmony, settings, |it| it.harmony == harmony)
        };
        let sings = |&voice: &usize| {
            let interval = VoiceControls::of(voice).interval;
            let is_on = |it: &Settings| it.get(interval) != f32::from(Interval::Off as u8);
            let is_played = (automation.keys.iter()).any(|(_, keys)| keys.voices[voice].is_some());
            is_ever(Harmony::Midi) && is_played
                || is_ever(Harmony::Intervals)
                    && voice < PARTS
                    && automation.ever(interval, settings, is_on)
        };
        let harmony = (0..MOST_VOICES).filter(sings).map(Some);
        let voices: Vec<_> = std::iter::once(None).chain(harmony).collect();
        ensure!(
            voices.len() > 1,
            UsageError(format!(
                "--{FLAG} has no harmony voice to write: add --harmony intervals with a voice \
                 that is not off, or --harmony midi with a --midi file that has notes"
            ))
        );
        Ok(Some(Self {
            folder: folder.clone(),
            voices,
        }))
    }

    /// For each voice, a file that is named after `whole`.
    pub fn paths(&self, whole: &Path, file_type: FileType) -> Vec<PathBuf> {
        let path = |voice: &Option<usize>| {
            let mut name = OsString::new();
            if let Some(stem) = whole.file_stem().filter(|_| !is_standard_stream(whole)) {
                name.extend([stem, "-".as_ref()]);
            }
            name.push(voice.map_or("lead".to_owned(), |voice| format!("voice-{}", voice + 1)));
            name.push(format!(".{}", file_type.extension()));
            self.folder.join(name)
        };
        self.voices.iter().map(path).collect()
    }
}

/// One of the `parts` of a renderer's output, which has the mix and then each stem in every frame.
pub(super) fn part(output: &[f32], channels: usize, part: usize, parts: usize) -> Cow<'_, [f32]> {
    let frames = output.chunks(channels).skip(part).step_by(parts);
    match parts {
        1 => output.into(),
        _ => frames.flatten().copied().collect(),
    }
}
