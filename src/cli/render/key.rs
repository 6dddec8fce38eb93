//! `esola render --key auto`: tunes each file to the key that it is sung in.

use std::path::Path;

use anyhow::{Context, Result};
use audio_file::Choice;
use clap::{Arg, ArgMatches};

use super::contour;
use crate::engine::controls::{Control, folded};
use crate::engine::melody::KeyFinder;
use crate::engine::offline::CONTOUR_HZ;
use crate::{Key, Scale, Settings};

/// Lets Key's flag take `auto`.
pub(super) fn with_auto(arg: Arg) -> Arg {
    let help = arg.get_help().map(ToString::to_string).unwrap_or_default();
    arg.help(format!(
        "{help}. With auto, the key and the scale are found from the singing, and printed"
    ))
    .value_parser(|text: &str| match folded(text).as_str() {
        "auto" => Ok(None),
        _ => Control::Key.parse(text).map(Some),
    })
}

/// What `--key auto` is to look for.
#[derive(Clone, Copy)]
pub(super) struct Search {
    /// Whether `--scale` has named the scale, so that only the key is open.
    keeps_scale: bool,
}

impl Search {
    pub fn new(args: &ArgMatches) -> Option<Self> {
        let key = args.get_one::<Option<f32>>(Control::Key.id())?;
        key.is_none().then(|| Self {
            keeps_scale: args.contains_id(Control::Scale.id()),
        })
    }

    pub fn run(self, from: &Path, choice: Choice, settings: &Settings) -> Result<(Key, Scale)> {
        let mut finder = KeyFinder::new(f64::INFINITY);
        for pitch in contour::read(from, choice, "key auto", settings)? {
            finder.hear(pitch, 1.0 / CONTOUR_HZ);
        }
        // The last note is judged by what comes after it.
        finder.hear(None, f64::INFINITY);
        let given = self.keeps_scale.then_some(settings.scale);
        // Every key fits the chromatic scale, but Robot still has a use for the right one.
        let wanted = given.filter(|&scale| scale != Scale::Chromatic);
        let (key, scale) = finder.best(settings.detuning(), wanted).with_context(|| {
            let name = from.display();
            format!("cannot find the key of {name}: it has fewer than three sung notes")
        })?;
        Ok((key, given.unwrap_or(scale)))
    }
}
