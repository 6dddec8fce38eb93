use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::*;

fn parse(bytes: &[u8]) -> Result<Automation, Fault> {
    super::parse(bytes, drop)
}

#[test]
fn every_control_that_can_move_has_a_column() {
    for &control in Control::ALL {
        let (spec, value) = (control.spec(), control.spec().range().1);
        let text = format!("Time,{}\n2,{}", spec.name, control.format(value));
        let curve = parse(text.as_bytes()).map(|it| it.curve(control).unwrap()[0].value as f32);
        let want = (spec.renders && spec.automatable).then_some(value);
        assert_eq!(curve.ok(), want, "{control:?}");
    }
}

#[test]
fn remarks_stay_remarks_when_a_later_control_takes_their_name_or_their_words() {
    let plain = parse(b"time,pitch\n0,1\n2,3");
    for text in [
        "time,pitch,Reference\n0,1,verse 1\n2,3,",
        "time,pitch,tuning\n0,1,442 Hz\n2,3,",
        "time,pitch,Harmony,Voice 1\n0,1,thirds,unison\n2,3,none,the alto",
        "time,pitch,Range,Threshold,Limiter\n0,1,chest,low,the desk's\n2,3,head,,",
        "time,pitch,Offset,Repeat,Reverse\n0,1,a little late,twice,\n2,3,,,maybe",
        "time,pitch,Harmony (who)\n0,1,the alto\n2,3,",
    ] {
        assert_eq!(parse(text.as_bytes()), plain, "{text}");
    }
}

#[test]
fn a_misspelt_interval_is_warned_of() {
    for (last, count) in [("5th up", 0), ("5th upp", 1)] {
        let (text, mut warnings) = (format!("time,pitch,voice 2\n0,1,3rd Up\n1,,{last}"), vec![]);
        let automation = super::parse(text.as_bytes(), |it| warnings.push(it)).unwrap();
        assert_eq!(automation.curve(Control::Voice2).is_some(), count == 0);
        assert_eq!(warnings.len(), count);
        assert!(warnings.iter().all(|it| it.contains("not \"5th upp\"")));
    }
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_with_its_line() {
    for (text, line, cause) in [
        ("", 1, "a header"),
        ("Title\n0,1\ntime,pitch\n1,2", 2, "a header"),
        ("time,pitch\n", 1, "no breakpoints"),
        ("time,remarks,pich\n0,soft,1", 2, "unknown column \"pich\""),
        ("time,pitch,Pitch\n0,1,2", 1, "repeats"),
        ("time,pitch (Hz)\n0,1", 1, "wrong unit"),
        ("time,pitch\n\n\n0,1\n\n0,5,1", 6, "decimal commas"),
        ("time,pitch\n2,1\n1,1", 3, "goes back"),
        (
            "time;offset\n0;0,5\n1;-1.500",
            3,
            "the offset \"-1.500\" is ambiguous",
        ),
        ("time,pitch\n,1", 2, "no time"),
        ("time,pitch\n1:5,1", 2, "m:ss"),
        ("time,pitch\n0,1\n#REF!,1", 3, "#REF!"),
        ("time,pitch\n0,７", 2, "full-width"),
        ("time_ms,pitch\n1\u{A0}500,7", 2, "no-break"),
        ("```\ntime,pitch\n0,7\n```", 4, "Markdown"),
        ("time,pitch\n0,25", 2, "from -24 to 24"),
        ("time,reference\n0,432\n1,44o", 3, "from 400 to 480"),
        ("time,reference\n0,A = 432", 2, "from 400 to 480"),
        ("time,skip a\n0,x", 2, "on or off"),
        ("time,voice 1 pan\n0,-50\n1,left", 3, "from -100 to 100"),
        ("time,reference\n0,500", 2, "from 400 to 480"),
        ("time\tpitch\n1,500\t1", 2, "ambiguous"),
        ("time;pitch\n0,5;1\n1.500;1", 3, "ambiguous"),
        ("time;pitch\n0,5;1.5", 2, "mixes"),
        ("time,pitch,notes\n0,1,\"open\n1,2,", 2, "never closed"),
        (
            "# esola automation version 2\ntime,pitch\n0,1",
            1,
            "version 2",
        ),
    ] {
        let fault = parse(text.as_bytes()).unwrap_err();
        assert!(
            fault.line == line && fault.message.contains(cause),
            "{text:?}: {fault:?}"
        );
    }
}

proptest! {
    #![proptest_config(crate::cli::seeded())]

    #[test]
    fn a_table_reads_the_same_however_it_was_saved(
        steps in vec((0..400u32, -96..=96i32), 1..20),
        (delimiter, mark) in select(vec![(",", "."), (";", ","), (";", "."), ("\t", ","), ("  ", ".")]),
        newline in select(vec!["\n", "\r\n", "\r", "\n\n"]),
        title in select(vec!["", "Take 3, in time", "# esola automation version 1", "sep=;"]),
        (is_clock, is_utf16) in any::<(bool, bool)>(),
    ) {
        let mut rows = vec![format!("\u{FEFF}{title}"), format!("TIME{delimiter}Pitch")];
        let (mut want, mut time_s) = (Automation::default(), 0.0);
        for (step, quarters) in steps {
            time_s += f64::from(step) / 4.0;
            let value = f64::from(quarters) / 4.0;
            want.add(Control::Pitch, Breakpoint { time_s, value });
            let time = if is_clock {
                format!("{}:{:05.2}", (time_s / 60.0).floor(), time_s % 60.0)
            } else {
                time_s.to_string()
            };
            rows.push(format!("{time}{delimiter}{value}").replace('.', mark));
        }
        let text = rows.join(newline);
        let bytes = if is_utf16 {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else {
            text.into_bytes()
        };
        prop_assert_eq!(parse(&bytes), Ok(want));
    }

    #[test]
    fn any_text_gives_a_usable_curve_or_a_line_of_its_own(
        body in "([0-4]{1,2}|[0-3],[1-3]\n|[,;:.\n\"#é-]|nan|1e9){0,12}",
    ) {
        let text = format!("time,stretch\n{body}");
        match parse(text.as_bytes()) {
            Ok(automation) => {
                let curve = automation.curve(Control::Stretch).unwrap();
                prop_assert!(curve.is_sorted_by_key(|point| point.time_s));
                prop_assert!(curve.iter().all(|point| (0.25..=4.0).contains(&point.value)));
            }
            Err(fault) => prop_assert!((1..=text.lines().count()).contains(&fault.line)),
        }
    }
}
