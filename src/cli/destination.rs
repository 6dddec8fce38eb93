//! Where output goes: a file that appears whole or not at all, or standard output.

use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use audio_file::{Sink, is_standard_stream, regular_length, shown};
use same_file::Handle;
use tempfile::{NamedTempFile, TempPath};

use super::interrupt;
use crate::system::durable;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Existing {
    Keep,
    Replace,
}

/// A file under a temporary name.
struct Staged {
    temporary: NamedTempFile,
    path: PathBuf,
    existing: Existing,
}

enum Route {
    Staged(Staged),
    Stream(File),
    /// For standard output, in a format whose header is written last.
    Spooled(File),
}

/// Dropped without a [`commit`](Self::commit), it leaves no file behind.
pub(super) struct Destination {
    route: Route,
    /// "cannot write" and the file's name.
    pub failure: String,
}

impl Destination {
    /// It never takes the place of the `input`, or of the `others` that the command reads.
    pub fn create(
        path: &Path,
        input: &Path,
        others: &[PathBuf],
        existing: Existing,
    ) -> Result<Self> {
        let failure = format!("cannot write {}", shown(path, "standard output"));
        let route = route(path, input, others, existing).context(failure.clone())?;
        Ok(Self { route, failure })
    }

    /// Holds standard output back until the commit, so that it can be sought in.
    pub fn seekable(mut self) -> Result<Self> {
        if !self.can_seek() {
            self.route = Route::Spooled(tempfile::tempfile().context(self.failure.clone())?);
        }
        Ok(self)
    }

    fn can_seek(&self) -> bool {
        !matches!(self.route, Route::Stream(_))
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        // Most desktops' file systems ignore case.
        let name = |it: &Self| match &it.route {
            Route::Staged(Staged { path, .. }) => {
                let folder = path.parent().and_then(|it| fs::canonicalize(it).ok());
                Some((folder, path.file_name().map(|it| it.to_ascii_lowercase())))
            }
            Route::Stream(_) | Route::Spooled(_) => None,
        };
        name(self) == name(other)
    }

    pub fn file(&self) -> &File {
        match &self.route {
            Route::Staged(file) => file.temporary.as_file(),
            Route::Stream(file) | Route::Spooled(file) => file,
        }
    }

    pub fn sink(&self) -> Sink<'_> {
        Sink {
            file: self.file(),
            can_seek: self.can_seek(),
            failure: &self.failure,
        }
    }

    /// All take their names, or none does. None tries until all are on the disk, where a write can
    /// still fail, and until standard output, which cannot be taken back, has had its part.
    pub fn commit(all: Vec<Self>) -> Result<()> {
        let (mut files, mut spools) = (Vec::new(), Vec::new());
        for Self { route, failure } in all {
            match route {
                Route::Staged(file) => {
                    durable::flush(file.temporary.as_file()).context(failure.clone())?;
                    files.push((file, failure));
                }
                Route::Spooled(file) => spools.push((file, failure)),
                Route::Stream(_) => {}
            }
        }
        for (mut file, failure) in spools {
            let copied =
                (file.rewind()).and_then(|()| io::copy(&mut file, &mut standard_output()?));
            copied.context(failure)?;
        }
        interrupt::held(|_| place_all(&mut files.into_iter()))?
    }
}

