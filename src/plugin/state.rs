//! What is saved in a project beside the parameters, and how an older project is read.

use std::collections::BTreeMap;

use nice_plug::prelude::*;

use super::params::Parameters;

/// Raised when a stored value changes its meaning, so that [`upgrade`] can tell which it has.
/// A new control needs no new format.
const FORMAT: u32 = 1;

pub(super) fn fields() -> BTreeMap<String, String> {
    BTreeMap::from([("format".to_owned(), FORMAT.to_string())])
}

/// The framework leaves a parameter alone if the state lacks it, so a project from before a
/// control existed would sound different according to what had been loaded before it.
pub(super) fn upgrade(state: &mut PluginState) {
    for (id, default) in Parameters::default().stored() {
        state.params.entry(id.to_owned()).or_insert(default);
    }
}
