//! Plays a track block by block on the caller's thread, with as little work of the host's own as a
//! DAW has. It is for timing a plugin.

use anyhow::Result;
use clack_host::prelude::*;

use super::Track;

pub struct Direct {
    track: Track,
    ports: [AudioPorts; 2],
}

impl Direct {
    /// The track has only its main ports.
    pub fn new(track: Track) -> Self {
        let ports = [track.layout.inputs, track.layout.outputs];
        let ports = ports.map(|channels| AudioPorts::with_capacity(channels, 1));
        Self { track, ports }
    }

    /// Of the input.
    pub fn channels(&self) -> usize {
        self.track.layout.inputs
    }

    /// Plays one block, and moves the song on.
    pub fn play(&mut self, input: &mut [&mut [f32]], output: &mut [&mut [f32]]) -> Result<()> {
        let (track, [input_ports, output_ports]) = (&mut self.track, &mut self.ports);
        let seconds = input[0].len() as f64 / f64::from(track.rate);
        let from = AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_input_only(
                input.iter_mut().map(InputChannel::variable),
            ),
        };
        let to = AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(output.iter_mut().map(|it| &mut **it)),
        };
        track.processor.process(
            &input_ports.with_input_buffers([from]),
            &mut output_ports.with_output_buffers([to]),
            &InputEvents::empty(),
            &mut OutputEvents::void(),
            None,
            track.song.map(|song| song.event(0)).as_ref(),
        )?;
        track.song = track.song.map(|song| song.after(seconds));
        Ok(())
    }
}
