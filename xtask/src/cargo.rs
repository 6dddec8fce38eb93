//! Has Cargo build something, and learns from it where that went.

use std::env;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, bail};
use serde_json::Value;

use crate::program::output_of;

pub const PACKAGE: &str = "esola";

pub fn command() -> Command {
    Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

pub struct Project {
    pub version: String,
    pub target_folder: PathBuf,
}

impl Project {
    pub fn read() -> Result<Self> {
        let text = output_of(command().args(["metadata", "--no-deps", "--format-version=1"]))?;
        let metadata: Value = serde_json::from_str(&text)?;
        let mut packages = metadata["packages"].as_array().into_iter().flatten();
        let package = packages.find(|package| package["name"] == PACKAGE);
        let version = package.and_then(|package| package["version"].as_str());
        let folder = metadata["target_directory"].as_str();
        Ok(Self {
            version: version.context("Cargo names no version")?.to_owned(),
            target_folder: folder.context("Cargo names no target folder")?.into(),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum System {
    Linux,
    Mac,
    Windows,
}

/// What is built for.
#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    pub triple: String,
    pub system: System,
}

impl Target {
    /// Without a triple, the one that Cargo takes by itself.
    pub fn new(triple: Option<&str>) -> Result<Self> {
        let triple = match triple
            .map(str::to_owned)
            .or(env::var("CARGO_BUILD_TARGET").ok())
        {
            Some(triple) => triple,
            None => output_of(Command::new("rustc").args(["--print", "host-tuple"]))?,
        };
        let triple = triple.trim().to_owned();
        let system = match triple.split('-').nth(2) {
            Some("linux") => System::Linux,
            Some("darwin") => System::Mac,
            Some("windows") => System::Windows,
            _ => bail!("{triple} is not a target for Linux, macOS or Windows"),
        };
        Ok(Self { triple, system })
    }

    /// The one that `--target` names among Cargo's arguments.
    pub fn among(args: &[String]) -> Result<Self> {
        let mut words = args.iter().flat_map(|arg| arg.splitn(2, '='));
        Self::new(words.find(|&word| word == "--target").and(words.next()))
    }

    pub fn processor(&self) -> &str {
        self.triple.split('-').next().unwrap_or_default()
    }
}

pub struct Built {
    /// The program, or else the dynamic library. The next build may write over it.
    pub file: PathBuf,
    /// What the package's build script wrote to.
    pub script_folder: Option<PathBuf>,
}

/// Builds `package` with `features` alone. `args` name one library or program.
pub fn build(package: &str, features: &str, args: &[String]) -> Result<Built> {
    let messages = output_of(
        command()
            .args(["build", "--message-format=json-render-diagnostics"])
            .args([
                "--package",
                package,
                "--no-default-features",
                "--features",
                features,
            ])
            .args(args),
    )?;
    let messages = messages.lines().map(serde_json::from_str);
    let messages: Vec<Value> = messages.collect::<Result<_, _>>()?;
    // What was asked for needs all the rest, so it comes last.
    let artifact = messages
        .iter()
        .rfind(|message| message["reason"] == "compiler-artifact");
    let artifact = artifact.context("Cargo built nothing")?;
    let files = artifact["filenames"].as_array().into_iter().flatten();
    let mut files = files.filter_map(Value::as_str);
    let file = artifact["executable"].as_str().or_else(|| {
        files.find(|file| {
            [".so", ".dylib", ".dll"]
                .iter()
                .any(|end| file.ends_with(end))
        })
    });
    let ours = messages
        .iter()
        .filter(|message| message["package_id"] == artifact["package_id"]);
    Ok(Built {
        file: file.context("Cargo built no library or program")?.into(),
        script_folder: ours
            .filter_map(|message| message["out_dir"].as_str())
            .next()
            .map(PathBuf::from),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_is_found_among_the_arguments_in_either_spelling() -> Result<()> {
        let among = |line: &str| Target::among(&Vec::from_iter(line.split(' ').map(String::from)));
        let target = among("--target-dir x --target x86_64-pc-windows-gnu --locked")?;
        assert_eq!(
            (target.system, target.processor()),
            (System::Windows, "x86_64")
        );
        assert_eq!(among("--target=aarch64-apple-darwin")?.system, System::Mac);
        assert_eq!(among("--release")?, Target::new(None)?);
        assert!(among("--target wasm32-wasip1").is_err());
        Ok(())
    }
}
