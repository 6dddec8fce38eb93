//! Samples as files hold them, and as numbers with a full scale of 1.

use audio_codec_algorithms::{decode_alaw, decode_ulaw, encode_alaw, encode_ulaw};

/// Adding this to a number of up to 22 bits rounds it to an integer, which is left in the low bits.
pub(crate) const SINGLE_ROUNDER: f32 = (3u32 << 22) as f32;

/// `f32`, or `f64` where every bit of a 32-bit integer has to survive.
pub trait Sample: Copy + From<f32> + Into<f64> {
    /// The nearest value.
    fn from_f64(x: f64) -> Self;
    /// The nearest value.
    fn to_f32(self) -> f32;
}

impl Sample for f32 {
    fn from_f64(x: f64) -> Self {
        x as f32
    }

    fn to_f32(self) -> f32 {
        self
    }
}

impl Sample for f64 {
    fn from_f64(x: f64) -> Self {
        x
    }

    fn to_f32(self) -> f32 {
        self as f32
    }
}

/// How a file holds each sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum SampleFormat {
    Int8,
    Int16,
    Int24,
    Int32,
    Float32,
    Float64,
    ALaw,
    MuLaw,
}

impl SampleFormat {
    /// Each by the name that a user gives it.
    pub const NAMES: [(&str, Self); 8] = [
        ("8", Self::Int8),
        ("16", Self::Int16),
        ("24", Self::Int24),
        ("32", Self::Int32),
        ("float", Self::Float32),
        ("double", Self::Float64),
        ("a-law", Self::ALaw),
        ("mu-law", Self::MuLaw),
    ];

    /// The narrowest format that holds integers of `bits`.
    pub(crate) fn holding(bits: u32) -> Self {
        match bits {
            ..=8 => Self::Int8,
            9..=16 => Self::Int16,
            17..=24 => Self::Int24,
            25..=32 => Self::Int32,
            _ => Self::Float64,
        }
    }

    #[inline]
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::Int8 | Self::ALaw | Self::MuLaw => 1,
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Int32 | Self::Float32 => 4,
            Self::Float64 => 8,
        }
    }

    /// Whether its steps are even.
    pub fn is_integer(self) -> bool {
        matches!(self, Self::Int8 | Self::Int16 | Self::Int24 | Self::Int32)
    }

    /// An integer format's value for 1.0. A power of two, so that samples convert back exactly.
    #[inline]
    pub fn full_scale(self) -> f64 {
        (1u64 << (8 * self.bytes() - 1)) as f64
    }

    /// The nearest value of an integer format, clipped.
    #[inline]
    pub fn quantise(self, x: f64) -> i32 {
        // Adding this leaves the rounded integer in the low bits. Unlike `round` and `as`, that
        // vectorises on every CPU.
        const ROUNDER: f64 = (3u64 << 51) as f64;
        let scale = self.full_scale();
        ((x * scale).clamp(-scale, scale - 1.0) + ROUNDER).to_bits() as i32
    }

    /// Replaces `samples` with those in little-endian `bytes`.
    pub(crate) fn decode<T: Sample>(self, bytes: &[u8], samples: &mut Vec<T>) {
        fn each<const N: usize, T>(bytes: &[u8], out: &mut Vec<T>, f: impl Fn([u8; N]) -> T) {
            out.clear();
            out.extend(bytes.as_chunks().0.iter().map(|&sample| f(sample)));
        }
        let short = |x: i16| T::from(f32::from(x) / 32_768.0);
        let long = |x| T::from_f64(f64::from(i32::from_le_bytes(x)) / Self::Int32.full_scale());
        match self {
            Self::Int8 => each(bytes, samples, |[x]| short((i16::from(x) - 128) << 8)),
            Self::Int16 => each(bytes, samples, |x| short(i16::from_le_bytes(x))),
            Self::Int24 => each(bytes, samples, |[a, b, c]| long([0, a, b, c])),
            Self::Int32 => each(bytes, samples, long),
            Self::Float32 => each(bytes, samples, |x| T::from(f32::from_le_bytes(x))),
            Self::Float64 => each(bytes, samples, |x| T::from_f64(f64::from_le_bytes(x))),
            Self::ALaw => each(bytes, samples, |[x]| short(decode_alaw(x))),
            Self::MuLaw => each(bytes, samples, |[x]| short(decode_ulaw(x))),
        }
    }

    /// Replaces `bytes` with `samples`, little-endian.
    pub(crate) fn encode<T: Sample>(self, samples: &[T], bytes: &mut Vec<u8>) {
        fn each<const N: usize, T: Copy>(from: &[T], to: &mut Vec<u8>, f: impl Fn(T) -> [u8; N]) {
            to.resize(from.len() * N, 0);
            for (slot, &x) in to.as_chunks_mut().0.iter_mut().zip(from) {
                *slot = f(x);
            }
        }
        // `quantise` in single precision, which is twice as fast for the commonest format.
        let short = |x: T| {
            ((x.to_f32() * 32_768.0).clamp(-32_768.0, 32_767.0) + SINGLE_ROUNDER).to_bits() as i16
        };
        match self {
            Self::Int8 => each(samples, bytes, |x| [self.quantise(x.into()) as u8 ^ 0x80]),
            Self::Int16 => each(samples, bytes, |x| short(x).to_le_bytes()),
            Self::Int24 => each(samples, bytes, |x| {
                let [a, b, c, _] = self.quantise(x.into()).to_le_bytes();
                [a, b, c]
            }),
            Self::Int32 => each(samples, bytes, |x| self.quantise(x.into()).to_le_bytes()),
            Self::Float32 => each(samples, bytes, |x| x.to_f32().to_le_bytes()),
            Self::Float64 => each(samples, bytes, |x| f64::to_le_bytes(x.into())),
            Self::ALaw => each(samples, bytes, |x| [encode_alaw(short(x))]),
            Self::MuLaw => each(samples, bytes, |x| [encode_ulaw(short(x))]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_of_the_short_formats_converts_back() {
        let codes: Vec<u8> = (0..=u16::MAX).flat_map(u16::to_le_bytes).collect();
        for (_, format) in SampleFormat::NAMES.iter().filter(|(_, f)| f.bytes() < 4) {
            let (mut first, mut bytes, mut second) = (Vec::<f32>::new(), Vec::new(), Vec::new());
            format.decode(&codes, &mut first);
            format.encode(&first, &mut bytes);
            format.decode::<f32>(&bytes, &mut second);
            assert!(first == second, "{format:?}");
        }
    }
}
