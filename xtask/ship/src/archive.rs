//! A zip file that unpacks into one folder.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

pub struct Archive {
    zip: ZipWriter<File>,
    name: String,
    /// Renamed when finished, so that a failed run leaves nothing that passes for a release.
    partial: PathBuf,
}

impl Archive {
    pub fn new(folder: &Path, name: &str) -> Result<Self> {
        let partial = folder.join(format!("{name}.partial"));
        Ok(Self {
            zip: ZipWriter::new(File::create(&partial)?),
            name: name.to_owned(),
            partial,
        })
    }

    /// Adds a file, or a folder with all that it holds.
    pub fn add(&mut self, entry: &str, from: &Path) -> Result<()> {
        if from.is_dir() {
            return self.add_children(&format!("{entry}/"), from);
        }
        let mut file =
            File::open(from).with_context(|| format!("cannot read {}", from.display()))?;
        self.start(entry, mode(&file.metadata()?))?;
        io::copy(&mut file, &mut self.zip)?;
        Ok(())
    }

    /// Adds what a folder holds, without the folder.
    pub fn add_contents(&mut self, folder: &Path) -> Result<()> {
        self.add_children("", folder)
    }

    fn add_children(&mut self, prefix: &str, folder: &Path) -> Result<()> {
        let mut children = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
        children.sort_by_key(fs::DirEntry::file_name);
        children.iter().try_for_each(|child| {
            self.add(
                &format!("{prefix}{}", child.file_name().display()),
                &child.path(),
            )
        })
    }

    pub fn add_text(&mut self, entry: &str, text: &str) -> Result<()> {
        self.start(entry, READABLE)?;
        Ok(self.zip.write_all(text.as_bytes())?)
    }

    pub fn finish(self) -> Result<PathBuf> {
        self.zip.finish()?;
        let path = self.partial.with_extension("zip");
        fs::rename(&self.partial, &path)?;
        Ok(path)
    }

    fn start(&mut self, entry: &str, mode: u32) -> Result<()> {
        let options = SimpleFileOptions::default().unix_permissions(mode);
        let path = format!("{}/{entry}", self.name);
        Ok(self.zip.start_file(path, options)?)
    }
}

const READABLE: u32 = 0o644;

/// Keeps only whether a file can be run, so that the packager's umask does not reach the user.
#[cfg(unix)]
fn mode(file: &fs::Metadata) -> u32 {
    use std::os::unix::fs::PermissionsExt;
    match file.permissions().mode() & 0o100 {
        0 => READABLE,
        _ => 0o755,
    }
}

#[cfg(not(unix))]
fn mode(_: &fs::Metadata) -> u32 {
    READABLE
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn a_program_in_a_bundle_can_still_be_run_when_unpacked() -> Result<()> {
        let root = tempfile::tempdir()?;
        let bundle = root.path().join("bundle");
        fs::create_dir_all(bundle.join("Contents"))?;
        let program = bundle.join("Contents/program");
        fs::write(&program, "code")?;
        fs::set_permissions(&program, fs::Permissions::from_mode(0o700))?;

        let mut archive = Archive::new(root.path(), "a-0.1.0")?;
        archive.add("A.vst3", &bundle)?;
        let path = archive.finish()?;
        assert!(path.ends_with("a-0.1.0.zip"));

        let mut zip = zip::ZipArchive::new(File::open(path)?)?;
        // Hosts notice an upgrade by its date, and a zip file's default is 1980.
        assert!(
            zip.by_index(0)?
                .last_modified()
                .is_some_and(|date| date.year() > 2020)
        );
        zip.extract(root.path())?;
        let unpacked = root.path().join("a-0.1.0/A.vst3/Contents/program");
        assert_eq!(fs::read_to_string(&unpacked)?, "code");
        assert_eq!(unpacked.metadata()?.permissions().mode() & 0o777, 0o755);
        Ok(())
    }
}
