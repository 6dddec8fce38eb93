//! Writes FLAC. What only WAV has a place for goes into `riff` blocks, as `flac
//! --keep-foreign-metadata` has it.

use std::fs::File;
use std::io::{BufReader, BufWriter, Seek, Write};

use anyhow::{Result, ensure};
use flac_codec::encode::{FlacSampleWriter, Options};
use flac_codec::metadata::{self, Application, BlockList, PictureType, VorbisComment};

use super::MASK_KEY;
use crate::metadata::{Chunk, Metadata, Picture, broadcast, riff};
use crate::samples::Sample;
use crate::{Layout, speakers, wav};

const MOST_CHANNELS: usize = 8;
/// A chapter's number has three digits.
const MOST_CHAPTERS: usize = 999;

pub(crate) struct FlacWriter<'a> {
    /// It writes a byte at a time.
    encoder: Box<FlacSampleWriter<BufWriter<&'a File>>>,
    file: &'a File,
    layout: Layout,
    chunks: Vec<Chunk>,
    samples: u64,
    integers: Vec<i32>,
}

impl<'a> FlacWriter<'a> {
    pub fn new(file: &'a File, layout: Layout, metadata: &Metadata) -> Result<Self> {
        ensure!(
            layout.format.is_integer(),
            "FLAC holds only 8, 16, 24 and 32-bit integer samples"
        );
        ensure!(
            layout.channels <= MOST_CHANNELS,
            "FLAC holds at most {MOST_CHANNELS} channels, and there are {}",
            layout.channels
        );
        let mut options = Options::default();
        let fields = comments(layout, metadata);
        if !fields.is_empty() {
            options.add_block(VorbisComment {
                fields,
                ..Default::default()
            });
        }
        let chunks = riff::without_tags(metadata);
        options.add_blocks(metadata.pictures.iter().map(picture));
        options.add_blocks(foreign_blocks(layout, 0, &chunks));
        let encoder = FlacSampleWriter::new(
            BufWriter::new(file),
            options,
            layout.rate,
            8 * layout.format.bytes() as u32,
            layout.channels as u8,
            None,
        )?;
        Ok(Self {
            encoder: Box::new(encoder),
            file,
            layout,
            chunks,
            samples: 0,
            integers: Vec::new(),
        })
    }

    pub fn write<T: Sample>(&mut self, samples: &[T]) -> Result<()> {
        let format = self.layout.format;
        self.integers.clear();
        (self.integers).extend(samples.iter().map(|&x| format.quantise(x.into())));
        self.samples += samples.len() as u64;
        Ok(self.encoder.write(&self.integers)?)
    }

    pub fn finish(mut self) -> Result<()> {
        // It seeks back to its header last, which flushes the audio and reports a full disk.
        self.encoder.finalize()?;
        if self.chunks.is_empty() {
            return Ok(());
        }
        // Only now are the WAV header's sizes known. The blocks stay as long as they were.
        self.file.rewind()?;
        let mut blocks = BlockList::read(BufReader::new(self.file))?;
        let sized = foreign_blocks(self.layout, self.samples, &self.chunks);
        (blocks.get_all_mut().zip(sized)).for_each(|(old, new)| *old = new);
        self.file.rewind()?;
        let mut file = BufWriter::new(self.file);
        metadata::write_blocks(&mut file, blocks.blocks())?;
        Ok(file.flush()?)
    }
}

fn foreign_blocks(layout: Layout, samples: u64, chunks: &[Chunk]) -> Vec<Application> {
    if chunks.is_empty() {
        return Vec::new();
    }
    let data_bytes = samples * layout.format.bytes() as u64;
    let pieces = wav::header_pieces(layout, Some(data_bytes), true, chunks, 0);
    let id = Application::RIFF;
    pieces
        .into_iter()
        .map(|data| Application { id, data })
        .collect()
}

fn comments(layout: Layout, metadata: &Metadata) -> Vec<String> {
    let is_key = |key: &str| {
        key.bytes()
            .all(|it| matches!(it, b' '..=b'}') && it != b'=')
    };
    let mut fields = Vec::new();
    for tag in &metadata.tags {
        let (key, value) = (&tag.key, tag.value.decoded());
        fields.push(if is_key(key) {
            format!("{key}={value}")
        } else {
            format!("COMMENT={key}: {value}")
        });
    }
    if speakers::unless_plain(layout.speakers) != speakers::flac_default(layout.channels) {
        fields.push(format!("{MASK_KEY}={:#06X}", layout.speakers));
    }
    // For the many programs that read no `riff` block.
    if let Some(frame) = broadcast::timestamp(metadata) {
        fields.push(format!("{}={frame}", broadcast::TIMESTAMP_KEY));
    }
    for (marker, n) in metadata.markers.iter().zip(1..=MOST_CHAPTERS) {
        let ms = (marker.frame as f64 * 1000.0 / f64::from(layout.rate)).round() as u64;
        let (h, m, s) = (ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60);
        fields.push(format!(
            "CHAPTER{n:03}={h:02}:{m:02}:{s:02}.{:03}",
            ms % 1000
        ));
        if !marker.name.0.is_empty() {
            fields.push(format!("CHAPTER{n:03}NAME={}", marker.name.decoded()));
        }
    }
    fields
}

fn picture(picture: &Picture) -> metadata::Picture {
    use PictureType::*;
    // By their numbers. A file may have only one of each icon, so those go as other pictures.
    const TYPES: [PictureType; 21] = [
        Other,
        Other,
        Other,
        FrontCover,
        BackCover,
        LinerNotes,
        MediaLabel,
        LeadArtist,
        Artist,
        Conductor,
        Band,
        Composer,
        Lyricist,
        RecordingLocation,
        DuringRecording,
        DuringPerformance,
        ScreenCapture,
        Fish,
        Illustration,
        BandLogo,
        PublisherLogo,
    ];
    metadata::Picture {
        picture_type: TYPES
            .get(usize::from(picture.kind))
            .copied()
            .unwrap_or(Other),
        media_type: picture.media_type.clone(),
        description: picture.description.clone(),
        width: picture.size.0,
        height: picture.size.1,
        color_depth: 0,
        colors_used: None,
        data: picture.bytes.clone(),
    }
}
