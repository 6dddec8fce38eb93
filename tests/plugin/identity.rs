//! What users' projects and automation lanes refer to. It may be added to, and never changed.
//! A new control goes last, since Logic and GarageBand know one by its place.

use anyhow::Result;
use xtask::host::{Action, ParamInfoFlags};

use crate::rig::{RATE, open};

/// The number that a host stores, the name, the default, and each option or the ends and middle.
#[test]
fn parameters_keep_their_ids_defaults_ranges_and_options() -> Result<()> {
    let mut track = open(RATE, 1, &[])?;
    let mut table = String::new();
    for parameter in track.parameters().to_vec() {
        let (name, top) = (&parameter.name, *parameter.range.end());
        let is_stepped = parameter.flags.contains(ParamInfoFlags::IS_STEPPED);
        let steps = if is_stepped { top as u32 } else { 2 };
        let values = (0..=steps).map(|step| top * f64::from(step) / f64::from(steps));
        let mut cells = vec![parameter.id.get().to_string(), name.clone()];
        for value in [parameter.default].into_iter().chain(values) {
            track.play(&[[0.0]], 1, &[Action::Set(name.clone(), value).at(0)])?;
            cells.push(track.text(name)?);
        }
        table += &(cells.join(" | ") + "\n");
    }
    let pinned = include_str!("../fixtures/parameters.txt");
    assert!(table.lines().eq(pinned.lines()), "they are now:\n{table}");
    Ok(())
}
