//! The flags of `esola render` that move the sound in time, and the two kinds of map.

use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};
use audio_file::Reader;
use clap::{Arg, ArgMatches};

use super::guide;
use crate::Settings;
use crate::cli::maps::{Map, Place, Semitones};
use crate::cli::{UsageError, automation, flags, time};
use crate::engine::controls::Control;
use crate::engine::offline::automation::Automation;
use crate::engine::time::map::{Points, Texture};

/// A length that is this near to the one asked for is that one.
const SAME_LENGTH_S: f64 = 0.001;

pub(super) fn args() -> [Arg; 5] {
    let stretch = Control::Stretch.id();
    let file = |id, help: &'static str| flags::file(id).help(help);
    [
        file("automation", "Moves controls along the breakpoints of a CSV file, such as time,pitch,offset"),
        file("time-map", "Moves each line's source to its target, in frames or as times: 48000 52000, or 1.5s 0:01.4")
            .alias("timemap"),
        file("pitch-map", "Adds each line's semitones to Pitch, from its frame or time on: 48000 -2, or 1.5s 3")
            .alias("pitchmap"),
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

/// What can be worked out only with a recording's rate and length.
pub(super) struct Timing {
    duration_s: Option<f64>,
    time_map: Option<Map<Place>>,
    pub pitch_map: Option<Map<Semitones>>,
    /// Whether Align makes the time map.
    pub aligns: bool,
    has_guide: bool,
    /// The least and the greatest Offset.
    offsets: [f64; 2],
}

impl Timing {
    /// Gives `automation` a stretch curve, which is more precise than the setting.
    pub fn new(
        args: &ArgMatches,
        settings: &Settings,
        automation: &mut Automation,
    ) -> Result<Self> {
        if let Some(&stretch) = args.get_one("tempo") {
            scale(automation, stretch, "--tempo")?;
        } else if automation.curve(Control::Stretch).is_none() {
            let typed = args.get_raw(Control::Stretch.id()).and_then(Iterator::last);
            let text = typed.map_or(settings.stretch.to_string(), |it| it.display().to_string());
            let stretch = automation::exact_value(Control::Stretch, &text).map_err(UsageError)?;
            automation.scale_stretch(stretch);
        }
        let path = |id| args.get_one::<PathBuf>(id);
        ensure!(
            path("pitch-map").is_none() || automation.curve(Control::Pitch).is_none(),
            UsageError("Pitch is moved both by --pitch-map and by the automation file".to_owned())
        );
        let offsets = automation.curve(Control::Offset).into_iter().flatten();
        let offsets = offsets.map(|point| [point.value; 2]);
        Ok(Self {
            aligns: args.contains_id(guide::FLAG) && automation.uses(Control::Align, settings),
            has_guide: args.contains_id(guide::FLAG),
            duration_s: args.get_one("duration").copied(),
            time_map: path("time-map").map(|it| Map::open(it)).transpose()?,
            pitch_map: path("pitch-map").map(|it| Map::open(it)).transpose()?,
            offsets: (offsets.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]))
                .unwrap_or([settings.offset.into(); 2]),
        })
    }

    /// Whether it moves any frame, whatever Stretch is.
    pub fn moves_frames(&self) -> bool {
        self.duration_s.is_some()
            || self.time_map.is_some()
            || self.has_guide
            || self.offsets != [0.0; 2]
    }

    /// Whether the recording's pauses and consonants have to be known beforehand.
    pub fn needs_preview(&self) -> bool {
        self.time_map.is_some() || self.aligns || self.offsets[0] < self.offsets[1].max(0.0)
    }

    pub fn needs_length(&self) -> bool {
        self.duration_s.is_some() || self.has_guide || self.needs_preview()
    }

    /// Brings `automation` into line with one recording, and gives any time map's points in that,
    /// with the length that it sets.
    pub fn fit(
        &self,
        reader: &Reader,
        settings: &Settings,
        automation: &mut Automation,
    ) -> Result<(Option<Points>, Option<u64>)> {
        let rate = reader.layout.rate;
        if let Some(map) = &self.pitch_map {
            let curve = map.curve(rate, settings.pitch)?.into_iter();
            curve.for_each(|point| automation.add(Control::Pitch, point));
        }
        let points = self
            .time_map
            .as_ref()
            .map(|map| map.points(rate, reader.frames));
        let (points, set_length) = points.transpose()?.unzip();
        let set_length = set_length.flatten();
        if let Some((duration_s, frames)) = self.duration_s.zip(reader.frames) {
            let (rate, frames, none) = (f64::from(rate), frames as f64, Points::default());
            let points = points.as_ref().unwrap_or(&none);
            let map = automation.time_map(settings, points, &Texture::default(), rate);
            let (length, wanted) = (
                set_length.map_or(map.output_at(frames), |it| it as f64),
                (duration_s * rate).round(),
            );
            let stretches = automation.stretch_map(settings, rate);
            let free = stretches.output_at(frames) - stretches.output_at(points.end());
            if free > 0.0 && set_length.is_none() || self.time_map.is_none() {
                let flag = format!("--duration {duration_s} from {:.3} s", frames / rate);
                scale(automation, (wanted - (length - free)) / free, &flag)?;
            } else {
                ensure!(
                    (wanted - length).abs() < SAME_LENGTH_S * rate,
                    "--duration {duration_s} cannot be met: the time map reaches to the end, and gives {:.3} s",
                    length / rate
                );
            }
        }
        Ok((points, set_length))
    }

    /// Of the maps, for a recording of so many `frames`.
    pub fn warnings(&self, rate: u32, frames: Option<u64>) -> impl Iterator<Item = String> {
        let time = self
            .time_map
            .as_ref()
            .and_then(|it| it.warning(rate, frames));
        let pitch = self
            .pitch_map
            .as_ref()
            .and_then(|it| it.warning(rate, frames));
        time.into_iter().chain(pitch)
    }
}

fn scale(automation: &mut Automation, factor: f64, flag: &str) -> Result<()> {
    automation.scale_stretch(factor);
    let mut curve = automation.curve(Control::Stretch).into_iter().flatten();
    curve
        .try_for_each(|point| time::check_stretch(point.value))
        .map_err(|error| anyhow!("{flag} {error}"))
}
