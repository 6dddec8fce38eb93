//! Times and tempos, as people type them.

use crate::engine::controls::Control;
use crate::engine::offline::automation::LONGEST_S;

/// Reads seconds, m:ss or h:mm:ss, each with any decimals.
pub(crate) fn seconds(text: &str) -> Result<f64, String> {
    let text = text.trim();
    let parts: Vec<&str> = text.split(':').collect();
    let seconds = match parts[..] {
        [plain] => match plain.strip_suffix("ms") {
            Some(ms) => ms.trim().parse().ok().map(|ms: f64| ms / 1000.0),
            None => plain.strip_suffix('s').unwrap_or(plain).trim().parse().ok(),
        },
        [minutes, seconds] => clock("0", minutes, seconds),
        [hours, minutes, seconds] if sixtieths(minutes).is_some() => clock(hours, minutes, seconds),
        _ => None,
    };
    seconds
        .filter(|seconds| (0.0..=LONGEST_S).contains(seconds))
        .ok_or_else(|| {
            format!("a time must be from 0 to {LONGEST_S} seconds, m:ss or h:mm:ss, not {text:?}")
        })
}

fn clock(hours: &str, minutes: &str, seconds: &str) -> Option<f64> {
    let whole = |text: &str| text.parse::<u32>().ok().map(f64::from);
    Some(whole(hours)? * 3600.0 + whole(minutes)? * 60.0 + sixtieths(seconds)?)
}

/// Two digits are required, since 1:5 could be 1:05 or 1:50.
fn sixtieths(text: &str) -> Option<f64> {
    match text.as_bytes() {
        [b'0'..=b'5', b'0'..=b'9'] | [b'0'..=b'5', b'0'..=b'9', b'.', ..] => {
            text.parse().ok().filter(|value| *value < 60.0)
        }
        _ => None,
    }
}

/// Reads FROM:TO, and gives the stretch that turns the one tempo into the other.
pub(crate) fn tempo_stretch(text: &str) -> Result<f64, String> {
    let tempo = |text: &str| text.trim().parse().ok().filter(|bpm: &f64| *bpm > 0.0);
    let stretch = text
        .split_once(':')
        .and_then(|(from, to)| Some(tempo(from)? / tempo(to)?))
        .ok_or_else(|| format!("--tempo takes two tempos, such as 120:90, not {text:?}"))?;
    check_stretch(stretch).map_err(|error| format!("--tempo {text} {error}"))?;
    Ok(stretch)
}

pub(super) fn check_stretch(stretch: f64) -> Result<(), String> {
    let (min, max) = Control::Stretch.spec().range();
    if (min..=max).contains(&(stretch as f32)) {
        return Ok(());
    }
    let expected = Control::Stretch.expected();
    Err(format!(
        "needs a stretch of {stretch:.3}, and Stretch must be {expected}"
    ))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::cli::seeded())]

        #[test]
        fn every_spelling_of_a_time_agrees(ms in 0..100_000_000u32) {
            let (minutes, rest) = (ms / 60_000, f64::from(ms % 60_000) / 1000.0);
            let want = f64::from(ms) / 1000.0;
            for text in [
                format!("{want}"),
                format!("{want} s"),
                format!("{ms}ms"),
                format!("{minutes}:{rest:06.3}"),
                format!("{}:{:02}:{rest:06.3}", minutes / 60, minutes % 60),
            ] {
                prop_assert!((seconds(&text).unwrap() - want).abs() < 1e-9, "{}", text);
            }
        }

        #[test]
        fn whatever_is_taken_is_in_range(text in "([0-9]{1,3}|[:.e-]|inf|nan|s|é){0,6}") {
            prop_assert!(seconds(&text).ok().is_none_or(|s| (0.0..=LONGEST_S).contains(&s)));
            prop_assert!(tempo_stretch(&text).ok().is_none_or(|x| (0.25..=4.0).contains(&x)));
        }
    }
}
