//! `--track`, and what is said of a file with several audio tracks or one that is not read.

use xtask::probe::cents_off;

use crate::rig::Folder;

/// The first track of each is a quarter of a second of 330 Hz. The second is half a second of 220 Hz.
#[test]
fn the_default_track_is_read_and_all_are_named_unless_one_is_chosen() {
    let folder = Folder::new();
    for (name, notice, frames) in [
        (
            "dubbed.mp4",
            "1 (fra, ALAC, mono) and 2 (\"Lead\\u{1b}[2J\", ALAC, mono); track 2",
            4_000,
        ),
        (
            "dubbed.mkv",
            "1 (fra, ALAC, mono) and 2 (\"Lead\\u{1b}[2J\", ALAC, mono); track 2",
            4_000,
        ),
        ("dubbed.ogg", "1 (FLAC) and 2 (FLAC); track 1", 2_000),
    ] {
        folder.fixture(&format!("video/{name}"), name);
        let said =
            String::from_utf8(folder.run(&format!("render {name} out.wav -f")).stderr).unwrap();
        let want = format!(
            "esola: {name}: its audio tracks are {notice} was taken, and --track chooses another\n"
        );
        assert_eq!((said, folder.read("out.wav")[0].len()), (want, frames));

        for (track, hz) in [(1, 330.0), (2, 220.0)] {
            // These flags read the input a second time and a third.
            let flags = format!("--track {track} --duration 0.5 --contour-map 2:2");
            folder.succeed(&format!("render {name} out.wav -f {flags}"));
            assert!(
                cents_off(&folder.read("out.wav")[0][1_000..3_000], 8_000, hz) < 5.0,
                "{name}"
            );
            folder.succeed(&format!("embed {name} out.wav -f --track {track}"));
            assert_eq!(folder.read("out.wav")[0].len(), 2_000 * track, "{name}");
        }
        let epochs = |track| folder.succeed(&format!("epochs {name} --track {track}"));
        assert_ne!(epochs(1), epochs(2));
        folder.fail(
            &format!("render {name} new.wav --track 3"),
            1,
            "no audio track 3; its audio tracks are 1 (",
        );
    }
    folder.fail("render out.wav new.wav --track 2", 1, "it has only one");
    folder.fail("render out.wav new.wav --track 0", 2, "from 1");
}

#[test]
fn a_track_that_is_not_read_comes_with_its_ffmpeg_line_and_does_not_fail_the_others() {
    let folder = Folder::new();
    folder.fixture("refused/ac3-and-alac.mkv", "film.mkv");
    let line = "--track chooses another; convert it with: ffmpeg -i film.mkv -map 0:a:0 -c:a pcm_s24le film.mkv.wav\n";
    folder.fail("render film.mkv out.wav", 1, line);
    folder.succeed("render film.mkv out.wav --track 2");
    if cfg!(unix) {
        folder.fixture("refused/mp3.ts", "Al's:$1.ts");
        folder.fail(
            "render Al's:$1.ts new.wav",
            1,
            r"ffmpeg -i './Al'\''s:$1.ts' -c:a",
        );
    }
}
