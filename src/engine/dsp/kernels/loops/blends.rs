//! Loops that mix signals with gains that move.

use crate::engine::dsp::kernels::lanes::{LANES, Lanes};
use crate::engine::dsp::kernels::operands::Fade;

/// The number of each lane's frame. Whole numbers are exact, so it is the same from any `offset`.
#[inline(always)]
pub(super) fn frames<V: Lanes>(offset: usize) -> V {
    V::load(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]).add(V::splat(offset as i32 as f32))
}

#[inline(always)]
pub fn crossfade<V: Lanes>(fade: &Fade, dc: f32, offset: usize, old: &[f32], new: &mut [f32]) {
    let (mut frames, roundness) = (frames::<V>(offset), 1.0 - fade.straightness);
    for (new, old) in new.as_chunks_mut().0.iter_mut().zip(old.as_chunks().0) {
        let x = V::splat(fade.progress).add_product(frames, V::splat(fade.speed));
        let x = x.min(V::splat(1.0)).max(V::splat(0.0));
        let bend = V::splat(3.0 * roundness).add_product(x, V::splat(-2.0 * roundness));
        let rise = x.mul(V::splat(fade.straightness).add_product(x, bend));
        let (from, to) = (V::load(old), V::load(new));
        // Each is a factor on `rise`.
        let lift = V::splat(fade.lift).add_product(rise, V::splat(-fade.lift));
        let change = to
            .sub(from)
            .add_product(lift, to.add(from).sub(V::splat(2.0 * dc)));
        *new = from.add_product(rise, change).to_array();
        frames = frames.add(V::splat(LANES as f32));
    }
}

#[inline(always)]
pub fn add_windowed<V: Lanes>(grain: &[f32], first: f32, step: f32, out: &mut [f32]) {
    let mut frames = frames::<V>(0);
    for (out, grain) in out.as_chunks_mut().0.iter_mut().zip(grain.as_chunks().0) {
        let x = V::splat(first).add_product(frames, V::splat(step));
        let x = x.max(V::splat(0.0).sub(x)).min(V::splat(1.0));
        let gain =
            V::splat(1.0).add_product(x.mul(x), V::splat(-3.0).add_product(x, V::splat(2.0)));
        *out = V::load(out).add_product(V::load(grain), gain).to_array();
        frames = frames.add(V::splat(LANES as f32));
    }
}

#[inline(always)]
pub fn add_two<V: Lanes>(sounds: [&[f32]; 2], gains: [f32; 2], out: &mut [f32]) {
    let rows = sounds[0].as_chunks().0.iter().zip(sounds[1].as_chunks().0);
    for (out, (a, b)) in out.as_chunks_mut().0.iter_mut().zip(rows) {
        let sum = (V::load(a).mul(V::splat(gains[0]))).add(V::load(b).mul(V::splat(gains[1])));
        *out = V::load(out).add(sum).to_array();
    }
}
