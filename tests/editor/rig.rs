//! An editor on the screen, worked as a user does.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use xtask::host::vst3::Vst3Track;
use xtask::host::{Desk, Edit, Insert, Record, Size, Song, Track};

use crate::display::{Display, Frame, pump};

pub const RATE: u32 = 48_000;
/// These follow src/editor/layout. Places are in points, in a window of the default size.
pub const DEFAULT: Size = [960, 600];
pub const SMALLEST: Size = [800, 520];
pub const LARGEST: Size = [1500, 1020];
pub const PITCH_KNOB: [i16; 2] = [82, 161];
pub const PITCH_VALUE: [i16; 2] = [82, 249];
pub const BYPASS: [i16; 2] = [906, 22];
pub const NEXT_PRESET: [i16; 2] = [476, 22];
pub const SAVE: [i16; 2] = [551, 22];
pub const CORNER: [i16; 2] = [952, 592];
/// The header's colour.
const PANEL: [u8; 3] = [25, 29, 37];
/// Far longer than a frame takes, also without a GPU on a busy machine.
const PATIENCE: Duration = Duration::from_secs(30);

pub type Open = fn() -> Result<Box<dyn Insert>>;

pub const FORMATS: [Open; 2] = [
    || playing(Track::open_beside_test(RATE, 1)?),
    || playing(Vst3Track::open_beside_test(RATE, 1)?),
];

fn playing(mut track: impl Insert + 'static) -> Result<Box<dyn Insert>> {
    println!("{}", track.format());
    track.set_song(Some(Song::new(120.0, (4, 4))));
    Ok(Box::new(track))
}

pub fn scaled(size: Size, scale: f64) -> Size {
    size.map(|length| (f64::from(length) * scale).round() as u32)
}

/// Turns the host's loop until `is_done`.
pub fn wait_for(
    desk: &mut dyn Desk,
    what: &str,
    mut is_done: impl FnMut(&mut dyn Desk) -> Result<bool>,
) -> Result<()> {
    let start = Instant::now();
    while !is_done(desk)? {
        ensure!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        pump();
        desk.idle();
        thread::sleep(Duration::from_millis(5));
    }
    Ok(())
}

pub fn pause(desk: &mut dyn Desk, ms: u64) -> Result<()> {
    let end = Instant::now() + Duration::from_millis(ms);
    wait_for(desk, "a pause", |_| Ok(Instant::now() >= end))
}

/// How many gestures are open. Fails unless each edit lies within one.
pub fn open_gestures(record: &Record) -> Result<usize> {
    ensure!(record.offences.is_empty(), "{:?}", record.offences);
    let mut open = std::collections::HashSet::new();
    for (id, edit) in &record.edits {
        let fits = match edit {
            Edit::Begin => open.insert(id),
            Edit::Set(_) => open.contains(id),
            Edit::End => open.remove(id),
        };
        ensure!(fits, "{edit:?} is out of place in {:?}", record.edits);
    }
    Ok(open.len())
}

pub struct Shown<'a> {
    pub display: &'a Display,
    pub frame: Frame<'a>,
    /// Pixels per point.
    pub scale: f64,
}

impl<'a> Shown<'a> {
    /// In a frame of the size that the editor asks for. It has yet to draw.
    pub fn attach(
        display: &'a Display,
        desk: &mut dyn Desk,
        left: i16,
        scale: Option<f64>,
    ) -> Result<Self> {
        let frame = display.frame(left, desk.create_editor(scale)?)?;
        desk.attach_editor(frame.inner as usize)?;
        Ok(Self {
            display,
            frame,
            scale: scale.unwrap_or(1.0),
        })
    }

    pub fn open(display: &'a Display, desk: &mut dyn Desk) -> Result<Self> {
        let shown = Self::attach(display, desk, 0, None)?;
        shown.wait_until_drawn(desk)?;
        Ok(shown)
    }

    pub fn wait_until_drawn(&self, desk: &mut dyn Desk) -> Result<()> {
        wait_for(desk, "a picture", |_| {
            Ok(self.frame.colour([4, 4])? == PANEL)
        })
    }

    pub fn point(&self, place: [i16; 2]) -> Result<()> {
        self.frame
            .point(place.map(|length| (f64::from(length) * self.scale) as i16))
    }

    pub fn click(&self, place: [i16; 2]) -> Result<()> {
        self.point(place)?;
        self.display.button(true)?;
        self.display.button(false)
    }

    /// Presses at `place`, and moves by `step` points again and again until `has_moved`. A drag
    /// needs frames between its moves, and there is no other telling when they have been drawn.
    pub fn pull(
        &self,
        desk: &mut dyn Desk,
        mut place: [i16; 2],
        step: [i16; 2],
        mut has_moved: impl FnMut(&mut dyn Desk) -> Result<bool>,
    ) -> Result<()> {
        self.point(place)?;
        self.display.button(true)?;
        wait_for(desk, "a drag to take", |desk| {
            pause(desk, 300)?;
            place = [place[0] + step[0], place[1] + step[1]];
            self.point(place)?;
            has_moved(desk)
        })
    }
}
