//! Two instances whose editors open, resize and close, and which are removed, while automation,
//! notes, states and presets arrive. docs/testing.md says how to run it for longer.

use anyhow::Result;
use fastrand::Rng;
use xtask::corpus;
use xtask::host::{Action, Change, Desk};
use xtask::rounds::{extra_time, rounds};
use xtask::singer::phrase;

use crate::display::{Display, with_display};
use crate::rig::*;

const SHORT_RUN_SEEDS: u64 = 3;
const STEPS: usize = 16;
const FRAMES: usize = 2 * RATE as usize;

/// Pitch moves in every block.
fn automation(rng: &mut Rng) -> Vec<Change> {
    (0..FRAMES)
        .step_by(200)
        .map(|frame| {
            let action = match rng.u8(..20) {
                0 => Action::Set("Stretch".into(), rng.f64()),
                1 => Action::Set("Tune".into(), rng.u8(..5).into()),
                2 => Action::Midi([rng.u8(128..), rng.u8(..128), rng.u8(..128)]),
                3 => Action::Set("Harmony".into(), rng.u8(..3).into()),
                4 => Action::NoteOn(rng.u8(40..80)),
                _ => Action::Set("Pitch".into(), rng.f64()),
            };
            action.at(frame)
        })
        .collect()
}

/// One instance's place on the screen.
struct Seat<'a> {
    display: &'a Display,
    left: i16,
    shown: Option<Shown<'a>>,
    states: Vec<Vec<u8>>,
}

impl Seat<'_> {
    fn toggle(&mut self, desk: &mut dyn Desk) -> Result<()> {
        match self.shown.take() {
            Some(shown) => {
                desk.close_editor()?;
                assert_eq!(shown.frame.editor()?, None);
            }
            None => self.shown = Some(Shown::attach(self.display, desk, self.left, None)?),
        }
        Ok(())
    }

    /// Opens the editor at its default size, and steps to a preset that moves some control.
    fn change_preset(&mut self, desk: &mut dyn Desk) -> Result<()> {
        if self.shown.is_none() {
            self.toggle(desk)?;
        }
        let (shown, told) = (self.shown.as_ref().unwrap(), desk.told());
        shown.frame.resize(desk.resize_editor(DEFAULT)?)?;
        shown.wait_until_drawn(desk)?;
        let before = told.record().edits.len();
        wait_for(desk, "a preset", |desk| {
            shown.click(NEXT_PRESET)?;
            pause(desk, 200)?;
            Ok(told.record().edits.len() > before)
        })
    }

    fn step(&mut self, desk: &mut dyn Desk, rng: &mut Rng) -> Result<()> {
        let size = [rng.u32(800..1_200), rng.u32(500..1_100)];
        match (rng.u8(..10), &self.shown) {
            (0, _) => self.states.push(desk.save()?),
            (1 | 2, _) => desk.restore(&self.states[rng.usize(..self.states.len())])?,
            (3, _) => self.change_preset(desk)?,
            (4..7, Some(shown)) => shown.frame.resize(desk.resize_editor(size)?)?,
            // Some hosts destroy their window first.
            (7, Some(_)) => {
                self.shown = None;
                pause(desk, rng.u64(..100))?;
                desk.close_editor()?;
            }
            (4, None) => {
                desk.create_editor(None)?;
                desk.close_editor()?;
            }
            _ => self.toggle(desk)?,
        }
        // Often none, so that a window is closed before it has drawn.
        pause(desk, rng.u64(..120).saturating_sub(40))
    }
}

fn trial(display: &Display, open: Open, voice: &[Vec<f32>], rng: &mut Rng) -> Result<()> {
    let (mut stays, mut goes) = (open()?, Some(open()?));
    let records = [stays.desk().told(), goes.as_mut().unwrap().desk().told()];
    let mut seats = [0, 1_200].map(|left| Seat {
        display,
        left,
        shown: None,
        states: Vec::new(),
    });
    let [first, second] = &mut seats;
    let changes = automation(rng);
    stays.play_while(voice, &changes, &mut |desk| {
        first.states.push(desk.save()?);
        second.states.push(desk.save()?);
        goes.as_mut()
            .unwrap()
            .play_while(voice, &changes, &mut |other| {
                for _ in 0..STEPS {
                    first.step(desk, rng)?;
                    second.step(other, rng)?;
                }
                second.change_preset(other)
            })?;
        // Removed with its editor open. The other instance plays on, and its editor still works.
        drop(goes.take());
        assert_eq!(second.shown.take().unwrap().frame.editor()?, None);
        first.change_preset(desk)?;
        first.toggle(desk)?;
        wait_for(desk, "the gestures to end", |_| {
            Ok(open_gestures(&records[0].record())? == 0)
        })
    })?;
    drop(stays);
    records
        .iter()
        .try_for_each(|told| open_gestures(&told.record()).map(drop))
}

fn churn(open: Open) -> Result<()> {
    with_display(|display| {
        let sung = corpus::recordings(&["singing"])?.into_iter();
        let sung = sung.map(|(_, mut recording)| recording.channels.swap_remove(0));
        let voices: Vec<_> = sung.chain([phrase(RATE, 1).samples]).collect();
        for seed in rounds(SHORT_RUN_SEEDS, extra_time()?) {
            println!("seed {seed}");
            let rng = &mut Rng::with_seed(seed);
            let mut voice = voices[rng.usize(..voices.len())].clone();
            voice.resize(FRAMES, 0.0);
            trial(display, open, &[voice], rng)?;
        }
        Ok(())
    })
}

#[test]
fn two_claps_survive_it_all_at_once() -> Result<()> {
    churn(FORMATS[0])
}

#[test]
fn two_vst3s_survive_it_all_at_once() -> Result<()> {
    churn(FORMATS[1])
}
