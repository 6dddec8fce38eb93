//! Controls' values as people read and type them.

use super::{Control, Key, Kind, Scale};

/// Text reduced to what tells names apart, so that "MIDI Note", "midi-note" and "midi_note" agree.
pub(crate) fn folded(text: &str) -> String {
    text.chars()
        .filter(|c| !c.is_whitespace() && !matches!(c, '-' | '_'))
        .flat_map(char::to_lowercase)
        .collect()
}

/// Such as "F# Minor".
pub(crate) fn key_name((key, scale): (Key, Scale)) -> String {
    let (key, scale) = (Key::LABELS[key as usize], Scale::LABELS[scale as usize]);
    format!("{key} {scale}")
}

impl Control {
    /// The control with this ID or name, in any case.
    pub fn named(text: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|control| {
            [control.id(), control.spec().name]
                .map(folded)
                .contains(&folded(text))
        })
    }

    /// The value without its unit.
    pub fn format(self, plain: f32) -> String {
        match self.spec().kind {
            Kind::Number { min, max, .. } => {
                let decimals = if max >= 100.0 || max <= 0.0 {
                    1
                } else if max > 4.0 {
                    2
                } else {
                    3
                };
                let scale = 10f32.powi(decimals as i32);
                // Adding zero turns the -0 of a tiny negative value into 0.
                let shown = (plain * scale).round() / scale + 0.0;
                let sign = if min < 0.0 && shown > 0.0 { "+" } else { "" };
                format!("{sign}{shown:.decimals$}")
            }
            Kind::Switch => if plain >= 0.5 { "On" } else { "Off" }.to_owned(),
            Kind::Choice(options) => {
                options[(plain.round() as usize).min(options.len() - 1)].to_owned()
            }
        }
    }

    /// The value with its unit, if it has one.
    #[cfg(feature = "plugin")]
    pub(crate) fn format_with_unit(self, plain: f32) -> String {
        let value = self.format(plain);
        match self.spec().kind {
            Kind::Number { unit, .. } if !unit.is_empty() => format!("{value} {unit}"),
            _ => value,
        }
    }

    /// Reads a value in any case, with or without its unit. The error says what was expected.
    pub fn parse(self, text: &str) -> Result<f32, String> {
        let word = folded(text);
        let value = match self.spec().kind {
            Kind::Number { min, max, unit, .. } => {
                let lower = text
                    .trim()
                    .to_lowercase()
                    .replace('\u{2212}', "-")
                    .replace('×', "x");
                let digits = lower.strip_suffix(&unit.to_lowercase()).unwrap_or(&lower);
                digits
                    .trim()
                    .parse()
                    .ok()
                    .filter(|value| (min..=max).contains(value))
            }
            Kind::Switch => match word.as_str() {
                "on" | "true" | "yes" | "1" => Some(1.0),
                "off" | "false" | "no" | "0" => Some(0.0),
                _ => None,
            },
            Kind::Choice(options)
                if self == Self::Key && word.len() == 2 && word.ends_with('b') =>
            {
                // A flat is the key below the natural.
                let natural = options
                    .iter()
                    .position(|option| folded(option) == word[..1]);
                natural.map(|index| ((index + 11) % 12) as f32)
            }
            Kind::Choice(options) => options
                .iter()
                .position(|option| folded(option) == word)
                .map(|index| index as f32),
        };
        value.ok_or_else(|| {
            format!(
                "{} must be {}, not \"{}\"",
                self.spec().name,
                self.expected(),
                text.trim()
            )
        })
    }

    /// The values that the control takes, in words.
    pub fn expected(self) -> String {
        match self.spec().kind {
            Kind::Number {
                min,
                max,
                unit: "x" | "",
                ..
            } => format!("from {min} to {max}"),
            Kind::Number { min, max, unit, .. } => format!("from {min} to {max} {unit}"),
            Kind::Switch => "on or off".to_owned(),
            Kind::Choice(options) => format!("one of {}", options.join(", ")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shown_value_reads_back() {
        for &control in Control::ALL {
            let (min, max) = control.spec().range();
            for value in [min, control.default(), max] {
                assert_eq!(
                    control.parse(&control.format(value)),
                    Ok(value),
                    "{control:?}"
                );
            }
        }
    }

    #[test]
    fn units_and_case_are_optional() {
        assert_eq!(Control::Pitch.parse(" -5 ST"), Ok(-5.0));
        assert_eq!(Control::Stretch.parse("1.5×"), Ok(1.5));
        assert_eq!(Control::Output.parse("+3dB"), Ok(3.0));
        assert_eq!(Control::Key.parse("Bb"), Control::Key.parse("a#"));
        assert_eq!(Control::Bypass.parse("TRUE"), Ok(1.0));
    }

    #[test]
    fn a_bad_value_is_named_with_what_was_expected() {
        for text in ["25", "NaN", "high", ""] {
            let expected = format!("Pitch must be from -24 to 24 st, not \"{text}\"");
            assert_eq!(Control::Pitch.parse(text), Err(expected));
        }
    }
}
