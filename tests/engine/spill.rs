//! Threshold and Range: what is not the singer is neither tuned nor harmonised, and is a pause.

use esola::{Harmony, Latency, LookAhead, Repeat, Settings, Tune, VoiceRange};
use xtask::corpus;
use xtask::probe::{cents_off, level_db};
use xtask::singer::{Singer, Vowel, band_limited_vowel, hz_of, steady_vowel, vibrato};

use crate::rig::*;

const RATE: u32 = 16_000;
/// No sound of the band is near it.
const KEY: u8 = 56;
const THRESHOLD_DB: f32 = -30.0;

/// A harmony voice alone on the key, and the lead tuned to it.
fn on_the_key(edit: impl Fn(&mut Settings)) -> [Settings; 2] {
    [
        voice_alone(|s| (s.harmony, s.midi_voices[0]) = (Harmony::Midi, Some((KEY, 127)))),
        with(|s| (s.tune, s.midi_note) = (Tune::MidiNote, Some(KEY))),
    ]
    .map(|mut settings| {
        edit(&mut settings);
        settings
    })
}

fn key_db(sound: &[f32]) -> f64 {
    20.0 * amplitude(sound, RATE, hz_of(KEY.into())).log10()
}

/// As a host plays it, with the latency taken out.
fn heard(rate: u32, input: &[f32], settings: Settings) -> Vec<f32> {
    let mut engine = engine(rate, 1);
    engine.set(&settings);
    let latency = engine.latency();
    let input = [input, &vec![0.0; latency]].concat();
    let mut output = drive(&mut engine, &[&input], &[256], &[(0, settings)]).remove(0);
    output.split_off(latency)
}

/// Notes from 0.5 to 1.5 s and from 3 to 3.5 s, over a band that plays one note at `band_db`.
fn over_the_band(band_hz: f64, band_db: f64) -> Vec<f32> {
    let note = |seconds| at_level(&steady_vowel(RATE, 260.0, seconds), -18.0);
    let rest = |seconds| vec![0.0; frames(RATE, seconds)];
    let sung = [rest(0.5), note(1.0), rest(1.5), note(0.5), rest(1.0)].concat();
    difference(&sung, &at_level(&steady_vowel(RATE, band_hz, 4.5), band_db))
}

type Guard = fn(&mut Settings);

/// A band that is too soft for the singer, and one that is too low.
fn bands() -> [(Vec<f32>, Guard); 2] {
    [
        (over_the_band(147.0, -33.0), |s| s.threshold = THRESHOLD_DB),
        (over_the_band(77.8, -33.0), |s| s.range = VoiceRange::Alto),
    ]
}

#[test]
fn spill_is_neither_harmonised_nor_tuned() {
    for (input, guard) in bands() {
        for latency in [Latency::Studio, Latency::Live] {
            let free = on_the_key(|s| s.latency = latency);
            for (index, free) in free.into_iter().enumerate() {
                let mut guarded = free;
                guard(&mut guarded);
                let [free, guarded] = [free, guarded].map(|it| heard(RATE, &input, it));
                let db = |output, seconds| key_db(during(output, RATE, seconds));
                assert!(db(&free, 1.8..2.8) > -70.0, "unguarded, it is sung");
                assert!(db(&guarded, 1.8..2.8) < -95.0, "{latency:?}, {index}");
                assert!((db(&guarded, 3.0..3.5) - db(&free, 3.0..3.5)).abs() < 0.5);
                // Nor does it pass for the harmony's consonants.
                assert!(index == 1 || peak(during(&guarded, RATE, 1.8..2.8)) == 0.0);
            }
        }
    }
}

#[test]
fn spill_is_a_pause_in_which_a_slowed_voice_catches_up() {
    for (input, guard) in bands() {
        let late_s = |settings| {
            let output = heard(RATE, &input, settings);
            let windows = during(&output, RATE, 2.5..4.5).chunks(frames(RATE, 0.01));
            windows.take_while(|it| level_db(it) < -24.0).count() as f64 * 0.01 - 0.5
        };
        let mut slow = settings(0.0, 1.3);
        assert!(late_s(slow) > 0.5, "unguarded, the band holds it up");
        guard(&mut slow);
        assert!(late_s(slow).abs() < 0.03, "{} s", late_s(slow));
    }
}

