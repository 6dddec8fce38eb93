//! Renders one file, a block at a time.

use std::path::Path;

use anyhow::{Context, Result, bail};

use super::recipe::Recipe;
use super::{contour, contour_map};
use crate::cli::audio::{FileType, Overs, Reader, SampleFormat, Writer};
use crate::cli::destination::Destination;
use crate::cli::marks::MarkReader;
use crate::cli::progress::Progress;
use crate::{Key, Scale};

/// What there is to tell of a file that was written.
pub(super) struct Outcome {
    /// If it was to be found.
    pub key: Option<(Key, Scale)>,
    pub overs: Option<Overs>,
}

pub(super) fn render(
    from: &Path,
    to: &Path,
    recipe: &Recipe,
    progress: &Progress,
) -> Result<Outcome> {
    let mut progress = progress.file();
    let key = recipe.find_key(from)?;
    let mapping = match &recipe.contour_map {
        Some(map) => Some((contour::read(from, contour_map::FLAG)?, map)),
        None => None,
    };
    let mut reader = match recipe.duration_s {
        Some(_) => Reader::open_measured(from)?,
        None => Reader::open(from)?,
    };
    let mut renderer = recipe.renderer(&reader, key)?;
    if let Some((contour, map)) = mapping {
        renderer.map_contour(&contour, map);
    }
    let mut marks = recipe
        .uses_marks
        .then(|| MarkReader::new(&reader))
        .transpose()?;

    let mut destination = Destination::create(to, from, recipe.existing)?;
    let file_type = file_type(to, recipe.file_type).context(destination.failure.clone())?;
    if file_type == FileType::Flac {
        destination = destination.seekable()?;
    }
    let mut layout = reader.layout;
    layout.format = recipe
        .sample_format
        .unwrap_or(file_type.nearest(layout.format));
    let frames = reader.frames.map(|frames| renderer.length(frames));
    let mut writer = Writer::new(&destination, file_type, layout, frames, None)?;

    let is_wide = matches!(
        reader.layout.format,
        SampleFormat::Int32 | SampleFormat::Float64
    );
    if is_wide && recipe.is_neutral() && marks.is_none() {
        // The engine's 24 bits of precision would round these samples for nothing.
        let mut block = Vec::<f64>::new();
        while reader.read(&mut block)? {
            block
                .iter_mut()
                .filter(|x| !x.is_finite())
                .for_each(|x| *x = 0.0);
            writer.write(&block)?;
            progress.show(&reader);
        }
    } else {
        let (mut block, mut output) = (Vec::new(), Vec::new());
        while reader.read(&mut block)? {
            if let Some(marks) = &mut marks {
                renderer.mark_epochs(marks.in_block(&reader)?.iter().map(|&frame| frame as i64));
            }
            renderer.push(&block, &mut output);
            writer.write(&output)?;
            output.clear();
            progress.show(&reader);
        }
        marks.map(|marks| marks.finish(&reader)).transpose()?;
        renderer.finish(&mut output);
        writer.write(&output)?;
    }
    let overs = writer.finish(None)?;
    destination.commit()?;
    Ok(Outcome { key, overs })
}

fn file_type(path: &Path, flag: Option<FileType>) -> Result<FileType> {
    match (FileType::of(path), flag) {
        (Some(named), Some(flag)) if named != flag => {
            bail!("its name disagrees with --file-type {}", flag.extension())
        }
        (None, None) if path.extension().is_some() => bail!("its name must end in .wav or .flac"),
        (named, flag) => Ok(named.or(flag).unwrap_or(FileType::Wav)),
    }
}
