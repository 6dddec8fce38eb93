//! The Time page.

use super::*;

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
