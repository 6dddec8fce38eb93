//! An output file that appears whole or not at all.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use tempfile::NamedTempFile;

/// Dropped without a [`commit`](Self::commit), it leaves nothing behind.
pub(super) struct StagedFile {
    temporary: NamedTempFile,
    destination: PathBuf,
}

impl StagedFile {
    pub fn create(destination: &Path) -> Result<Self> {
        // A rename would replace a link or a device, where the user means to write through it.
        let destination =
            fs::canonicalize(destination).or_else(|_| std::path::absolute(destination))?;
        ensure!(
            destination.is_file() || !destination.exists(),
            "it is not a regular file"
        );
        // A rename is atomic only within one file system.
        let folder = destination.parent().unwrap_or(&destination);
        ensure!(folder.is_dir(), "its folder does not exist");

        // Opened as any new file is, since the usual temporary file is private to its owner.
        let temporary = tempfile::Builder::new()
            .prefix(".esola-")
            .make_in(folder, |path| File::create_new(path))?;
        Ok(Self {
            temporary,
            destination,
        })
    }

    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    pub fn commit(self) -> Result<()> {
        self.temporary
            .persist(&self.destination)
            .map_err(|failure| failure.error)?;
        Ok(())
    }
}
