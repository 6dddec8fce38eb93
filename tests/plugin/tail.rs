//! Sound that outlasts the input.

use anyhow::Result;
use xtask::host::Change;
use xtask::probe::{cents_off, sounding_spans_s};
use xtask::singer::{Singer, Vowel};

use crate::rig::{RATE, assert_unbroken, frames, open, vowel};

#[test]
fn the_tail_holds_a_slowed_ending() -> Result<()> {
    let note = Singer::new(RATE, 1).note(Vowel::A, 1.0, |_| 150.0).finish();
    let output = open(RATE, 1, &[("Stretch", "2")])?.bounce(&[note.samples], 512, &[])?;
    let spans = sounding_spans_s(&output[0], RATE);
    assert!(
        spans.len() == 1 && (spans[0].end - 2.0).abs() < 0.03,
        "{spans:?}"
    );
    Ok(())
}

#[test]
fn the_tail_has_no_end_while_frozen() -> Result<()> {
    let mut track = open(RATE, 1, &[])?;
    let input = [[vowel(0.5), vec![0.0; frames(2.0)]].concat()];
    let output = track.play(&input, 512, &[Change::new(frames(0.3), "Freeze", "On")])?;
    assert_unbroken(&output[0]);
    assert!(cents_off(&output[0][frames(2.0)..], RATE, 150.0) < 1.0);
    assert!(
        track
            .tail()
            .is_err_and(|error| error.to_string().contains("never ends"))
    );
    track.play(&input, 512, &[Change::new(0, "Freeze", "Off")])?;
    assert!(track.tail()? > 0);
    Ok(())
}
