//! Plays through the system's own audio interface: ALSA, Core Audio or WASAPI.

mod callbacks;
mod devices;
mod frames;
mod midi;
mod timing;

use std::any::Any;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{BufferSize, StreamConfig};

use super::faults::Faults;
use super::{Player, Request, Route, bridge};
use crate::plugin::Instance;
use callbacks::{Capture, Playback};
use devices::Chosen;
use midi::Keys;
use timing::Frame;
pub(super) use timing::Timing;

pub(super) struct Devices {
    input: Chosen,
    output: Chosen,
    /// The side-chain's place among the input's channels.
    side_channel: Option<u16>,
    keys: Option<Keys>,
    timing: Timing,
    /// The input's and the output's.
    frames: [Frame; 2],
}

pub(super) fn route(request: &Request) -> Result<Devices> {
    // ALSA would print several lines for each device that it cannot open.
    #[cfg(target_os = "linux")]
    let _muted = alsa::Output::local_error_handler();

    let host = cpal::default_host();
    let mut input = devices::microphone(&host, request.input)?;
    let side_channel = request.side_channel();
    if let Some(name) = request.side_chain {
        let channel = side_channel.with_context(|| {
            format!("without JACK, --side-chain takes a channel's number from 1 up, not '{name}'")
        })?;
        input.offers.retain(|offer| offer.frame.channels > channel);
        ensure!(
            !input.offers.is_empty(),
            "the microphone '{}' has no channel {name} for --side-chain",
            input.name
        );
    }
    let output = devices::output(&host, request.output)?;
    let (timing, frames) = timing::agree(
        &input.offers,
        &output.offers,
        request.timing,
        request.is_rate_given,
    )
    .with_context(|| format!("cannot play '{}' to '{}'", input.name, output.name))?;
    Ok(Devices {
        input,
        output,
        side_channel,
        keys: request.midi_input.map(Keys::find).transpose()?,
        timing,
        frames,
    })
}

impl Route for Devices {
    fn rate(&self) -> u32 {
        self.timing.rate
    }

    fn describe(&self) -> String {
        let (input, output) = (&self.input.name, &self.output.name);
        let Timing { rate, period } = self.timing;
        format!("'{input}' to '{output}' at {rate} Hz, {period} frames a period")
    }

    fn start(self: Box<Self>, player: Player, _: &Arc<Instance>) -> Result<Box<dyn Any>> {
        #[cfg(target_os = "linux")]
        let _muted = alsa::Output::local_error_handler();

        let (Timing { rate, period }, [heard, played]) = (self.timing, self.frames);
        let (faults, epoch) = (Faults::new(), Instant::now());
        let (mut inlets, mut outlets) = (Vec::new(), Vec::new());
        for channel in [0].into_iter().chain(self.side_channel) {
            let (inlet, outlet) = bridge::open(rate, period)?;
            inlets.push((channel.into(), inlet));
            outlets.push(outlet);
        }
        let keys = self.keys.map(|keys| keys.connect(faults.clone()));
        let (connection, midi) = keys.transpose()?.unzip();
        let mut capture = Capture::new(inlets, heard.channels);
        let mut playback =
            Playback::new(outlets, played.channels, player, rate, midi, faults.clone());

        let config = |frame: Frame| StreamConfig {
            channels: frame.channels,
            sample_rate: rate,
            buffer_size: BufferSize::Fixed(period),
        };
        let on_error = |chosen: &Chosen| {
            let (faults, kind) = (faults.clone(), chosen.kind);
            move |error| faults.stream_error(kind, error)
        };
        let refusal =
            |Chosen { kind, name, .. }: &Chosen| format!("cannot use the {kind} '{name}'");
        // The streams' own time stamps need not share an origin.
        let now_s = move || epoch.elapsed().as_secs_f64();
        let input = self.input.device.build_input_stream_raw(
            config(heard),
            heard.format,
            move |data, _| capture.take(data, now_s()),
            on_error(&self.input),
            None,
        );
        let input = input.with_context(|| refusal(&self.input))?;
        let output = self.output.device.build_output_stream_raw(
            config(played),
            played.format,
            move |data, _| playback.fill(data, now_s()),
            on_error(&self.output),
            None,
        );
        let output = output.with_context(|| refusal(&self.output))?;
        // The output first, since it begins by filling its whole buffer, and would drain the reserve.
        output.play().with_context(|| refusal(&self.output))?;
        input.play().with_context(|| refusal(&self.input))?;
        faults.watch(|| Ok(()))?;
        Ok(Box::new((output, input, connection)))
    }
}
