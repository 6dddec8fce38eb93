//! What the text files of a render have in common: rows of cells, a version mark, and faults that
//! name their line.

use anyhow::anyhow;
use csv::{ReaderBuilder, StringRecord};

use crate::engine::controls::folded;
use crate::system::text_file;

pub(super) const MOST_BYTES: u64 = 16 << 20;
/// Of each format.
pub(super) const VERSION: &str = "1";

/// What is wrong, and on which line, counted from 1.
#[derive(Debug, PartialEq)]
pub(crate) struct Fault {
    pub line: usize,
    pub message: String,
}

impl Fault {
    /// With any cause that the eye would pass over in `text`.
    pub(super) fn with_hint(mut self, text: &str) -> Self {
        self.message += text_file::hint(text, self.line);
        self
    }

    pub(super) fn of(self, file: &str) -> anyhow::Error {
        anyhow!("{file}, line {}: {}", self.line, self.message)
    }
}

pub(super) struct Rows<'a> {
    body: &'a str,
    pub delimiter: u8,
    first_line: usize,
}

impl<'a> Rows<'a> {
    pub fn new(body: &'a str, delimiter: u8, first_line: usize) -> Self {
        Self {
            body,
            delimiter,
            first_line,
        }
    }

    /// Visits the line and the trimmed cells of each row that is neither blank nor a comment.
    pub fn for_each(
        &self,
        mut visit: impl FnMut(usize, &[&str]) -> Result<(), String>,
    ) -> Result<(), Fault> {
        let mut reader = reader(self.body, self.delimiter);
        let mut record = StringRecord::new();
        let (mut start, mut next_line) = (0, self.first_line);
        loop {
            let read = reader.read_record(&mut record);
            let end = reader.position().byte() as usize;
            let raw = self.body.get(start..end).unwrap_or_default();
            // The reader passes over empty lines without a word.
            let line = next_line + raw.bytes().take_while(|&b| b == b'\n').count();
            (start, next_line) = (end, next_line + raw.matches('\n').count());
            let fault = |message| Fault { line, message };
            if !read.map_err(|error| fault(error.to_string()))? {
                return Ok(());
            }
            if raw.trim().contains('\n') && raw.matches('"').count() % 2 == 1 {
                return Err(fault("a quotation mark is never closed".to_owned()));
            }
            let cells = cells(&record, self.delimiter);
            let first = cells.iter().find(|cell| !cell.is_empty());
            if first.is_some_and(|_| !is_comment(cells[0])) {
                visit(line, &cells).map_err(fault)?;
            }
        }
    }
}

/// A spreadsheet's #REF! and #N/A are faults, and not comments.
pub(super) fn is_comment(cell: &str) -> bool {
    let is_error = ["#REF!", "#N/A", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!"].contains(&cell);
    cell.starts_with('#') && !is_error
}

pub(super) fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
}

pub(super) fn cells(record: &StringRecord, delimiter: u8) -> Vec<&str> {
    record
        .iter()
        .map(unpadded)
        .filter(|cell| delimiter != b' ' || !cell.is_empty())
        .collect()
}

pub(super) fn unpadded(cell: &str) -> &str {
    // Pasted text brings invisible marks, and a space before a quote hides it from the reader.
    cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '"' | '\'' | '\u{200B}' | '\u{FEFF}' | '\u{1A}')
    })
}

/// A file without a version mark is version 1 of its `format`.
pub(super) fn check_version(row: &str, format: &str) -> Result<(), String> {
    if !row.contains(['v', 'V']) {
        return Ok(());
    }
    let words = folded(row).replace(['#', '"', ',', ';', ':', '='], "");
    match words.strip_prefix(&folded(&format!("esola {format} version"))) {
        Some(version) if version != VERSION => Err(format!(
            "this is version {version} of the {format} format, and this esola reads version {VERSION}"
        )),
        _ => Ok(()),
    }
}
