//! Writes the ID3 tag of a WAV file, which holds what its INFO list cannot.

use anyhow::Result;
use id3::frame::{self, Comment, Content, ExtendedText, Lyrics, PictureType};
use id3::{Frame, Version};

use super::{Picture, Text, names};

/// ID3's code for a language that is not known.
const NO_LANGUAGE: &str = "XXX";

/// Each tag is a key and all its values.
pub(super) fn write(tags: &[(&str, Vec<Text>)], pictures: &[Picture]) -> Result<Vec<u8>> {
    let texts = tags.iter().map(|(key, values)| frame(key, values));
    let pictures = pictures.iter().map(|picture| {
        Frame::from(frame::Picture {
            mime_type: picture.media_type.clone(),
            picture_type: PictureType::Undefined(picture.kind),
            description: picture.description.replace('\0', " "),
            data: picture.bytes.clone(),
        })
    });
    // Added one by one, a picture would replace any other of its kind.
    let tag: id3::Tag = texts.chain(pictures).collect();
    let mut bytes = Vec::new();
    tag.write_to(&mut bytes, Version::Id3v24)?;
    // Some programs do not expect the byte that pads an odd chunk.
    bytes.resize(bytes.len().next_multiple_of(2), 0);
    Ok(bytes)
}

fn frame(key: &str, values: &[Text]) -> Frame {
    let joined = |with| {
        values
            .iter()
            .map(Text::decoded)
            .collect::<Vec<_>>()
            .join(with)
    };
    let (lang, description) = (NO_LANGUAGE.to_owned(), String::new());
    match names::id3_frame(key) {
        Some("COMM") => Comment {
            lang,
            description,
            text: joined("\n"),
        }
        .into(),
        Some("USLT") => Lyrics {
            lang,
            description,
            text: joined("\n"),
        }
        .into(),
        Some(id) if id.starts_with('T') => Frame::with_content(id, Content::Text(joined("\0"))),
        _ => ExtendedText {
            description: key.replace('\0', " "),
            value: joined("\0"),
        }
        .into(),
    }
}
