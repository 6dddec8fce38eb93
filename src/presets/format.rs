//! The preset file: TOML with a version, a description, and a key for each control.

use toml::de::{DeTable, DeValue};

use crate::engine::controls::{Control, Kind, folded};
use crate::{Settings, text_file};

const VERSION: u32 = 1;

/// The description and the settings, or a line number and what is wrong there.
pub(crate) fn parse(text: &str) -> Result<(String, Settings), (usize, String)> {
    read(text).map_err(|(line, cause)| (line, cause + text_file::hint(text, line)))
}

fn read(text: &str) -> Result<(String, Settings), (usize, String)> {
    let line = |byte: usize| {
        1 + text
            .bytes()
            .take(byte)
            .filter(|&byte| byte == b'\n')
            .count()
    };
    let table = DeTable::parse(text).map_err(|error| {
        (
            line(error.span().map_or(0, |span| span.start)),
            error.message().to_owned(),
        )
    })?;
    let mut entries: Vec<_> = table.get_ref().iter().collect();
    // A newer version explains any unknown key, so it is looked at first.
    entries.sort_by_key(|(key, _)| (folded(key.get_ref()) != "version", key.span().start));
    if entries.is_empty() {
        return Err((1, "the preset is empty".to_owned()));
    }

    let (mut description, mut settings, mut seen) =
        (String::new(), Settings::default(), Vec::new());
    for (key, value) in entries {
        let fault = |cause: String| (line(key.span().start), cause);
        let (key, written) = (key.get_ref(), text.get(value.span()).unwrap_or_default());
        let value = match value.get_ref() {
            DeValue::String(string) => string.as_ref(),
            _ => written,
        };
        let control = Control::named(key).filter(|control| control.spec().in_presets);
        let id = control.map_or_else(|| folded(key), |control| control.id().to_owned());
        if seen.contains(&id) {
            return Err(fault(format!("\"{key}\" is set twice")));
        }
        match (control, id.as_str()) {
            (Some(control), _) => settings.set(control, control.parse(value).map_err(fault)?),
            (_, "description") => value.clone_into(&mut description),
            (_, "version") => check_version(value).map_err(fault)?,
            _ if Control::named(key).is_some() => {
                return Err(fault(format!("\"{key}\" is not part of a preset")));
            }
            _ => return Err(fault(format!("unknown key \"{key}\""))),
        }
        seen.push(id);
    }
    Ok((description, settings))
}

fn check_version(value: &str) -> Result<(), String> {
    match value.trim().parse::<u32>() {
        Ok(1..=VERSION) => Ok(()),
        Ok(newer @ 1..) => Err(format!(
            "version {newer} is from a newer ESOLA; this one reads version {VERSION}"
        )),
        _ => Err(format!("the version must be {VERSION}, not \"{value}\"")),
    }
}

/// Controls at their defaults are left out, so a release that lacks them can still read the file.
pub(crate) fn write(description: &str, settings: &Settings) -> String {
    let mut text = format!("version = {VERSION}\n");
    if !description.is_empty() {
        text += &format!("description = {}\n", toml::Value::from(description));
    }
    for &control in Control::ALL {
        let plain = settings.get(control);
        if control.spec().in_presets && plain != control.default() {
            let value = match control.spec().kind {
                Kind::Number { .. } => plain.to_string(),
                Kind::Switch => (plain != 0.0).to_string(),
                Kind::Choice(_) => format!("\"{}\"", control.format(plain)),
            };
            text += &format!("{} = {value}\n", control.id());
        }
    }
    text
}
