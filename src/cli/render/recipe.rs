//! What is to be done to each file.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use audio_file::{Change, Choice, FileType, Layout, Reader, SampleFormat};
use clap::{Arg, ArgAction, ArgMatches};

use super::guide::{self, Guide};
use super::stems::Stems;
use super::timing::Timing;
use super::{contour, contour_map, key, side_chain};
use crate::cli::destination::Existing;
use crate::cli::{UsageError, automation, flags, input, marks, midi, output, report};
use crate::engine::controls::Control;
use crate::engine::dsp::Format;
use crate::engine::offline::automation::Automation;
use crate::engine::offline::renderer::Foresight;
use crate::{ContourMap, Harmony, Key, Renderer, Scale, Settings, Tune};

pub(super) fn real_time_arg() -> Arg {
    Arg::new("real-time")
        .long("real-time")
        .action(ArgAction::SetTrue)
        .help("Goes only by what the plugin would have heard, and at Stretch 1 gives its samples")
}

pub(super) fn no_dither_arg() -> Arg {
    Arg::new("no-dither")
        .long("no-dither")
        .action(ArgAction::SetTrue)
        .help_heading(output::HEADING)
        .help("Rounds to 8, 16 or 24 bits without adding dither")
}

pub(super) fn stereo_arg() -> Arg {
    Arg::new("stereo")
        .long("stereo")
        .action(ArgAction::SetTrue)
        .help_heading(output::HEADING)
        .help("Makes a mono recording stereo, so that harmony voices can be panned")
}

pub(super) fn limiter_help(limiter: Arg) -> Arg {
    limiter.help(
        "On holds peaks to -0.5 dBFS, and off lets them clip [default: limits only what would clip]",
    )
}

pub(super) fn midi_arg() -> Arg {
    flags::file("midi")
        .help_heading(flags::HEADING)
        .help("Plays a standard MIDI file into the MIDI modes or Follow MIDI, in time with IN")
}

pub(super) struct Recipe {
    settings: Settings,
    /// It always has a stretch curve, which is more precise than the setting.
    automation: Automation,
    foresight: Foresight,
    key_search: Option<key::Search>,
    pub contour_map: Option<ContourMap>,
    pub chords: Option<PathBuf>,
    pub guide: Option<Guide>,
    /// Of the input.
    pub track: Choice,
    /// The files that its flags read.
    pub sources: Vec<PathBuf>,
    pub timing: Timing,
    pub uses_marks: bool,
    has_limiter_flag: bool,
    is_stereo: bool,
    pub stems: Option<Stems>,
    pub sample_format: Option<SampleFormat>,
    pub dithers: bool,
    pub file_type: Option<FileType>,
    pub existing: Existing,
}

impl Recipe {
    pub fn new(args: &ArgMatches) -> Result<Self> {
        let mut settings = flags::settings(args)?;
        guide::imply(args, &mut settings);
        let file = args.get_one::<PathBuf>("automation");
        let mut automation = file
            .map(|path| automation::open(path))
            .transpose()?
            .unwrap_or_default();
        for control in flags::controls().filter(|&control| automation.curve(control).is_some()) {
            ensure!(
                !flags::is_given(args, control),
                UsageError(format!(
                    "{} is set both by a flag and by the automation file",
                    control.spec().name
                ))
            );
        }
        flags::refuse_what_poly_ignores(&settings, |control| automation.curve(control).is_some())?;
        let midi = args.get_one::<PathBuf>("midi");
        check_midi(&settings, &automation, midi.is_some())?;
        if let Some(path) = midi {
            automation.keys = midi::open(path)?;
        }
        let timing = Timing::new(args, &settings, &mut automation)?;
        if settings.replays() {
            report(
                "warning: the preset's Repeat or Reverse is for a DAW or the stage, and is left out",
            );
        }
        let sources = [
            "preset",
            "automation",
            "time-map",
            "pitch-map",
            "midi",
            side_chain::FLAG,
            guide::FLAG,
        ];
        Ok(Self {
            sources: sources
                .iter()
                .flat_map(|id| args.get_one(id))
                .cloned()
                .collect(),
            contour_map: contour_map::map(args, &settings, &automation)?,
            chords: side_chain::path(args, &settings, &automation)?,
            guide: Guide::new(args, &settings, &automation)?,
            stems: Stems::new(args, &settings, &automation)?,
            track: input::choice(args),
            has_limiter_flag: flags::is_given(args, Control::Limiter),
            is_stereo: args.get_flag("stereo"),
            settings,
            automation,
            foresight: if args.get_flag("real-time") {
                Foresight::RealTime
            } else {
                Foresight::Full
            },
            key_search: key::Search::new(args),
            timing,
            uses_marks: args.get_flag(marks::FLAG),
            sample_format: output::sample_format(args),
            dithers: !args.get_flag("no-dither"),
            file_type: args.get_one("file-type").copied(),
            existing: output::existing(args),
        })
    }

    /// Whether the output is to be the input, sample for sample.
    fn is_neutral(&self) -> bool {
        let mut steady = Automation::default();
        steady.scale_stretch(1.0);
        let neutral = Settings {
            latency: self.settings.latency,
            ..Settings::default()
        };
        self.settings == neutral
            && self.automation == steady
            && !self.timing.moves_frames()
            && self.timing.pitch_map.is_none()
            && self.contour_map.is_none()
    }

