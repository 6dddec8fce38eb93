//! Found epochs, scored against the true ones.

use esola::Epoch;

/// A longer gap between marks is a pause, not a cycle.
const LONGEST_CYCLE_S: f64 = 0.02;

#[derive(Default)]
pub struct Score {
    cycles: usize,
    /// For each cycle that holds exactly one epoch.
    errors_s: Vec<f64>,
}

impl Score {
    pub fn of(found: &[Epoch], marks_s: &[f64]) -> Self {
        let mut score = Self::default();
        score.add(found, marks_s);
        score
    }

    /// Adds a recording. Its constant offset does not count: each microphone has its own.
    pub fn add(&mut self, found: &[Epoch], marks_s: &[f64]) {
        let before = |at_s: f64| found.partition_point(|epoch| epoch.time_s < at_s);
        let mut errors_s = Vec::new();
        for marks in marks_s.windows(3) {
            if (marks[1] - marks[0]).max(marks[2] - marks[1]) < LONGEST_CYCLE_S {
                self.cycles += 1;
                let cycle =
                    before(marks[0].midpoint(marks[1]))..before(marks[1].midpoint(marks[2]));
                if let [only] = found[cycle] {
                    errors_s.push(only.time_s - marks[1]);
                }
            }
        }
        errors_s.sort_by(f64::total_cmp);
        self.errors_s.extend(
            errors_s
                .iter()
                .map(|error| error - errors_s[errors_s.len() / 2]),
        );
    }

    pub fn identified_percent(&self) -> f64 {
        100.0 * self.errors_s.len() as f64 / self.cycles as f64
    }

    pub fn spread_ms(&self) -> f64 {
        let count = self.errors_s.len() as f64;
        let mean = self.errors_s.iter().sum::<f64>() / count;
        1e3 * (self
            .errors_s
            .iter()
            .map(|error| (error - mean).powi(2))
            .sum::<f64>()
            / count)
            .sqrt()
    }

    #[track_caller]
    pub fn assert_good(&self, what: &str) {
        let (percent, spread) = (self.identified_percent(), self.spread_ms());
        assert!(
            percent >= 97.0 && spread <= 0.5,
            "{what}: {percent:.1} % identified, spread {spread:.2} ms"
        );
    }
}
