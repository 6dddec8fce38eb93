//! How readily each part of a recording takes a change of its length.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Give {
    Onset,
    Consonant,
    /// Or a short gap.
    Vowel,
    /// It can also be jumped over, or waited in.
    Pause,
}

/// Onsets and consonants are *stiff*, and the rest is *supple*. What it does not reach is a vowel.
#[derive(Clone, Default)]
pub(crate) struct Texture {
    /// One for each cell of so many frames.
    pub gives: Vec<Give>,
    pub cell: usize,
}

impl Texture {
    /// Leaves only the pauses apart. A mix has no vowels to go by, and its rhythm has to stay even.
    pub fn even_out(&mut self) {
        let stiff = self.gives.iter_mut().filter(|give| **give != Give::Pause);
        stiff.for_each(|give| *give = Give::Vowel);
    }

    /// The give at `frame`, and the frame at which its cell ends.
    pub(super) fn at(&self, frame: f64) -> (Give, Option<f64>) {
        let index = (frame as usize).checked_div(self.cell).unwrap_or(0);
        match self.gives.get(index) {
            Some(&give) => (give, Some(((index + 1) * self.cell) as f64)),
            None => (Give::Vowel, None),
        }
    }

    /// The runs between two frames: how long each is, and whether it is stiff.
    pub(super) fn runs(&self, mut from: f64, to: f64) -> Vec<(f64, bool)> {
        let mut runs: Vec<(f64, bool)> = Vec::new();
        while from < to {
            let (give, end) = self.at(from);
            let (end, is_stiff) = (
                end.map_or(to, |end| end.min(to)),
                matches!(give, Give::Onset | Give::Consonant),
            );
            match runs.last_mut().filter(|run| run.1 == is_stiff) {
                Some(run) => run.0 += end - from,
                None => runs.push((end - from, is_stiff)),
            }
            from = end;
        }
        runs
    }
}
