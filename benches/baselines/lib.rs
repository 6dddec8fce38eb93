//! The time stretchers that the ESOLA paper compares, written to test its claims. They are offline
//! and mono, and share their frames, their overlap-add and their kernels, so that a difference in
//! time is a difference in method. LP-PSOLA, the PSTS paper's baseline, is here too, and so
//! are the VSOLA paper's SAOLA and single-band VSOLA.

mod esola;
mod frames;
mod kernels;
mod lp_psola;
mod lpc;
mod sola;
mod solafs;
#[cfg(test)]
mod tests;
mod wsola;
mod zff;

pub use esola::stretch_on_epochs;
pub use lp_psola::lp_psola;
pub use lpc::Tract;
pub use sola::{Sola, Work};
pub use zff::epochs;

#[derive(Clone, Copy, Debug)]
pub enum Method {
    Esola,
    Sola(Sola),
    Solafs,
    Wsola,
}

impl Method {
    /// Gives exactly round(length × `factor`) samples.
    pub fn stretch(self, input: &[f32], rate: u32, factor: f64) -> Vec<f32> {
        match self {
            Self::Esola => stretch_on_epochs(input, &epochs(input, rate), rate, factor),
            Self::Sola(variant) => variant.stretch(input, rate, factor).0,
            Self::Solafs => solafs::stretch(input, rate, factor),
            Self::Wsola => wsola::stretch(input, rate, factor),
        }
    }
}