/// Gives each file its name, and takes that back if a later one fails.
fn place_all(files: &mut std::vec::IntoIter<(Staged, String)>) -> Result<()> {
    let Some((
        Staged {
            temporary,
            path,
            existing,
        },
        failure,
    )) = files.next()
    else {
        return Ok(());
    };
    let may_be_undone = existing == Existing::Replace && files.len() > 0;
    let old = may_be_undone.then(|| set_aside(&path)).transpose();
    let old = old.context(failure.clone())?.flatten();
    let placed = match existing {
        Existing::Replace => temporary.persist(&path),
        Existing::Keep => temporary.persist_noclobber(&path),
    };
    let is_placed = placed.is_ok();
    let outcome = (placed.map_err(|it| it.error).context(failure)).and_then(|file| {
        drop(file);
        durable::flush_name(&path);
        place_all(files)
    });
    match old {
        _ if outcome.is_ok() => {}
        Some(mut old) if fs::rename(&old, &path).is_err() => {
            old.disable_cleanup(true);
            return outcome.context(format!(
                "the old {} is now {}",
                path.display(),
                old.display()
            ));
        }
        None if is_placed => drop(fs::remove_file(&path)),
        _ => {}
    }
    outcome
}

/// Gives the file at `path`, if there is one, a second name. Where that cannot be, it is moved there.
fn set_aside(path: &Path) -> io::Result<Option<TempPath>> {
    if !fs::symlink_metadata(path).is_ok_and(|it| !it.is_dir()) {
        return Ok(None);
    }
    let link = |aside: &Path| match fs::hard_link(path, aside) {
        Err(error) if error.kind() != ErrorKind::AlreadyExists => fs::rename(path, aside),
        outcome => outcome,
    };
    Ok(Some(beside(path, link)?.into_temp_path()))
}

/// Has `make` put a file under a free name in the folder of `path`, since a rename is atomic only
/// within one file system.
fn beside<T>(
    path: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    let folder = path.parent().unwrap_or(path);
    tempfile::Builder::new()
        .prefix(".esola-")
        .make_in(folder, make)
}

fn route(path: &Path, input: &Path, others: &[PathBuf], existing: Existing) -> Result<Route> {
    if let Some(output) = identity(path, Handle::stdout) {
        let is_output = |it: &Path| identity(it, Handle::stdin).as_ref() == Some(&output);
        ensure!(!is_output(input), "it is the input");
        ensure!(!others.iter().any(|it| is_output(it)), "it is an input");
    }
    if is_standard_stream(path) {
        ensure!(!io::stdout().is_terminal(), "it is a terminal");
        return Ok(Route::Stream(standard_output()?));
    }

    // A rename would replace a link or a device, where the user means to write through it.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let old = match fs::metadata(&path) {
        // A name that is too long would fail only after all the work.
        Err(error) if error.kind() == ErrorKind::InvalidFilename => return Err(error.into()),
        old => old.ok(),
    };
    if let Some(old) = &old {
        ensure!(old.is_file(), "it is not a regular file");
        ensure!(
            existing == Existing::Replace,
            "it exists; --force replaces it"
        );
        // Windows would refuse the rename, but only after all the work.
        ensure!(
            cfg!(unix) || !old.permissions().readonly(),
            "it is read-only"
        );
    }
    ensure!(
        path.parent().is_some_and(Path::is_dir),
        "its folder does not exist"
    );
    // Opened as any new file is, since the usual temporary file is private to its owner.
    let temporary = interrupt::held(|paths| {
        beside(&path, |path| File::create_new(path)).inspect(|it| paths.push(it.path().to_owned()))
    })??;
    if let Some(old) = old {
        // Some file systems have no permissions to keep.
        let _ = temporary.as_file().set_permissions(old.permissions());
    }
    Ok(Route::Staged(Staged {
        temporary,
        path,
        existing,
    }))
}

/// Tells a regular file by any of its names. Opening anything else, such as a FIFO, could block.
fn identity(path: &Path, stream: fn() -> io::Result<Handle>) -> Option<Handle> {
    if is_standard_stream(path) {
        let is_file = |handle: &Handle| regular_length(handle.as_file()).is_some();
        stream().ok().filter(is_file)
    } else {
        path.is_file().then(|| Handle::from_path(path).ok())?
    }
}

/// Without the line buffer of `io::stdout`, which would search all the audio for newlines.
fn standard_output() -> io::Result<File> {
    Handle::stdout()?.as_file().try_clone()
}
