//! Trust is lost only some syllables into other words, and with a long reach the path has strayed by
//! then. Where the whole recording is known, that stretch is taken back.

use super::finder::Found;

/// Other words go on for this long. Anything shorter is a stumble.
const LEAST_MISMATCH_HOPS: usize = 50;
/// This far from where trust changes, the path is surely in the words that match.
const DOUBT_HOPS: usize = 160;
/// A singer's own slips stay about this near to the lag there.
const STRAY_HOPS: f32 = 8.0;
/// A path that is less steep than this has settled.
const SETTLED_SLOPE_RATIO: f32 = 0.1;

pub(crate) fn distrust_strays(all: &mut [Found]) {
    let (mut end, mut strays) = (0, Vec::new());
    for run in all.chunk_by(|a, b| a.is_trusted == b.is_trusted) {
        let start = end;
        end += run.len();
        let shared = run.iter().filter(|it| it.is_shared()).count();
        if run[0].is_trusted || shared < LEAST_MISMATCH_HOPS {
            continue;
        }
        let before = all[..start].iter().rev();
        strays.push(start - stray_hops(before)..end + stray_hops(all[end..].iter()));
    }
    for found in strays.into_iter().flatten() {
        all[found].is_trusted = false;
    }
}

/// How many of these hops, which lead away from a mismatch, come before the path has settled.
fn stray_hops<'a>(hops: impl Iterator<Item = &'a Found> + Clone) -> usize {
    let near = hops.take(DOUBT_HOPS);
    let settled = near.clone().last().map_or(0.0, |it| it.lag);
    let mut before = f32::INFINITY;
    // The slope on which it leaves that lag is part of the stray.
    let is_astray = |&off: &f32| {
        std::mem::replace(&mut before, off) - off > SETTLED_SLOPE_RATIO || off > STRAY_HOPS
    };
    near.map(|it| (it.lag - settled).abs())
        .take_while(is_astray)
        .count()
}
