//! Where output goes: a file that appears whole or not at all, or standard output.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use audio_file::{Sink, is_standard_stream, regular_length, shown};
use same_file::Handle;
use tempfile::NamedTempFile;

use super::interrupt;
use crate::system::durable;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Existing {
    Keep,
    Replace,
}

enum Route {
    Staged(NamedTempFile, PathBuf, Existing),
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
            Route::Staged(_, path, _) => {
                let folder = path.parent().and_then(|it| fs::canonicalize(it).ok());
                Some((folder, path.file_name().map(|it| it.to_ascii_lowercase())))
            }
            Route::Stream(_) | Route::Spooled(_) => None,
        };
        name(self) == name(other)
    }

    pub fn file(&self) -> &File {
        match &self.route {
            Route::Staged(temporary, ..) => temporary.as_file(),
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

    /// None takes its name until all are on the disk, where a write can still fail.
    pub fn commit(all: Vec<Self>) -> Result<()> {
        for destination in &all {
            if let Route::Staged(temporary, ..) = &destination.route {
                durable::flush(temporary.as_file()).context(destination.failure.clone())?;
            }
        }
        all.into_iter().try_for_each(Self::deliver)
    }

    fn deliver(self) -> Result<()> {
        match self.route {
            Route::Staged(temporary, path, existing) => match existing {
                Existing::Replace => temporary.persist(&path),
                Existing::Keep => temporary.persist_noclobber(&path),
            }
            .map(|_| durable::flush_name(&path))
            .map_err(|failure| failure.error),
            Route::Stream(_) => Ok(()),
            Route::Spooled(mut file) => file
                .rewind()
                .and_then(|()| io::copy(&mut file, &mut standard_output()?))
                .map(drop),
        }
        .context(self.failure)
    }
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
    let old = fs::metadata(&path).ok();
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
    // A rename is atomic only within one file system.
    let folder = path.parent().unwrap_or(&path);
    ensure!(folder.is_dir(), "its folder does not exist");
    let temporary = interrupt::removing(|| {
        // Opened as any new file is, since the usual temporary file is private to its owner.
        tempfile::Builder::new()
            .prefix(".esola-")
            .make_in(folder, |path| File::create_new(path))
    })?;
    if let Some(old) = old {
        // Some file systems have no permissions to keep.
        let _ = temporary.as_file().set_permissions(old.permissions());
    }
    Ok(Route::Staged(temporary, path, existing))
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
