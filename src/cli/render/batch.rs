//! Renders several files into a folder, in parallel, going on past any that fail.

use std::collections::{HashMap, HashSet};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, thread};

use anyhow::{Result, bail, ensure};

use super::file::{self, Outcome};
use super::recipe::Recipe;
use crate::cli::folder::Folder;
use crate::cli::progress::Progress;
use crate::cli::{UsageError, is_standard_stream, report};
use crate::engine::controls::key_name;

struct Job<'a> {
    from: &'a Path,
    to: PathBuf,
    outcome: OnceLock<Result<Outcome>>,
}

pub(super) fn run(
    inputs: &[&Path],
    folder: &Path,
    recipe: &Recipe,
    threads: Option<NonZeroUsize>,
) -> Result<()> {
    ensure!(
        !inputs.iter().any(|path| is_standard_stream(path)),
        UsageError("standard input has no name to take in a folder".to_owned())
    );
    let _folder = Folder::make(folder)?;
    let jobs = plan(inputs, folder, recipe);

    let threads = threads
        .or(thread::available_parallelism().ok())
        .map_or(1, usize::from);
    let (progress, next) = (Progress::new(jobs.len()), AtomicUsize::new(0));
    thread::scope(|scope| {
        for _ in 0..threads.min(jobs.len()) {
            scope.spawn(|| {
                while let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
                    job.outcome
                        .get_or_init(|| file::render(job.from, Some(&job.to), recipe, &progress));
                }
            });
        }
    });
    drop(progress);

    let mut failures = 0;
    for Job { from, to, outcome } in jobs {
        match outcome.into_inner().expect("every job has run") {
            Ok(Outcome {
                key,
                peaks,
                warnings,
            }) => {
                warnings.iter().for_each(|line| report(line));
                if let Some(key) = key {
                    report(&format!("{}: the key is {}", from.display(), key_name(key)));
                }
                if let Some(peaks) = peaks {
                    report(&format!("warning: {}: {peaks}", to.display()));
                }
            }
            Err(error) if inputs.len() == 1 => return Err(error),
            Err(error) => {
                failures += 1;
                let (name, message) = (from.display().to_string(), format!("{error:#}"));
                let is_named = message.starts_with(&format!("cannot read {name}"));
                report(&if is_named {
                    message
                } else {
                    format!("{name}: {message}")
                });
            }
        }
    }
    ensure!(failures == 0, "{failures} of {} files failed", inputs.len());
    Ok(())
}

/// Names each output, and fails those that would land on an input or on each other.
fn plan<'a>(inputs: &[&'a Path], folder: &Path, recipe: &Recipe) -> Vec<Job<'a>> {
    let sources: HashSet<_> = inputs.iter().flat_map(fs::canonicalize).collect();
    let mut taken = HashMap::new();
    let mut check = |from: &'a Path, to: &Path| {
        if fs::canonicalize(to).is_ok_and(|to| sources.contains(&to)) {
            bail!("cannot write {}: it is an input", to.display());
        }
        // Most desktops' file systems ignore case.
        let name = std::path::absolute(to)?.to_string_lossy().to_lowercase();
        if let Some(other) = taken.insert(name, from) {
            bail!(
                "cannot write {}: {} goes there too",
                to.display(),
                other.display()
            );
        }
        Ok(())
    };
    let job = |&from: &&'a Path| {
        let file_type = recipe.file_type_for(from);
        let name = Path::new(from.file_name().unwrap_or("unnamed".as_ref()));
        let to = folder.join(name.with_extension(file_type.extension()));
        let stems = recipe.stems.iter().flat_map(|it| it.paths(&to, file_type));
        let outcome = std::iter::once(to.clone())
            .chain(stems)
            .try_for_each(|path| check(from, &path))
            .map_or_else(|error| Err(error).into(), |()| OnceLock::new());
        Job { from, to, outcome }
    };
    inputs.iter().map(job).collect()
}
