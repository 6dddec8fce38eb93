//! What is saved in a project beside the parameters, and how an older project is read.

use std::collections::BTreeMap;

use nice_plug::prelude::*;

use super::params::Parameters;
use crate::engine::controls::Control;

/// Raised when a stored value changes its meaning, so that [`upgrade`] can tell which it has.
/// A new control needs no new format.
const FORMAT: u32 = 1;
const FORMAT_KEY: &str = "format";
const REFUSED_KEY: &str = "refused";

pub(super) fn fields() -> BTreeMap<String, String> {
    BTreeMap::from([(FORMAT_KEY.to_owned(), FORMAT.to_string())])
}

/// Makes a state apply to every control, or to none.
pub(super) fn upgrade(state: &mut PluginState) {
    let parameters = Parameters::default();
    if is_readable(state, &parameters) {
        // The framework leaves a parameter alone if the state lacks it, so a project from before a
        // control existed would sound different according to what had been loaded before it.
        for (id, default) in parameters.stored() {
            state.params.entry(id.to_owned()).or_insert(default);
        }
    } else {
        // The framework offers no way to fail a load, so it is given nothing to apply.
        state.params.clear();
        state.fields = BTreeMap::from([(REFUSED_KEY.to_owned(), String::new())]);
    }
}

/// Whether these are the fields of a state that [`upgrade`] has emptied.
pub(super) fn was_refused(fields: &BTreeMap<String, String>) -> bool {
    fields.contains_key(REFUSED_KEY)
}

/// The framework would skip a value of the wrong type and apply the rest, and would keep one out
/// of range as it is. A control that this release lacks does no harm.
fn is_readable(state: &PluginState, parameters: &Parameters) -> bool {
    let is_known = |format: &String| matches!(format.parse(), Ok(1..=FORMAT));
    state.fields.get(FORMAT_KEY).is_none_or(is_known)
        && Control::ALL.iter().all(|&control| {
            let value = state.params.get(control.id());
            value.is_none_or(|value| parameters.takes(control, value))
        })
}
