//! What each format calls a tag.

/// Our key, and then WAV's INFO ID, ID3's frame and MP4's atom, or "" for none.
type Row = (&'static str, &'static str, &'static str, &'static str);

const ROWS: &[Row] = &[
    ("TITLE", "INAM", "TIT2", "©nam"),
    ("ARTIST", "IART", "TPE1", "©ART"),
    ("ALBUM", "IPRD", "TALB", "©alb"),
    ("ALBUMARTIST", "", "TPE2", "aART"),
    ("COMMENT", "ICMT", "COMM", "©cmt"),
    ("DESCRIPTION", "", "", "desc"),
    ("DATE", "ICRD", "TDRC", "©day"),
    ("GENRE", "IGNR", "TCON", "©gen"),
    ("TRACKNUMBER", "IPRT", "TRCK", "trkn"),
    ("DISCNUMBER", "", "TPOS", "disk"),
    ("COPYRIGHT", "ICOP", "TCOP", "cprt"),
    ("COMPOSER", "IMUS", "TCOM", "©wrt"),
    ("LYRICIST", "IWRI", "TEXT", ""),
    ("LYRICS", "", "USLT", "©lyr"),
    ("CONDUCTOR", "", "TPE3", "©con"),
    ("REMIXER", "", "TPE4", ""),
    ("GROUPING", "", "TIT1", "©grp"),
    ("SUBTITLE", "", "TIT3", ""),
    ("DISCSUBTITLE", "", "TSST", ""),
    ("LABEL", "", "TPUB", "©pub"),
    ("ISRC", "", "TSRC", "©isr"),
    ("BPM", "", "TBPM", "tmpo"),
    ("INITIALKEY", "", "TKEY", ""),
    ("LENGTH", "", "TLEN", ""),
    ("LANGUAGE", "ILNG", "TLAN", ""),
    ("MOOD", "", "TMOO", ""),
    ("MEDIA", "IMED", "TMED", ""),
    ("COMPILATION", "", "TCMP", "cpil"),
    ("ENCODEDBY", "ITCH", "TENC", "©enc"),
    ("ENCODER", "ISFT", "TSSE", "©too"),
    ("ORIGINALARTIST", "", "TOPE", "©ope"),
    ("ORIGINALALBUM", "", "TOAL", ""),
    ("ORIGINALDATE", "", "TDOR", ""),
    ("RELEASEDATE", "", "TDRL", ""),
    ("TITLESORT", "", "TSOT", "sonm"),
    ("ARTISTSORT", "", "TSOP", "soar"),
    ("ALBUMSORT", "", "TSOA", "soal"),
    ("ALBUMARTISTSORT", "", "TSO2", "soaa"),
    ("COMPOSERSORT", "", "TSOC", "soco"),
    ("WEBSITE", "", "WOAR", ""),
    ("ENGINEER", "IENG", "", ""),
    ("KEYWORDS", "IKEY", "", "keyw"),
    ("SUBJECT", "ISBJ", "", ""),
    ("SOURCE", "ISRC", "", ""),
];
/// Other names for our keys, with no spaces or underscores.
const ALIASES: &[(&str, &str)] = &[
    ("YEAR", "DATE"),
    ("TYER", "DATE"),
    ("RECORDEDDATE", "DATE"),
    ("DATERECORDED", "DATE"),
    ("TORY", "ORIGINALDATE"),
    ("TRACK", "TRACKNUMBER"),
    ("ITRK", "TRACKNUMBER"),
    ("PARTNUMBER", "TRACKNUMBER"),
    ("DISC", "DISCNUMBER"),
    ("COMMENTS", "COMMENT"),
    ("ENCODINGAPPLICATION", "ENCODER"),
];
/// Goes before an INFO ID that no other format has a name for.
const INFO_PREFIX: &str = "RIFF_";

/// Our key for a name in a format that takes any.
pub(crate) fn key(name: &str) -> String {
    known(name).unwrap_or(name).to_owned()
}

fn known(name: &str) -> Option<&'static str> {
    let bare = name.replace([' ', '_'], "").to_ascii_uppercase();
    let alias = ALIASES.iter().find(|it| it.0 == bare).map(|it| it.1);
    alias.or(ROWS.iter().map(|row| row.0).find(|&key| key == bare))
}

/// Our key for an ID3 frame or an MP4 atom.
pub(super) fn of_code(code: &str) -> String {
    let row = ROWS
        .iter()
        .find(|row| !code.is_empty() && [row.2, row.3].contains(&code));
    row.map_or_else(|| key(code.trim_start_matches('©')), |row| row.0.to_owned())
}

pub(super) fn of_info(id: &[u8; 4]) -> String {
    let id = id.escape_ascii().to_string();
    let named = ROWS.iter().find(|row| row.1 == id).map(|row| row.0);
    let alias = ALIASES.iter().find(|it| it.0 == id).map(|it| it.1);
    named
        .or(alias)
        .map_or(format!("{INFO_PREFIX}{id}"), str::to_owned)
}

pub(super) fn info_id(key: &str) -> Option<[u8; 4]> {
    let id = row(key)
        .map(|row| row.1)
        .or(key.strip_prefix(INFO_PREFIX))?;
    id.as_bytes().try_into().ok()
}

pub(super) fn id3_frame(key: &str) -> Option<&'static str> {
    row(key).map(|row| row.2).filter(|id| !id.is_empty())
}

fn row(key: &str) -> Option<&'static Row> {
    ROWS.iter().find(|row| row.0 == key)
}
