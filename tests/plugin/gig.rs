//! Pedals and the set list in both formats, with no editor open.

use anyhow::Result;
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{kIsProgramChange, kIsReadOnly};
use vst3::Steinberg::Vst::{IUnitInfo, IUnitInfoTrait, ProgramListInfo, UnitInfo};
use xtask::host::{Action, Change, Edit, Insert};
use xtask::probe::{cents_off, click_db, level_db};
use xtask::singer::{hz_of, melody};

use crate::rig::{RATE, both, frames, open, open_vst3, vowel};

/// Users' projects hold this, so the file is never rewritten. It has set-list-v1.toml in it.
const PROJECT: &str = include_str!("../fixtures/state-v1-set-list.json");
const PITCH_ID: u32 = 106_677_056;

fn restore(track: &mut dyn Insert, json: &str) -> Result<()> {
    let length = (json.len() as u64).to_le_bytes();
    let start = if track.format() == "VST3" {
        &[][..]
    } else {
        &length
    };
    track.desk().restore(&[start, json.as_bytes()].concat())
}

fn on_stage() -> Result<[Box<dyn Insert>; 2]> {
    let mut tracks = both(&[])?;
    for track in &mut tracks {
        restore(&mut **track, PROJECT)?;
    }
    Ok(tracks)
}

/// Sends each in a block of its own, and gives what `control` then shows.
fn after(track: &mut dyn Insert, messages: &[[u8; 3]], control: &str) -> Result<String> {
    for &message in messages {
        track.process(&[vec![0.0; 64]], 64, &[Action::Midi(message).at(9)])?;
    }
    track.desk().text(control)
}

#[test]
fn without_a_set_list_program_change_and_controllers_do_nothing() -> Result<()> {
    for mut track in both(&[("Pitch", "3")])? {
        let before = track.desk().save()?;
        let messages = (0..120).map(|number| [0xb0, number, 127]);
        let messages: Vec<_> = messages.chain([[0xc0, 0, 0], [0xc5, 127, 0]]).collect();
        after(&mut *track, &messages, "Pitch")?;
        assert!(track.desk().save()? == before && track.desk().told().record().edits.is_empty());
    }
    Ok(())
}

#[test]
fn pedals_move_their_controls_and_step_through_the_songs() -> Result<()> {
    let (next, previous) = ([0xb0, 81, 127], [0x99, 36, 100]);
    for mut track in on_stage()? {
        for (messages, control, want) in [
            (&[[0xb3, 11, 64]][..], "Pitch", "+6.00 st"),
            (&[[0xb0, 80, 127], [0xb0, 80, 0]], "Harmony", "Intervals"),
            (&[[0xb0, 80, 127]], "Harmony", "Off"),
            (&[[0xb0, 64, 127]], "Freeze", "On"),
            (&[[0xb0, 64, 0]], "Freeze", "Off"),
            (&[previous, next, [0xb0, 81, 0]], "Key", "A"),
            (&[next], "Reference", "442.0 Hz"),
            (&[next, next, next], "Pitch", "+12.00 st"),
            (&[[0x90, 36, 100]], "Pitch", "+12.00 st"),
            (&[previous, [0x89, 36, 0]], "Pitch", "-2.00 st"),
            (&[[0xc7, 0, 0], [0xc0, 3, 0]], "Scale", "Minor"),
        ] {
            let shown = after(&mut *track, messages, control)?;
            assert_eq!(shown, want, "{}: {messages:?}", track.format());
        }
    }
    Ok(())
}

