//! The preset file: TOML with a version, a description, and a key for each control.

use super::entries::{self, Fault};
use crate::Settings;

const VERSION: u32 = 1;

/// The description and the settings.
pub(crate) fn parse(text: &str) -> Result<(String, Settings), Fault> {
    entries::parse(text, |entries| {
        if entries.is_empty() {
            return Err((1, "the preset is empty".to_owned()));
        }
        let (mut description, mut settings) = (String::new(), Settings::default());
        for entry in entries {
            match entry.word().as_str() {
                "description" => entry.text().clone_into(&mut description),
                "version" => entry.check_version(VERSION)?,
                _ => entry.set(&mut settings)?,
            }
        }
        Ok((description, settings))
    })
}

pub(crate) fn write(description: &str, settings: &Settings) -> String {
    let mut text = format!("version = {VERSION}\n");
    if !description.is_empty() {
        text += &format!("description = {}\n", toml::Value::from(description));
    }
    text + &entries::lines(super::controls(), settings)
}