    /// Whether peaks that this `format` cannot hold are to be limited unasked.
    pub fn guards_peaks(&self, format: SampleFormat) -> bool {
        let is_float = matches!(format, SampleFormat::Float32 | SampleFormat::Float64);
        !(is_float || self.has_limiter_flag || self.is_neutral())
    }

    /// How the output will differ from the input. `timing` gives each frame's place in it.
    pub fn change<'a>(
        &self,
        from: Layout,
        to: Layout,
        timing: &'a dyn Fn(u64) -> u64,
    ) -> Change<'a> {
        let ever = |control, holds: &dyn Fn(&Settings) -> bool| {
            self.automation.ever(control, &self.settings, holds)
        };
        let mut stretches = self
            .automation
            .curve(Control::Stretch)
            .into_iter()
            .flatten();
        let is_stretched = self.timing.moves_frames() || stretches.any(|it| it.value != 1.0);
        let curve = self.automation.curve(Control::Pitch);
        let pitch = curve.map_or(self.settings.pitch, |points| points[0].value as f32);
        // Tuning to a scale leaves each note near where Pitch puts it.
        let is_uneven = self.timing.pitch_map.is_some()
            || ever(Control::Pitch, &|it| it.pitch != pitch)
            || ever(Control::Tune, &|it| {
                it.tune.follows_midi() || it.tune == Tune::Robot
            });
        let alters_channels = from.channels != to.channels;
        let alters_sound = !self.is_neutral() || alters_channels;
        Change {
            alters_samples: alters_sound || from.format != to.format,
            alters_sound,
            alters_channels,
            format: (from.format != to.format).then_some(to.format),
            timing: is_stretched.then_some(timing),
            semitones: (!is_uneven).then_some(pitch.into()),
        }
    }

    /// The key of this recording, if it is to be found.
    pub fn find_key(&self, from: &Path) -> Result<Option<(Key, Scale)>> {
        let find = |search: key::Search| search.run(from, self.track, &self.settings);
        self.key_search.map(find).transpose()
    }

    /// The pitch contour of this recording's singer. `flag` is the one that needs it.
    pub fn contour(&self, from: &Path, flag: &str) -> Result<Vec<Option<f32>>> {
        contour::read(from, self.track, flag, &self.settings)
    }

    pub fn renderer(&self, reader: &Reader, key: Option<(Key, Scale)>) -> Result<Renderer> {
        let mut settings = self.settings;
        (settings.key, settings.scale) = key.unwrap_or((settings.key, settings.scale));
        let (rate, channels) = (reader.layout.rate, reader.layout.channels);
        let mut automation = self.automation.clone();
        let (points, length) = self.timing.fit(reader, &settings, &mut automation)?;
        let format = Format::new(rate, channels).with_context(|| reader.failure.clone())?;
        let outputs = self.outputs(channels)?;
        let mut renderer =
            Renderer::automated(format, outputs, &settings, automation, self.foresight);
        if let Some(points) = points {
            renderer.pin(points);
        }
        if let Some(length) = length {
            renderer.end_at(length);
        }
        for voice in self.stems.iter().flat_map(|stems| &stems.voices) {
            renderer.add_stem(voice.map_or(0, |voice| voice + 1));
        }
        Ok(renderer)
    }

    /// The type of an output that takes its name from the input.
    pub fn file_type_for(&self, from: &Path) -> FileType {
        self.file_type
            .or(FileType::of(from))
            .unwrap_or(FileType::Wav)
    }

    /// The channels to be written for a recording of so many.
    pub fn outputs(&self, channels: usize) -> Result<usize> {
        ensure!(
            !self.is_stereo || channels <= 2,
            "--stereo takes a mono or stereo recording, and this one has {channels} channels"
        );
        Ok(if self.is_stereo { 2 } else { channels })
    }
}

/// The MIDI modes do nothing without a MIDI file, and the file nothing without a listener. Follow
/// MIDI needs none, since with no key held Key and Scale apply.
fn check_midi(settings: &Settings, automation: &Automation, has_file: bool) -> Result<()> {
    let ever = |control, holds: fn(&Settings) -> bool| automation.ever(control, settings, holds);
    let tunes = ever(Control::Tune, |it| it.tune.follows_midi());
    let harmonises = ever(Control::Harmony, |it| it.harmony == Harmony::Midi);
    let follows = (ever(Control::FollowMidi, |it| it.follow_midi)
        || ever(Control::FollowSideChain, |it| it.follow_side_chain))
        && (ever(Control::Tune, |it| it.tune != Tune::Off)
            || ever(Control::Harmony, |it| it.harmony == Harmony::Intervals));
    let cause = match (has_file, tunes, harmonises, follows) {
        (false, true, ..) => "Tune's MIDI modes need a keyboard, so give them --midi FILE",
        (false, _, true, _) => "Harmony's MIDI mode needs a keyboard, so give it --midi FILE",
        (true, false, false, false) => {
            "nothing would play --midi: add --tune midi-note, --tune midi-transpose, \
             --harmony midi, or --tune scale --follow-midi"
        }
        _ => return Ok(()),
    };
    Err(UsageError(cause.to_owned()).into())
}
