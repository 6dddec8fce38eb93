//! Figure 5 of the VSOLA paper again, with counted operations beside its formula.

use anyhow::Result;
use baselines::Sola;

use crate::systems::RATE;
use crate::table;
use crate::voice::Voices;

const SECONDS: f64 = 10.0;
const FACTORS: [f64; 9] = [0.5, 0.6, 0.75, 0.9, 1.1, 1.25, 1.5, 2.0, 3.0];

pub fn report(voices: &Voices) -> Result<()> {
    println!(
        "Millions of multiply-adds per second of input at {RATE} Hz, and SAOLA over VSOLA in multiply-adds, in joints, and by the paper's equation 16.\n"
    );
    table::head("", ["SAOLA", "VSOLA", "Ratio", "In joints", "Paper"]);
    let input = voices.excerpts(SECONDS, RATE, 1)?;
    let seconds = input.len() as f64 / f64::from(RATE);
    for factor in FACTORS {
        let [saola, vsola] =
            [Sola::Saola, Sola::Vsola].map(|method| method.stretch(&input, RATE, factor).1);
        let figures = [
            saola.multiply_adds as f64 / seconds / 1e6,
            vsola.multiply_adds as f64 / seconds / 1e6,
            saola.multiply_adds as f64 / vsola.multiply_adds as f64,
            saola.joints as f64 / vsola.joints as f64,
            Sola::Vsola.step_ranges(factor) / Sola::Saola.step_ranges(factor),
        ];
        table::row(
            format!("Stretch {factor}"),
            figures.map(|figure| format!("{figure:.2}")),
        );
    }
    Ok(())
}
