//! Brings iXML and other XML chunks up to date. Only the elements concerned are touched, and every
//! other byte stays as the recorder wrote it.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::Event;

use super::Change;
use super::change::bare;

/// Real metadata nests a few levels deep.
const MOST_DEPTH: usize = 64;

struct Element {
    /// In its [`bare`] form.
    name: String,
    whole: Range<usize>,
    content: Range<usize>,
    children: Vec<Element>,
}

/// Bytes to be replaced, and what by.
type Edit = (Range<usize>, String);

/// XML that cannot be parsed stays as it is. `timestamp` is the frames from midnight to the start.
pub(super) fn change(xml: &mut Vec<u8>, change: &Change, timestamp: u64) {
    // Recorders write any encoding, and none of what we look for lies outside ASCII.
    let ascii = |&byte: &u8| {
        if byte.is_ascii() {
            char::from(byte)
        } else {
            '?'
        }
    };
    let text: String = xml.iter().map(ascii).collect();
    let editor = Editor {
        text: &text,
        change,
        timestamp,
    };
    let mut edits = Vec::new();
    for element in parse(&text).unwrap_or_default() {
        editor.visit(&element, &mut edits);
    }
    edits.sort_by_key(|edit| edit.0.start);
    let (mut new, mut from) = (Vec::new(), 0);
    for (range, replacement) in edits {
        new.extend(&xml[from..range.start]);
        new.extend(replacement.bytes());
        from = range.end;
    }
    new.extend(&xml[from..]);
    // An even length stays even, for the programs that expect no pad.
    if new.len() % 2 > xml.len() % 2 {
        new.push(if new.ends_with(&[0]) { 0 } else { b' ' });
    }
    *xml = new;
}

fn parse(text: &str) -> Option<Vec<Element>> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().allow_dangling_amp = true;
    let (mut open, mut closed) = (Vec::new(), Vec::new());
    loop {
        let before = reader.buffer_position() as usize;
        let event = reader.read_event().ok()?;
        let after = reader.buffer_position() as usize;
        match event {
            Event::Start(_) if open.len() == MOST_DEPTH => return None,
            Event::Start(_) => open.push((before..after, std::mem::take(&mut closed))),
            Event::End(_) => {
                let (head, siblings) = open.pop()?;
                let element = Element {
                    name: bare(&text[before..after]),
                    whole: head.start..after,
                    content: head.end..before,
                    children: std::mem::replace(&mut closed, siblings),
                };
                closed.push(element);
            }
            Event::Eof => return open.is_empty().then_some(closed),
            _ => {}
        }
    }
}

struct Editor<'a> {
    text: &'a str,
    change: &'a Change<'a>,
    timestamp: u64,
}

impl Editor<'_> {
    fn visit(&self, element: &Element, edits: &mut Vec<Edit>) {
        let Self { text, change, .. } = *self;
        let name = match &element.name[..] {
            // Steinberg's attributes are named by a child.
            "ATTR" => element
                .child("NAME")
                .map(|it| bare(it.text(text)))
                .unwrap_or_default(),
            // In XML these could be anything.
            "KEY" | "LENGTH" | "DURATION" | "CHANNELLAYOUT" => String::new(),
            name => name.to_owned(),
        };
        if change.falsifies(&name) {
            return edits.push((element.whole.clone(), String::new()));
        }
        match (&name[..], change.format) {
            ("SYNCPOINT", _) if change.timing.is_some() => self.move_sync_point(element, edits),
            ("AUDIOBITDEPTH", Some(format)) => edits.push(element.set(8 * format.bytes() as u64)),
            ("AUDIOSAMPLEFORMATSIZE", Some(format)) => {
                edits.extend(
                    element
                        .child("VALUE")
                        .map(|it| it.set(format.bytes() as u64)),
                );
            }
            _ => (element.children.iter()).for_each(|child| self.visit(child, edits)),
        }
    }

    /// iXML's markers count frames from the file's start or from midnight, in two halves.
    fn move_sync_point(&self, point: &Element, edits: &mut Vec<Edit>) {
        let Self { text, change, .. } = *self;
        let number = |name| point.child(name)?.text(text).parse::<u64>().ok();
        let Some(low) = number("SYNCPOINTLOW") else {
            return;
        };
        let kind = point.child("SYNCPOINTTYPE").map(|it| bare(it.text(text)));
        let origin = if kind.as_deref() == Some("ABSOLUTE") {
            self.timestamp
        } else {
            0
        };
        let frame = (number("SYNCPOINTHIGH").unwrap_or(0) << 32).saturating_add(low);
        let Some(frame) = frame.checked_sub(origin) else {
            return;
        };
        let moved = change.frame(frame).saturating_add(origin);
        let duration = number("SYNCPOINTEVENTDURATION").map(|it| change.length(frame, it));
        for (name, value) in [
            ("SYNCPOINTLOW", Some(moved & 0xFFFF_FFFF)),
            ("SYNCPOINTHIGH", Some(moved >> 32)),
            ("SYNCPOINTEVENTDURATION", duration),
        ] {
            edits.extend(
                point
                    .child(name)
                    .zip(value)
                    .map(|(child, value)| child.set(value)),
            );
        }
    }
}

impl Element {
    fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    fn text<'a>(&self, text: &'a str) -> &'a str {
        text[self.content.clone()].trim()
    }

    fn set(&self, value: u64) -> Edit {
        (self.content.clone(), value.to_string())
    }
}
