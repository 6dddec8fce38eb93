//! TOML as people write it: keys in any case, values with or without quotes, and faults by line.

use toml::de::{DeTable, DeValue};

use crate::Settings;
use crate::engine::controls::{Control, Kind, folded};
use crate::system::text_file;

/// A line number, and what is wrong there.
pub(crate) type Fault = (usize, String);

/// A key and its value.
pub(crate) struct Entry<'a> {
    pub key: &'a str,
    pub line: usize,
    value: &'a DeValue<'a>,
    written: &'a str,
    document: &'a str,
}

/// Gives the entries of a whole file to `read`.
pub(crate) fn parse<T>(
    text: &str,
    read: impl FnOnce(&[Entry]) -> Result<T, Fault>,
) -> Result<T, Fault> {
    let table = DeTable::parse(text).map_err(|error| {
        let start = error.span().map_or(0, |span| span.start);
        let line = line_at(text, start);
        (line, error.message().to_owned() + quote_hint(text, line))
    });
    let read = table.and_then(|table| read(&entries(text, table.get_ref())?));
    read.map_err(|(line, cause)| (line, cause + text_file::hint(text, line)))
}

/// The parser takes a word without quotes for a misspelt number or switch.
fn quote_hint(text: &str, line: usize) -> &'static str {
    let pair = text.lines().nth(line - 1).and_then(|it| it.split_once('='));
    let is_bare = pair.is_some_and(|(_, value)| {
        let value = value.trim();
        value.starts_with(char::is_alphabetic) && !matches!(value, "true" | "false")
    });
    if is_bare {
        "; put words in \"quotes\""
    } else {
        ""
    }
}

fn line_at(text: &str, byte: usize) -> usize {
    let before = &text.as_bytes()[..byte.min(text.len())];
    1 + before.iter().filter(|&&byte| byte == b'\n').count()
}

/// In the order in which they are written. A newer version explains any unknown key, so it is first.
fn entries<'a>(document: &'a str, table: &'a DeTable<'a>) -> Result<Vec<Entry<'a>>, Fault> {
    let mut pairs: Vec<_> = table.iter().collect();
    pairs.sort_by_key(|(key, _)| (folded(key.get_ref()) != "version", key.span().start));
    let (mut entries, mut seen) = (Vec::new(), std::collections::HashSet::new());
    for (key, value) in pairs {
        let entry = Entry {
            key: key.get_ref(),
            line: line_at(document, key.span().start),
            value: value.get_ref(),
            written: document.get(value.span()).unwrap_or_default(),
            document,
        };
        let id = Control::named(entry.key).map_or_else(|| entry.word(), |it| it.id().to_owned());
        if !seen.insert(id) {
            return Err(entry.fault(format!("\"{}\" is set twice", entry.key)));
        }
        entries.push(entry);
    }
    Ok(entries)
}

impl<'a> Entry<'a> {
    /// The key, in lower case and without spaces.
    pub fn word(&self) -> String {
        folded(self.key)
    }

    pub fn text(&self) -> &'a str {
        match self.value {
            DeValue::String(string) => string.as_ref(),
            _ => self.written,
        }
    }

    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        (self.line, cause.into())
    }

    pub fn unknown(&self) -> Fault {
        self.fault(format!("unknown key \"{}\"", self.key))
    }

    /// The entries of each table under this key, and the line at which it starts.
    pub fn tables(&self) -> Result<Vec<(usize, Vec<Entry<'a>>)>, Fault> {
        let table = |line, value: &'a DeValue<'a>| match value {
            DeValue::Table(table) => Ok((line, entries(self.document, table)?)),
            _ => Err((line, format!("\"{}\" must be a heading", self.key))),
        };
        match self.value {
            DeValue::Array(all) => (all.iter())
                .map(|it| table(line_at(self.document, it.span().start), it.get_ref()))
                .collect(),
            value => Ok(vec![table(self.line, value)?]),
        }
    }

    /// The `newest` is that which this release writes.
    pub fn check_version(&self, newest: u32) -> Result<(), Fault> {
        Err(self.fault(match self.text().trim().parse::<u32>() {
            Ok(version @ 1..) if version <= newest => return Ok(()),
            Ok(newer @ 1..) => {
                format!("version {newer} is from a newer ESOLA; this one reads version {newest}")
            }
            _ => format!("the version must be {newest}, not \"{}\"", self.text()),
        }))
    }

    /// Sets the control that it names, which has to be one that presets have.
    pub fn set(&self, settings: &mut Settings) -> Result<(), Fault> {
        let control = Control::named(self.key).ok_or_else(|| self.unknown())?;
        if !control.spec().in_presets {
            return Err(self.fault(format!("\"{}\" is not part of a preset", self.key)));
        }
        let plain = control.parse(self.text());
        settings.set(control, plain.map_err(|cause| self.fault(cause))?);
        Ok(())
    }
}

/// A control's value as TOML.
pub(crate) fn value(control: Control, plain: f32) -> String {
    match control.spec().kind {
        Kind::Number { .. } => plain.to_string(),
        Kind::Switch => (plain != 0.0).to_string(),
        Kind::Choice(_) => format!("\"{}\"", control.format(plain)),
    }
}

/// A line for each of these controls. Those at their defaults are left out, so that a release that
/// lacks them can still read the file.
pub(crate) fn lines(controls: impl Iterator<Item = Control>, settings: &Settings) -> String {
    let moved = controls.filter(|&control| settings.get(control) != control.default());
    let line = |it: Control| format!("{} = {}\n", it.id(), value(it, settings.get(it)));
    moved.map(line).collect()
}
