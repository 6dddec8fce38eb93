//! Tells AAC-LC in mono or stereo, which is read, from the other kinds of AAC.

use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::errors::Error;
use symphonia::core::packet::PacketRef;
use symphonia::core::units::{Duration, Timestamp};
use symphonia::default::codecs::AacDecoder;

use crate::number;

pub(crate) const HIGH_EFFICIENCY: &str = "HE-AAC";
/// An encoder of HE-AAC adds its upper octave to every packet, so the first few tell.
pub(super) const TELLING_PACKETS: u64 = 4;
/// No packet of two channels is longer.
const MOST_PACKET_BYTES: usize = 1536;

/// What MPEG-4's AudioSpecificConfig says that a stream is, if it is not one that is read.
pub(crate) fn other_kind(configuration: &[u8]) -> Option<&'static str> {
    // An index of 15 has the rate itself after it.
    let rate_bits = if bits(configuration, 5, 4)? == 15 {
        28
    } else {
        4
    };
    Some(match bits(configuration, 0, 5)? {
        2 => match bits(configuration, 5 + rate_bits, 5)? {
            0b0010 | 0b0100 => return None,
            0b0011 | 0b0101 => "AAC in frames of 960",
            _ => "AAC in surround",
        },
        1 => "AAC Main",
        4 => "AAC-LTP",
        5 | 29 => HIGH_EFFICIENCY,
        23 => "AAC-LD",
        31 if bits(configuration, 5, 6)? == 7 => "AAC-ELD",
        31 if bits(configuration, 5, 6)? == 10 => "xHE-AAC",
        _ => "MPEG-4 audio other than AAC-LC",
    })
}

/// Whether a packet holds the upper octave of HE-AAC, which a header need not mention.
///
/// That is in a fill element, and only a decoder can tell where an element starts. So at each place
/// that looks like one, the ID is changed. It was one if the decoder then meets a coupling channel,
/// which it does not support, and if ending the packet there leaves the sound as it is.
pub(super) fn has_upper_octave(parameters: &AudioCodecParameters, packet: &[u8]) -> bool {
    let decoder = || AacDecoder::try_new(parameters, &Default::default());
    let sound = |decoder: &mut AacDecoder, packet: &[u8]| {
        let packet = PacketRef::new(0, Timestamp::ZERO, Duration::ZERO, packet);
        let mut samples = Vec::<f32>::new();
        (decoder.decode_ref(&packet)?).copy_to_vec_interleaved(&mut samples);
        Ok(samples)
    };
    // Only a fresh decoder repeats its sound.
    let fresh_sound = |packet: &[u8]| sound(&mut decoder().ok()?, packet).ok();
    let (Ok(mut used), Some(whole)) = (decoder(), fresh_sound(packet)) else {
        return false;
    };
    let places = 0..8 * packet.len().min(MOST_PACKET_BYTES);
    let mut places = places.filter(|&at| could_be_upper_octave(packet, at) == Some(true));
    places.any(|at| {
        // Of an ID's three bits, the first turns a fill into a coupling, and the last into an end.
        let [coupled, ended] = [at, at + 2].map(|bit| {
            let mut changed = packet.to_vec();
            changed[bit / 8] ^= 0x80 >> (bit % 8);
            changed
        });
        matches!(sound(&mut used, &coupled), Err(Error::Unsupported(_)))
            && fresh_sound(&ended[..=(at + 2) / 8]).is_some_and(|it| it == whole)
    })
}

/// A fill element has its ID, a count of bytes in one or two fields, and then its type.
fn could_be_upper_octave(packet: &[u8], at: usize) -> Option<bool> {
    const FILL: usize = 6;
    let (start, bytes) = match bits(packet, at + 3, 4)? {
        15 => (at + 15, 14 + bits(packet, at + 7, 8)?),
        bytes => (at + 7, bytes),
    };
    let fits = bytes > 0 && start + 8 * bytes <= 8 * packet.len();
    Some(bits(packet, at, 3)? == FILL && fits && matches!(bits(packet, start, 4)?, 13 | 14))
}

fn bits(bytes: &[u8], at: usize, len: usize) -> Option<usize> {
    let end = (at + len).next_multiple_of(8);
    let around = number(bytes.get(at / 8..end / 8)?, true) as usize;
    Some(around >> (end - at - len) & ((1 << len) - 1))
}

/// MPEG-4's three nested descriptors, each a tag, a size and some fields, give a number for the
/// codec and its configuration.
pub(crate) fn descriptors(mut rest: &[u8]) -> Option<(u8, &[u8])> {
    let enter = |rest: &mut &[u8], tag: u8| {
        rest.split_off_first().filter(|&&found| found == tag)?;
        super::next_number(std::iter::from_fn(|| rest.split_off_first().copied()))
    };
    enter(&mut rest, 3)?;
    // Flags add the ID of another stream, an address, and the ID of a clock.
    let flags = rest.split_off(..3)?[2];
    rest.split_off(..usize::from(flags >> 7) * 2)?;
    if flags & 0x40 != 0 {
        let len = *rest.split_off_first()?;
        rest.split_off(..usize::from(len))?;
    }
    rest.split_off(..usize::from(flags >> 5 & 1) * 2)?;
    enter(&mut rest, 4)?;
    let codec = rest.split_off(..13)?[0];
    let configuration = enter(&mut rest, 5).and_then(|len| rest.get(..len as usize));
    Some((codec, configuration.unwrap_or_default()))
}
