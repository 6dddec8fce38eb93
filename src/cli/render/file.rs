//! Renders one file, a block at a time.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use audio_file::{FileType, Reader, SampleFormat, Writer};

use super::recipe::Recipe;
use super::{contour_map, side_chain, stems};
use crate::cli::destination::Destination;
use crate::cli::marks::MarkReader;
use crate::cli::progress::Progress;
use crate::cli::{is_standard_stream, maps};
use crate::{Key, Scale};

/// What there is to tell of a file that was written.
pub(super) struct Outcome {
    /// If it was to be found.
    pub key: Option<(Key, Scale)>,
    /// What became of any peaks beyond full scale, and how to avoid it.
    pub peaks: Option<String>,
    /// About the inputs.
    pub warnings: Vec<String>,
}

/// Without `to`, only the stems are written.
pub(super) fn render(
    from: &Path,
    to: Option<&Path>,
    recipe: &Recipe,
    progress: &Progress,
) -> Result<Outcome> {
    let mut progress = progress.file();
    let key = recipe.find_key(from)?;
    let mapping = match &recipe.contour_map {
        Some(map) => Some((recipe.contour(from, contour_map::FLAG)?, map)),
        None => None,
    };
    let mut reader = match recipe.timing.needs_length() {
        true => Reader::open_measured(from, recipe.track)?,
        false => Reader::open(from, recipe.track)?,
    };
    let mut renderer = recipe.renderer(&reader, key)?;
    if let Some((contour, map)) = mapping {
        renderer.map_contour(&contour, map);
    }
    if recipe.timing.needs_preview() {
        let mut block = Vec::new();
        while reader.read(&mut block)? {
            renderer.preview(&block);
        }
        reader = reader.again()?;
    }
    let mut warnings = match &recipe.chords {
        Some(path) => side_chain::read(path, reader.layout.rate, |it| renderer.hear_chords(it))?,
        None => Vec::new(),
    };
    if let Some(guide) = &recipe.guide {
        warnings.extend(guide.read(reader.layout.rate, |it| renderer.hear_guide(it))?);
    }
    let points = renderer.settle();
    if let Some(guide) = recipe
        .guide
        .as_ref()
        .filter(|_| recipe.timing.aligns && points.is_none())
    {
        warnings.push(guide.mismatch(from));
    }
    if let Some(path) = recipe.chords.as_ref().filter(|_| !renderer.has_chords()) {
        warnings.push(format!(
            "warning: no chord was heard in {}, so Key and Scale apply",
            path.display()
        ));
    }
    let mut marks = recipe
        .uses_marks
        .then(|| MarkReader::new(&reader))
        .transpose()?;

    let (mut destinations, file_type) = destinations(from, to, recipe)?;
    let mut layout = reader.layout;
    layout.format = recipe
        .sample_format
        .unwrap_or(file_type.nearest(layout.format));
    layout.channels = recipe.outputs(layout.channels)?;
    if layout.channels != reader.layout.channels {
        layout.speakers = 0;
    }
    let guards_peaks = recipe.guards_peaks(layout.format);
    if guards_peaks {
        renderer.guard_peaks();
    }
    let frames = reader.frames.map(|frames| renderer.length(frames));
    let timing = |frame| renderer.place(frame);
    let change = recipe.change(reader.layout, layout, &timing);
    let metadata = reader.metadata().changed(&change);
    let map = recipe.guide.as_ref().and_then(|it| it.map.as_deref());
    let map = map.zip(reader.frames.zip(frames)).map(|(path, ends)| {
        let text = maps::text_of(&points.unwrap_or_default(), ends, layout.rate);
        save_map(path, &text, from, &destinations, recipe)
    });
    let map = map.transpose()?;
    let mut writers = (destinations.iter())
        .map(|destination| Writer::new(destination.sink(), file_type, layout, frames, &metadata))
        .collect::<Result<Vec<_>>>()?;
    if recipe.dithers {
        (writers.iter_mut().zip(0..)).for_each(|(writer, seed)| writer.dither(seed));
    }

    let is_wide = matches!(
        reader.layout.format,
        SampleFormat::Int32 | SampleFormat::Float64
    );
    if is_wide && !change.alters_sound && marks.is_none() {
        // The engine's 24 bits of precision would round these samples for nothing.
        let mut block = Vec::<f64>::new();
        while reader.read(&mut block)? {
            block
                .iter_mut()
                .filter(|x| !x.is_finite())
                .for_each(|x| *x = 0.0);
            writers[0].write(&block)?;
            progress.show(&reader);
        }
    } else {
        let (mut block, mut output) = (Vec::new(), Vec::new());
        let parts = 1 + recipe.stems.as_ref().map_or(0, |stems| stems.voices.len());
        let mut write = |output: &mut Vec<f32>| {
            for (writer, part) in writers.iter_mut().zip(usize::from(to.is_none())..) {
                writer.write(&stems::part(output, layout.channels, part, parts))?;
            }
            output.clear();
            anyhow::Ok(())
        };
        while reader.read(&mut block)? {
            if let Some(marks) = &mut marks {
                renderer.mark_epochs(marks.in_block(&reader)?.iter().map(|&frame| frame as i64));
            }
            renderer.push(&block, &mut output);
            write(&mut output)?;
            progress.show(&reader);
        }
        marks.map(|marks| marks.finish(&reader)).transpose()?;
        renderer.flush(&mut output);
        write(&mut output)?;
    }
    // None appears until all are whole.
    let mut overs = None;
    for writer in writers {
        overs = overs.or(writer.finish()?);
    }
    let limited = renderer.limited_db().filter(|_| guards_peaks).map(|db| {
        // Rounded up, so that it is never 0 and lowering by it is enough.
        let db = (db * 100.0).ceil() / 100.0;
        format!("peaks were limited by up to {db:.2} dB so as not to clip; lower --output-gain, or add --sample-format float")
    });
    let peaks = limited.or(overs.map(|overs| format!("{overs}; lower --output-gain")));
    destinations.extend(map);
    Destination::commit(destinations)?;
    warnings.extend(reader.warnings());
    warnings.extend(recipe.timing.warnings(layout.rate, reader.frames));
    Ok(Outcome {
        key,
        peaks,
        warnings,
    })
}

/// The output and then the stems, which are all of one type.
fn destinations(
    from: &Path,
    to: Option<&Path>,
    recipe: &Recipe,
) -> Result<(Vec<Destination>, FileType)> {
    let create = |path: &Path| Destination::create(path, from, &recipe.sources, recipe.existing);
    let mut all = Vec::new();
    let file_type = match to {
        Some(to) => {
            let destination = create(to)?;
            let file_type = file_type(to, recipe.file_type).context(destination.failure.clone())?;
            all.push(match file_type {
                FileType::Flac => destination.seekable()?,
                FileType::Wav => destination,
            });
            file_type
        }
        None => recipe.file_type_for(from),
    };
    if let Some(stems) = &recipe.stems {
        let whole = to.filter(|to| !is_standard_stream(to)).unwrap_or(from);
        for path in stems.paths(whole, file_type) {
            all.push(create(&path)?);
        }
    }
    Ok((all, file_type))
}

fn save_map(
    path: &Path,
    text: &str,
    from: &Path,
    others: &[Destination],
    recipe: &Recipe,
) -> Result<Destination> {
    let destination = Destination::create(path, from, &recipe.sources, recipe.existing)?;
    let is_free = !others.iter().any(|other| other.is_same_as(&destination));
    ensure!(is_free, "{}: the sound goes there", destination.failure);
    (destination.file().write_all(text.as_bytes())).context(destination.failure.clone())?;
    Ok(destination)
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
