//! Every control, declared once. The plugin's parameters, the command line's flags and the keys of
//! stored files are all derived from this table.
//!
//! IDs, ranges, defaults and the order of a choice's options are stored in users' projects, so
//! they never change. New controls go at the end.
//!
//! May use: `dsp`.

mod choices;
mod chord;
mod declare;
mod harmony;
mod note_set;
mod notes;
#[cfg(any(feature = "plugin", feature = "cli"))]
mod text;
#[cfg(feature = "plugin")]
mod travel;

use crate::engine::dsp::Format;
pub use choices::{
    Harmony, Interval, Key, Latency, LookAhead, Method, Repeat, Resync, Scale, Tune, VoiceRange,
};
pub(crate) use chord::{Chord, Quality};
use declare::controls;
pub(crate) use declare::{Kind, Spec};
pub(crate) use harmony::{MOST_VOICES, PARTS, VoiceControls};
pub(crate) use note_set::Notes;
pub(crate) use notes::{Keys, note_of};
#[cfg(any(feature = "plugin", feature = "cli"))]
pub(crate) use text::{folded, key_name};

/// A period of the lowest voice, so that a splice has seen all that it fades across.
const STUDIO_LATENCY_S: f64 = 0.02;
/// Short enough to sing through, and still room for half an interpolation filter and a tick.
const LIVE_LATENCY_S: f64 = 0.005;
/// A frame of the filterbank reaches about this far past the playhead.
const POLY_LATENCY_S: f64 = 0.064;
pub(crate) const LONGEST_BASE_LATENCY_S: f64 = POLY_LATENCY_S;
/// A bar at 120 BPM.
const LONGEST_OFFSET_MS: f32 = 2000.0;
/// Of Look-ahead. At 0.5 s that is 200 ms, and leaves as much to see where a word is going.
const ALIGN_REACH_SHARE: f64 = 0.4;
/// A double that is further out than this has come in on another beat.
const LONGEST_ALIGN_REACH_S: f64 = 0.8;
/// Long enough for the limiter's gain to come down without a click.
pub(crate) const LIMITER_LATENCY_S: f64 = 0.001;

