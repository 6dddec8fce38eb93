//! The automation file: a table of breakpoints, as spreadsheets and people save one.

mod columns;
mod decimals;
mod table;
#[cfg(test)]
mod tests;

use std::path::Path;

use anyhow::{Context, Result};

use super::rows::{Fault, MOST_BYTES};
use super::{report, time};
use crate::engine::controls::{Control, Kind};
use crate::engine::offline::automation::{Automation, Breakpoint, as_typed};
use crate::system::text_file;
use columns::Column;
use decimals::Decimals;
use table::Table;

const MOST_BREAKPOINTS: usize = 1_000_000;

pub(super) fn open(path: &Path) -> Result<Automation> {
    let bytes = text_file::read_bytes(path, MOST_BYTES)
        .with_context(|| format!("cannot read {}", path.display()))?;
    let warn = |warning| report(&format!("warning: {}: {warning}", path.display()));
    parse(&bytes, warn).map_err(|fault| fault.of(&path.display().to_string()))
}

pub(crate) fn parse(bytes: &[u8], warn: impl FnMut(String)) -> Result<Automation, Fault> {
    let text = text_file::decode(bytes);
    read(&text, warn).map_err(|fault| fault.with_hint(&text))
}

fn read(text: &str, warn: impl FnMut(String)) -> Result<Automation, Fault> {
    let mut table = Table::find(text)?;
    find_remarks(&mut table)?.into_iter().for_each(warn);
    let mut decimals = Decimals::new(table.rows.delimiter);
    table.rows.for_each(|_, cells| {
        let mut numbers = table
            .columns
            .iter()
            .zip(cells)
            .filter(|(column, _)| match column {
                Column::Time { .. } => true,
                Column::Control(control) => is_number(*control),
                Column::Notes | Column::Unknown(_) | Column::Unnamed => false,
            });
        numbers.try_for_each(|(_, cell)| decimals.learn(cell))
    })?;

    let (mut automation, mut count, mut last_s) = (Automation::default(), 0, 0.0);
    table.rows.for_each(|_, cells| {
        let (time_s, values) = read_row(&table.columns, cells, &decimals)?;
        if time_s < last_s {
            return Err(format!("the time goes back, from {last_s} s to {time_s} s"));
        }
        last_s = time_s;
        count += values.len();
        if count > MOST_BREAKPOINTS {
            return Err(format!(
                "there are more than {MOST_BREAKPOINTS} breakpoints"
            ));
        }
        for (control, value) in values {
            automation.add(control, Breakpoint { time_s, value });
        }
        Ok(())
    })?;
    if count == 0 {
        return Err(Fault {
            line: table.header_line,
            message: "no breakpoints follow the header".to_owned(),
        });
    }
    Ok(automation)
}

/// Files from before there was a control may have remarks under its name. They are told by having
/// nothing that those files could not have had, and a cell that is no value of the control. Returns
/// each control that was passed over, and why.
fn find_remarks(table: &mut Table) -> Result<Vec<String>, Fault> {
    let mut warnings = Vec::new();
    for index in 0..table.columns.len() {
        let control = match table.columns[index] {
            Column::Control(control) if columns::may_be_remarks(control) => control,
            Column::Unknown(ref name) => {
                let live = Control::named(name).filter(|it| !it.spec().renders);
                warnings.extend(live.map(|it| {
                    format!(
                        "{} does nothing in a render, so that column is taken as remarks",
                        it.spec().name
                    )
                }));
                continue;
            }
            _ => continue,
        };
        let (mut is_prose, mut cause) = (true, None);
        table.rows.for_each(|_, cells| {
            let cell = cells.get(index).copied().unwrap_or_default();
            let mut digits = cell.split(|c: char| !c.is_ascii_digit());
            let is_pitch = control == Control::Reference && digits.any(|it| it.len() == 3);
            is_prose = is_prose && !is_pitch && columns::is_prose(cell);
            if cause.is_none() && !cell.is_empty() {
                cause = control.parse(&cell.replace(',', ".")).err();
            }
            Ok(())
        })?;
        if let Some(cause) = cause.filter(|_| is_prose) {
            table.columns[index] = Column::Notes;
            warnings.push(format!("{cause}, so that column is taken as remarks"));
        }
    }
    Ok(warnings)
}

/// A row's time, and the value in each of its cells that has one.
fn read_row(
    columns: &[Column],
    cells: &[&str],
    decimals: &Decimals,
) -> Result<(f64, Vec<(Control, f64)>), String> {
    let (mut time_s, mut values) = (None, Vec::new());
    for (index, &cell) in cells
        .iter()
        .enumerate()
        .filter(|(_, cell)| !cell.is_empty())
    {
        match *columns.get(index).unwrap_or(&Column::Unnamed) {
            Column::Time { per_second } => {
                let text = decimals.time(cell)?;
                time_s = Some(match text.parse::<f64>() {
                    Ok(count) => time::seconds(&(count / per_second).to_string())?,
                    Err(_) => time::seconds(&text)?,
                });
            }
            Column::Control(control) if is_number(control) => {
                values.push((
                    control,
                    exact_value(control, &decimals.value(control, cell)?)?,
                ));
            }
            Column::Control(control) => values.push((control, control.parse(cell)?.into())),
            Column::Notes => {}
            Column::Unknown(ref name) => columns::check_is_prose(name, cell)?,
            Column::Unnamed => {
                return Err(format!(
                    "{cell:?} is in a column with no name; decimal commas need semicolons or tabs \
                     between the columns"
                ));
            }
        }
    }
    Ok((time_s.ok_or("the row has no time")?, values))
}

fn is_number(control: Control) -> bool {
    matches!(control.spec().kind, Kind::Number { .. })
}

/// A number with all the digits that were typed, since the output's length depends on them.
pub(super) fn exact_value(control: Control, text: &str) -> Result<f64, String> {
    let checked = control.parse(text)?;
    Ok(text.trim().parse().unwrap_or_else(|_| as_typed(checked)))
}
