//! The song position: JACK's if there is a server, and the wrapper's steady tempo otherwise.

use std::sync::OnceLock;

use jack::{TransportBBT, TransportState};

use crate::engine::time::Transport;

/// The wrapper takes JACK's bars and beats as counted from 0, and every bar for four beats. What it
/// makes of them cannot be undone, so the server is asked again, which is safe on the audio thread.
static JACK: OnceLock<jack::Transport> = OnceLock::new();

pub(super) fn follow_jack(transport: jack::Transport) {
    JACK.get_or_init(|| transport);
}

pub(super) fn read(wrappers: &nice_plug::prelude::Transport) -> Transport {
    let rate = f64::from(wrappers.sample_rate);
    let Some(jack) = JACK.get() else {
        return Transport {
            playing: wrappers.playing,
            position_s: wrappers.pos_samples.map(|frames| frames as f64 / rate),
            tempo_bpm: wrappers.tempo,
            signature: wrappers
                .time_sig_numerator
                .zip(wrappers.time_sig_denominator),
            ..Transport::default()
        };
    };
    let Ok(now) = jack.query() else {
        return Transport::default();
    };
    Transport {
        playing: now.state == TransportState::Rolling,
        position_s: Some(f64::from(now.pos.frame()) / rate),
        ..now.pos.bbt().map(on_the_grid).unwrap_or_default()
    }
}

/// JACK counts bars and beats from 1, and its beat is the signature's unit, not a quarter note.
fn on_the_grid(time: TransportBBT) -> Transport {
    let quarters = 4.0 / f64::from(time.sig_denom);
    let bar = time.bar as f64 - 1.0;
    let start = bar * f64::from(time.sig_num) * quarters;
    let beats = time.beat as f64 - 1.0 + time.tick as f64 / time.ticks_per_beat;
    Transport {
        position_beats: Some(start + beats * quarters),
        tempo_bpm: Some(time.bpm * quarters),
        signature: Some((time.sig_num as i32, time.sig_denom as i32)),
        bar: Some((start, bar as i32)),
        ..Transport::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bar_begins_on_jack_s_first_beat_in_any_signature() {
        for ((sig_num, sig_denom), (bar, beat, tick), beats, bar_start, tempo) in [
            ((4.0, 4.0), (1, 1, 0), 0.0, 0.0, 120.0),
            ((4.0, 4.0), (3, 4, 960), 11.5, 8.0, 120.0),
            ((3.0, 4.0), (3, 1, 0), 6.0, 6.0, 120.0),
            ((6.0, 8.0), (2, 4, 960), 4.75, 3.0, 60.0),
        ] {
            let got = on_the_grid(TransportBBT {
                bar,
                beat,
                tick,
                sig_num,
                sig_denom,
                ticks_per_beat: 1920.0,
                bpm: 120.0,
                bar_start_tick: 0.0,
            });
            assert_eq!(got.position_beats, Some(beats));
            assert_eq!(got.bar, Some((bar_start, bar as i32 - 1)));
            assert_eq!(got.tempo_bpm, Some(tempo));
        }
    }
}