controls! {
    /// Transposes the voice, in semitones, without changing its speed.
    Pitch => pitch: f32 = 0.0,
        Spec::number("Pitch", -24.0, 24.0, "st");

    /// How many times longer the sound lasts: above 1 is slower. The pitch does not change.
    Stretch => stretch: f32 = 1.0,
        Spec::factor("Stretch", 0.25, 4.0);

    /// The share of the processed voice in the output, in percent. The rest is the dry voice.
    Mix => mix: f32 = 100.0,
        Spec::number("Mix", 0.0, 100.0, "%");

    /// The output level, in decibels.
    Output => output_gain: f32 = 0.0,
        Spec::number("Output", -24.0, 12.0, "dB");

    /// Passes the input through untouched, with the same latency.
    Bypass => bypass: bool = false,
        Spec::switch("Bypass").live_only().not_in_presets();

    /// Studio sounds best, at 20 ms. Live takes 5 ms, for singing through.
    Latency => latency: Latency = Latency::Studio,
        Spec::choice("Latency", Latency::LABELS).sets_latency().one_voice().not_in_presets();

    /// Adds latency that the host makes up for, so that Stretch below 1 can speed a recorded track
    /// up.
    LookAhead => look_ahead: LookAhead = LookAhead::Off,
        Spec::choice("Look-ahead", LookAhead::LABELS).sets_latency().live_only();

    /// When a stretched voice returns to the present: in pauses, on the song's grid, or by hand.
    Resync => resync: Resync = Resync::Phrase,
        Spec::choice("Resync", Resync::LABELS).live_only();

    /// Returns to the present each time that it is switched on.
    ResyncNow => resync_now: bool = false,
        Spec::switch("Resync Now").live_only().not_in_presets();

    /// Holds the current sound for as long as it is on. Pitch still works.
    Freeze => freeze: bool = false,
        Spec::switch("Freeze").live_only().not_in_presets();

    /// Keeps the voice's own timbre while Pitch moves, so that it turns into no chipmunk or giant.
    KeepFormants => keep_formants: bool = false,
        Spec::switch("Keep Formants").one_voice();

    /// Moves the timbre without the pitch, in semitones: up is a smaller singer, down a larger one.
    Formant => formant: f32 = 0.0,
        Spec::number("Formant", -12.0, 12.0, "st").one_voice();

    /// How long the vocal folds stay open: below 1 is pressed, above 1 is breathy.
    OpenQuotient => open_quotient: f32 = 1.0,
        Spec::factor("Open Quotient", 0.5, 2.0).one_voice();

    /// How much faster the vocal folds close than they open: above 1 is bright, below 1 is soft.
    SpeedQuotient => speed_quotient: f32 = 1.0,
        Spec::factor("Speed Quotient", 0.5, 2.0).one_voice();

    /// How gently the vocal folds meet: above 1 is soft, below 1 is bright and hard.
    ReturnQuotient => return_quotient: f32 = 1.0,
        Spec::factor("Return Quotient", 0.5, 2.0).one_voice();

    /// Keeps the singer's own vibrato rate under Stretch and Freeze.
    KeepVibrato => keep_vibrato: bool = false,
        Spec::switch("Keep Vibrato").one_voice();

    /// How deep the singer's vibrato is, in percent: 0 flattens it and 200 doubles it.
    VibratoDepth => vibrato_depth: f32 = 100.0,
        Spec::number("Vibrato Depth", 0.0, 200.0, "%").one_voice();

    /// Pulls the voice to a scale, to one note, or to a MIDI keyboard.
    Tune => tune: Tune = Tune::Off,
        Spec::choice("Tune", Tune::LABELS).one_voice();

    /// The first note of the scale, and the note that Robot sings.
    Key => key: Key = Key::C,
        Spec::choice("Key", Key::LABELS).one_voice();

    /// The notes that Tune and Harmony may choose from.
    Scale => scale: Scale = Scale::Chromatic,
        Spec::choice("Scale", Scale::LABELS).one_voice();

    /// How long Tune takes to reach a note, in milliseconds: 0 snaps, and more lets slides and
    /// vibrato through.
    Glide => glide: f32 = 20.0,
        Spec::number("Glide", 0.0, 500.0, "ms").one_voice();

    /// Voice is for one singer. Poly is for choirs, doubles and mixes, and has 64 ms of latency.
    Engine => engine: Method = Method::Voice,
        Spec::choice("Engine", Method::LABELS).sets_latency();

    /// The pitch of the A above middle C, in hertz, which all other notes follow.
    Reference => reference: f32 = 440.0,
        Spec::number("Reference", 400.0, 480.0, "Hz").one_voice();

    /// How much of the way to its note Tune takes the voice, in percent.
    TuneAmount => tune_amount: f32 = 100.0,
        Spec::number("Tune Amount", 0.0, 100.0, "%").one_voice();

    /// Takes C out of the scale.
    SkipC => skip_c: bool = false,
        Spec::switch("Skip C").one_voice();

    /// Takes C# out of the scale.
    SkipCSharp => skip_c_sharp: bool = false,
        Spec::switch("Skip C#").one_voice();

    /// Takes D out of the scale.
    SkipD => skip_d: bool = false,
        Spec::switch("Skip D").one_voice();

    /// Takes D# out of the scale.
    SkipDSharp => skip_d_sharp: bool = false,
        Spec::switch("Skip D#").one_voice();

    /// Takes E out of the scale.
    SkipE => skip_e: bool = false,
        Spec::switch("Skip E").one_voice();

    /// Takes F out of the scale.
    SkipF => skip_f: bool = false,
        Spec::switch("Skip F").one_voice();

    /// Takes F# out of the scale.
    SkipFSharp => skip_f_sharp: bool = false,
        Spec::switch("Skip F#").one_voice();

    /// Takes G out of the scale.
    SkipG => skip_g: bool = false,
        Spec::switch("Skip G").one_voice();

    /// Takes G# out of the scale.
    SkipGSharp => skip_g_sharp: bool = false,
        Spec::switch("Skip G#").one_voice();

    /// Takes A out of the scale.
    SkipA => skip_a: bool = false,
        Spec::switch("Skip A").one_voice();

    /// Takes A# out of the scale.
    SkipASharp => skip_a_sharp: bool = false,
        Spec::switch("Skip A#").one_voice();

    /// Takes B out of the scale.
    SkipB => skip_b: bool = false,
        Spec::switch("Skip B").one_voice();

    /// Has the keys that are held, in any octave, stand in for Key and Scale.
    FollowMidi => follow_midi: bool = false,
        Spec::switch("Follow MIDI").one_voice();

    /// Adds voices: at intervals in Key and Scale, or on the keys that are held.
    Harmony => harmony: Harmony = Harmony::Off,
        Spec::choice("Harmony", Harmony::LABELS).one_voice();

    /// How far the first harmony voice is from the lead, in steps of the scale.
    Voice1 => voice_1: Interval = Interval::ThirdUp,
        Spec::choice("Voice 1", Interval::LABELS).of_harmony();

    /// The first voice's level, in decibels: -60 is silence.
    Voice1Level => voice_1_level: f32 = -6.0,
        Spec::level("Voice 1 Level").of_harmony();

    /// The first voice's place in a stereo output: -100 is left, and 100 is right.
    Voice1Pan => voice_1_pan: f32 = -50.0,
        Spec::number("Voice 1 Pan", -100.0, 100.0, "").of_harmony();

    /// Moves the first voice's timbre, in semitones: up is a smaller singer, down a larger one.
    Voice1Formant => voice_1_formant: f32 = 0.0,
        Spec::number("Voice 1 Formant", -12.0, 12.0, "st").of_harmony();

    /// How far the second harmony voice is from the lead, in steps of the scale.
    Voice2 => voice_2: Interval = Interval::Off,
        Spec::choice("Voice 2", Interval::LABELS).of_harmony();

    /// The second voice's level, in decibels: -60 is silence.
    Voice2Level => voice_2_level: f32 = -6.0,
        Spec::level("Voice 2 Level").of_harmony();

    /// The second voice's place in a stereo output: -100 is left, and 100 is right.
    Voice2Pan => voice_2_pan: f32 = 50.0,
        Spec::number("Voice 2 Pan", -100.0, 100.0, "").of_harmony();

    /// Moves the second voice's timbre, in semitones: up is a smaller singer, down a larger one.
    Voice2Formant => voice_2_formant: f32 = 0.0,
        Spec::number("Voice 2 Formant", -12.0, 12.0, "st").of_harmony();

    /// How far the third harmony voice is from the lead, in steps of the scale.
    Voice3 => voice_3: Interval = Interval::Off,
        Spec::choice("Voice 3", Interval::LABELS).of_harmony();

    /// The third voice's level, in decibels: -60 is silence.
    Voice3Level => voice_3_level: f32 = -6.0,
        Spec::level("Voice 3 Level").of_harmony();

    /// The third voice's place in a stereo output: -100 is left, and 100 is right.
    Voice3Pan => voice_3_pan: f32 = -100.0,
        Spec::number("Voice 3 Pan", -100.0, 100.0, "").of_harmony();

    /// Moves the third voice's timbre, in semitones: up is a smaller singer, down a larger one.
    Voice3Formant => voice_3_formant: f32 = 0.0,
        Spec::number("Voice 3 Formant", -12.0, 12.0, "st").of_harmony();

    /// How far the fourth harmony voice is from the lead, in steps of the scale.
    Voice4 => voice_4: Interval = Interval::Off,
        Spec::choice("Voice 4", Interval::LABELS).of_harmony();

    /// The fourth voice's level, in decibels: -60 is silence.
    Voice4Level => voice_4_level: f32 = -6.0,
        Spec::level("Voice 4 Level").of_harmony();

    /// The fourth voice's place in a stereo output: -100 is left, and 100 is right.
    Voice4Pan => voice_4_pan: f32 = 100.0,
        Spec::number("Voice 4 Pan", -100.0, 100.0, "").of_harmony();

    /// Moves the fourth voice's timbre, in semitones: up is a smaller singer, down a larger one.
    Voice4Formant => voice_4_formant: f32 = 0.0,
        Spec::number("Voice 4 Formant", -12.0, 12.0, "st").of_harmony();

    /// The lead's level among the harmony voices, in decibels: -60 is silence.
    LeadLevel => lead_level: f32 = 0.0,
        Spec::level("Lead Level").of_harmony();

    /// How far each harmony voice drifts in time and pitch, as another take would, in percent.
    Humanise => humanise: f32 = 30.0,
        Spec::number("Humanise", 0.0, 100.0, "%").of_harmony();

    /// Sound whose RMS level is lower, in decibels, is not the singer: it is neither tuned nor
    /// harmonised, and between phrases not shifted. -80 is off.
    Threshold => threshold: f32 = -80.0,
        Spec::number("Threshold", -80.0, 0.0, "dB").not_in_presets();

    /// A pitch well outside this voice's range is not the singer, and is neither tuned nor
    /// harmonised.
    Range => range: VoiceRange = VoiceRange::Any,
        Spec::choice("Range", VoiceRange::LABELS).one_voice().not_in_presets();

    /// Keeps the output from clipping, for 1 ms more of latency.
    Limiter => limiter: bool = false,
        Spec::switch("Limiter").sets_latency().not_in_presets();

    /// How late the voice is, in milliseconds. The pitch does not change as it moves. Below 0, a DAW
    /// needs Look-ahead.
    Offset => offset: f32 = 0.0,
        Spec::number("Offset", -LONGEST_OFFSET_MS, LONGEST_OFFSET_MS, "ms");

    /// Loops the step of the song's grid in which it was switched on.
    Repeat => repeat: Repeat = Repeat::Off,
        Spec::choice("Repeat", Repeat::LABELS).live_only();

    /// Plays backwards from where it was switched on.
    Reverse => reverse: bool = false,
        Spec::switch("Reverse").live_only();

    /// Has the chords that are heard on the side-chain stand in for Key and Scale. Keys that are held
    /// go first.
    FollowSideChain => follow_side_chain: bool = false,
        Spec::switch("Follow Side-chain").one_voice();

    /// How much of the way to its note each harmony voice is taken, in percent. The lead is left
    /// alone.
    HarmonyTune => harmony_tune: f32 = 0.0,
        Spec::number("Harmony Tune", 0.0, 100.0, "%").of_harmony();

    /// How much of the singer's vibrato a tuned or played harmony voice has, in percent.
    HarmonyVibrato => harmony_vibrato: f32 = 0.0,
        Spec::number("Harmony Vibrato", 0.0, 100.0, "%").of_harmony();

    /// How far the timing goes to that of the voice on the side-chain, in percent. A DAW needs
    /// Look-ahead.
    Align => align: f32 = 0.0,
        Spec::number("Align", 0.0, 100.0, "%");

    /// How far the pitch goes to that of the voice on the side-chain, in percent, where both sing one
    /// note or its octave.
    MatchPitch => match_pitch: f32 = 0.0,
        Spec::number("Match Pitch", 0.0, 100.0, "%").one_voice();
}

