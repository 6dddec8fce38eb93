use super::Message::*;
use super::*;

fn key(channel: i16, note: i16) -> Address {
    Address::new(note, channel, note.into())
}

fn press(note: i16) -> Message {
    Message::press(key(0, note), 1.0)
}

fn release(note: i16) -> Message {
    Release(key(0, note))
}

impl Keyboard {
    fn after(&mut self, messages: &[Message]) -> Keys {
        messages.iter().for_each(|&message| self.take(message));
        self.keys()
    }

    fn notes_after(&mut self, messages: &[Message]) -> [u8; MOST_VOICES] {
        self.after(messages)
            .voices
            .map(|it| it.map_or(0, |it| it.0))
    }

    fn control(&mut self, channel: u8, pairs: &[(u8, u8)]) {
        for &(number, value) in pairs {
            self.take(Message::controller(channel, number, value).unwrap());
        }
    }

    fn register(&mut self, channel: u8, parameter: u8, value: u8) {
        self.control(channel, &[(101, 0), (100, parameter), (6, value)]);
    }

    /// How far each channel's wheel alone bends a key on it.
    fn ranges(&self) -> [f32; 16] {
        std::array::from_fn(|channel| {
            let press = Message::press(key(channel as i16, 60), 1.0);
            { *self }.after(&[Wheel(channel as u8, 1.0), press]).bend
        })
    }
}

#[test]
fn a_forearm_on_the_keyboard_keeps_the_newest_keys_in_order() {
    let mut keyboard = Keyboard::default();
    (0..=400).for_each(|note| keyboard.take(press(note)));
    for note in (128 - MOST_HELD as u8..128).rev() {
        assert_eq!(keyboard.keys().newest, Some(note));
        keyboard.take(release(note.into()));
    }
    assert_eq!(keyboard.keys().newest, None);
}

#[test]
fn a_release_takes_only_its_own_channel_or_id() {
    let mut keyboard = Keyboard::default();
    for (channel, note) in [(0, 60), (1, 60), (1, 64)] {
        keyboard.take(Message::press(key(channel, note), 1.0));
    }
    keyboard.take(Release(Address::new(-1, -1, 64)));
    for (channel, left) in [(0, Some(60)), (1, None)] {
        let keys = keyboard.after(&[Release(Address::new(60, channel, -1))]);
        assert_eq!(keys.newest, left);
    }
}

#[test]
fn a_key_that_is_struck_again_sounds_until_the_last_release() {
    let all_off = Message::controller(0, ALL_NOTES_OFF, 0).unwrap();
    let mut keyboard = Keyboard::default();
    for (messages, left) in [
        (
            &[press(60), press(60), press(60), release(60)][..],
            Some(60),
        ),
        (&[release(60)], Some(60)),
        (&[release(60)], None),
        // A release too many is not held against the next strike.
        (&[release(60), press(60)], Some(60)),
        (&[press(60), all_off], None),
        (&[press(60), release(60)], None),
        // Nor does a strike that the pedal keeps wait for another release.
        (
            &[Controller(SUSTAIN, 127), press(60), release(60), press(60)],
            Some(60),
        ),
        (&[Controller(SUSTAIN, 0)], Some(60)),
        (&[release(60)], None),
    ] {
        assert_eq!(keyboard.after(messages).newest, left);
    }
}

#[test]
fn a_long_run_under_the_pedal_returns_to_the_key_that_is_held() {
    let mut keyboard = Keyboard::default();
    keyboard.after(&[press(20), Controller(SUSTAIN, 127)]);
    for note in 30..100 {
        keyboard.after(&[press(note), release(note)]);
    }
    assert_eq!(keyboard.keys().newest, Some(99));
    let mut notes = keyboard.notes_after(&[]);
    notes.sort();
    assert_eq!(notes, [20, 93, 94, 95, 96, 97, 98, 99]);
    assert_eq!(keyboard.after(&[Controller(SUSTAIN, 0)]).newest, Some(20));
}

