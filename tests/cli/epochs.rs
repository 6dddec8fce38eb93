//! `esola epochs`.

use xtask::singer::{Singer, Vowel, steady_vowel};

use crate::rig::{Folder, RATE, pcm};

#[test]
fn epochs_come_once_a_cycle() {
    let folder = Folder::new();
    let take = Singer::new(RATE, 1)
        .rest(0.2)
        .note(Vowel::A, 1.0, |_| 125.0)
        .rest(0.2)
        .finish();
    folder.write("in.wav", pcm(16, 1), &take.samples);
    let csv = folder.succeed("epochs in.wav");
    let mut lines = csv.lines();
    assert_eq!(lines.next(), Some("time_s,period_ms,strength"));
    let rows: Vec<Vec<f64>> = lines
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    for true_s in take
        .epochs_s
        .iter()
        .filter(|at_s| (0.3..1.1).contains(*at_s))
    {
        let near: Vec<_> = rows
            .iter()
            .filter(|row| (row[0] - true_s).abs() < 0.004)
            .collect();
        assert_eq!(near.len(), 1, "at {true_s} s");
        assert!(
            (near[0][1] - 8.0).abs() < 0.1 && (0.0..=1.0).contains(&near[0][2]),
            "{near:?}"
        );
    }
}

#[test]
fn audacity_and_praat_get_the_same_times() {
    let folder = Folder::new();
    folder.write("in.wav", pcm(16, 1), &steady_vowel(RATE, 150.0, 0.5));
    let csv = folder.succeed("epochs in.wav");
    let labels = folder.succeed("epochs in.wav --format audacity");
    let praat = folder.succeed("epochs in.wav --format praat");
    assert!(labels.lines().count() > 60);
    assert!(praat.contains(&format!("nt = {}\n", labels.lines().count())));
    for ((row, label), n) in csv.lines().skip(1).zip(labels.lines()).zip(1..) {
        let time = row.split(',').next().unwrap();
        assert_eq!(label, format!("{time}\t{time}\t{n}"));
        assert!(praat.contains(&format!("t [{n}] = {time}\n")));
    }
}