#[test]
fn pedals_play_repeat_and_reverse_for_as_long_as_they_are_down() -> Result<()> {
    let mappings = r#"mapping = [{ control = \"Repeat\", controller = 80 }, { control = \"Reverse\", controller = 81 }]"#;
    let project = format!(r#"{{"params":{{}},"fields":{{"format":"1","set_list":"{mappings}"}}}}"#);
    let line = [55.0, 60.0, 64.0, 57.0, 62.0, 53.0, 59.0, 65.0];
    for (controller, played) in [(80, [3, 3, 3, 6]), (81, [2, 1, 0, 6])] {
        for mut track in both(&[])? {
            restore(&mut *track, &project)?;
            let pedal = [(0.75, 127), (1.5, 0)]
                .map(|(at_s, value)| Action::Midi([0xb0, controller, value]).at(frames(at_s)));
            let output = track
                .process(&[melody(RATE, &line, 0.25)], 256, &pedal)?
                .remove(0);
            for (eighth, index) in (3..).zip(played) {
                let heard = &output[frames(0.25 * f64::from(eighth) + 0.07)..][..frames(0.15)];
                assert!(
                    cents_off(heard, RATE, hz_of(line[index])) < 10.0,
                    "{controller}: {eighth}"
                );
            }
        }
    }
    Ok(())
}

#[test]
fn a_sweep_reaches_the_host_and_in_clap_is_one_gesture() -> Result<()> {
    let sweep = [32, 64, 127].map(|value| Action::Midi([0xb0, 11, value]).at(100 * value as usize));
    let sets = [0.5625, 0.625, 0.75].map(Edit::Set);
    let gesture = [&[Edit::Begin][..], &sets, &[Edit::End]].concat();
    for (mut track, want) in on_stage()?.into_iter().zip([gesture, sets.to_vec()]) {
        track.process(&[vowel(1.0)], 256, &sweep)?;
        let told = track.desk().told().record().clone();
        let want: Vec<_> = want.into_iter().map(|edit| (PITCH_ID, edit)).collect();
        assert_eq!((told.edits, told.offences), (want, vec![]));
    }
    Ok(())
}

#[test]
fn a_song_is_heard_within_20_ms_with_no_click_in_blocks_of_any_size() -> Result<()> {
    let at = |seconds, song| Action::Midi([0xc0, song, 0]).at(frames(seconds));
    let changes: [Change; 4] = [at(0.3, 2), at(0.601, 1), at(0.902, 0), at(1.2, 2)];
    let mut outputs = Vec::new();
    for block in [64, 1_000] {
        for mut track in on_stage()? {
            outputs.extend(track.process(&[vowel(1.5)], block, &changes)?);
        }
    }
    assert!(outputs.iter().all(|output| *output == outputs[0]));
    assert!(click_db(&outputs[0], RATE) < -60.0);
    // From an octave up to a tone down: the first two periods after 20 ms repeat at the new pitch.
    let heard = &outputs[0][frames(0.601 + 0.02)..];
    let unlikeness = |&lag: &usize| {
        let change: Vec<f32> = (0..360).map(|n| heard[n] - heard[n + lag]).collect();
        (100.0 * level_db(&change)) as i32
    };
    let period = (100..500).min_by_key(unlikeness).unwrap_or(0);
    assert!(period.abs_diff(359) <= 3, "a period of {period} frames");
    Ok(())
}

#[test]
fn any_built_in_preset_follows_another_without_a_click() -> Result<()> {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/presets"))?;
    let mut songs: Vec<_> = files
        .map(|file| {
            Ok(format!(
                "[[song]]\\npreset = {:?}\\n",
                file?.path().file_stem().unwrap()
            ))
        })
        .collect::<Result<_>>()?;
    songs.sort();
    let list = songs.concat().replace('"', "'");
    let mut random = fastrand::Rng::with_seed(0);
    let mut changes = vec![Action::NoteOn(55).at(0)];
    for step in 1..3 * songs.len() {
        let song = if step % 3 == 0 {
            step / 3
        } else {
            random.usize(..songs.len())
        };
        changes.push(Action::Midi([0xc0, song as u8, 0]).at(step * 6_007));
    }
    for latency in ["Studio", "Live"] {
        let mut track = open(RATE, 1, &[])?;
        restore(
            &mut track,
            &format!(r#"{{"params":{{}},"fields":{{"set_list":"{list}"}}}}"#),
        )?;
        track.set("Latency", latency)?;
        let output = track.play(&[vowel(13.0)], 256, &changes)?.remove(0);
        let click = click_db(&output[frames(0.05)..], RATE);
        assert!(click < -60.0, "{latency}: {click} dB");
    }
    Ok(())
}

#[test]
fn no_song_changes_the_latency_or_the_set_up() -> Result<()> {
    let list = "[[song]]\\npreset = 'Fast Talker'\\n[[song]]\\npreset = 'Slow Mix'";
    let project = format!(r#"{{"params":{{}},"fields":{{"set_list":"{list}"}}}}"#);
    let mut track = open(RATE, 1, &[])?;
    restore(&mut track, &project)?;
    track.set("Threshold", "-30")?;
    assert_eq!(after(&mut track, &[[0xc0, 0, 0]], "Stretch")?, "0.750 x");
    assert_eq!(after(&mut track, &[[0xc0, 1, 0]], "Stretch")?, "1.333 x");
    assert!(!track.wants_restart());
    assert_eq!(track.text("Threshold")?, "-30.0 dB");
    Ok(())
}

#[test]
fn a_project_keeps_its_songs_its_mappings_and_its_place_and_a_bad_one_changes_nothing() -> Result<()>
{
    for (mut track, mut reopened) in on_stage()?.into_iter().zip(both(&[])?) {
        after(&mut *track, &[[0xc0, 0, 0]], "Key")?;
        let saved = track.desk().save()?;
        assert!(String::from_utf8_lossy(&saved).contains(r#""editor_preset":"Harmony Third""#));
        reopened.desk().restore(&saved)?;
        let damaged = PROJECT.replace("pitch = -2", "pitch = -200");
        assert!(restore(&mut *reopened, &damaged).is_err());
        assert!(reopened.desk().save()? == saved);
        assert_eq!(
            after(&mut *reopened, &[[0xb0, 81, 127]], "Pitch")?,
            "-2.00 st"
        );

        restore(&mut *reopened, include_str!("../fixtures/state-v1.json"))?;
        assert_eq!(after(&mut *reopened, &[[0xc0, 1, 0]], "Pitch")?, "-3.50 st");
    }
    Ok(())
}

/// Most hosts send Program Change there, and never ask which parameter it is assigned to.
#[test]
fn the_vst3_has_a_list_of_programs_with_a_parameter_to_match() -> Result<()> {
    let track = open_vst3(1, &[])?;
    let all = track.desk.parameters()?;
    let mut programs = all.iter().filter(|it| it.flags & kIsProgramChange != 0);
    let (program, units) = (
        programs.next().unwrap(),
        track.desk.controller.cast::<IUnitInfo>().unwrap(),
    );
    assert_eq!(program.flags & kIsReadOnly, 0);
    let (mut unit, mut list): (UnitInfo, ProgramListInfo) = unsafe { std::mem::zeroed() };
    unsafe {
        (
            units.getUnitInfo(0, &mut unit),
            units.getProgramListInfo(0, &mut list),
        )
    };
    assert_eq!((unit.id, unit.programListId), (program.unitId, list.id));
    assert_eq!(
        (list.programCount, program.stepCount, programs.count()),
        (128, 127, 0)
    );
    Ok(())
}

#[test]
fn a_vst3_host_that_hands_the_program_back_undoes_no_change() -> Result<()> {
    let mut track = open_vst3(1, &[])?;
    restore(&mut track, PROJECT)?;
    let messages = [[0xc0, 1, 0], [0xb0, 11, 127], [0xc0, 1, 0]];
    assert_eq!(after(&mut track, &messages, "Pitch")?, "+12.00 st");
    Ok(())
}
