//! Finds devices on the system's own audio interface: ALSA, Core Audio or WASAPI.

use anyhow::{Context, Result, ensure};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{Device, SupportedBufferSize, SupportedStreamConfigRange};

use super::timing::{self, Offer, Timing};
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
    let (input, inputs) = choose(
        "microphone",
        request.input,
        host.default_input_device(),
        host.input_devices().into_iter().flatten().collect(),
        |device| offers(device.supported_input_configs()?),
    )?;
    let (output, outputs) = choose(
        "output device",
        request.output,
        host.default_output_device(),
        host.output_devices().into_iter().flatten().collect(),
        |device| offers(device.supported_output_configs()?),
    )?;

    let (Timing { rate, period }, channels) =
        timing::agree(&inputs, &outputs, request.timing, request.is_rate_given)
            .with_context(|| format!("cannot play '{input}' to '{output}'"))?;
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

/// The name and the offers of the wanted device, or else of the default one.
fn choose(
    kind: &str,
    wanted: Option<&str>,
    default: Option<Device>,
    devices: Vec<Device>,
    offers: impl Fn(&Device) -> Result<Vec<Offer>>,
) -> Result<(String, Vec<Offer>)> {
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
                    id(device).is_some_and(|id| id.id() != "null") && offers(device).is_ok()
                })
            }),
    }
    .with_context(|| format!("no {kind} was found; connect one, or start a JACK server"))?;
    let name = names.swap_remove(index);
    let offers =
        offers(&reachable[index]).with_context(|| format!("cannot use the {kind} '{name}'"))?;
    Ok((name, offers))
}

/// The wrapper opens a device only in a way whose periods are known.
fn offers(configs: impl Iterator<Item = SupportedStreamConfigRange>) -> Result<Vec<Offer>> {
    let offer = |config: SupportedStreamConfigRange| match *config.buffer_size() {
        SupportedBufferSize::Range { min, max } => Some(Offer {
            channels: config.channels(),
            rates: config.min_sample_rate()..=config.max_sample_rate(),
            periods: min..=max,
        }),
        SupportedBufferSize::Unknown => None,
    };
    let offers: Vec<_> = configs.filter_map(offer).collect();
    ensure!(!offers.is_empty(), "it names no period");
    Ok(offers)
}
