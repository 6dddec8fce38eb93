//! What `esola live` starts from: the flags, a preset, and a set list.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::ArgMatches;

use super::SET_LIST;
use crate::Settings;
use crate::cli::{flags, report};
use crate::engine::controls::Control;
use crate::gig::{Gig, Song};
use crate::plugin::Instance;
use crate::presets::Library;
use crate::presets::folder::is_path;

/// At the preset, or else at the first song. The controls' flags override both, and every song.
pub(super) fn instance(args: &ArgMatches) -> Result<Arc<Instance>> {
    let typed = args.get_one::<PathBuf>(SET_LIST);
    let mut gig = typed
        .map(|name| open(name))
        .transpose()?
        .unwrap_or_default();
    for song in &mut gig.songs {
        *song = Song::new(
            &song.name,
            &song.preset,
            &flags::over(args, *song.settings()),
        );
    }
    let (preset, mut settings) = (flags::preset(args)?, flags::over(args, Settings::default()));
    let first = gig.songs.first().filter(|_| preset.is_none());
    if let Some(preset) = &preset {
        settings = flags::over(args, preset.loaded_over(settings, false));
        let whole = flags::over(args, preset.settings);
        if [Control::Engine, Control::LookAhead]
            .iter()
            .any(|&it| whole.get(it) != settings.get(it))
        {
            report("the preset's Look-ahead or Poly engine would add latency, and is left out");
        }
    } else if let Some(song) = first {
        Song::controls().for_each(|it| settings.set(it, song.settings().get(it)));
    }
    flags::check(args, &settings)?;
    let (instance, has_song) = (Instance::new(&settings), first.is_some());
    instance.board.edit(|shared, _| *shared = gig);
    if has_song {
        instance.board.pick(0);
    }
    Ok(instance)
}

/// Anything that looks like a path is one; anything else is a name, or failing that a file.
fn open(name: &Path) -> Result<Gig> {
    let saved = (!is_path(name)).then(|| Gig::folder().named(&name.to_string_lossy()));
    let own = (is_path(name) || name.is_file()).then(|| name.to_owned());
    let path = (saved.flatten().or(own))
        .with_context(|| format!("there is no set list named \"{}\"", name.display()))?;
    Ok(Gig::open(&path, &Library::user())?)
}
