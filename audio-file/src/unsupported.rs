//! Sound files that are not read: what each is called, and how to convert it.

use std::fmt;
use std::path::Path;

/// The error for a file that is whole, and that another program can read.
#[derive(Debug)]
pub(crate) struct Unsupported(&'static str, String);

impl fmt::Display for Unsupported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "its {} is not supported ({})", self.0, self.1)
    }
}

impl std::error::Error for Unsupported {}

pub(crate) fn encoding(name: impl fmt::Display) -> anyhow::Error {
    Unsupported("encoding", name.to_string()).into()
}

/// Refuses a file that begins with `start`, if it is of a known kind. Some hold MP3 or AAC in
/// pieces, which a search would take for a damaged stream.
pub(crate) fn check_container(start: &[u8]) -> Result<(), Unsupported> {
    let name = match start {
        [b'R', b'I', b'F', b'F', _, _, _, _, b'A', b'V', b'I', ..] => "AVI",
        _ if is_transport_stream(start) => "MPEG-TS",
        _ => match SIGNATURES.iter().find(|it| start.starts_with(it.0)) {
            Some((_, name)) => name,
            None => return Ok(()),
        },
    };
    Err(Unsupported("format", name.to_owned()))
}

const SIGNATURES: [(&[u8], &str); 16] = [
    (b"\0\0\x01\xBA", "MPEG-PS"),
    (b"\x06\x0E\x2B\x34", "MXF"),
    (b"\x30\x26\xB2\x75", "Windows Media"),
    (b"\x7F\xFE\x80\x01", "DTS"),
    (b"#!AMR", "AMR"),
    (b"#EXTM3U", "a playlist"),
    (b".snd", "Sun AU"),
    (b".RMF", "RealMedia"),
    (b"ADIF", "AAC in ADIF"),
    (b"DSD ", "DSD"),
    (b"FLV\x01", "FLV"),
    (b"FRM8", "DSD"),
    (b"MAC ", "Monkey's Audio"),
    (b"MPCK", "Musepack"),
    (b"TTA1", "True Audio"),
    (b"wvpk", "WavPack"),
];

/// Refuses a bare stream in which no audio was found. Its mark is too short to be trusted before.
pub(crate) fn check_stream(start: &[u8]) -> Result<(), Unsupported> {
    let name = match start {
        [0x0B, 0x77, ..] => "AC-3",
        [0x56, 0xE0..=0xFF, ..] => "AAC in LATM",
        [0xFF, 0xF4 | 0xF5 | 0xFC | 0xFD, ..] => "MP2",
        _ => return Ok(()),
    };
    Err(Unsupported("encoding", name.to_owned()))
}

/// Its packets are of one size, each with a mark and a count, and it can be cut anywhere.
fn is_transport_stream(start: &[u8]) -> bool {
    const MARK: u8 = 0x47;
    const SURE_PACKETS: usize = 8;
    let begins = |len, at| {
        let packets = || start.get(at..).unwrap_or_default().chunks_exact(len);
        let marked = packets().take_while(|it: &&[u8]| it[0] == MARK).count();
        // The frames of a steady MP3 can be as long and all alike, but they do not count.
        marked >= SURE_PACKETS && packets().take(marked).any(|it| it[3] != start[at + 3])
    };
    ([188, 192, 204].into_iter()).any(|len| (0..len).any(|at| begins(len, at)))
}

/// The name of the codec that WAV's format `tag` stands for.
pub(crate) fn wave_codec(tag: u16) -> String {
    let name = match tag {
        0x02 | 0x11 => "ADPCM",
        0x31 => "GSM",
        0x50 => "MP2",
        0x55 => "MP3",
        0xFF | 0x1610 => "AAC",
        0x160..=0x163 => "Windows Media Audio",
        0x2000 => "AC-3",
        0x2001 => "DTS",
        _ => return format!("format tag {tag:#06x}"),
    };
    format!("{name}, format tag {tag:#06x}")
}

/// What to type to make a WAV of the file at `path`, or of a pipe. `track` counts from 0.
pub(crate) fn remedy(path: Option<&Path>, track: Option<usize>) -> String {
    let map = track.map_or(String::new(), |track| format!(" -map 0:a:{track}"));
    let Some(path) = path else {
        return format!("pipe it through: ffmpeg -i -{map} -c:a pcm_s24le -f wav -");
    };
    let mut name = path.display().to_string();
    // These would be an option, and a protocol.
    if path.is_relative() && (name.starts_with('-') || cfg!(unix) && name.contains(':')) {
        name.insert_str(0, "./");
    }
    let (from, to) = (quoted(&name), quoted(&format!("{name}.wav")));
    format!("convert it with: ffmpeg -i {from}{map} -c:a pcm_s24le {to}")
}

/// As one word for the system's shell.
fn quoted(name: &str) -> String {
    if (name.chars()).all(|it| it.is_alphanumeric() || "._-/".contains(it)) {
        name.to_owned()
    } else if cfg!(windows) {
        format!("\"{name}\"")
    } else {
        format!("'{}'", name.replace('\'', r"'\''"))
    }
}
