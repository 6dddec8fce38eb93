//! A host parameter for each control.

use std::collections::BTreeMap;
use std::sync::Arc;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

use super::scale::Scale;
use crate::Settings;
use crate::editor::Memory;
use crate::engine::controls::{Control, Kind};

pub(crate) struct Parameters {
    /// In the order of [`Control::ALL`].
    all: Box<[Parameter]>,
    pub editor: Memory,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            all: Control::ALL.iter().copied().map(Parameter::new).collect(),
            editor: Memory::default(),
        }
    }
}

impl Parameters {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for (&control, parameter) in Control::ALL.iter().zip(&self.all) {
            settings.set(control, parameter.plain());
        }
        settings
    }

    /// Each ID with its value, as a saved state holds them.
    pub fn stored(&self) -> impl Iterator<Item = (&'static str, ParamValue)> {
        Control::ALL
            .iter()
            .zip(&self.all)
            .map(|(control, parameter)| (control.id(), parameter.stored()))
    }

    /// Whether a stored value has the type and the range of the control's parameter.
    pub(super) fn takes(&self, control: Control, value: &ParamValue) -> bool {
        let (min, max) = control.spec().range();
        let positions = self.position(control, min)..=self.position(control, max);
        match (&self.all[control as usize], value) {
            (Parameter::Number(..), ParamValue::F32(position)) => positions.contains(position),
            (Parameter::Switch(_), ParamValue::Bool(_)) => true,
            (Parameter::Choice(_), &ParamValue::I32(index)) => positions.contains(&(index as f32)),
            _ => false,
        }
    }

    pub(super) fn pointer(&self, control: Control) -> ParamPtr {
        self.all[control as usize].as_ptr()
    }

    /// What the control's parameter holds for a plain value.
    pub(super) fn position(&self, control: Control, plain: f32) -> f32 {
        match self.all[control as usize] {
            Parameter::Number(_, scale) => scale.position(plain),
            _ => plain,
        }
    }

    pub(super) fn number(&self, control: Control, position: f32) -> f32 {
        match self.all[control as usize] {
            Parameter::Number(_, scale) => scale.number(position),
            _ => position,
        }
    }

    pub fn fill_page(&self, controls: &[Control], page: &mut impl RemoteControlsPage) {
        for &control in controls {
            match &self.all[control as usize] {
                Parameter::Number(param, _) => page.add_param(param),
                Parameter::Switch(param) => page.add_param(param),
                Parameter::Choice(param) => page.add_param(param),
            }
        }
    }
}

// SAFETY: the pointers lead into a boxed slice that is never replaced, so they last as `self` does.
unsafe impl Params for Parameters {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        Control::ALL
            .iter()
            .zip(&self.all)
            .map(|(control, parameter)| {
                (control.id().to_owned(), parameter.as_ptr(), String::new())
            })
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let mut fields = super::state::fields();
        fields.extend(self.editor.fields());
        fields
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        if !super::state::was_refused(fields) {
            self.editor.restore(fields);
        }
    }
}

/// None has a smoother, because the engine smooths.
enum Parameter {
    Number(FloatParam, Scale),
    Switch(BoolParam),
    Choice(IntParam),
}

impl Parameter {
    fn new(control: Control) -> Self {
        let spec = control.spec();
        let parameter = match spec.kind {
            Kind::Number {
                min,
                max,
                unit,
                taper,
            } => {
                let scale = Scale::new(min, max, taper);
                let range = FloatRange::Linear {
                    min: scale.position(min),
                    max: scale.position(max),
                };
                let param = FloatParam::new(spec.name, scale.position(control.default()), range)
                    .with_value_to_string(Arc::new(move |position| {
                        format!("{} {unit}", control.format(scale.number(position)))
                    }))
                    .with_string_to_value(Arc::new(move |text| {
                        control
                            .parse(text)
                            .ok()
                            .map(|number| scale.position(number))
                    }));
                Self::Number(param, scale)
            }
            Kind::Switch => {
                let param = BoolParam::new(spec.name, control.default() != 0.0)
                    .with_value_to_string(Arc::new(move |on| control.format(f32::from(on))))
                    .with_string_to_value(Arc::new(move |text| {
                        control.parse(text).ok().map(|plain| plain != 0.0)
                    }));
                Self::Switch(if control == Control::Bypass {
                    param.make_bypass()
                } else {
                    param
                })
            }
            Kind::Choice(options) => {
                let range = IntRange::Linear {
                    min: 0,
                    max: options.len() as i32 - 1,
                };
                let param = IntParam::new(spec.name, control.default() as i32, range)
                    .with_value_to_string(Arc::new(move |index| control.format(index as f32)))
                    .with_string_to_value(Arc::new(move |text| {
                        control.parse(text).ok().map(|plain| plain as i32)
                    }));
                Self::Choice(param)
            }
        };
        if spec.automatable {
            parameter
        } else {
            parameter.non_automatable()
        }
    }

    fn non_automatable(self) -> Self {
        match self {
            Self::Number(param, scale) => Self::Number(param.non_automatable(), scale),
            Self::Switch(param) => Self::Switch(param.non_automatable()),
            Self::Choice(param) => Self::Choice(param.non_automatable()),
        }
    }

    fn plain(&self) -> f32 {
        match self {
            Self::Number(param, scale) => scale.number(param.value()),
            Self::Switch(param) => f32::from(param.value()),
            Self::Choice(param) => param.value() as f32,
        }
    }

    fn stored(&self) -> ParamValue {
        match self {
            Self::Number(param, _) => ParamValue::F32(param.unmodulated_plain_value()),
            Self::Switch(param) => ParamValue::Bool(param.unmodulated_plain_value()),
            Self::Choice(param) => ParamValue::I32(param.unmodulated_plain_value()),
        }
    }

    fn as_ptr(&self) -> ParamPtr {
        match self {
            Self::Number(param, _) => param.as_ptr(),
            Self::Switch(param) => param.as_ptr(),
            Self::Choice(param) => param.as_ptr(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_instance_has_the_default_settings() {
        assert_eq!(Parameters::default().settings(), Settings::default());
    }

    #[test]
    fn a_typed_number_survives_the_host_exactly() {
        for &control in Control::ALL {
            let Parameter::Number(param, scale) = Parameter::new(control) else {
                continue;
            };
            let through_host = |normalized| scale.number(param.preview_plain(normalized));
            assert_eq!(
                through_host(param.default_normalized_value()),
                control.default()
            );

            let (min, max) = control.spec().range();
            for hundredths in (min * 100.0).ceil() as i32..=(max * 100.0).floor() as i32 {
                let text = (f64::from(hundredths) / 100.0).to_string();
                let landed = param.string_to_normalized_value(&text).map(through_host);
                assert_eq!(landed, text.parse().ok(), "{control:?}");
            }
        }
    }

    #[test]
    fn halving_and_doubling_lie_equally_far_from_the_middle() {
        let Parameter::Number(stretch, _) = Parameter::new(Control::Stretch) else {
            panic!("Stretch is a number");
        };
        let travel = ["0.5", "1", "2"].map(|text| stretch.string_to_normalized_value(text));
        assert_eq!(travel, [Some(0.25), Some(0.5), Some(0.75)]);
    }
}
