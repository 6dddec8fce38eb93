//! What the names in the header row mean.

use crate::engine::controls::{Control, Kind, folded};

#[derive(Debug, PartialEq)]
pub(super) enum Column {
    Time {
        per_second: f64,
    },
    Control(Control),
    Notes,
    Unknown(String),
    /// It has to stay empty.
    Unnamed,
}

pub(super) fn is_time(text: &str) -> bool {
    let (name, unit) = name_and_unit(text);
    per_second(&name, &unit).is_some()
}

pub(super) fn parse(names: &[String]) -> Result<Vec<Column>, String> {
    let mut columns = Vec::new();
    for name in names {
        let column = match column(name)? {
            // R and pandas number the rows in a first column with no name.
            Column::Unnamed if columns.is_empty() => Column::Notes,
            column => column,
        };
        let repeats = |earlier: &Column| match (earlier, &column) {
            (Column::Time { .. }, Column::Time { .. }) => true,
            (Column::Control(a), Column::Control(b)) => a == b,
            _ => false,
        };
        if columns.iter().any(repeats) {
            return Err(format!("the column {name:?} repeats an earlier one"));
        }
        columns.push(column);
    }
    Ok(columns)
}

fn name_and_unit(text: &str) -> (String, String) {
    let word = folded(text.trim_start_matches('#'));
    let (name, unit) = word.split_once(['(', '[']).unwrap_or((&word, ""));
    (
        name.to_owned(),
        unit.trim_end_matches([')', ']']).to_owned(),
    )
}

/// How many of a time column's units make a second.
fn per_second(name: &str, unit: &str) -> Option<f64> {
    match (name, unit) {
        ("timems", "") | ("time" | "t", "ms") => Some(1000.0),
        (
            "time" | "times" | "t" | "seconds",
            "" | "s" | "sec" | "seconds" | "m:ss" | "mm:ss" | "h:mm:ss",
        ) => Some(1.0),
        _ => None,
    }
}

fn column(text: &str) -> Result<Column, String> {
    let (name, unit) = name_and_unit(text);
    let (name, unit) = (name.as_str(), unit.as_str());
    if let Some(per_second) = per_second(name, unit) {
        return Ok(Column::Time { per_second });
    }
    match (name, unit) {
        ("", "") => return Ok(Column::Unnamed),
        ("note" | "notes" | "comment" | "comments" | "label", _) => return Ok(Column::Notes),
        _ => {}
    }

    let Some(control) = Control::named(name) else {
        return Ok(Column::Unknown(text.to_owned()));
    };
    let spec = control.spec();
    if !can_move(&control) && may_be_remarks(control) {
        return Ok(Column::Unknown(text.to_owned()));
    } else if !can_move(&control) {
        return Err(format!("{} cannot be automated in a render", spec.name));
    }
    let unit = if unit == "semitones" { "st" } else { unit };
    let is_own = matches!(spec.kind, Kind::Number { unit: own, .. } if folded(own) == unit);
    if !(unit.is_empty() || is_own) {
        if may_be_remarks(control) {
            return Ok(Column::Unknown(text.to_owned()));
        }
        let (name, expected) = (spec.name, control.expected());
        return Err(format!(
            "the column {text:?} has the wrong unit: {name} is {expected}"
        ));
    }
    Ok(Column::Control(control))
}

fn can_move(control: &Control) -> bool {
    control.spec().moves_in_renders()
}

fn movable() -> impl Iterator<Item = Control> {
    Control::ALL.iter().copied().filter(can_move)
}

/// Whether the format's first files knew `control`. In those, a later one's value may be a remark.
fn is_original(control: &Control) -> bool {
    *control as usize <= Control::Engine as usize
}

/// Whether those files might well have had a column of remarks with its name.
pub(super) fn may_be_remarks(control: Control) -> bool {
    // Every control from Harmony on is later than they are.
    control == Control::Reference || control as usize >= Control::Harmony as usize
}

/// Whether `cell` is neither a number nor a value of an original control.
pub(super) fn is_prose(cell: &str) -> bool {
    let number = cell.replace(',', ".");
    let mut original = movable().filter(is_original);
    number.parse::<f64>().is_err() && original.all(|control| control.parse(&number).is_err())
}

/// Prose under an unknown name is somebody's remarks, but a value means a misspelt control.
pub(super) fn check_is_prose(name: &str, cell: &str) -> Result<(), String> {
    if is_prose(cell) {
        return Ok(());
    }
    let known = movable().map(Control::id).collect::<Vec<_>>().join(", ");
    Err(format!(
        "{cell:?} is in the unknown column {name:?}; there are time, {known} and notes"
    ))
}
