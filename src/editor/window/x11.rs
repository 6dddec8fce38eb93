//! What the window library leaves undone on X11. The window can do without each, so no failure is
//! reported.

use egui_baseview::baseview::WindowContext;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::errors::ReplyError;
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConnectionExt, EventMask, InputFocus, MAP_NOTIFY_EVENT,
    MapNotifyEvent, Window,
};
use x11rb::xcb_ffi::XCBConnection;
use x11rb::{CURRENT_TIME, NONE, resource_manager};

/// The density at which a point is a pixel.
const PLAIN_DPI: f64 = 96.0;

/// The desktop's pixels per point, read as the window library reads it.
pub(super) fn screen_scale() -> Option<f64> {
    let (connection, _) = x11rb::connect(None).ok()?;
    let resources = resource_manager::new_from_default(&connection).ok()?;
    let dpi = resources.get_value::<u32>("Xft.dpi", "").ok()??;
    Some(f64::from(dpi) / PLAIN_DPI).filter(|&scale| scale > 0.0)
}

/// The server gives a key to the first window that asks for keys, from the one under the pointer
/// up to the one with the focus. The library always asks, takes the focus at each click, and passes
/// nothing on. So to leave the keys to the host, both have to be undone.
pub(super) fn take_keys(window: &WindowContext, take: bool) -> Option<()> {
    on_own_connection(window, |x, window| route_keys(x, window, take))
}

/// The library listens for the server's word to draw only from when its window is mapped, but asks
/// for it at the first repaint. If that comes sooner, it waits for the lost answer for ever, and the
/// window stays black. So it is told of a mapping before its loop starts.
pub(super) fn listen_for_frames(window: &WindowContext) -> Option<()> {
    on_own_connection(window, |x, window| {
        // Without this extension the library draws by a timer, and would start a second one.
        if x.query_extension(b"Present")?.reply()?.present {
            let mapped = MapNotifyEvent {
                response_type: MAP_NOTIFY_EVENT,
                event: window,
                window,
                ..MapNotifyEvent::default()
            };
            // With no mask, it goes to the window's maker alone.
            x.send_event(false, window, EventMask::NO_EVENT, mapped)?
                .check()?;
        }
        Ok(())
    })
}

/// What a window asks for, and the order of its events, are kept per connection, so `work` gets the
/// library's own.
fn on_own_connection(
    window: &WindowContext,
    work: impl FnOnce(&XCBConnection, Window) -> Result<(), ReplyError>,
) -> Option<()> {
    let handles = window.platform_handle();
    let (RawDisplayHandle::Xcb(display), RawWindowHandle::Xcb(window)) = (
        handles.display_handle().ok()?.as_raw(),
        handles.window_handle().ok()?.as_raw(),
    ) else {
        return None;
    };
    let pointer = display.connection?.as_ptr();
    // SAFETY: `handles` keeps the connection open, and `false` leaves it so afterwards.
    let connection = unsafe { XCBConnection::from_raw_xcb_connection(pointer, false) }.ok()?;
    work(&connection, window.window.get()).ok()
}

fn route_keys(x: &impl Connection, window: Window, take: bool) -> Result<(), ReplyError> {
    let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
    let mask = x.get_window_attributes(window)?.reply()?.your_event_mask;
    let mask = if take { mask | keys } else { mask.remove(keys) };
    x.change_window_attributes(window, &ChangeWindowAttributesAux::new().event_mask(mask))?
        .check()?;
    if !take && x.get_input_focus()?.reply()?.focus == window {
        x.set_input_focus(InputFocus::PARENT, top_level(x, window)?, CURRENT_TIME)?
            .check()?;
    }
    Ok(())
}

/// The host's outermost window around `window`. A window manager marks it, and may frame it.
fn top_level(x: &impl Connection, mut window: Window) -> Result<Window, ReplyError> {
    let mark = x.intern_atom(false, b"WM_STATE")?.reply()?.atom;
    loop {
        let tree = x.query_tree(window)?.reply()?;
        let property = x.get_property(false, window, mark, AtomEnum::ANY, 0, 0)?;
        if property.reply()?.type_ != NONE || tree.parent == tree.root || tree.parent == NONE {
            return Ok(window);
        }
        window = tree.parent;
    }
}
