//! The voices on a stage, where a drag sets Pan sideways and Level up and down.

use egui::{Align2, CursorIcon, Id, Pos2, Rect, Role, Sense, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::{IDLE_OPACITY, explain};
use crate::editor::performance::Playing;
use crate::editor::{Gestures, theme};
use crate::engine::controls::{Control, Harmony, PARTS, VoiceControls};

const RADIUS: f32 = 10.0;
/// A drag this near the middle lands on it.
const CENTRE_PAN: f32 = 4.0;
const HELP: &str = "Drag up for louder, and a harmony voice sideways to pan. Double-click resets.";

/// The lead, which has no Pan, or a harmony voice.
#[derive(Clone, Copy)]
struct Singer {
    voice: Option<usize>,
    level: Control,
    pan: Option<Control>,
}

pub fn stage(ui: &mut Ui, rect: Rect, playing: &Playing, gestures: &mut Gestures) {
    let opacity = ui.opacity();
    if playing.idle(Control::LeadLevel).is_some() {
        ui.multiply_opacity(IDLE_OPACITY);
    }
    let (painter, floor) = (ui.painter(), rect.shrink(RADIUS + 3.0));
    theme::panel(painter, rect, theme::WELL);
    painter.vline(floor.center().x, floor.y_range(), (1.0, theme::EDGE));
    let word = |at: Pos2, align: Align2, text: &str| {
        painter.text(at, align, text, theme::font(10.0), theme::MUTED);
    };
    for db in [0.0, -12.0, -24.0] {
        let y = height(floor, Control::LeadLevel, db);
        painter.hline(rect.x_range().shrink(1.0), y, (1.0, theme::PANEL));
        let text = format!("{db} dB").replace('-', "\u{2212}");
        word(pos2(rect.left() + 5.0, y - 1.0), Align2::LEFT_BOTTOM, &text);
    }
    word(
        rect.left_bottom() + vec2(7.0, -4.0),
        Align2::LEFT_BOTTOM,
        "Left",
    );
    word(
        rect.right_bottom() + vec2(-7.0, -4.0),
        Align2::RIGHT_BOTTOM,
        "Right",
    );

    let lead = Singer {
        voice: None,
        level: Control::LeadLevel,
        pan: None,
    };
    // The first voice goes on top, and those that are off have left the stage.
    let voices = (0..PARTS).rev().filter_map(|voice| {
        let own = VoiceControls::of(voice);
        let sings =
            playing.settings.harmony == Harmony::Midi || gestures.value(own.interval) != 0.0;
        sings.then_some(Singer {
            voice: Some(voice),
            level: own.level,
            pan: Some(own.pan),
        })
    });
    for singer in std::iter::once(lead).chain(voices).collect::<Vec<_>>() {
        singer.show(ui, floor, playing, gestures);
    }
    ui.set_opacity(opacity);
}

/// The travel is squared, which gives the loud half of a level most of the room.
fn height(floor: Rect, level: Control, db: f32) -> f32 {
    floor.bottom() - floor.height() * level.travel_of_plain(db).powi(2)
}

impl Singer {
    fn place(self, floor: Rect, gestures: &Gestures) -> Pos2 {
        let across = self
            .pan
            .map_or(0.5, |pan| pan.travel_of_plain(gestures.value(pan)));
        let y = height(floor, self.level, gestures.value(self.level));
        pos2(floor.left() + floor.width() * across, y)
    }

    fn show(self, ui: &Ui, floor: Rect, playing: &Playing, gestures: &mut Gestures) {
        let (id, place) = (
            Id::unique(("singer", self.voice)),
            self.place(floor, gestures),
        );
        let handle = Rect::from_center_size(place, Vec2::splat(2.0 * RADIUS + 4.0));
        let response = ui.interact(handle, id, Sense::click_and_drag());
        if response.drag_started() {
            ui.data_mut(|data| data.insert_temp(id, place));
        }
        if response.double_clicked() {
            for control in self.pan.into_iter().chain([self.level]) {
                gestures.set(control, control.default());
            }
        } else if let Some(way) = response.total_drag_delta()
            && let Some(start) = ui.data(|data| data.get_temp::<Pos2>(id))
        {
            let (to, now_s) = (floor.clamp(start + way), ui.input(|input| input.time));
            let db = self
                .level
                .plain_at(((floor.bottom() - to.y) / floor.height()).sqrt());
            gestures.hold(self.level, (10.0 * db).round() / 10.0, now_s);
            if let Some(pan) = self.pan {
                let value = pan.plain_at((to.x - floor.left()) / floor.width()).round();
                gestures.hold(
                    pan,
                    if value.abs() > CENTRE_PAN { value } else { 0.0 },
                    now_s,
                );
            }
        }
        response.widget_info(|| {
            let name = self
                .voice
                .map_or("Lead".to_owned(), |it| format!("Voice {}", it + 1));
            let shown = |control: Control| control.format(gestures.value(control));
            let pan = self.pan.map(|pan| format!(", pan {}", shown(pan)));
            WidgetInfo {
                current_text_value: Some(format!(
                    "{} dB{}",
                    shown(self.level),
                    pan.unwrap_or_default()
                )),
                ..WidgetInfo::labeled(Role::Button, true, format!("{name} on the stage"))
            }
        });
        let is_held = response.hovered() || response.dragged() || response.has_focus();
        let radius = RADIUS + 1.5 * f32::from(is_held);
        theme::badge(
            ui.painter(),
            self.place(floor, gestures),
            radius,
            self.voice,
        );
        let idle = playing.idle(self.pan.unwrap_or(self.level));
        explain(
            response.on_hover_and_drag_cursor(CursorIcon::Grab),
            idle,
            HELP,
        );
    }
}
