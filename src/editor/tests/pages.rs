//! What is in view, and where.

use egui::Rect;
use egui::accesskit::Role;

use super::*;
use crate::{Harmony, Scale, Tune};

#[test]
fn at_first_there_are_four_knobs_which_stay_on_every_page() {
    let mut rig = Rig::new();
    let knobs = |rig: &Rig| -> Vec<String> {
        let all = rig.ui.get_all_by_role(Role::Slider);
        all.map(|it| it.accesskit_node().label().unwrap()).collect()
    };
    let first = knobs(&rig);
    assert_eq!(first, ["Pitch", "Formant", "Stretch", "Mix"]);
    for page in PAGES {
        rig.open(page.title);
        assert!(knobs(&rig).starts_with(&first));
        for display in [
            "Keep Formants",
            "Activity: 0 epochs in 2.0 s",
            "Notes: none",
        ] {
            assert!(rig.ui.query_by_label(display).is_some(), "{display}");
        }
    }
    rig.click("Gig page");
    assert_eq!(knobs(&rig), first);
}

#[test]
fn every_control_has_a_widget_of_its_own_with_a_name_a_value_and_help() {
    let mut rig = Rig::new();
    for size in [SMALLEST_SIZE, LARGEST_SIZE] {
        rig.ui.set_size(size).run();
        for &control in Control::ALL {
            assert!(rig.description(control).contains(control.help()));
            let name = rig.label(control);
            let widget = rig.ui.get_by_label(&name);
            let (rect, node) = (widget.rect(), widget.accesskit_node());
            assert!(node.value().is_some() || node.toggled().is_some(), "{name}");
            assert!(
                Rect::from_min_size(Pos2::ZERO, size).contains_rect(rect),
                "{name} is at {rect}"
            );
            assert!(rect.size().min_elem() >= 28.0, "{name} is at {rect}");
            let all = [Role::Slider, Role::Button].map(|role| rig.ui.get_all_by_role(role));
            let under = all
                .into_iter()
                .flatten()
                .filter(|it| it.rect().intersects(rect.shrink(1.0)));
            assert_eq!(under.count(), 1, "{name} is at {rect}");
        }
    }
    assert_eq!(rig.value("Pitch"), "0.00 st");
}

#[test]
fn the_longest_list_fits_the_smallest_window() {
    let mut rig = Rig::on_page("Harmony", |_| {});
    rig.ui.set_size(SMALLEST_SIZE).run();
    for (voice, option) in [("Voice 1", "Octave Up"), ("Voice 4", "Octave Down")] {
        rig.click(voice);
        for end in ["Octave Down", "Octave Up"] {
            let entry = rig.ui.get_by_label(end).rect();
            assert!(
                Rect::from_min_size(Pos2::ZERO, SMALLEST_SIZE).contains_rect(entry),
                "{entry}"
            );
        }
        rig.click(option);
        assert_eq!(rig.value(voice), option);
    }
}

#[test]
fn a_tab_is_marked_only_while_its_own_page_is_at_work() {
    type Edit = fn(&mut Settings);
    let cases: [(Edit, &[&str]); 8] = [
        (|s| (s.pitch, s.glide, s.voice_2_pan) = (3.0, 0.0, 0.0), &[]),
        (
            |s| (s.tune, s.scale) = (Tune::Scale, Scale::Major),
            &["Tune"],
        ),
        (
            |s| (s.harmony, s.scale) = (Harmony::Intervals, Scale::Major),
            &["Harmony"],
        ),
        (|s| s.freeze = true, &["Time"]),
        (|s| s.vibrato_depth = 0.0, &["Voice"]),
        (|s| s.output_gain = -3.0, &["Setup"]),
        (|s| s.threshold = -30.0, &["Setup"]),
        (
            |s| (s.harmony, s.engine) = (Harmony::Midi, crate::Method::Poly),
            &["Setup"],
        ),
    ];
    for (edit, want) in cases {
        let rig = Rig::on_page("Time", edit);
        let is_marked = |title: &&str| rig.reading(&format!("{title} page")).ends_with("in use");
        let marked: Vec<_> = PAGES
            .iter()
            .map(|page| page.title)
            .filter(is_marked)
            .collect();
        assert_eq!(marked, want);
    }
}

#[test]
fn every_size_that_a_project_can_have_stored_opens_as_it_was() {
    for size in [
        vec2(960.0, 720.0),
        vec2(1_080.0, 760.0),
        vec2(1_500.0, 1_020.0),
    ] {
        let (memory, [width, height]) =
            (Memory::default(), [size.x, size.y].map(|it| it.to_string()));
        memory.restore(
            &[
                ("editor_width".into(), width),
                ("editor_height".into(), height),
            ]
            .into(),
        );
        assert_eq!(memory.size(), size);
    }
}
