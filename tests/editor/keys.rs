//! Who gets the keyboard.

use anyhow::Result;

use crate::display::with_display;
use crate::rig::*;

const SPACE: u32 = 0x20;
const SEVEN: u32 = 0x37;
const RETURN: u32 = 0xff0d;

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
            for key in [SEVEN, SPACE, RETURN] {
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
