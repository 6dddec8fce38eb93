//! Many openings in one process. On Linux they go through EGL, and through GLX where that fails.

use anyhow::Result;
use fastrand::Rng;
use xtask::rounds::{extra_time, rounds};
use xtask::singer::phrase;

use crate::display::{Display, with_display};
use crate::rig::*;

const SHORT_RUN_ROUNDS: u64 = 12;

/// One instance only, since a second one's frames at times hide an error from Xlib's own handler.
fn destroy_first(display: &Display) -> Result<()> {
    let (voice, mut rng) = ([phrase(RATE, 1).samples], Rng::with_seed(1));
    for open in FORMATS {
        open()?.play_while(&voice, &[], &mut |desk| {
            for _ in rounds(SHORT_RUN_ROUNDS, extra_time()? / 2) {
                let shown = Shown::attach(display, desk, 0, None)?;
                pause(desk, rng.u64(..400))?;
                drop(shown);
                pause(desk, rng.u64(..100))?;
                desk.close_editor()?;
            }
            let _shown = Shown::open(display, desk)?;
            desk.close_editor()
        })?;
    }
    Ok(())
}

#[test]
fn a_host_may_destroy_its_window_at_any_moment_of_a_frame() -> Result<()> {
    with_display(destroy_first)
}

#[cfg(unix)]
#[test]
fn a_host_may_destroy_its_window_under_glx_too() -> Result<()> {
    let egl_without_a_driver = ("__EGL_VENDOR_LIBRARY_FILENAMES", "/dev/null");
    crate::display::with_display_and(&[egl_without_a_driver], destroy_first)
}

#[cfg(unix)]
#[test]
fn egl_is_not_unloaded_between_openings() -> Result<()> {
    use std::{env, fs};

    with_display(|display| {
        let is_loaded = || anyhow::Ok(fs::read_to_string("/proc/self/maps")?.contains("libEGL.so"));
        let mut track = FORMATS[0]()?;
        let _shown = Shown::open(display, track.desk())?;
        let has_egl = is_loaded()?;
        assert!(has_egl || env::var_os("CI").is_none(), "libEGL is missing");
        track.desk().close_editor()?;
        assert_eq!(is_loaded()?, has_egl);
        Ok(())
    })
}

#[cfg(unix)]
#[test]
fn a_window_that_is_mapped_late_is_drawn() -> Result<()> {
    with_display(|display| {
        let mut track = FORMATS[0]()?;
        let desk = track.desk();
        let frame = display.frame(0, desk.create_editor(None)?)?;
        frame.hold_mapping()?;
        desk.attach_editor(frame.inner as usize)?;
        pause(desk, 300)?;
        frame.map_editor()?;
        let shown = Shown {
            display,
            frame,
            scale: 1.0,
        };
        shown.wait_until_drawn(desk)?;
        desk.close_editor()
    })
}
