//! The formats, and the signatures that tell them.

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Wav,
    Wave64,
    Aiff,
    Caf,
    Flac,
    Ogg,
    Mp4,
    Matroska,
    Mp3,
    /// AAC with no container.
    Adts,
}

impl Kind {
    pub const SIGNATURE_BYTES: u64 = 12;

    /// The kind of file that has a signature and begins with `start`.
    pub fn of(start: &[u8]) -> Option<Self> {
        let [first, second, third] = start.first_chunk::<12>()?.as_chunks::<4>().0 else {
            return None;
        };
        Some(match (first, second, third) {
            (b"RIFF" | b"RIFX" | b"RF64" | b"BW64", _, b"WAVE") => Self::Wav,
            (b"riff", b"\x2E\x91\xCF\x11", b"\xA5\xD6\x28\xDB") => Self::Wave64,
            (b"FORM", _, b"AIFF" | b"AIFC") => Self::Aiff,
            (b"caff", [0, 1, ..], b"desc") => Self::Caf,
            (b"fLaC", [0 | 0x80, 0, 0, 34], _) => Self::Flac,
            (b"OggS", [0, 2 | 6, ..], _) => Self::Ogg,
            ([0, 0, ..], b"ftyp", _) => Self::Mp4,
            (b"\x1A\x45\xDF\xA3", ..) => Self::Matroska,
            _ => return None,
        })
    }
}
