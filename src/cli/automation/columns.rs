//! What the names in the header row mean.

use crate::engine::controls::{Control, Kind, folded};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Column {
    Time {
        per_second: f64,
    },
    Control(Control),
    Notes,
    /// It has to stay empty.
    Unnamed,
}

pub(super) fn is_time(name: &str) -> bool {
    matches!(column(name), Ok(Column::Time { .. }))
}

pub(super) fn parse(names: &[String]) -> Result<Vec<Column>, String> {
    let mut columns = Vec::new();
    for name in names {
        let column = match column(name)? {
            // R and pandas number the rows in a first column with no name.
            Column::Unnamed if columns.is_empty() => Column::Notes,
            column => column,
        };
        let repeats = |earlier: &Column| match (*earlier, column) {
            (Column::Time { .. }, Column::Time { .. }) => true,
            (Column::Control(a), Column::Control(b)) => a == b,
            _ => false,
        };
        if !matches!(column, Column::Notes | Column::Unnamed) && columns.iter().any(repeats) {
            return Err(format!("the column {name:?} repeats an earlier one"));
        }
        columns.push(column);
    }
    Ok(columns)
}

fn column(text: &str) -> Result<Column, String> {
    let word = folded(text.trim_start_matches('#'));
    let (name, unit) = word.split_once(['(', '[']).unwrap_or((&word, ""));
    let unit = unit.trim_end_matches([')', ']']);
    match (name, unit) {
        ("", "") => return Ok(Column::Unnamed),
        ("note" | "notes" | "comment" | "comments" | "label", _) => return Ok(Column::Notes),
        ("timems", "") | ("time" | "t", "ms") => return Ok(Column::Time { per_second: 1000.0 }),
        (
            "time" | "times" | "t" | "seconds",
            "" | "s" | "sec" | "seconds" | "m:ss" | "mm:ss" | "h:mm:ss",
        ) => return Ok(Column::Time { per_second: 1.0 }),
        _ => {}
    }

    let can_move = |control: &Control| control.spec().renders && control.spec().automatable;
    let control = Control::named(name).ok_or_else(|| {
        let known: Vec<_> = Control::ALL
            .iter()
            .filter(|c| can_move(c))
            .map(|c| c.id())
            .collect();
        format!(
            "unknown column {text:?}; there are time, {} and notes",
            known.join(", ")
        )
    })?;
    let spec = control.spec();
    if !can_move(&control) {
        return Err(format!("{} cannot be automated in a render", spec.name));
    }
    let unit = if unit == "semitones" { "st" } else { unit };
    let is_own = matches!(spec.kind, Kind::Number { unit: own, .. } if folded(own) == unit);
    if !(unit.is_empty() || is_own) {
        let (name, expected) = (spec.name, control.expected());
        return Err(format!(
            "the column {text:?} has the wrong unit: {name} is {expected}"
        ));
    }
    Ok(Column::Control(control))
}