impl Settings {
    /// The latency without Look-ahead and the limiter.
    pub(crate) fn base_latency_s(&self) -> f64 {
        match (self.engine, self.latency) {
            (Method::Voice, Latency::Studio) => STUDIO_LATENCY_S,
            (Method::Voice, Latency::Live) => LIVE_LATENCY_S,
            (Method::Poly, _) => POLY_LATENCY_S,
        }
    }

    /// The parts of the delay from input to output.
    pub(crate) fn latencies_s(&self) -> [f64; 3] {
        let limiter_s = f64::from(self.limiter) * LIMITER_LATENCY_S;
        [self.base_latency_s(), self.look_ahead.seconds(), limiter_s]
    }

    /// That delay.
    pub(crate) fn latency_frames(&self, format: Format) -> usize {
        self.latencies_s().map(|it| format.frames(it)).iter().sum()
    }

    /// Offset in seconds, as far as Look-ahead lets a live voice be early.
    pub(crate) fn live_offset_s(&self) -> f64 {
        (f64::from(self.offset) / 1000.0).max(-self.look_ahead.seconds())
    }

    /// Whether Align is on, and has the Look-ahead that a live voice needs.
    pub(crate) fn aligns_live(&self) -> bool {
        self.align > 0.0 && self.look_ahead != LookAhead::Off
    }

