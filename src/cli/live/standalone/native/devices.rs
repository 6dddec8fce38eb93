//! Finds the microphone and the output device.

use anyhow::{Context, Result, ensure};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{Device, Host, SupportedBufferSize, SupportedStreamConfigRange};

use super::super::known;
use super::timing::{Frame, Offer};

pub(super) struct Chosen {
    pub device: Device,
    /// What messages call such a device.
    pub kind: &'static str,
    pub name: String,
    pub offers: Vec<Offer>,
}

pub(super) fn microphone(host: &Host, wanted: Option<&str>) -> Result<Chosen> {
    choose(
        "microphone",
        wanted,
        host.default_input_device(),
        host.input_devices().into_iter().flatten().collect(),
        |device| offers(device.supported_input_configs()?),
    )
}

pub(super) fn output(host: &Host, wanted: Option<&str>) -> Result<Chosen> {
    choose(
        "output device",
        wanted,
        host.default_output_device(),
        host.output_devices().into_iter().flatten().collect(),
        |device| offers(device.supported_output_configs()?),
    )
}

/// The wanted device, or else the default one.
fn choose(
    kind: &'static str,
    wanted: Option<&str>,
    default: Option<Device>,
    devices: Vec<Device>,
    offers: impl Fn(&Device) -> Result<Vec<Offer>>,
) -> Result<Chosen> {
    // ALSA gives many devices one name, which then stands for the first.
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
        Some(name) => Some(known(kind, name, &names)?),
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
    Ok(Chosen {
        device: reachable.swap_remove(index),
        kind,
        name,
        offers,
    })
}

/// The ways of opening a device whose periods are known, and whose samples are numbers.
fn offers(configs: impl Iterator<Item = SupportedStreamConfigRange>) -> Result<Vec<Offer>> {
    let offer = |config: SupportedStreamConfigRange| match *config.buffer_size() {
        SupportedBufferSize::Range { min, max } => Some(Offer {
            frame: Frame {
                channels: config.channels(),
                format: config.sample_format(),
            },
            rates: config.min_sample_rate()..=config.max_sample_rate(),
            periods: min..=max,
        }),
        SupportedBufferSize::Unknown => None,
    };
    let offers: Vec<_> = configs
        .filter(|config| !config.sample_format().is_dsd())
        .filter_map(offer)
        .collect();
    ensure!(!offers.is_empty(), "it names no period");
    Ok(offers)
}