#[test]
fn the_gate_opens_in_time_for_the_first_consonant() {
    let word = Singer::new(48_000, 1).rest(0.5).fricative(0.1);
    let word = word.note(Vowel::A, 0.5, |_| 260.0).finish().samples;
    let hiss_db = level_db(during(&word, 48_000, 0.52..0.58)) as f32;
    let lost_db = |threshold, edit: &dyn Fn(&mut Settings)| {
        let [free, guarded] = [-80.0, threshold].map(|threshold| {
            let [mut harmony, _] = on_the_key(edit);
            harmony.threshold = threshold;
            level_db(during(&heard(48_000, &word, harmony), 48_000, 0.5..0.59))
        });
        free - guarded
    };
    assert!(lost_db(hiss_db - 6.0, &|s| s.latency = Latency::Live) < 0.5);
    assert!(lost_db(hiss_db - 6.0, &|_| ()) < 0.01);
    // With the foresight, even one that is under the threshold.
    assert!(lost_db(hiss_db + 3.0, &|s| s.look_ahead = LookAhead::Short) < 0.1);
    assert!(lost_db(hiss_db + 3.0, &|_| ()) > 10.0);
}

#[test]
fn a_note_that_dies_away_with_a_tremolo_ends_once() {
    for (hz, fall_db_per_s) in [(90.0, 8.0), (260.0, 4.0), (600.0, 15.0)] {
        let note = at_level(&band_limited_vowel(RATE, 5.0, vibrato(hz, 50.0)), -20.0);
        let dying = note.iter().zip(0..).map(|(x, n)| {
            let at_s = f64::from(n) / f64::from(RATE);
            let db = 3.0 * (std::f64::consts::TAU * 5.0 * at_s).sin() - fall_db_per_s * at_s;
            x * 10f64.powf(db / 20.0) as f32
        });
        let [harmony, _] = on_the_key(|s| (s.threshold, s.latency) = (THRESHOLD_DB, Latency::Live));
        let input: Vec<f32> = dying.collect();
        let output = heard(RATE, &input, harmony);
        let window = frames(RATE, 0.02);
        let windows = output.chunks(window).zip(input.chunks(window)).skip(3);
        let mut sings: Vec<bool> =
            (windows.map(|(out, sung)| level_db(out) > level_db(sung) - 10.0)).collect();
        let end_db = -20.0 - fall_db_per_s * 0.02 * sings.iter().filter(|&&it| it).count() as f64;
        sings.dedup();
        assert_eq!(sings, [true, false], "{hz} Hz");
        assert!((-40.0..-30.0).contains(&end_db), "{end_db} dB at {hz} Hz");
    }
}

#[test]
fn each_range_takes_its_own_notes_and_leaves_the_rest() {
    for (range, lowest) in [
        (VoiceRange::Bass, 40.0),
        (VoiceRange::Tenor, 48.0),
        (VoiceRange::Alto, 53.0),
        (VoiceRange::Soprano, 60.0),
    ] {
        for (above, is_sung) in [(-8.0, false), (-4.0, true), (28.0, true), (32.0, false)] {
            let note = lowest + above;
            let input = steady_vowel(48_000, hz_of(note + 0.3), 0.8);
            let settings = with(|s| (s.tune, s.range) = (Tune::Scale, range));
            let output = play(48_000, &input, settings);
            let want = hz_of(if is_sung { note } else { note + 0.3 });
            let off = cents_off(during(&output, 48_000, 0.3..0.8), 48_000, want);
            assert!(off < 3.0, "{range:?}, note {note}: {off} cents");
        }
    }
}

#[test]
fn a_render_takes_threshold_and_the_blocks_do_not_matter() {
    let input = over_the_band(147.0, -33.0);
    let [guarded, _] = on_the_key(|s| s.threshold = THRESHOLD_DB);
    assert_eq!(
        peak(during(&render(RATE, &input, guarded), RATE, 1.8..2.8)),
        0.0
    );
    let [free, _] = on_the_key(|_| ());
    let [ranged, _] = on_the_key(|s| s.range = VoiceRange::Bass);
    let changes = in_turn(&[guarded, free, ranged, guarded], 17_011);
    assert_blocks_do_not_matter(&input, &changes, &automate(48_000, &input, &changes));
}

