//! Follows a playhead that has jumped, or has turned round.

use super::reader::{Placing, Reader, Splice};
use crate::engine::voice::scene::Scene;

/// A leap joins unrelated sounds, so it fades for as long as an editor's cut would.
const FADE_MS: f64 = 10.0;
/// Two readers that go opposite ways are in step only for a moment, which is compared and faded
/// across.
const TURN_MS: f64 = 5.0;
/// A little over a period, so that it holds one good match wherever it falls.
const SEARCH_PERIODS: f64 = 1.1;

/// It lands at or before the playhead, so as to cut off no onset.
#[inline(never)]
pub(super) fn leap(scene: &Scene, reader: Reader) -> Splice {
    let turns = reader.backwards != scene.aim.is_backwards();
    let fade_ms = if turns && !reader.backwards {
        TURN_MS
    } else {
        FADE_MS
    };
    let fade = (fade_ms * scene.ms).min(scene.time_left(reader));
    let target = scene.aim.position.min(scene.latest_start(2.0 * fade));
    let Some(period) = clear_period(scene, target) else {
        return Splice::unaligned(scene, target, fade);
    };
    let (aligner, reach) = (scene.input.aligner(), SEARCH_PERIODS * period);
    if turns {
        let (span, landings) = (TURN_MS * scene.ms, target - reach..target);
        let found = aligner.mirror(reader.position, reader.backwards, span, target, landings);
        return Splice {
            likeness: found.likeness,
            placing: Placing::Search,
            ..Splice::unaligned(scene, found.position.min(target), fade.min(span))
        };
    }
    let (jump, len) = (target - reader.position, period.max(FADE_MS * scene.ms));
    let start = reader.position - f64::from(reader.backwards) * len;
    let found = aligner.best(start..start + len, jump - reach..jump);
    Splice::aligned(reader, &found, fade, Placing::Search)
}

pub(super) fn clear_period(scene: &Scene, at: f64) -> Option<f64> {
    let voice = scene.input.analysis.voice_at(at)?;
    voice.is_clear().then_some(voice.period)
}
