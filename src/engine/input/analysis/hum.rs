//! Mains hum, which has as clear a period as any singer. It is told by being quiet, steady, and on
//! the mains' own pitch, which lies between the notes of the scale.

use super::pitch::Estimate;
use super::{FAINT_VOICE, SURE_VOICE};

/// Every country's is one of these.
const MAINS_HZ: [f32; 2] = [50.0, 60.0];
/// The mains stay within this of their frequency, which is 7 cents.
const DRIFT_SHARE: f32 = 0.004;
/// Noise leaves their period in doubt by this times the root of its flaw. A harmonic's peak is
/// sharper, and in far less doubt.
const DOUBT_SHARE: f32 = 0.2;
/// A rectifier doubles the frequency.
const USUAL_HARMONICS: f32 = 2.0;
/// A transformer's strongest may be any up to this one, but those are taken for hum only far below
/// the singer's level, since singers go there too.
const MOST_HARMONICS: f32 = 6.0;
/// -40 dBFS. Any louder, it too has to be far below the singer's level.
const LOUDEST_POWER: f32 = 1e-4;
/// 4 dB: the ripple of a power that is measured over about one of its periods, and a room's noise.
const STEADY_POWER_RATIO: f32 = 2.5;
/// No singer holds so steady a pitch for this long.
const STEADY_S: f32 = 0.2;
/// This is enough far below the singer's level, or under a bass's range.
const UNLIKELY_VOICE_S: f32 = 0.05;
/// That of the faint periods, which keep a splice in step and are too rough to be a voice.
pub(super) const HUM_CLARITY: f32 = FAINT_VOICE + 0.1;

#[derive(Clone, Copy, Default)]
pub(super) struct Hum {
    /// The mains' frequency and the hum's power, for as long as the input is no quieter than that.
    known: Option<(f32, f32)>,
    /// The same for what may turn out to be hum, and the seconds that it has lasted.
    suspect: Option<(f32, f32)>,
    steady_s: f32,
}

/// One estimate's sound.
pub(super) struct Moment {
    pub best: Estimate,
    /// Of the guide, whose samples the period is in.
    pub rate: f32,
    pub power: f32,
    /// Whether that is far below the singer's.
    pub is_faint: bool,
    /// Since the last.
    pub seconds: f32,
}

impl Moment {
    /// Which harmonic of the mains its pitch is, if any.
    fn harmonic(&self, mains_hz: f32) -> Option<f32> {
        let ratio = self.rate / (self.best.period * mains_hz);
        let whole = f32::from((ratio + 0.5) as u8);
        let slack = DRIFT_SHARE + DOUBT_SHARE * (1.0 - self.best.clarity).sqrt() / (whole * whole);
        (whole <= MOST_HARMONICS && (ratio - whole).abs() < slack * whole).then_some(whole)
    }
}

impl Hum {
    /// Whether there is nothing but hum in this moment, which follows the last.
    pub fn is_alone(&mut self, now: &Moment) -> bool {
        (self.known).take_if(|(_, power)| now.power * STEADY_POWER_RATIO < *power);
        if now.is_faint || now.power < LOUDEST_POWER {
            self.listen(now);
        } else {
            self.suspect = None;
        }
        self.known.is_some_and(|(mains_hz, power)| {
            let is_sung = || now.best.clarity > SURE_VOICE && now.harmonic(mains_hz).is_none();
            now.power < STEADY_POWER_RATIO * power && !is_sung()
        })
    }

    fn listen(&mut self, now: &Moment) {
        let most = if now.is_faint {
            MOST_HARMONICS
        } else {
            USUAL_HARMONICS
        };
        let fits = |mains_hz| Some((mains_hz, now.harmonic(mains_hz).filter(|&it| it <= most)?));
        let found = MAINS_HZ.into_iter().find_map(fits);
        let Some((mains_hz, harmonic)) = found.filter(|_| now.best.clarity > HUM_CLARITY) else {
            self.suspect = None;
            return;
        };
        let is_level = |power: f32| {
            (power / STEADY_POWER_RATIO..power * STEADY_POWER_RATIO).contains(&now.power)
        };
        let before = self.suspect.filter(|it| it.0 == mains_hz && is_level(it.1));
        self.steady_s = before.map_or(0.0, |_| self.steady_s) + now.seconds;
        // The mean, over no longer than it takes to be sure.
        let share = now.seconds / self.steady_s.min(STEADY_S);
        let power = before.map_or(now.power, |(_, mean)| mean + (now.power - mean) * share);
        self.suspect = Some((mains_hz, power));
        let needed_s = if now.is_faint || harmonic == 1.0 {
            UNLIKELY_VOICE_S
        } else {
            STEADY_S
        };
        if self.steady_s > needed_s {
            self.known = self.suspect;
        }
    }
}
