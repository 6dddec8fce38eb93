use proptest::prelude::*;

use super::*;

fn points(text: &str) -> Result<Vec<(u64, u64)>, Fault> {
    let rows = Map::<Place>::parse(text.as_bytes())?.rows.into_iter();
    Ok(rows
        .map(|(_, source, target)| (source.frame(48_000), target.frame(48_000)))
        .collect())
}

#[test]
fn every_spelling_of_a_time_map_agrees() {
    for text in [
        "24000 33600\n72000 67200\n",
        "\u{FEFF}  24000\t33600\r\n\r\n72000   67200 # late\r\n",
        "2.400000000000000000e+04 3.36e4\n71999.9999 67200.0",
        "2.4e4 3.36e4\n7.2E4 67200",
        "Verse two\nsource,target\n24000,33600\n\"72000\", \"67200\",",
        "source (s);target (s)\n0,5s;0,7s\n1,5s;1,4s",
        "0,5 s 700 ms\n0:01.5 0:00:01.4 second word",
        "Target,Source\n33600,24000\n67200,72000",
        "Target times of the second take\n24000 33600\n72000 67200",
        "0.5 s, 0.7 s\n1.5 s, 67200",
        "| source | target |\n|---|---|\n| 24000 | 33600 |\n| 72000 | 67200 |",
    ] {
        assert_eq!(
            points(text),
            Ok(vec![(24_000, 33_600), (72_000, 67_200)]),
            "{text}"
        );
    }
}

#[test]
fn semitones_take_a_sign_a_unit_and_a_decimal_comma() {
    let map = Map::<Semitones>::parse("0 +2\n1s \u{2212}1,5 st\n96000 .25".as_bytes()).unwrap();
    let values: Vec<_> = map.rows.iter().map(|row| row.2.0).collect();
    assert_eq!(values, [2.0, -1.5, 0.25]);
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_with_its_line() {
    for (text, line, cause) in [
        ("", 1, "no points"),
        (
            "# esola time map version 2\n1s 1s",
            1,
            "version 2 of the time map format",
        ),
        ("0 0\n1.5 2.0", 2, "write 1.5s for seconds"),
        ("24,000 33,600\n96000 96000", 1, "ambiguous"),
        ("24 000\t33 600", 1, "a source and its target"),
        ("1s 1s\n\n96000", 3, "a source and its target"),
        ("l000 2000\n1s 1s", 1, "neither a frame"),
        ("1s 1s\n#REF! 2s", 2, "#REF!"),
        ("-1 0", 1, "a frame must be from 0"),
        ("1s NaN\n", 1, "a frame must be from 0"),
        (
            "source,target\nabout 24000,33600\n1s 1s",
            2,
            "neither a frame",
        ),
        ("source_ms,target_ms\n500,700", 1, "its own unit"),
    ] {
        let fault = points(text).unwrap_err();
        assert!(
            fault.line == line && fault.message.contains(cause),
            "{text}: {fault:?}"
        );
    }
}

proptest! {
    #![proptest_config(crate::cli::seeded())]

    #[test]
    fn any_text_is_read_or_refused_on_one_of_its_lines(text in "([0-9]{1,6}|[ ,;|.:\"#\t\n-]|s|é|\u{A0}){0,24}") {
        if let Err(fault) = points(&text) {
            prop_assert!((1..=text.lines().count().max(1)).contains(&fault.line));
        }
    }
}
