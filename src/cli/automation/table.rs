//! Finds the table in the text: its version, its header and its delimiter.

use super::columns::{self, Column};
use crate::cli::rows::{Fault, Rows, cells, check_version, reader};

const DELIMITERS: [u8; 5] = *b"\t;,| ";
/// How many lines that are neither blank nor comments may stand above the header.
const MOST_TITLE_LINES: usize = 20;

pub(super) struct Table<'a> {
    pub columns: Vec<Column>,
    pub header_line: usize,
    pub rows: Rows<'a>,
}

impl<'a> Table<'a> {
    pub fn find(text: &'a str) -> Result<Self, Fault> {
        let (mut end, mut titles, mut at) = (0, 0, 1);
        for (row, line) in text.split_inclusive('\n').zip(1..) {
            let fault = |message| Fault { line, message };
            end += row.len();
            check_version(row, "automation").map_err(fault)?;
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
                        header_line: line,
                        rows: Rows::new(&text[end..], delimiter, line + 1),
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
