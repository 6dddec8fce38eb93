//! Takes over the metadata that Symphonia parses: ID3, APE, MP4 and Vorbis comments.

use std::num::NonZero;

use symphonia::core::io::BufReader;
use symphonia::core::meta::{
    self, ChapterGroup, ChapterGroupItem, MetadataBuilder, MetadataRevision, MetadataSideData,
    RawValue, StandardTag, StandardVisualKey, Visual,
};
use symphonia::core::units::{Time, TimeBase};
use symphonia::default::meta::embedded::{flac, vorbis};

use super::{Marker, Metadata, Picture, Tag, Text, names};

pub(crate) fn read(revision: &MetadataRevision, metadata: &mut Metadata) {
    let has_codes = matches!(revision.info.short_name, "id3v2" | "isomp4");
    let tracks = revision.per_track.iter().map(|track| &track.metadata);
    for found in std::iter::once(&revision.media).chain(tracks) {
        metadata.add_tags(
            found
                .tags
                .iter()
                .flat_map(|it| tags(it, has_codes))
                .collect(),
        );
        metadata.pictures.extend(found.visuals.iter().map(picture));
    }
}

/// Vorbis comments, which can hold pictures and chapters too.
pub(crate) fn read_comments(body: &[u8], rate: u32, metadata: &mut Metadata) {
    let mut builder = MetadataBuilder::new(vorbis::VORBIS_COMMENT_METADATA_INFO);
    let mut chapters = Vec::new();
    // Those before any damage are still good.
    let _ = vorbis::read_vorbis_comment(&mut BufReader::new(body), &mut builder, &mut chapters);
    read(&builder.build(), metadata);
    read_chapters(&chapters, rate, metadata);
}

/// FLAC's block.
pub(crate) fn read_picture(body: &[u8], metadata: &mut Metadata) {
    let visual = flac::read_flac_picture_block(&mut BufReader::new(body));
    metadata.pictures.extend(visual.iter().map(picture));
}

/// FLAC's block.
pub(crate) fn read_cue_sheet(body: &[u8], rate: u32, metadata: &mut Metadata) {
    let read = |rate| {
        let sheet =
            flac::read_flac_cuesheet_block(&mut BufReader::new(body), TimeBase::from_recip(rate));
        let mut sheet = sheet.ok()?;
        // The last track only marks the end.
        sheet.items.pop();
        Some(MetadataSideData::Chapters(sheet))
    };
    read_chapters(NonZero::new(rate).and_then(read).as_slice(), rate, metadata);
}

pub(super) fn read_chapters(found: &[MetadataSideData], rate: u32, metadata: &mut Metadata) {
    let mut markers = Vec::new();
    for data in found {
        if let MetadataSideData::Chapters(group) = data {
            add_chapters(group, rate, &mut markers);
        }
    }
    metadata.add_markers(markers);
}

fn add_chapters(group: &ChapterGroup, rate: u32, markers: &mut Vec<Marker>) {
    let frame = |time: Time| (time.as_secs_f64() * f64::from(rate)).round() as u64;
    for item in &group.items {
        match item {
            ChapterGroupItem::Group(group) => add_chapters(group, rate, markers),
            ChapterGroupItem::Chapter(chapter) => {
                let name = chapter.tags.iter().find_map(|tag| match &tag.std {
                    Some(StandardTag::ChapterTitle(name)) => Some(Text::from(name.as_str())),
                    _ => None,
                });
                let id = markers.len() as u32 + 1;
                let marker = Marker::new(id, frame(chapter.start_time), name.unwrap_or_default());
                markers.push(marker.until(chapter.end_time.map_or(0, frame)));
            }
        }
    }
}

/// It goes by the raw text, since Symphonia's standard tags lose what is not a number or a date.
fn tags(tag: &meta::Tag, has_codes: bool) -> Vec<Tag> {
    let raw = &tag.raw;
    let mut fields = raw.sub_fields.iter().flatten();
    let description = fields.find(|it| it.field.ends_with("DESCRIPTION"));
    let description = description
        .map(|it| it.value.to_string())
        .filter(|it| !it.is_empty());
    let is_number = !matches!(raw.value, RawValue::String(_) | RawValue::StringList(_));
    let key = match (&raw.key[..], description, &tag.std) {
        (_, _, Some(StandardTag::TrackTotal(_))) if is_number => "TRACKTOTAL".to_owned(),
        (_, _, Some(StandardTag::DiscTotal(_))) if is_number => "DISCTOTAL".to_owned(),
        ("gnre", ..) if has_codes => "GENRE".to_owned(),
        ("TXXX", Some(name), _) => names::key(&name),
        // iTunes keeps its figures for loudness and padding as comments.
        ("COMM", Some(name), _) if name.starts_with("iTun") => name,
        // MP4's free names start with their maker's.
        (code, ..) if has_codes => names::of_code(code.rsplit(':').next().unwrap_or(code)),
        (name, ..) => names::key(name),
    };
    let values = match (&raw.value, &tag.std) {
        // ID3 and MP4 can give a genre by its number.
        (value, Some(StandardTag::Genre(name))) if has_codes && is_genre_number(value) => {
            vec![name.to_string()]
        }
        (RawValue::String(text), _) => vec![text.to_string()],
        (RawValue::StringList(list), _) => list.to_vec(),
        (RawValue::Boolean(is_on), _) => vec![u8::from(*is_on).to_string()],
        (RawValue::SignedInt(1..) | RawValue::UnsignedInt(1..), _) => vec![raw.value.to_string()],
        _ => Vec::new(),
    };
    values
        .into_iter()
        .map(|value| Tag::new(&key, Text(value.into())))
        .collect()
}

fn is_genre_number(value: &RawValue) -> bool {
    let text = value.to_string();
    let number = text.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
    !matches!(value, RawValue::String(_)) || number.is_some_and(|it| it.parse::<u8>().is_ok())
}

fn picture(visual: &Visual) -> Picture {
    use StandardVisualKey::*;
    // By ID3's numbers. Symphonia has no name for 17.
    const KINDS: [StandardVisualKey; 21] = [
        Other,
        FileIcon,
        OtherIcon,
        FrontCover,
        BackCover,
        Leaflet,
        Media,
        LeadArtistPerformerSoloist,
        ArtistPerformer,
        Conductor,
        BandOrchestra,
        Composer,
        Lyricist,
        RecordingLocation,
        RecordingSession,
        Performance,
        ScreenCapture,
        Other,
        Illustration,
        BandArtistLogo,
        PublisherStudioLogo,
    ];
    let kind = KINDS.iter().position(|&kind| Some(kind) == visual.usage);
    let description = visual.tags.iter().find_map(|tag| match &tag.std {
        Some(StandardTag::Description(text)) => Some(text.to_string()),
        _ => None,
    });
    Picture {
        kind: kind.unwrap_or(0) as u8,
        media_type: visual.media_type.clone().unwrap_or_default(),
        description: description.unwrap_or_default(),
        size: visual.dimensions.map_or((0, 0), |it| (it.width, it.height)),
        bytes: visual.data.to_vec(),
    }
}
