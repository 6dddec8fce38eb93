//! Epochs in real speech, against marks taken from an electroglottograph.

use std::io::Write;
use std::path::Path;
use std::{env, fs, io};

use anyhow::{Result, ensure};
use xtask::wav::Recording;

use crate::rig::*;
use crate::score::Score;

#[test]
fn epochs_of_real_speech_are_found_in_either_polarity() -> Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus/epochs");
    if !folder.is_dir() {
        ensure!(
            env::var_os("CI").is_none(),
            "{} is missing",
            folder.display()
        );
        // The harness would hide what `eprintln!` writes in a test that passes.
        writeln!(
            io::stderr(),
            "skipped the test on real speech: {} is missing",
            folder.display()
        )?;
        return Ok(());
    }

    let mut scores = [(1.0, Score::default()), (-1.0, Score::default())];
    for entry in fs::read_dir(&folder)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "wav") {
            let speech = Recording::read(&path)?;
            let marks = fs::read_to_string(path.with_extension("gci.txt"))?;
            let marks_s: Vec<f64> = marks
                .split_whitespace()
                .map(str::parse)
                .collect::<Result<_, _>>()?;
            for (gain, score) in &mut scores {
                score.add(
                    &find_epochs(speech.rate, 1, &scaled(&speech.channels[0], *gain), 512),
                    &marks_s,
                );
            }
        }
    }
    for (gain, score) in scores {
        score.assert_good(&format!("gain {gain}"));
    }
    Ok(())
}
