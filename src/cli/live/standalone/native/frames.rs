//! Converts between a device's interleaved frames and our channels.

use cpal::{FromSample, Sample, SizedSample};

/// The last step of 24 bits. At 1.0 such a sample would wrap round to the bottom.
const HIGHEST: f32 = 1.0 - 1.0 / (1 << 23) as f32;

pub fn channel<T: Sample>(
    data: &[T],
    index: usize,
    channels: usize,
) -> impl ExactSizeIterator<Item = f32>
where
    f32: FromSample<T>,
{
    data.chunks_exact(channels)
        .map(move |frame| frame[index].to_sample())
}

/// A device with one channel gets both sides mixed, and channels past the second get silence.
pub fn interleave<T: SizedSample + FromSample<f32>>(
    data: &mut [T],
    channels: usize,
    [left, right]: [&[f32]; 2],
) {
    let convert = |sample: f32| {
        T::from_sample(if T::FORMAT.is_float() {
            sample
        } else {
            sample.clamp(-1.0, HIGHEST)
        })
    };
    for (frame, (&left, &right)) in data.chunks_exact_mut(channels).zip(left.iter().zip(right)) {
        match frame {
            [first, second, rest @ ..] => {
                (*first, *second) = (convert(left), convert(right));
                rest.fill(T::EQUILIBRIUM);
            }
            mono => mono.fill(convert(left.midpoint(right))),
        }
    }
}

#[cfg(test)]
mod tests {
    use cpal::I24;

    use super::*;

    #[test]
    fn each_channel_of_a_microphone_is_heard_alone() {
        let heard =
            |index| Vec::from_iter(channel(&[0xc000_u16, 1, 0, 0x8000, 3, 0x4000], index, 3));
        assert_eq!([heard(0), heard(2)], [[0.5, 0.0], [-1.0, -0.5]]);
    }

    #[test]
    fn any_number_of_channels_gets_the_sound() {
        for (channels, wanted) in [
            (1, &[0xb0][..]),
            (2, &[0xc0, 0xa0]),
            (3, &[0xc0, 0xa0, 0x80]),
        ] {
            let mut data = vec![1_u8; channels];
            interleave(&mut data, channels, [&[0.5], &[0.25]]);
            assert_eq!(data, wanted);
        }
    }

    #[test]
    fn whole_numbers_clip_and_do_not_wrap() {
        let mut data = [I24::EQUILIBRIUM; 2];
        interleave(&mut data, 2, [&[1.5], &[-1.5]]);
        assert_eq!(data.map(I24::inner), [(1 << 23) - 1, -(1 << 23)]);
    }
}
