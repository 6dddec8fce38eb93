//! What the host is told of the user's hand, and on which thread.

use anyhow::Result;
use xtask::host::{Action, Edit};
use xtask::singer::phrase;

use crate::display::with_display;
use crate::rig::*;

const PITCH_ID: u32 = 106_677_056;

#[test]
fn a_drag_reaches_the_host_as_one_gesture_on_the_right_thread() -> Result<()> {
    with_display(|display| {
        for open in FORMATS {
            let mut track = open()?;
            let told = track.desk().told();
            track.play_while(&[phrase(RATE, 1).samples], &[], &mut |desk| {
                let shown = Shown::open(display, desk)?;
                shown.pull(desk, PITCH_KNOB, [0, -10], |_| {
                    Ok(told.record().edits.len() > 2)
                })?;
                display.button(false)?;
                wait_for(desk, "its end", |_| Ok(open_gestures(&told.record())? == 0))?;
                desk.close_editor()
            })?;
            let record = told.record().clone();
            let [
                (PITCH_ID, Edit::Begin),
                sets @ ..,
                (PITCH_ID, Edit::Set(last)),
                (PITCH_ID, Edit::End),
            ] = &record.edits[..]
            else {
                panic!("{record:?}");
            };
            assert!(
                sets.iter()
                    .all(|edit| matches!(edit, (PITCH_ID, Edit::Set(_))))
            );
            assert!(*last > 0.5);
            assert_eq!(
                track.desk().text("Pitch")?,
                format!("{:+.2} st", 48.0 * last - 24.0)
            );
            assert_eq!(record.offences, [""; 0]);
            // A CLAP host that is not playing would otherwise never fetch them.
            assert_eq!(record.flush_requests > 0, track.format() == "CLAP");
        }
        Ok(())
    })
}

#[test]
fn closing_in_mid_drag_ends_the_gesture() -> Result<()> {
    with_display(|display| {
        for open in FORMATS {
            let mut track = open()?;
            let told = track.desk().told();
            track.play_while(&[phrase(RATE, 1).samples], &[], &mut |desk| {
                let shown = Shown::open(display, desk)?;
                shown.pull(desk, PITCH_KNOB, [0, -10], |_| {
                    Ok(open_gestures(&told.record())? == 1)
                })?;
                desk.close_editor()?;
                assert_eq!(shown.frame.editor()?, None);
                wait_for(desk, "its end", |_| Ok(open_gestures(&told.record())? == 0))?;
                display.button(false)
            })?;
        }
        Ok(())
    })
}

/// On Windows the window is on the host's thread, so the host can reach it from within any call.
#[cfg(windows)]
#[test]
fn a_host_may_run_its_message_loop_while_it_takes_an_edit_or_a_size() -> Result<()> {
    with_display(|display| {
        for open in FORMATS {
            let mut track = open()?;
            let (told, desk) = (track.desk().told(), track.desk());
            told.meanwhile
                .get_or_init(|| crate::display::Display::meddle);
            let shown = Shown::open(display, desk)?;
            shown.pull(desk, PITCH_KNOB, [0, -10], |desk| {
                Ok(desk.text("Pitch")?.starts_with('+'))
            })?;
            display.button(false)?;
            shown.pull(desk, CORNER, [-8, -2], |_| {
                Ok(told.record().asked_size.is_some())
            })?;
            display.button(false)?;
            desk.close_editor()?;
            assert_eq!(open_gestures(&told.record())?, 0);
        }
        Ok(())
    })
}

#[test]
fn a_pedal_that_is_learned_during_playback_works_on_with_the_window_closed() -> Result<()> {
    with_display(|display| {
        for open in FORMATS {
            let mut track = open()?;
            let playing = [
                Action::Set("Mix".into(), 0.7).at(10),
                Action::NoteOn(60).at(200),
                Action::Midi([0xb2, 20, 127]).at(3_000),
            ];
            track.play_while(&[phrase(RATE, 1).samples], &playing, &mut |desk| {
                let shown = Shown::open(display, desk)?;
                assert_eq!(desk.text("Pitch")?, "0.00 st");
                shown.point(PITCH_KNOB)?;
                display.right_click()?;
                wait_for(desk, "the pedal", |desk| {
                    Ok(desk.text("Pitch")? == "+24.00 st")
                })?;
                desk.close_editor()
            })?;
            track.process(&[vec![0.0; 64]], 64, &[Action::Midi([0xb0, 20, 32]).at(0)])?;
            assert_eq!(track.desk().text("Pitch")?, "-12.00 st");
            let record = track.desk().told().record().clone();
            assert_eq!(record.edits.last(), Some(&(PITCH_ID, Edit::Set(0.25))));
            assert_eq!(record.offences, [""; 0]);
            assert!(String::from_utf8_lossy(&track.desk().save()?).contains("controller = 20"));
        }
        Ok(())
    })
}
