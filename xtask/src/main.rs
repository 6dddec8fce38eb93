//! `cargo xtask`: the project's chores.

mod tasks;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::Result;
use clap::Parser;
use xtask::bundle::{self, Format};
use xtask::{cargo, program};

use tasks::{bench, demo, editor, install};

#[derive(Parser)]
#[command(
    name = "cargo xtask",
    bin_name = "cargo xtask",
    about = "Builds, installs and tries ESOLA"
)]
enum Task {
    /// Builds the VST3 and CLAP bundles in target/bundled
    Bundle {
        /// Further arguments for `cargo build`, such as --target
        #[arg(allow_hyphen_values = true)]
        cargo_args: Vec<String>,
    },
    /// Bundles, and copies the bundles and the VST3's presets to where hosts look for them
    Install,
    /// Removes what `install` has copied, and keeps your own presets
    Uninstall,
    /// Makes an archive of the bundles, the command line, presets and licences in target/dist
    #[command(disable_help_flag = true)]
    Package {
        /// See `cargo xtask package --help`
        #[arg(allow_hyphen_values = true)]
        args: Vec<String>,
    },
    /// Checks the builds for other systems, after installing what that needs (Debian and Ubuntu)
    Cross {
        /// The checks to run [default: all]
        #[arg(value_parser = ["lint", "arm", "windows", "linux"])]
        checks: Vec<String>,
    },
    /// Bundles, and plays a voice through the CLAP with Pitch and Stretch automation
    Demo {
        /// A mono or stereo WAV file [default: a synthetic singer]
        file: Option<PathBuf>,
    },
    /// Remakes the pictures of the editor in docs/images
    Screenshot(editor::Options),
    /// Opens the VST3's editor in a host, works it by mouse, and saves pictures in target/editor
    CheckEditor(editor::Options),
    /// Times the engine against its peers and the paper's baselines
    Bench {
        /// Any of speed, blocks, bursts, idle, song, load, rates, stream, formants, harmony, chords,
        /// align, guide, residual, poly, vsola, command, batch, paper, resamplers and memory [default: all]
        sections: Vec<String>,
        /// WAV files of voices, here or in speech/ and singing/ below [default: ../shared/corpus]
        #[arg(long)]
        folder: Option<PathBuf>,
        /// The CLAP of an earlier release, which `song` then times too
        #[arg(long)]
        earlier: Option<PathBuf>,
    },
}

fn main() -> ExitCode {
    match run(Task::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(task: Task) -> Result<()> {
    // The bundler works from the project's root, and the user's paths from where the user is.
    let here = std::env::current_dir()?;
    std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    match task {
        Task::Bundle { cargo_args } => {
            bundle::run(&[Format::Vst3, Format::Clap], &cargo_args).map(drop)
        }
        Task::Install => install::run(),
        Task::Uninstall => install::undo(),
        Task::Package { args } => program::run(
            cargo::command()
                .args(["run", "--package", "ship", "--"])
                .args(args),
        ),
        Task::Cross { checks } => {
            program::run(Command::new("bash").arg("xtask/cross/run").args(checks))
        }
        Task::Screenshot(options) => editor::screenshot(&options, &here),
        Task::CheckEditor(options) => editor::check(&options, &here),
        Task::Demo { file } => demo::run(file.map(|file| here.join(file)).as_deref()),
        Task::Bench {
            sections,
            folder,
            earlier,
        } => bench::run(
            &folder.map_or("../shared/corpus".into(), |folder| here.join(folder)),
            &sections,
            earlier.map(|file| here.join(file)),
        ),
    }
}
