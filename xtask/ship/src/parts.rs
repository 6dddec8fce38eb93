//! Builds the bundles and the programs of one archive.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use tempfile::TempDir;
use xtask::bundle::{Format, mac};
use xtask::cargo::{self, Built, PACKAGE, Project, System, Target};
use xtask::program::run;

use crate::needs::{self, Glibc};

/// Each program's name and feature. The sound library of Linux may be missing, and that of macOS
/// too old, so there `esola` does without it, and hands `esola live` to a second program.
fn programs(system: System) -> &'static [(&'static str, &'static str)] {
    match system {
        System::Windows => &[("esola.exe", "standalone")],
        System::Linux | System::Mac => &[("esola", "cli"), ("esola-live", "standalone")],
    }
}

pub struct Parts {
    /// Holds the bundles and the programs.
    pub shipped: PathBuf,
    /// Holds the .pdb files. Only a build with MSVC has it.
    pub symbols: PathBuf,
    workshop: TempDir,
}

impl Parts {
    /// Several targets are joined into one file for each part.
    pub fn build(
        targets: &[Target],
        host: &Target,
        project: &Project,
        glibc: &Glibc,
    ) -> Result<Self> {
        let workshop = tempfile::tempdir()?;
        let parts = Self {
            shipped: workshop.path().join("shipped"),
            symbols: workshop.path().join("symbols"),
            workshop,
        };
        let target = &targets[0];
        let has_symbols = target.triple.ends_with("msvc");

        for &format in Format::all_on(target.system) {
            let library = parts.workshop.path().join("library");
            let built = join(targets, host, &library, |args| format.build(args))?;
            needs::check(&library, target.system, glibc, false).context(format.bundle_name())?;
            format.assemble(&library, target, &project.version, &parts.shipped)?;
            if has_symbols {
                let folder = built
                    .script_folder
                    .context("the build script did not run")?;
                parts.keep_symbols(&folder.join("esola_plugin.pdb"))?;
            }
        }
        for &(name, feature) in programs(target.system) {
            let program = parts.shipped.join(name);
            let built = join(targets, host, &program, |args| {
                cargo::build(
                    PACKAGE,
                    feature,
                    &[args, &[format!("--bin={PACKAGE}")]].concat(),
                )
            })?;
            needs::check(&program, target.system, glibc, feature == "standalone").context(name)?;
            if target.system == System::Mac {
                mac::sign(&program)?;
            }
            if has_symbols {
                parts.keep_symbols(&built.file.with_extension("pdb"))?;
            }
        }
        Ok(parts)
    }

    /// Under its own name, by which a debugger looks for it.
    fn keep_symbols(&self, file: &Path) -> Result<()> {
        fs::create_dir_all(&self.symbols)?;
        let kept = self.symbols.join(file.file_name().unwrap_or_default());
        fs::copy(file, kept).with_context(|| format!("cannot copy {}", file.display()))?;
        Ok(())
    }
}

/// Builds for each target, and makes one `file` of them. Gives the first build.
fn join(
    targets: &[Target],
    host: &Target,
    file: &Path,
    build: impl Fn(&[String]) -> Result<Built>,
) -> Result<Built> {
    let mut builds = Vec::new();
    for target in targets {
        let mut args = vec!["--release".to_owned(), "--locked".to_owned()];
        // Named, even this machine's own target would be built anew in a folder of its own.
        args.extend((target != host).then(|| format!("--target={}", target.triple)));
        builds.push(build(&args)?);
    }
    match &builds[..] {
        [only] => drop(fs::copy(&only.file, file)?),
        all => run(Command::new("lipo")
            .args(all.iter().map(|built| &built.file))
            .args(["-create", "-output"])
            .arg(file))?,
    }
    Ok(builds.swap_remove(0))
}
