//! The set list's file, which a project holds too: TOML with a version, songs and mappings.

use std::ops::RangeInclusive;

use super::{Gig, MOST_MAPPINGS, MOST_SONGS, Mapping, Song, Source, Target};
use crate::Settings;
use crate::engine::controls::folded;
use crate::keyboard::{CHANNELS, is_free_controller};
use crate::presets::entries::{self, Entry, Fault};
use crate::presets::{Library, is_of_key};

const VERSION: u32 = 1;

/// A song that has no sound of its own takes that of its preset, from `presets`.
pub(crate) fn parse(text: &str, presets: &Library) -> Result<Gig, Fault> {
    entries::parse(text, |entries| {
        if entries.is_empty() {
            return Err((1, "the set list is empty".to_owned()));
        }
        let mut gig = Gig::default();
        for entry in entries {
            match entry.word().as_str() {
                "version" => entry.check_version(VERSION)?,
                "song" => {
                    for (_, table) in at_most(MOST_SONGS, entry)? {
                        gig.songs.push(song(&table, gig.songs.len(), presets)?);
                    }
                }
                "mapping" => {
                    for (line, table) in at_most(MOST_MAPPINGS, entry)? {
                        let new = mapping(line, &table)?;
                        if gig.mappings.iter().any(|it| it.source == new.source) {
                            return Err((line, format!("{} is mapped twice", new.source)));
                        }
                        gig.mappings.push(new);
                    }
                }
                _ => {
                    let (line, cause) = entry.unknown();
                    return Err((line, cause + "; a song starts with [[song]]"));
                }
            }
        }
        Ok(gig)
    })
}

fn at_most<'a>(most: usize, entry: &Entry<'a>) -> Result<Vec<(usize, Vec<Entry<'a>>)>, Fault> {
    let tables = entry.tables()?;
    match tables.get(most) {
        Some((line, _)) => Err((*line, format!("there can be {most} {}s", entry.word()))),
        None => Ok(tables),
    }
}

fn find<'a, 'b>(table: &'b [Entry<'a>], word: &str) -> Option<&'b Entry<'a>> {
    table.iter().find(|entry| entry.word() == word)
}

fn song(table: &[Entry], index: usize, presets: &Library) -> Result<Song, Fault> {
    let (preset, mut settings) = (find(table, "preset"), Settings::default());
    let mut preset_name = preset.map_or("", Entry::text).to_owned();
    if let Some(sound) = find(table, "sound") {
        for entry in sound.tables()?.iter().flat_map(|(_, entries)| entries) {
            entry.set(&mut settings)?;
        }
    } else if let Some(entry) = preset {
        let found = presets.find(entry.text().trim());
        let found = found.map_err(|error| entry.fault(error.0))?;
        (preset_name, settings) = (found.name, found.settings);
    }
    for entry in table {
        if !matches!(entry.word().as_str(), "name" | "preset" | "sound") {
            entry.set(&mut settings)?;
        }
    }
    let name = match find(table, "name") {
        Some(entry) => entry.text().to_owned(),
        None if preset.is_some() => preset_name.clone(),
        None => Song::plain_name(index),
    };
    Ok(Song::new(&name, &preset_name, &settings))
}

fn number(entry: &Entry, range: RangeInclusive<u8>) -> Result<u8, Fault> {
    let number = entry.text().trim().parse().ok();
    number.filter(|it| range.contains(it)).ok_or_else(|| {
        let (word, text, (min, max)) = (entry.word(), entry.text(), range.into_inner());
        entry.fault(format!(
            "the {word} must be from {min} to {max}, not \"{text}\""
        ))
    })
}

fn source(line: usize, table: &[Entry]) -> Result<Source, Fault> {
    match ["controller", "note", "channel"].map(|word| find(table, word)) {
        [Some(entry), None, None] => match number(entry, 0..=127)? {
            number if is_free_controller(number) => Ok(Source::Controller(number)),
            number => Err(entry.fault(format!("MIDI keeps controller {number} for its own use"))),
        },
        [Some(_), None, Some(channel)] => {
            Err(channel.fault("a controller is heard on every channel, so leave this out"))
        }
        [None, Some(note), channel] => Ok(Source::Note {
            note: number(note, 0..=127)?,
            channel: channel.map_or(Ok(1), |entry| number(entry, 1..=CHANNELS))? - 1,
        }),
        _ => Err((
            line,
            "a mapping needs either a controller or a note".to_owned(),
        )),
    }
}

fn mapping(line: usize, table: &[Entry]) -> Result<Mapping, Fault> {
    const KEYS: [&str; 7] = [
        "controller",
        "note",
        "channel",
        "control",
        "switch",
        "up",
        "down",
    ];
    if let Some(entry) = table.iter().find(|it| !KEYS.contains(&it.word().as_str())) {
        return Err(entry.unknown());
    }
    let source = source(line, table)?;
    let entry = find(table, "control").ok_or((line, "a mapping needs a control".to_owned()))?;
    let target = Target::named(entry.text())
        .ok_or_else(|| entry.fault(format!("there is no control named \"{}\"", entry.text())))?;
    let name = target.name();
    if !target.can_be_mapped() {
        return Err(entry.fault(format!(
            "{name} changes the latency, so it cannot be mapped"
        )));
    }
    let mut mapping = Mapping::new(source, target);
    for entry in table {
        match (entry.word().as_str(), target) {
            (end @ ("up" | "down"), Target::Control(control)) => {
                let plain = control.parse(entry.text());
                mapping.ends[usize::from(end == "down")] = plain.map_err(|it| entry.fault(it))?;
            }
            ("switch", Target::Control(_)) => {
                mapping.latches = match folded(entry.text()).as_str() {
                    "latching" => true,
                    "momentary" => false,
                    _ => return Err(entry.fault("a switch is \"latching\" or \"momentary\"")),
                };
            }
            ("up" | "down" | "switch", _) => {
                return Err(entry.fault(format!("{name} takes no \"{}\"", entry.key)));
            }
            _ => {}
        }
    }
    Ok(mapping)
}

/// Each song has its sound with it, so the file plays the same where its presets are missing.
pub(crate) fn write(gig: &Gig) -> String {
    let mut text = format!("version = {VERSION}\n");
    let quoted = |text: &str| toml::Value::from(text);
    for song in &gig.songs {
        text += &format!("\n[[song]]\nname = {}\n", quoted(&song.name));
        if !song.preset.is_empty() {
            text += &format!("preset = {}\n", quoted(&song.preset));
        }
        let lines = |of_key| {
            let controls = Song::controls().filter(|&control| is_of_key(control) == of_key);
            entries::lines(controls, &song.settings)
        };
        text += &format!("{}[song.sound]\n{}", lines(true), lines(false));
    }
    for mapping in &gig.mappings {
        text += &format!(
            "\n[[mapping]]\ncontrol = {}\n",
            quoted(mapping.target.name())
        );
        text += &match mapping.source {
            Source::Controller(number) => format!("controller = {number}\n"),
            Source::Note { channel, note } => format!("note = {note}\nchannel = {}\n", channel + 1),
        };
        if let Target::Control(control) = mapping.target {
            let switch = ["momentary", "latching"][usize::from(mapping.latches)];
            let [up, down] = mapping.ends.map(|plain| entries::value(control, plain));
            text += &format!("switch = \"{switch}\"\nup = {up}\ndown = {down}\n");
        }
    }
    text
}
