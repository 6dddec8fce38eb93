//! How long a seeded test goes on: a few rounds, and more for as long as was asked.

use std::env;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

/// A whole number from the environment, or 0 if it is not set.
pub fn variable(name: &str) -> Result<u64> {
    env::var(name).map_or(Ok(0), |text| text.parse().context(name.to_owned()))
}

pub fn extra_time() -> Result<Duration> {
    variable("ESOLA_STRESS_SECONDS").map(Duration::from_secs)
}

/// Counts from 0: `least` rounds, and then on until `time` has passed since this call.
pub fn rounds(least: u64, time: Duration) -> impl Iterator<Item = u64> {
    let end = Instant::now() + time;
    (0..).take_while(move |&round| round < least || Instant::now() < end)
}
