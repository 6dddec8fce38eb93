//! Who gets the keyboard.

use anyhow::Result;

use crate::display::{RETURN, preset_folder, with_display};
use crate::rig::*;

const SPACE: char = ' ';

#[test]
fn the_host_has_the_space_bar_except_while_a_value_is_typed() -> Result<()> {
    with_display(|display| {
        for open in FORMATS {
            let mut track = open()?;
            let desk = track.desk();
            let shown = Shown::open(display, desk)?;
            let is_typing = || Ok(shown.frame.editor_has_focus()? && shown.frame.editor_listens()?);
            let is_done = || Ok(!shown.frame.editor_has_focus()? && !shown.frame.editor_listens()?);
            let host_hears = |key| display.key(key).and_then(|()| display.keys_heard());

            shown.point(PITCH_KNOB)?;
            assert_eq!(host_hears(SPACE)?, 1, "with the pointer over the editor");

            shown.click(BYPASS)?;
            wait_for(desk, "the click", |desk| {
                Ok(desk.text("Bypass")? == "On" && is_done()?)
            })?;
            assert_eq!(host_hears(SPACE)?, 1, "after a click");

            shown.click(PITCH_VALUE)?;
            wait_for(desk, "the field", |_| is_typing())?;
            for key in ['7', SPACE, RETURN] {
                assert_eq!(host_hears(key)?, 0, "while typing");
            }
            wait_for(desk, "the value", |desk| {
                Ok(desk.text("Pitch")? == "+7.00 st" && is_done()?)
            })?;
            assert_eq!(host_hears(SPACE)?, 1, "after typing");

            pause(desk, 500)?;
            shown.click(PITCH_VALUE)?;
            wait_for(desk, "the field again", |_| is_typing())?;
            shown.frame.focus()?;
            wait_for(desk, "the field to give up", |_| is_done())?;
            assert_eq!(
                host_hears(SPACE)?,
                1,
                "after leaving the field for the host"
            );
            assert_eq!(desk.text("Bypass")?, "On");
            desk.close_editor()?;
        }
        Ok(())
    })
}

#[test]
fn a_preset_is_saved_under_a_typed_name() -> Result<()> {
    with_display(|display| {
        for open in FORMATS {
            let mut track = open()?;
            let desk = track.desk();
            let shown = Shown::open(display, desk)?;
            shown.click(SAVE)?;
            wait_for(desk, "the field", |desk| {
                pause(desk, 600)?;
                shown.frame.editor_listens()
            })?;
            // In place of the name that is offered. The X11 rig has no Shift.
            let typed = if cfg!(windows) {
                "From a Test #2"
            } else {
                "from a test 2"
            };
            for key in typed.chars().chain([RETURN]) {
                display.key(key)?;
                assert_eq!(display.keys_heard()?, 0);
            }
            let file = preset_folder()?.join(format!("{typed}.toml"));
            wait_for(desk, "the file", |_| Ok(file.is_file()))?;
            std::fs::remove_file(file)?;
            desk.close_editor()?;
        }
        Ok(())
    })
}