    pub(crate) fn matches_pitch(&self) -> bool {
        self.match_pitch > 0.0 && !self.ignores(Control::MatchPitch)
    }

    /// Whether Align or Match Pitch is at work in a live engine.
    #[cfg(feature = "plugin")]
    pub(crate) fn follows_guide(&self) -> bool {
        self.aligns_live() || self.matches_pitch()
    }

    /// How far Align may move a live voice either way. The rest of Look-ahead shows it what comes next.
    pub(crate) fn align_reach_s(&self) -> f64 {
        (ALIGN_REACH_SHARE * self.look_ahead.seconds()).min(LONGEST_ALIGN_REACH_S)
    }

    /// The latest that Offset and Align can make a live voice.
    pub(crate) fn latest_offset_s(&self) -> f64 {
        self.live_offset_s() + f64::from(self.aligns_live()) * self.align_reach_s()
    }

    /// Whether Repeat or Reverse is on.
    pub(crate) fn replays(&self) -> bool {
        self.repeat != Repeat::Off || self.reverse
    }

    /// The power that Threshold stands for, or 0 while it is off.
    pub(crate) fn least_power(&self) -> f32 {
        let is_on = self.threshold > Control::Threshold.default();
        f32::from(is_on) * 10f32.powf(self.threshold / 10.0)
    }

