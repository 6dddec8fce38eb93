//! What is to be done to each file.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use clap::{Arg, ArgAction, ArgMatches, value_parser};

use super::contour_map;
use crate::cli::audio::{FileType, Reader, SampleFormat};
use crate::cli::destination::Existing;
use crate::cli::{UsageError, automation, flags, marks, output, time};
use crate::engine::controls::Control;
use crate::engine::offline::automation::Automation;
use crate::engine::offline::renderer::Foresight;
use crate::engine::offline::time_map::TimeMap;
use crate::{ContourMap, Renderer, Settings};

pub(super) fn args() -> [Arg; 3] {
    let stretch = Control::Stretch.id();
    [
        Arg::new("automation")
            .long("automation")
            .value_name("FILE")
            .value_parser(value_parser!(PathBuf))
            .help("Moves controls along the breakpoints of a CSV file, such as time,pitch,stretch"),
        Arg::new("duration")
            .long("duration")
            .value_name("TIME")
            .value_parser(time::seconds)
            .conflicts_with_all([stretch, "tempo"])
            .help("Stretches to this length, in seconds or m:ss"),
        Arg::new("tempo")
            .long("tempo")
            .value_name("FROM:TO")
            .value_parser(time::tempo_stretch)
            .conflicts_with(stretch)
            .help("Stretches from one tempo to another, such as 120:90"),
    ]
    .map(|arg| arg.help_heading("Timing"))
}

pub(super) fn real_time_arg() -> Arg {
    Arg::new("real-time")
        .long("real-time")
        .action(ArgAction::SetTrue)
        .help("Goes only by what the plugin would have heard at its Latency, and so sounds like it")
}

pub(super) struct Recipe {
    settings: Settings,
    /// It always has a stretch curve, which is more precise than the setting.
    automation: Automation,
    foresight: Foresight,
    pub contour_map: Option<ContourMap>,
    pub duration_s: Option<f64>,
    pub uses_marks: bool,
    pub sample_format: Option<SampleFormat>,
    pub file_type: Option<FileType>,
    pub existing: Existing,
}

impl Recipe {
    pub fn new(args: &ArgMatches) -> Result<Self> {
        let settings = flags::settings(args)?;
        let file = args.get_one::<PathBuf>("automation");
        let mut automation = file
            .map(|path| automation::open(path))
            .transpose()?
            .unwrap_or_default();
        for control in flags::controls().filter(|&control| automation.curve(control).is_some()) {
            ensure!(
                !args.contains_id(control.id()),
                UsageError(format!(
                    "{} is set both by a flag and by the automation file",
                    control.spec().name
                ))
            );
        }
        flags::refuse_what_poly_ignores(&settings, |control| automation.curve(control).is_some())?;
        refuse_midi(&settings, &automation)?;
        if let Some(&stretch) = args.get_one("tempo") {
            scale(&mut automation, stretch, "--tempo")?;
        } else if automation.curve(Control::Stretch).is_none() {
            let typed = args.get_raw(Control::Stretch.id()).and_then(Iterator::last);
            let text = typed.map_or(settings.stretch.to_string(), |it| it.display().to_string());
            let stretch = automation::exact_value(Control::Stretch, &text).map_err(UsageError)?;
            automation.scale_stretch(stretch);
        }
        Ok(Self {
            contour_map: contour_map::map(args, &settings, &automation)?,
            settings,
            automation,
            foresight: if args.get_flag("real-time") {
                Foresight::RealTime
            } else {
                Foresight::Full
            },
            duration_s: args.get_one("duration").copied(),
            uses_marks: args.get_flag(marks::FLAG),
            sample_format: output::sample_format(args),
            file_type: args.get_one("file-type").copied(),
            existing: output::existing(args),
        })
    }

    /// Whether the output is to be the input, sample for sample.
    pub fn is_neutral(&self) -> bool {
        let mut steady = Automation::default();
        steady.scale_stretch(1.0);
        let neutral = Settings {
            latency: self.settings.latency,
            ..Settings::default()
        };
        self.settings == neutral
            && self.automation == steady
            && self.duration_s.is_none()
            && self.contour_map.is_none()
    }

    pub fn renderer(&self, reader: &Reader) -> Result<Renderer> {
        let (rate, channels) = (reader.layout.rate, reader.layout.channels);
        let mut automation = self.automation.clone();
        if let Some((duration_s, frames)) = self.duration_s.zip(reader.frames) {
            let rate = f64::from(rate);
            let unscaled = TimeMap::new(rate, &self.settings, &automation).output_at(frames as f64);
            let factor = (duration_s * rate).round() / unscaled;
            let flag = format!("--duration {duration_s} from {:.3} s", frames as f64 / rate);
            scale(&mut automation, factor, &flag)?;
        }
        Renderer::automated(rate, channels, &self.settings, automation, self.foresight)
            .with_context(|| reader.failure.clone())
    }
}

fn refuse_midi(settings: &Settings, automation: &Automation) -> Result<()> {
    const CAUSE: &str =
        "Tune's MIDI modes need a keyboard, so they work only in the plugin and in `esola live`";
    let mut moved = *settings;
    let needs_keyboard = match automation.curve(Control::Tune) {
        Some(points) => points.iter().any(|point| {
            moved.set(Control::Tune, point.value as f32);
            moved.tune.follows_midi()
        }),
        None => settings.tune.follows_midi(),
    };
    ensure!(!needs_keyboard, UsageError(CAUSE.to_owned()));
    Ok(())
}

fn scale(automation: &mut Automation, factor: f64, flag: &str) -> Result<()> {
    automation.scale_stretch(factor);
    let mut curve = automation.curve(Control::Stretch).into_iter().flatten();
    curve
        .try_for_each(|point| time::check_stretch(point.value))
        .map_err(|error| anyhow!("{flag} {error}"))
}
