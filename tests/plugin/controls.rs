//! The controls as a host shows them.

use anyhow::Result;
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::kIsList;
use xtask::host::{Action, ParamInfoFlags, Parameter};

use crate::rig::{RATE, open, open_vst3};

#[test]
fn controls_show_what_was_typed_and_refuse_nonsense() -> Result<()> {
    let mut track = open(RATE, 2, &[])?;
    for (control, typed, shown) in [
        ("Pitch", "7", "+7.00 st"),
        ("Stretch", "1.5x", "1.500 x"),
        ("Mix", "50 %", "50.0 %"),
        ("Output", "-0.5", "-0.50 dB"),
        ("Bypass", "on", "On"),
    ] {
        track.set(control, typed)?;
        assert!(track.set(control, "loud").is_err());
        assert_eq!(track.text(control)?, shown);
    }
    Ok(())
}

#[test]
fn every_control_takes_back_the_text_that_it_shows() -> Result<()> {
    let (mut moved, mut typed) = (open(RATE, 1, &[])?, open(RATE, 1, &[])?);
    for parameter in moved.parameters().to_vec() {
        let name = &parameter.name;
        for step in 0..=20 {
            let (min, max) = parameter.range.clone().into_inner();
            let value = min + (max - min) * f64::from(step) / 20.0;
            moved.play(&[[0.0]], 1, &[Action::Set(name.clone(), value).at(0)])?;
            let text = moved.text(name)?;
            typed.set(name, &text)?;
            assert_eq!(typed.text(name)?, text, "{name}");
        }
        assert!(typed.set(name, "loud").is_err(), "{name}");
    }
    Ok(())
}

#[test]
fn a_controller_gets_the_performance_controls() -> Result<()> {
    assert_eq!(
        open(RATE, 1, &[])?.remote_pages()?[0],
        [
            "Pitch",
            "Stretch",
            "Mix",
            "Output",
            "Resync",
            "Resync Now",
            "Freeze",
            "Bypass"
        ]
    );
    Ok(())
}

#[test]
fn a_controller_reaches_every_automatable_control() -> Result<()> {
    let mut track = open(RATE, 1, &[])?;
    let reached = track.remote_pages()?.concat();
    for Parameter { name, flags, .. } in track.parameters() {
        assert_eq!(
            reached.contains(name),
            flags.contains(ParamInfoFlags::IS_AUTOMATABLE),
            "{name}"
        );
    }
    Ok(())
}

#[test]
fn controls_are_grouped_by_the_editor_s_pages_and_choices_are_lists() -> Result<()> {
    let (clap, vst3) = (open(RATE, 1, &[])?, open_vst3(1, &[])?);
    let units = vst3.desk.units()?;
    assert!(
        units
            .values()
            .eq(["Root", "Tune", "Harmony", "Time", "Voice", "Setup"])
    );
    let those = |holds: &dyn Fn(&Parameter) -> bool| {
        let found = clap.parameters().iter().filter(|it| holds(it));
        Vec::from_iter(found.map(|it| &*it.name)).join(", ")
    };
    for (module, want) in [
        ("", "Pitch, Stretch, Mix, Bypass, Keep Formants, Formant"),
        (
            "Time",
            "Look-ahead, Resync, Resync Now, Freeze, Offset, Repeat, Reverse, Align, Match Pitch",
        ),
        (
            "Setup",
            "Output, Latency, Engine, Threshold, Range, Limiter",
        ),
    ] {
        assert_eq!(those(&|it| it.module == module), want);
    }
    assert!(those(&|it| it.module == "Tune").contains("Skip C, Skip C#"));
    assert!(
        those(&|it| it.module == "Harmony")
            .ends_with("Lead Level, Humanise, Harmony Tune, Harmony Vibrato")
    );
    let is_choice = |it: &Parameter| it.flags.contains(ParamInfoFlags::IS_ENUM);
    assert_eq!(
        those(&is_choice),
        "Latency, Look-ahead, Resync, Tune, Key, Scale, Engine, Harmony, \
         Voice 1, Voice 2, Voice 3, Voice 4, Range, Repeat"
    );
    for (parameter, info) in clap.parameters().iter().zip(vst3.desk.parameters()?) {
        assert_eq!(units[&info.unitId].replace("Root", ""), parameter.module);
        assert_eq!(info.flags & kIsList != 0, is_choice(parameter));
    }
    Ok(())
}