#[test]
fn a_key_keeps_its_voice_until_a_ninth_takes_the_oldest() {
    let mut keyboard = Keyboard::default();
    keyboard.after(&[50, 51, 52, 53, 54, 55, 56, 57].map(press));
    assert_eq!(
        keyboard.notes_after(&[release(52), release(54), press(56)]),
        [50, 51, 0, 53, 0, 55, 56, 57]
    );
    assert_eq!(
        keyboard.notes_after(&[60, 61, 62, 63].map(press)),
        [62, 63, 60, 53, 61, 55, 56, 57]
    );
    assert_eq!(keyboard.notes_after(&[release(50)])[0], 62);
}

#[test]
fn the_wheel_is_exact_at_its_ends_and_its_centre() {
    let mut keyboard = Keyboard::default();
    for (message, semitones) in [
        (Message::wheel(3, 0, 0), -2.0),
        (Message::wheel(3, 0, 64), 0.0),
        (Message::wheel(3, 127, 127), 2.0),
        (Wheel(3, 0.5), 0.0),
    ] {
        assert_eq!(keyboard.after(&[message]).bend, semitones);
    }
}

#[test]
fn only_rpn_0_sets_the_range_and_it_outlasts_a_reset() {
    let mut keyboard = Keyboard::default();
    for (pairs, range) in [
        (&[(6, 9)][..], 2.0),
        (&[(100, 0), (101, 0), (6, 12), (38, 50)], 12.5),
        (&[(6, 7)], 7.0),
        (&[(99, 1), (98, 8), (6, 64)], 7.0),
        (&[(101, 0), (100, 1), (6, 64)], 7.0),
        (&[(100, 0), (6, 5), (101, 127), (100, 127), (6, 1)], 5.0),
        (
            &[(101, 0), (100, 0), (RESET_ALL_CONTROLLERS, 0), (6, 1)],
            5.0,
        ),
    ] {
        keyboard.control(4, pairs);
        assert_eq!(keyboard.ranges()[3..6], [2.0, range, 2.0], "{pairs:?}");
    }
}

#[test]
fn zones_have_their_own_ranges_and_the_newer_takes_its_room() {
    let mut keyboard = Keyboard::default();
    let runs = |runs: &[(usize, f32)]| -> Vec<_> {
        (runs.iter().flat_map(|&(count, range)| vec![range; count])).collect()
    };
    for (channel, parameter, value, want) in [
        (3, 6, 5, runs(&[(16, 2.0)])),
        (0, 6, 15, runs(&[(1, 2.0), (15, 48.0)])),
        (7, 0, 24, runs(&[(1, 2.0), (15, 24.0)])),
        (0, 0, 12, runs(&[(1, 12.0), (15, 24.0)])),
        (
            15,
            6,
            4,
            runs(&[(1, 12.0), (10, 24.0), (4, 48.0), (1, 2.0)]),
        ),
        (0, 6, 0, runs(&[(11, 2.0), (4, 48.0), (1, 2.0)])),
    ] {
        keyboard.register(channel, parameter, value);
        assert_eq!(keyboard.ranges()[..], want);
    }
}

#[test]
fn in_a_zone_each_key_bends_alone_and_the_manager_bends_all() {
    let mut keyboard = Keyboard::default();
    keyboard.register(0, 6, 15);
    let [first, second] = [1, 2].map(|channel| Message::press(key(channel, 60), 1.0));
    for (messages, want) in [
        (&[Wheel(1, 0.0), first, second][..], [-48.0, 0.0]),
        (&[Wheel(0, 1.0)], [-46.0, 2.0]),
        (&[Express(key(2, 60), 0.5)], [-46.0, 2.5]),
        // The channel of a key that the pedal holds is free for the next note's bend.
        (
            &[Controller(SUSTAIN, 127), Release(key(1, 60)), Wheel(1, 0.5)],
            [-46.0, 2.5],
        ),
    ] {
        let keys = keyboard.after(messages);
        assert_eq!((&keys.bends[..2], keys.bend), (&want[..], want[1]));
    }
    // With no key, a member's wheel belongs to no note.
    let keys = keyboard.after(&[Choke(Address::default()), Wheel(5, 0.0)]);
    assert_eq!(keys.bend, 2.0);
}
