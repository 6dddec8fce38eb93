//! Tells a decimal comma from a thousands separator, by the rest of the file.

use crate::engine::controls::Control;

pub(super) struct Decimals {
    /// The mark that goes with the file's delimiter.
    usual: char,
    /// The mark of the numbers that can be read in only one way.
    proven: Option<char>,
}

impl Decimals {
    pub fn new(delimiter: u8) -> Self {
        Self {
            usual: if delimiter == b';' { ',' } else { '.' },
            proven: None,
        }
    }

    pub fn learn(&mut self, cell: &str) -> Result<(), String> {
        let Some(mark) = mark_of(cell).filter(|_| !may_be_thousands(cell)) else {
            return Ok(());
        };
        if *self.proven.get_or_insert(mark) != mark || (cell.contains('.') && cell.contains(',')) {
            return Err(format!(
                "{cell:?} mixes decimal points and commas in one file; use one of them, and no \
                 thousands separator"
            ));
        }
        Ok(())
    }

    /// A time with a decimal point.
    pub fn time(&self, cell: &str) -> Result<String, String> {
        self.pointed("time", cell)
    }

    /// The same for a control's value, which is in doubt only if it can reach a thousand.
    pub fn value(&self, control: Control, cell: &str) -> Result<String, String> {
        match control.spec().range().1 < 1000.0 {
            true => Ok(cell.replace(',', ".")),
            false => self.pointed(control.id(), cell),
        }
    }

    fn pointed(&self, name: &str, cell: &str) -> Result<String, String> {
        if may_be_thousands(cell) && mark_of(cell) != Some(self.proven.unwrap_or(self.usual)) {
            let whole = cell.replace(['.', ','], "");
            return Err(format!(
                "the {name} {cell:?} is ambiguous; write {whole}, or give it a fourth decimal"
            ));
        }
        Ok(cell.replace(',', "."))
    }
}

fn mark_of(cell: &str) -> Option<char> {
    cell.chars().find(|c| matches!(c, '.' | ','))
}

fn may_be_thousands(cell: &str) -> bool {
    let cell = cell.trim_start_matches(['+', '-', '\u{2212}']);
    cell.split_once(['.', ',']).is_some_and(|(before, after)| {
        let is_digits = before
            .bytes()
            .chain(after.bytes())
            .all(|b| b.is_ascii_digit());
        is_digits && (1..=3).contains(&before.len()) && !before.starts_with('0') && after.len() == 3
    })
}