/// Threshold is 1 dB over the band's loudest moment, which is 15 dB under the singer.
#[test]
fn real_singers_keep_their_harmony_over_real_bands() -> anyhow::Result<()> {
    let bands = corpus::recordings(&["music"])?;
    let singers = corpus::recordings(&["singing"])?;
    for ((name, singer), (_, band)) in singers.iter().zip(bands.iter().cycle()) {
        let (rate, window) = (singer.rate, frames(singer.rate, 0.02));
        let sung = &singer.channels[0];
        let sung = at_level(&sung[..sung.len().min(frames(rate, 5.0))], -20.0);
        let (end, len) = (sung.len(), sung.len() + frames(rate, 3.0));
        let band: Vec<f32> = band.channels[0].iter().copied().cycle().take(len).collect();
        let windows = band.windows(window).step_by(window / 8);
        let loudest_db = windows.map(level_db).fold(f64::MIN, f64::max);
        let band = scaled(&band, 10f64.powf((-35.0 - loudest_db) / 20.0) as f32);
        let input = difference(&[&sung[..], &vec![0.0; len - end]].concat(), &band);
        let [free, guarded] = [-80.0, -34.0].map(|threshold| {
            let [harmony, _] =
                on_the_key(|s| (s.threshold, s.latency) = (threshold, Latency::Live));
            heard(rate, &input, harmony)
        });
        let lost_db = level_db(&free[..end]) - level_db(&guarded[..end]);
        println!("{name}: {lost_db:.2} dB lost");
        assert!(lost_db < 0.3, "{name}");
        let pause = end + frames(rate, 0.6)..;
        assert!(
            peak(&free[pause.clone()]) > 0.001 && peak(&guarded[pause]) == 0.0,
            "{name}"
        );
    }
    Ok(())
}

/// A room, a note from 1.5 to 2 s, and the room again.
fn note_in_a_room(hz: f64) -> Vec<f32> {
    let (room, note) = (at_level(&noise(3.5), -50.0), steady_vowel(48_000, hz, 0.5));
    let sung = [vec![0.0; 72_000], at_level(&note, -18.0), vec![0.0; 72_000]].concat();
    difference(&sung, &room)
}

#[test]
fn quiet_spill_passes_as_it_is_and_the_next_note_is_shifted_from_its_start() {
    for (hz, pitch, latency) in [
        (330.0, 7.0, Latency::Live),
        (440.0, -12.0, Latency::Live),
        (330.0, 12.0, Latency::Studio),
    ] {
        let input = note_in_a_room(hz);
        let shift = with(|s| (s.threshold, s.pitch, s.latency) = (-40.0, pitch, latency));
        let output = heard(48_000, &input, shift);
        for pause in [1.0..1.4, 3.0..3.4] {
            let [heard, sung] = [&output, &input].map(|it| during(it, 48_000, pause.clone()));
            assert_eq!(first_difference(heard, sung), None, "{latency:?}");
        }
        // Of the first 20 ms, hardly any has the pitch that was sung.
        let onset = during(&output, 48_000, 1.5..1.52);
        let [shifted, sung] = [hz * ratio(pitch), hz].map(|hz| amplitude(onset, 48_000, hz));
        assert!(
            pitch < 0.0 || shifted > 3.0 * sung,
            "{shifted} and {sung} in {latency:?}"
        );
        let off = cents_off(
            during(&output, 48_000, 1.51..1.61),
            48_000,
            hz * ratio(pitch),
        );
        assert!(off < 3.0, "{off} cents in {latency:?}");
        let changes = [(0, shift)];
        assert_blocks_do_not_matter(&input, &changes, &automate(48_000, &input, &changes));
    }
}

#[test]
fn spill_is_still_shifted_where_the_playhead_may_jump_into_a_word() {
    let hum = at_level(&sine(48_000, 400.0, 2.0), -50.0);
    for (stretch, repeat) in [(1.2, Repeat::Off), (1.0, Repeat::Bar)] {
        let mut shift = settings(7.0, stretch);
        (shift.threshold, shift.repeat) = (-40.0, repeat);
        let output = heard(48_000, &hum, shift);
        let off = cents_off(
            during(&output, 48_000, 1.0..1.5),
            48_000,
            400.0 * ratio(7.0),
        );
        assert!(off < 100.0, "{off} cents: {shift:?}");
    }
}
