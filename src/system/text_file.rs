//! Small text files, in the encodings that people's editors save them in.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads a file of at most `max_bytes`, with every kind of line ending made `\n`.
pub(crate) fn read(path: &Path, max_bytes: u64) -> io::Result<String> {
    Ok(decode(&read_bytes(path, max_bytes)?))
}

pub(crate) fn read_bytes(path: &Path, max_bytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(max_bytes + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > max_bytes {
        return Err(io::Error::other(format!(
            "it is larger than {} kB",
            max_bytes / 1024
        )));
    }
    Ok(bytes)
}

/// Keys and values are ASCII, so a wrong guess at a code page can only garble a comment or a title.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let unmarked: &Encoding = match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    // A byte-order mark overrides the guess.
    unmarked
        .decode(bytes)
        .0
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

/// To end a message about a line, counted from 1, whose fault may be one that the eye passes over.
/// Text from a web page, a chat or an East Asian keyboard has such. Empty if there is none.
pub(crate) fn hint(text: &str, line: usize) -> &'static str {
    let line = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
    let is_odd_space = |it: char| it.is_whitespace() && !it.is_ascii();
    if line.trim_start().starts_with("```") {
        "; remove this line of Markdown"
    } else if line.contains(is_odd_space) {
        "; the line has a no-break or wide space, so type it again"
    } else if line.contains(|it| matches!(it, '\u{FF01}'..='\u{FF5E}')) {
        "; the line has full-width characters, so type it again in half-width"
    } else {
        ""
    }
}
