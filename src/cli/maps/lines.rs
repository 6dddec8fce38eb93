//! Finds the two cells of each line of a map, however it was typed or saved.

use crate::cli::rows::{self, Fault, Rows};

/// These may stand apart from their number.
const UNITS: [&str; 3] = ["s", "ms", "st"];
/// In a heading, these say that its bare numbers are not frames.
const TIME_UNITS: [&str; 6] = ["(s)", "[s]", "_s ", "_ms ", "(ms)", "seconds"];

/// After a point of a time map, it lifts the limits of Stretch on the way there.
pub(super) const PAUSE: &str = "pause";

/// What a format and its second column are called, and a cell that could stand there.
pub(crate) struct Words {
    pub format: &'static str,
    pub value: &'static str,
    pub example: &'static str,
}

pub(super) struct Line {
    /// From 1.
    pub number: usize,
    pub cells: [String; 2],
    /// Whether the only word after them is [`PAUSE`].
    pub is_pause: bool,
}

pub(super) fn pairs(text: &str, words: Words) -> Result<Vec<Line>, Fault> {
    let Words {
        format,
        value,
        example,
    } = words;
    let (mut body, mut heading, mut delimiter) = (String::new(), None, None);
    for (row, line) in text.lines().zip(1..) {
        rows::check_version(row, format).map_err(|message| Fault { line, message })?;
        let row = without_comment(row).replace(char::is_whitespace, " ");
        if delimiter.is_none() && !is_point(&row) {
            heading = row
                .contains(char::is_alphabetic)
                .then_some((line, row))
                .or(heading);
        } else {
            delimiter = delimiter.or_else(|| Some(delimiter_of(&row)));
            body += &row;
        }
        body.push('\n');
    }
    let shape = format!("each line of a {format} has a source and its {value}");
    let Some(delimiter) = delimiter else {
        let (line, message) = (1, format!("there are no points; {shape}"));
        return Err(Fault { line, message });
    };
    let mut pairs = Vec::new();
    Rows::new(&body, delimiter, 1).for_each(|line, cells| {
        match &joined(cells.iter().copied())[..] {
            [source, value, rest @ ..] if rest.first().is_none_or(|it| is_word(it)) => {
                pairs.push(Line {
                    number: line,
                    cells: [source.clone(), value.clone()],
                    is_pause: matches!(rest, [word] if word.eq_ignore_ascii_case(PAUSE)),
                });
                Ok(())
            }
            _ => Err(format!("{shape}, such as \"48000 {example}\"")),
        }
    })?;
    if let Some((line, heading)) = heading {
        let heading = heading.to_lowercase().replace([',', ';', '|', '"'], " ") + " ";
        let mut words = heading.split_whitespace();
        if words.next() == Some(value) && words.count() == 1 {
            pairs.iter_mut().for_each(|it| it.cells.reverse());
        }
        let has_frames = (pairs.iter()).any(|it| it.cells[0].parse().is_ok_and(|it: u64| it > 0));
        if has_frames && TIME_UNITS.iter().any(|unit| heading.contains(unit)) {
            let message =
                "a bare number is a frame, so give each time its own unit, such as 2s".to_owned();
            return Err(Fault { line, message });
        }
    }
    Ok(pairs)
}

fn without_comment(row: &str) -> &str {
    let first_word = |at: usize| row[at..].split([' ', '\t', ',', ';', '"']).next();
    let mut marks = row.match_indices('#').map(|(at, _)| at);
    let start = marks.find(|&at| first_word(at).is_some_and(rows::is_comment));
    &row[..start.unwrap_or(row.len())]
}

fn is_word(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic)
}

/// Whether it is no title or heading. A point with a slip in its first cell is not taken for one.
fn is_point(row: &str) -> bool {
    let cells = row.split([' ', ',', ';', '|']).map(rows::unpadded);
    let cells: Vec<_> = cells.filter(|cell| !cell.is_empty()).collect();
    let numbers = cells.iter().filter(|cell| cell.parse::<f64>().is_ok());
    let is_first_one = |first: &&str| !is_word(first) && first.contains(char::is_numeric);
    numbers.count() > usize::from(cells.len() != 2) || cells.first().is_some_and(is_first_one)
}

/// A comma may also be a decimal one, between spaces or semicolons.
fn delimiter_of(row: &str) -> u8 {
    let is_spaced = match &joined(row.split(' '))[..] {
        [source, value, ..] => !source.ends_with(',') && !value.starts_with(',') && !is_word(value),
        _ => false,
    };
    let is_used = |&mark: &u8| row.contains(char::from(mark)) && !(mark == b',' && is_spaced);
    (*b";|,").into_iter().find(is_used).unwrap_or(b' ')
}

/// The cells that are not empty, each with its unit.
fn joined<'a>(cells: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut all: Vec<String> = Vec::new();
    for cell in cells.filter(|cell| !cell.is_empty()) {
        match all.last_mut().filter(|_| UNITS.contains(&cell)) {
            Some(number) => *number += cell,
            None => all.push(cell.to_owned()),
        }
    }
    all
}
