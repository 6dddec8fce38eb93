//! Colours, type and the few shapes that every panel shares.

use std::sync::Arc;

use egui::{
    Align2, Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Painter, Pos2, Rect,
    Stroke, StrokeKind, TextStyle, Theme, vec2,
};

use crate::engine::controls::PARTS;

pub const BACKGROUND: Color32 = Color32::from_rgb(14, 16, 21);
pub const WELL: Color32 = Color32::from_rgb(9, 11, 15);
pub const PANEL: Color32 = Color32::from_rgb(25, 29, 37);
pub const RAISED: Color32 = Color32::from_rgb(39, 45, 57);
pub const HOVERED: Color32 = Color32::from_rgb(54, 62, 78);
pub const EDGE: Color32 = Color32::from_rgb(42, 48, 61);
pub const TEXT: Color32 = Color32::from_rgb(234, 238, 245);
pub const MUTED: Color32 = Color32::from_rgb(146, 156, 175);
/// Pitch, and the voice itself.
pub const VOICE: Color32 = Color32::from_rgb(66, 220, 200);
/// Stretch, lag and splices.
pub const TIME: Color32 = Color32::from_rgb(255, 180, 84);
/// Levels, and the filter's signal.
pub const LEVEL: Color32 = Color32::from_rgb(150, 160, 255);
pub const ALERT: Color32 = Color32::from_rgb(255, 116, 116);
/// The harmony voices, each of which also has its number.
pub const VOICES: [Color32; PARTS] = [
    Color32::from_rgb(255, 140, 196),
    Color32::from_rgb(198, 226, 104),
    Color32::from_rgb(116, 186, 255),
    Color32::from_rgb(255, 168, 128),
];

pub const GAP: f32 = 8.0;
pub const RADIUS: u8 = 6;

const BOLD: &str = "semibold";

pub fn font(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(BOLD.into()))
}

/// Takes effect from the next frame, so it must come before the first.
pub fn install(context: &Context) {
    let mut fonts = FontDefinitions::empty();
    let medium: &[u8] = include_bytes!("fonts/Inter-Medium.otf");
    let semibold: &[u8] = include_bytes!("fonts/Inter-SemiBold.otf");
    for (name, data) in [("medium", medium), (BOLD, semibold)] {
        let data = Arc::new(FontData::from_static(data));
        fonts.font_data.insert(name.to_owned(), data);
    }
    for (family, name) in [
        (FontFamily::Proportional, "medium"),
        (FontFamily::Monospace, "medium"),
        (FontFamily::Name(BOLD.into()), BOLD),
    ] {
        fonts.families.insert(family, vec![name.to_owned()]);
    }
    context.set_fonts(fonts);

    context.set_theme(Theme::Dark);
    // The window's size is the user's to choose; egui's zoom would change it past its limits.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        style.text_styles.insert(TextStyle::Body, font(13.0));
        style.text_styles.insert(TextStyle::Button, font(13.0));
        style.spacing.button_padding = vec2(10.0, 5.0);
        style.spacing.tooltip_width = 280.0;
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        visuals.window_fill = PANEL;
        visuals.window_stroke = Stroke::new(1.0, HOVERED);
        visuals.extreme_bg_color = WELL;
        visuals.selection.bg_fill = VOICE.gamma_multiply(0.3);
        visuals.selection.stroke = Stroke::new(1.0, TEXT);
        visuals.widgets.noninteractive.fg_stroke.color = TEXT;
        visuals.widgets.inactive.fg_stroke.color = TEXT;
        visuals.widgets.inactive.weak_bg_fill = RAISED;
        visuals.widgets.hovered.weak_bg_fill = HOVERED;
    });
}

pub fn panel(painter: &Painter, rect: Rect, fill: Color32) {
    painter.rect(rect, 9, fill, (1.0, EDGE), StrokeKind::Inside);
}

/// A small heading, from its left edge. Returns the room that it took.
pub fn caption(painter: &Painter, at: Pos2, text: &str, colour: Color32) -> Rect {
    painter.text(
        at,
        Align2::LEFT_CENTER,
        text.to_uppercase(),
        bold(10.5),
        colour,
    )
}

/// A voice's mark: a disc with its number, or the lead's letter.
pub fn badge(painter: &Painter, at: Pos2, radius: f32, voice: Option<usize>) {
    let (text, colour) = voice.map_or(("L".to_owned(), VOICE), |voice| {
        ((voice + 1).to_string(), VOICES[voice % PARTS])
    });
    painter.circle(at, radius, colour, (1.0, WELL));
    painter.text(at, Align2::CENTER_CENTER, text, bold(radius + 2.5), WELL);
}
