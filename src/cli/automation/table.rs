//! Finds the table in the text: its version, its header, its delimiter and its rows.

use csv::{ReaderBuilder, StringRecord};

use super::Fault;
use super::columns::{self, Column};
use crate::engine::controls::folded;

const VERSION: &str = "1";
const DELIMITERS: [u8; 5] = *b"\t;,| ";
/// How many lines that are neither blank nor comments may stand above the header.
const MOST_TITLE_LINES: usize = 20;

pub(super) struct Table<'a> {
    pub columns: Vec<Column>,
    pub delimiter: u8,
    pub header_line: usize,
    body: &'a str,
}

impl<'a> Table<'a> {
    pub fn find(text: &'a str) -> Result<Self, Fault> {
        let (mut end, mut titles, mut at) = (0, 0, 1);
        for (row, line) in text.split_inclusive('\n').zip(1..) {
            let fault = |message| Fault { line, message };
            end += row.len();
            check_version(row).map_err(fault)?;
            let is_comment = row.trim_start().starts_with('#');
            if let Some((delimiter, names)) = as_header(row.trim_end()) {
                let columns = columns::parse(&names);
                let is_control = |column: &Column| matches!(column, Column::Control(_));
                // NumPy writes its header as a comment, but a title may mention time too.
                if columns.as_ref().is_ok_and(|it| it.iter().any(is_control))
                    || !(is_comment || delimiter == b' ')
                {
                    return Ok(Self {
                        columns: columns.map_err(fault)?,
                        delimiter,
                        header_line: line,
                        body: &text[end..],
                    });
                }
            }
            if is_comment || !row.contains(char::is_alphanumeric) {
                continue;
            }
            titles += 1;
            let is_data = !row.contains(char::is_alphabetic)
                && row.trim().contains(DELIMITERS.map(char::from));
            if titles == 1 || is_data {
                at = line;
            }
            if is_data || titles > MOST_TITLE_LINES {
                break;
            }
        }
        Err(Fault {
            line: at,
            message: "a header such as \"time,pitch,stretch\" has to come before the breakpoints"
                .to_owned(),
        })
    }

    /// Visits the trimmed cells of each row that is neither blank nor a comment.
    pub fn for_each_row(
        &self,
        mut visit: impl FnMut(&[&str]) -> Result<(), String>,
    ) -> Result<(), Fault> {
        let mut reader = reader(self.body, self.delimiter);
        let mut record = StringRecord::new();
        let (mut start, mut next_line) = (0, self.header_line + 1);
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
                visit(&cells).map_err(fault)?;
            }
        }
    }
}

/// A spreadsheet's #REF! and #N/A are faults, and not comments.
fn is_comment(cell: &str) -> bool {
    let is_error = ["#REF!", "#N/A", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!"].contains(&cell);
    cell.starts_with('#') && !is_error
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
}

fn cells(record: &StringRecord, delimiter: u8) -> Vec<&str> {
    // Pasted text brings invisible marks, and a space before a quote hides it from the reader.
    let is_padding =
        |c: char| c.is_whitespace() || matches!(c, '"' | '\'' | '\u{200B}' | '\u{FEFF}' | '\u{1A}');
    record
        .iter()
        .map(|cell| cell.trim_matches(is_padding))
        .filter(|cell| delimiter != b' ' || !cell.is_empty())
        .collect()
}

/// The delimiter that gives `row` a time column and another, and the names that it gives.
fn as_header(row: &str) -> Option<(u8, Vec<String>)> {
    // Making a reader is slow, so one is made only for a row that may be the header.
    let mut likely = DELIMITERS.into_iter().filter(|&delimiter| {
        let mark = char::from(delimiter);
        let is_time =
            |part: &str| columns::is_time(part.trim().trim_matches(['"', '\'', '\u{FEFF}']));
        row.contains(mark) && row.split(mark).any(is_time)
    });
    likely.find_map(|delimiter| {
        let record = reader(row, delimiter).into_records().next()?.ok()?;
        let mut names: Vec<_> = cells(&record, delimiter)
            .into_iter()
            .map(String::from)
            .collect();
        names.retain(|name| name != "#");
        (names.iter().filter(|name| !name.is_empty()).count() > 1).then_some((delimiter, names))
    })
}

/// A file without a version mark is version 1.
fn check_version(row: &str) -> Result<(), String> {
    let words = folded(row).replace(['#', '"', ',', ';', ':', '='], "");
    match words.strip_prefix("esolaautomationversion") {
        Some(version) if version != VERSION => Err(format!(
            "this is version {version} of the automation format, and this esola reads version \
             {VERSION}"
        )),
        _ => Ok(()),
    }
}
