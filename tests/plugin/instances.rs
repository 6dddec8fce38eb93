//! Many instances in one process.

use std::thread;

use anyhow::Result;
use xtask::host::Track;
use xtask::singer::steady_vowel;

use crate::rig::open;

const INSTANCES: usize = 64;
/// Low, so that all the histories fit in a small machine.
const RATE: u32 = 16_000;

fn track(index: usize) -> Result<Track> {
    let pitch = (index as f32 / 3.0 - 10.5).to_string();
    let feature = [
        ("Stretch", "1.5"),
        ("Keep Formants", "On"),
        ("Tune", "Scale"),
        ("Engine", "Poly"),
    ][index % 4];
    open(RATE, 1, &[("Pitch", &pitch), feature])
}

#[test]
fn instances_that_play_at_once_sound_as_each_does_alone() -> Result<()> {
    let voices: Vec<_> = (0..INSTANCES)
        .map(|index| steady_vowel(RATE, 110.0 + 4.0 * index as f64, 0.4))
        .collect();
    let play = |track: &mut Track, piece: &[f32]| Ok(track.play(&[piece], 64, &[])?.remove(0));
    let alone = |index: usize| play(&mut track(index)?, &voices[index]);
    let want = (0..INSTANCES).map(alone).collect::<Result<Vec<_>>>()?;

    // In turns, all alive together: state that they shared would be sure to show.
    let mut tracks = (0..INSTANCES).map(track).collect::<Result<Vec<_>>>()?;
    for start in (0..voices[0].len()).step_by(640) {
        for (index, track) in tracks.iter_mut().enumerate() {
            let piece = start..start + 640;
            let output = play(track, &voices[index][piece.clone()])?;
            assert!(output == want[index][piece], "instance {index}, in turns");
        }
    }

    thread::scope(|scope| {
        let threads: Vec<_> = (0..INSTANCES)
            .map(|index| scope.spawn(move || alone(index)))
            .collect();
        for (index, (thread, want)) in threads.into_iter().zip(&want).enumerate() {
            let output = thread.join().expect("the instance's thread ends")?;
            assert!(want.iter().any(|x| x.abs() > 0.05), "{index} is silent");
            assert!(output == *want, "instance {index}, in parallel");
        }
        Ok(())
    })
}
