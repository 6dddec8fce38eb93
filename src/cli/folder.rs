//! A folder for outputs, which is made if need be and does not outlast a failure.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::interrupt;

/// When dropped, it removes the folders that it made, unless they hold a file.
pub(super) struct Folder(Vec<PathBuf>);

impl Folder {
    pub fn make(path: &Path) -> Result<Self> {
        let is_missing = |it: &&Path| fs::symlink_metadata(it).is_err();
        let folder = Self(
            path.ancestors()
                .take_while(is_missing)
                .map(Into::into)
                .collect(),
        );
        let made = interrupt::held(|paths| {
            paths.extend(folder.0.iter().rev().cloned());
            fs::create_dir_all(path)
        });
        (made.flatten()).with_context(|| format!("cannot make {}", path.display()))?;
        Ok(folder)
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        for path in &self.0 {
            let _ = fs::remove_dir(path);
        }
    }
}