    /// Whether the output can be anything but the input, delayed and at some level.
    pub(crate) fn alters_voice(&self) -> bool {
        let passes = |control| {
            matches!(
                control,
                Control::Mix
                    | Control::Output
                    | Control::Bypass
                    | Control::Latency
                    | Control::LookAhead
                    | Control::Resync
                    | Control::ResyncNow
                    | Control::Key
                    | Control::Scale
                    | Control::Glide
                    | Control::Reference
                    | Control::TuneAmount
                    | Control::FollowMidi
                    | Control::FollowSideChain
                    | Control::Threshold
                    | Control::Range
                    | Control::Limiter
            ) || Control::SKIPS.contains(&control)
                || control.spec().needs_harmony
        };
        Control::ALL
            .iter()
            .any(|&control| !passes(control) && self.get(control) != control.default())
    }

    /// With the controls that the chosen engine ignores at their defaults.
    pub(crate) fn in_effect(mut self) -> Self {
        if self.engine == Method::Voice {
            return self;
        }
        for &control in Control::ALL {
            if self.ignores(control) {
                self.set(control, control.default());
            }
        }
        self
    }

    /// Whether the chosen engine has no use for `control`.
    pub(crate) fn ignores(&self, control: Control) -> bool {
        self.engine == Method::Poly && control.spec().needs_one_voice
    }
}
