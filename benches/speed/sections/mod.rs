//! The benchmark's sections, each of which can be run alone by name.

mod align;
mod bursts;
mod chords;
mod command;
mod idle;
mod load;
mod memory;
mod paper;
mod peers;
mod resamplers;
mod residual;
mod scaling;
mod song;
mod vsola;

use anyhow::Result;

use crate::systems::{FORMANTS, HARMONY, POLY, TUNED_HARMONY, Task, VOICE};
use crate::voice::Voices;

type Report = fn(&Voices) -> Result<()>;

const TASKS: [Task; 3] = [Task::Stretch(1.5), Task::Pitch(4.0), Task::Pitch(-5.0)];
const POLY_TASKS: [Task; 2] = [Task::Stretch(1.25), Task::Pitch(4.0)];

pub const SECTIONS: [(&str, Report); 21] = [
    ("speed", |voices| peers::speed(voices, &VOICE, &TASKS)),
    ("blocks", |voices| peers::blocks(voices, &VOICE, &TASKS)),
    ("bursts", bursts::report),
    ("idle", idle::report),
    ("song", |voices| song::report(voices, &VOICE[..3], &TASKS)),
    ("load", |_| load::report()),
    ("rates", |voices| scaling::rates(voices, &TASKS)),
    ("stream", |voices| scaling::stream(voices, &TASKS[..2])),
    ("formants", |voices| {
        peers::speed(voices, &FORMANTS, &TASKS[1..])
    }),
    ("harmony", |voices| {
        peers::speed(voices, &HARMONY, &TASKS[1..])?;
        println!();
        peers::speed(voices, &TUNED_HARMONY, &TASKS[1..2])
    }),
    ("chords", chords::report),
    ("align", align::live),
    ("guide", align::render),
    ("residual", residual::report),
    ("poly", |voices| peers::speed(voices, &POLY, &POLY_TASKS)),
    ("vsola", vsola::report),
    ("command", |voices| command::report(voices, &TASKS)),
    ("batch", command::batch),
    ("paper", paper::report),
    ("resamplers", resamplers::report),
    ("memory", |_| memory::report()),
];
