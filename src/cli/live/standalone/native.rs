//! Finds devices on the system's own audio interface: ALSA, Core Audio or WASAPI.

use anyhow::{Context, Result};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{Device, SupportedBufferSize, SupportedStreamConfigRange};

use super::{Request, Route, known, microphone};

const BACKEND: &str = if cfg!(target_os = "macos") {
    "core-audio"
} else if cfg!(windows) {
    "wasapi"
} else {
    "alsa"
};

/// Input and output run on separate threads, so one period between them would often be late.
const SLACK_PERIODS: f64 = 2.0;
/// Shared devices deliver this much at a time, whatever period was asked for.
const LEAST_SLACK_S: f64 = 0.01;
/// Room for a burst, in slacks. It also bounds the delay that two drifting clocks can build up.
const CAPACITY_SLACKS: f64 = 4.0;

pub(super) fn route(request: &Request) -> Result<Route> {
    // ALSA would print several lines for each device that it cannot open.
    #[cfg(target_os = "linux")]
    let _muted = alsa::Output::local_error_handler();

    let host = cpal::default_host();
    let (input, channels) = choose(
        "microphone",
        request.input,
        host.default_input_device(),
        host.input_devices().into_iter().flatten().collect(),
        |device| fewest_channels(device.supported_input_configs()?, request),
    )?;
    let (output, _) = choose(
        "output device",
        request.output,
        host.default_output_device(),
        host.output_devices().into_iter().flatten().collect(),
        |device| fewest_channels(device.supported_output_configs()?, request),
    )?;

    let Request { rate, period, .. } = *request;
    let slack_s = (SLACK_PERIODS * f64::from(period) / f64::from(rate)).max(LEAST_SLACK_S);
    let mut flags = vec![
        format!("--backend={BACKEND}"),
        format!("--audio-layout={}", microphone::layout_number(channels)?),
        format!("--input-device={input}"),
        format!("--output-device={output}"),
        format!("--sample-rate={rate}"),
        format!("--period-size={period}"),
        format!("--input-latency={slack_s}"),
        format!("--input-capacity={}", CAPACITY_SLACKS * slack_s),
    ];
    flags.extend(
        request
            .midi_input
            .map(|name| format!("--midi-input={name}")),
    );
    Ok(Route {
        flags,
        rate,
        description: format!("'{input}' to '{output}' at {rate} Hz, {period} frames a period"),
    })
}

/// The name and channel count of the wanted device, or else of the default one.
fn choose(
    kind: &str,
    wanted: Option<&str>,
    default: Option<Device>,
    devices: Vec<Device>,
    channels: impl Fn(&Device) -> Result<u16>,
) -> Result<(String, u16)> {
    // The wrapper opens the first device of a name, so the others are out of reach.
    let (mut names, mut reachable) = (Vec::new(), Vec::new());
    for device in devices {
        if let Ok(name) = device.description().map(|about| about.name().to_owned())
            && !names.contains(&name)
        {
            names.push(name);
            reachable.push(device);
        }
    }
    let id = |device: &Device| device.id().ok();
    let default = default.as_ref().and_then(id);
    let index = match wanted {
        Some(name) => {
            known(kind, name, &names)?;
            names.iter().position(|known| known == name)
        }
        // Without a sound server, ALSA lists its default under the name of a card. Its `null`
        // device always opens, and is silent.
        None => reachable
            .iter()
            .position(|device| id(device) == default)
            .or_else(|| {
                reachable.iter().position(|device| {
                    id(device).is_some_and(|id| id.id() != "null") && channels(device).is_ok()
                })
            }),
    }
    .with_context(|| format!("no {kind} was found; connect one, or start a JACK server"))?;
    let name = names.swap_remove(index);
    let channels =
        channels(&reachable[index]).with_context(|| format!("cannot use the {kind} '{name}'"))?;
    Ok((name, channels))
}

fn fewest_channels(
    configs: impl Iterator<Item = SupportedStreamConfigRange>,
    &Request { rate, period, .. }: &Request,
) -> Result<u16> {
    configs
        .filter(|config| (config.min_sample_rate()..=config.max_sample_rate()).contains(&rate))
        .filter(|config| {
            matches!(*config.buffer_size(),
                SupportedBufferSize::Range { min, max } if (min..=max).contains(&period))
        })
        .map(|config| config.channels())
        .min()
        .with_context(|| format!("it does not take --rate {rate} with --period {period}"))
}
