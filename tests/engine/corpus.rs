//! Epochs in real speech, against marks taken from an electroglottograph.

use std::fs;

use anyhow::Result;
use xtask::corpus;

use crate::rig::*;
use crate::score::Score;

#[test]
fn epochs_of_real_speech_are_found_in_either_polarity() -> Result<()> {
    let recordings = corpus::recordings(&["epochs"])?;
    for gain in [1.0, -1.0].into_iter().filter(|_| !recordings.is_empty()) {
        let mut score = Score::default();
        for (path, speech) in &recordings {
            let marks = fs::read_to_string(path.replace(".wav", ".gci.txt"))?;
            let marks_s: Vec<f64> = marks
                .split_whitespace()
                .map(str::parse)
                .collect::<Result<_, _>>()?;
            score.add(
                &find_epochs(speech.rate, 1, &scaled(&speech.channels[0], gain), 512),
                &marks_s,
            );
        }
        score.assert_good(&format!("gain {gain}"));
    }
    Ok(())
}
