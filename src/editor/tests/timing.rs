//! The Time page.

use xtask::singer::Line;

use super::*;
use crate::engine::time::Clock;

#[test]
fn the_time_page_draws_loops_and_the_way_back() {
    let mut rig = Rig::new();
    rig.open("Time");
    rig.play(&steady_vowel(RATE, 220.0, 1.1));
    assert_eq!(
        rig.reading("Playhead"),
        "Playhead: 0.00 to 0.00 s behind, 0 jumps"
    );
    for (option, seconds) in [("1/4", 1.2), ("Off", 0.3)] {
        rig.click("Repeat");
        rig.ui.get_all_by_label(option).last().unwrap().click();
        rig.wait();
        rig.play(&steady_vowel(RATE, 220.0, seconds));
    }
    assert_eq!(
        rig.reading("Playhead"),
        "Playhead: 0.00 to 1.00 s behind, 3 jumps"
    );
    rig.click("Reverse");
    rig.play(&steady_vowel(RATE, 220.0, 1.02));
    assert!(rig.reading("Lag").starts_with("Lag: 2.0"));
    rig.click("Reverse");
    rig.play(&steady_vowel(RATE, 220.0, 8.3));
    assert_eq!(
        rig.reading("Playhead"),
        "Playhead: 0.00 to 0.00 s behind, 0 jumps"
    );
}

#[test]
fn align_says_what_it_lacks_and_then_draws_the_guide() {
    let mut rig = Rig::on_page("Time", |it| it.align = 100.0);
    assert!(rig.reading("Advice").contains("Set Look-ahead to 0.5 s"));
    assert!(
        rig.description(Control::Align)
            .contains("Look-ahead is Off")
    );
    assert!(rig.ui.query_by_label_contains("Guide: ").is_none());
    rig.click("Look-ahead: 0.5 s");
    let [take, guide] = [0.1, 0.0].map(|late_s| Line::new(1, 16).sing(RATE, |_| late_s));
    rig.play(&take[..RATE as usize]);
    assert!(rig.reading("Advice").contains("Route the lead vocal"));

    rig.accompany(&take, &guide);
    assert!(rig.reading("Advice").contains("too tight"));
    assert_eq!(rig.reading("Guide: "), "Guide: peaks at -6 dB");
    assert!(rig.reading("Playhead").starts_with("Playhead: -0.1"));
    let [take, other] = [2, 3].map(|seed| Line::new(seed, 16).sing(RATE, |_| 0.0));
    rig.accompany(&take, &other);
    assert!(rig.reading("Advice").contains("other words"));
    rig.engine.clock = Clock::Output;
    rig.accompany(&take[..2_000], &other);
    assert!(
        rig.reading("Advice")
            .contains("earlier by the total latency")
    );
}

#[test]
fn an_early_offset_asks_for_enough_look_ahead() {
    let mut rig = Rig::new();
    rig.open("Time");
    rig.drag("Offset", PointerButton::Primary, -60.0);
    assert!(rig.reading("Advice").contains("without Look-ahead"));
    rig.click("Look-ahead: 0.5 s");
    assert!(rig.reading("Advice").contains("Choose a longer one"));
    rig.click("Look-ahead: 2 s");
    assert!(!rig.reading("Advice").contains("Look-ahead"));
}
