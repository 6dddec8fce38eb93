//! Changes under JACK that its dummy server cannot be made to show.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use anyhow::{Result, bail};
use nice_assert_no_alloc::assert_no_alloc;

use crate::parts::handover;
use crate::parts::playhead::{Cycle, Playhead};

#[test]
fn a_new_rate_gets_a_new_player_and_the_audio_thread_neither_makes_nor_frees_one() -> Result<()> {
    let (wanted, players) = (Arc::new(AtomicU32::new(48_000)), Rc::new(()));
    let make = |rate: u32| Box::new((rate, players.clone()));
    let (mut seat, mut workshop) = handover::open(make(48_000), 48_000, wanted.clone());
    let mut playing_at = || assert_no_alloc(|| seat.current().map(|(player, _)| player.0));
    let made = Cell::new(0);
    let mut serve = || {
        workshop.serve(|rate| {
            assert_eq!(Rc::strong_count(&players), 1, "the old player is alive");
            made.set(made.get() + 1);
            Ok(make(rate))
        })
    };
    serve()?;
    assert_eq!((playing_at(), made.get()), (Some(48_000), 0));

    wanted.store(96_000, SeqCst);
    assert_eq!([playing_at(), playing_at()], [None; 2]);
    serve()?;
    // Another change overtakes the player on its way.
    wanted.store(44_100, SeqCst);
    assert_eq!(playing_at(), None);
    serve()?;
    assert_eq!((playing_at(), made.get()), (Some(44_100), 2));

    wanted.store(1, SeqCst);
    assert_eq!(playing_at(), None);
    assert!(workshop.serve(|_| bail!("too low")).is_err());
    Ok(())
}

#[test]
fn only_a_locate_makes_the_position_leap() {
    const PERIOD: u32 = 256;
    // The second start has both counts wrap.
    for start in [100_000, u32::MAX - 100] {
        for (what, moved, elapsed, wanted) in [
            ("the next cycle", 256, 256, 256),
            ("missed cycles", 48_000, 48_000, 256),
            ("the driver's xrun", 256, 48_000, 256),
            ("a callback after its cycle's end", 512, 256, 256),
            ("the callback after that", 0, 256, 256),
            ("a period that has just shrunk", 8192, 256, 256),
            ("a locate forwards", 48_000, 256, 48_000),
            ("a locate backwards", -512, 256, -512),
            ("a locate in an xrun", 96_000, 48_000, 96_000),
        ] {
            let cycle = |moved, elapsed| Cycle {
                is_rolling: true,
                position: start.wrapping_add_signed(moved),
                clock: [start.wrapping_add(elapsed); 2],
                frames: PERIOD,
            };
            let mut playhead = Playhead::default();
            let before = playhead.follow(cycle(0, 0));
            let step = playhead.follow(cycle(moved, elapsed)) - before;
            assert_eq!(step, wanted, "{what}");
        }
    }
}
