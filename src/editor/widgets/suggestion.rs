//! The key of what has been sung, which a click takes.

use egui::{Rect, Ui};

use super::switch::fitted;
use super::{Button, Face, explain};
use crate::editor::performance::Playing;
use crate::editor::{Gestures, theme};
use crate::engine::controls::{Control, key_name};

const HELP: &str = "The key of about the last half minute that was sung with this window open. \
    A click sets Key and Scale to it.";

pub fn suggestion(ui: &Ui, rect: Rect, playing: &Playing, gestures: &mut Gestures) {
    let found = playing.key();
    let is_taken = found == Some((playing.settings.key, playing.settings.scale));
    let text = match found.map(key_name) {
        None => "Sing to find the key".to_owned(),
        Some(name) if is_taken => format!("Sung in {name}"),
        Some(name) => format!("Use {name}"),
    };
    let button = Button::new("Sung key", Face::Value(&text))
        .enabled(found.is_some())
        .lit(is_taken, theme::VOICE);
    if explain(button.show(ui, fitted(rect)), None, HELP).clicked()
        && let Some((key, scale)) = found
    {
        gestures.set(Control::Key, f32::from(key as u8));
        gestures.set(Control::Scale, f32::from(scale as u8));
    }
}
