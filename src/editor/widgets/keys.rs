//! An octave of keys: the scale, the note that is being sung, those that are held or heard, and
//! a Skip switch on each.

use egui::{Align2, Color32, Id, Rect, Role, Sense, StrokeKind, Ui, WidgetInfo, vec2};

use super::{IDLE_OPACITY, explain, mappable};
use crate::editor::performance::Playing;
use crate::editor::{Gestures, theme};
use crate::engine::controls::Control;
use crate::gig::Target;

/// Each note, and its middle in white keys from the left. The black ones are drawn over the white.
const WHITE: [(i32, f32); 7] = [
    (0, 0.5),
    (2, 1.5),
    (4, 2.5),
    (5, 3.5),
    (7, 4.5),
    (9, 5.5),
    (11, 6.5),
];
const BLACK: [(i32, f32); 5] = [(1, 1.0), (3, 2.0), (6, 4.0), (8, 5.0), (10, 6.0)];
/// The width and the height of a black key, as shares of a white one's.
const BLACK_SHARES: (f32, f32) = (0.66, 0.52);

pub fn keys(ui: &Ui, rect: Rect, playing: &Playing, gestures: &mut Gestures) {
    let white = vec2(rect.width() / WHITE.len() as f32, rect.height());
    let black = white * vec2(BLACK_SHARES.0, BLACK_SHARES.1);
    for (row, size) in [(&WHITE[..], white), (&BLACK[..], black)] {
        for &(note, middle) in row {
            let corner = rect.min + vec2(middle * white.x - size.x / 2.0, 0.0);
            let shape = Rect::from_min_size(corner, size);
            // A white key is pressed below the black ones, so that no click is in doubt.
            let top = shape.top() + if size == white { black.y } else { 0.0 };
            key(ui, shape, shape.with_min_y(top), note, playing, gestures);
        }
    }
}

fn key(ui: &Ui, shape: Rect, face: Rect, note: i32, playing: &Playing, gestures: &mut Gestures) {
    let control = Control::SKIPS[note as usize];
    let is_skipped = gestures.value(control) >= 0.5;
    let is_allowed = playing.settings.allowed_notes().contains(note);
    let is_sung = playing.sung.is_some_and(|sung| sung.rem_euclid(12) == note);
    let is_held = (playing
        .settings
        .chord()
        .unwrap_or(playing.settings.midi_chord))
    .contains(note);
    mappable(ui, face, Target::Control(control));
    let response = ui.interact(face, Id::unique(("key", note)), Sense::click());
    response.widget_info(|| {
        let place = if is_allowed {
            "in the scale"
        } else {
            "not in the scale"
        };
        let [sung, held] =
            [(is_sung, ", sung"), (is_held, ", held")].map(|(is, word)| if is { word } else { "" });
        WidgetInfo {
            selected: Some(is_skipped),
            current_text_value: Some(format!("{place}{sung}{held}")),
            ..WidgetInfo::labeled(Role::Button, true, control.spec().name)
        }
    });

    // As on a button, lit is dark on light.
    let is_black = shape == face;
    let (fill, ink) = match (is_allowed, is_black) {
        (true, false) => (theme::VOICE, theme::WELL),
        (true, true) => (theme::VOICE.lerp_to_gamma(theme::WELL, 0.3), theme::WELL),
        (false, false) => (theme::HOVERED, theme::TEXT),
        (false, true) => (theme::WELL, theme::MUTED),
    };
    let fill = fill.lerp_to_gamma(Color32::WHITE, 0.15 * f32::from(response.hovered()));
    // Dimmed by colour, since white keys would show through black ones that were translucent.
    let is_idle = playing.idle(control).is_some();
    let [fill, ink] = [fill, ink]
        .map(|colour| theme::PANEL.lerp_to_gamma(colour, if is_idle { IDLE_OPACITY } else { 1.0 }));
    let edge = if response.has_focus() {
        theme::TEXT
    } else {
        theme::PANEL
    };
    let painter = ui.painter();
    painter.rect(shape, 4, fill, (2.0, edge), StrokeKind::Middle);
    let name = Control::Key.format(note as f32);
    let at = face.center_bottom() - vec2(0.0, 10.0);
    let label = painter.text(at, Align2::CENTER_CENTER, name, theme::bold(12.0), ink);
    if is_skipped {
        let across = label.x_range().expand(5.0);
        painter.hline(across, at.y, (2.0, theme::ALERT));
    }
    if is_held {
        painter.rect_stroke(face.shrink(2.0), 3, (2.5, theme::TIME), StrokeKind::Inside);
    }
    if is_sung {
        painter.circle(at - vec2(0.0, 15.0), 5.0, theme::TIME, (1.5, theme::WELL));
    }
    if explain(response, playing.idle(control), control.help()).clicked() {
        gestures.set(control, f32::from(!is_skipped));
    }
}
