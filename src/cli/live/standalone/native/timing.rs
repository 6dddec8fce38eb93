//! Finds a rate and a period that both the microphone and the output take.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use anyhow::{Context, Result};
use cpal::SampleFormat;

/// Tried in turn when the default rate is refused. WASAPI records only at the microphone's own.
const OTHER_RATES: [u32; 11] = [
    44_100, 96_000, 88_200, 192_000, 176_400, 32_000, 24_000, 22_050, 16_000, 11_025, 8_000,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    pub rate: u32,
    /// In frames.
    pub period: u32,
}

/// What a device's frames are made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Frame {
    pub channels: u16,
    pub format: SampleFormat,
}

impl Frame {
    /// Least is best: the fewest channels that are enough, and then our own format or the finest.
    fn cost(self, channels: u16) -> impl Ord {
        (
            self.channels < channels,
            self.channels.abs_diff(channels),
            self.format != SampleFormat::F32,
            Reverse(self.format.bits_per_sample()),
        )
    }
}

/// One way in which a device can be opened.
pub(super) struct Offer {
    pub frame: Frame,
    pub rates: RangeInclusive<u32>,
    pub periods: RangeInclusive<u32>,
}

/// The timing nearest to `wanted`, and the microphone's and the output's best frames with it.
pub(super) fn agree(
    inputs: &[Offer],
    outputs: &[Offer],
    wanted: Timing,
    is_rate_given: bool,
) -> Result<(Timing, [Frame; 2])> {
    let others: &[u32] = if is_rate_given { &[] } else { &OTHER_RATES };
    let at = |rate| {
        let pairs = at_rate(inputs, rate)
            .flat_map(|input| at_rate(outputs, rate).map(move |output| (input, output)));
        let granted = pairs.filter_map(|(input, output)| {
            let least = *input.periods.start().max(output.periods.start());
            let most = *input.periods.end().min(output.periods.end());
            let period = (least <= most).then(|| wanted.period.clamp(least, most))?;
            Some((Timing { rate, period }, [input.frame, output.frame]))
        });
        granted.min_by_key(|&(timing, [input, output])| {
            let distance = timing.period.abs_diff(wanted.period);
            (distance, input.cost(1), output.cost(2))
        })
    };
    let mut rates = std::iter::once(wanted.rate).chain(others.iter().copied());
    rates.find_map(at).with_context(|| {
        let [input, output] = [inputs, outputs].map(|offers| describe(offers, wanted.rate));
        format!(
            "at {} Hz the microphone takes {input}, and the output {output}",
            wanted.rate
        )
    })
}

fn at_rate(offers: &[Offer], rate: u32) -> impl Iterator<Item = &Offer> {
    offers
        .iter()
        .filter(move |offer| offer.rates.contains(&rate))
}

fn describe(offers: &[Offer], rate: u32) -> String {
    let ends =
        || at_rate(offers, rate).flat_map(|offer| [offer.periods.start(), offer.periods.end()]);
    match ends().min().zip(ends().max()) {
        None => "nothing".to_owned(),
        Some((least, most)) if least == most => format!("a period of {least} frames"),
        Some((least, most)) => format!("periods of {least} to {most} frames"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DEFAULT: Timing = Timing {
        rate: 48_000,
        period: 256,
    };

    fn floats(channels: u16) -> Frame {
        let format = SampleFormat::F32;
        Frame { channels, format }
    }

    /// A period of 10 ms and no other, as in WASAPI's shared mode.
    fn shared(rate: u32) -> Offer {
        Offer {
            frame: floats(2),
            rates: rate..=rate,
            periods: rate / 100..=rate / 100,
        }
    }

    fn flexible(channels: u16, periods: RangeInclusive<u32>) -> Offer {
        Offer {
            frame: floats(channels),
            rates: 8_000..=192_000,
            periods,
        }
    }

    #[test]
    fn the_nearest_timing_that_both_devices_grant_is_taken() -> Result<()> {
        let speakers = || vec![shared(44_100), shared(48_000)];
        let interface = || vec![flexible(8, 32..=4096), flexible(1, 64..=4096)];
        for (inputs, outputs, rate, period, channels) in [
            (interface(), interface(), 48_000, 256, 1),
            (interface(), vec![flexible(2, 512..=8192)], 48_000, 512, 1),
            (interface(), vec![flexible(2, 16..=32)], 48_000, 32, 8),
            (vec![shared(48_000)], speakers(), 48_000, 480, 2),
            (vec![shared(44_100)], speakers(), 44_100, 441, 2),
        ] {
            let (timing, [input, _]) = agree(&inputs, &outputs, DEFAULT, false)?;
            assert_eq!(
                (timing, input.channels),
                (Timing { rate, period }, channels)
            );
        }
        Ok(())
    }

    #[test]
    fn an_output_gets_both_sides_if_it_can_and_then_its_best_format() -> Result<()> {
        use SampleFormat::{F32, F64, I16, I32, U8};
        for (offered, best) in [
            (&[(1, F32), (8, I16), (4, I16)][..], (4, I16)),
            (&[(2, U8), (2, I32), (2, I16)], (2, I32)),
            (&[(2, F64), (2, F32), (6, F32)], (2, F32)),
            (&[(1, I16)], (1, I16)),
        ] {
            let outputs = Vec::from_iter(offered.iter().map(|&(channels, format)| Offer {
                frame: Frame { channels, format },
                ..shared(48_000)
            }));
            let (_, [_, output]) = agree(&[shared(48_000)], &outputs, DEFAULT, false)?;
            assert_eq!((output.channels, output.format), best);
        }
        Ok(())
    }

    #[test]
    fn a_refusal_says_what_each_device_takes() {
        let refusal = |input, output, is_rate_given| {
            let error = agree(&[input], &[output], DEFAULT, is_rate_given).unwrap_err();
            error.to_string()
        };
        assert_eq!(
            refusal(shared(44_100), flexible(2, 16..=512), true),
            "at 48000 Hz the microphone takes nothing, and the output periods of 16 to 512 frames"
        );
        assert!(refusal(shared(48_000), flexible(2, 16..=64), false).contains("a period of 480"));
    }
}
