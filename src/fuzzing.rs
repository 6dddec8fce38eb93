//! What the targets in fuzz/ run: each parser, and what must hold of whatever it takes.

use audio_file::invariants;

use crate::cli::maps::{Map, Place, Semitones};
use crate::cli::marks::Seal;
use crate::cli::{self, time};
use crate::engine::controls::Control;
use crate::engine::offline::automation::Automation;
use crate::engine::time::map::Texture;
use crate::presets::format;
use crate::system::text_file;
use crate::{ContourMap, Settings};

/// A preset that is taken can be saved and read back.
pub fn preset(bytes: &[u8]) {
    if let Ok((description, settings)) = format::parse(&text_file::decode(bytes)) {
        let saved = format::write(&description, &settings);
        assert_eq!(format::parse(&saved), Ok((description, settings)));
    }
}

/// Breakpoints are in order and in range.
pub fn automation(bytes: &[u8]) {
    let Ok(automation) = cli::automation::parse(bytes, drop) else {
        return;
    };
    for &control in Control::ALL {
        let (min, max) = control.spec().range();
        let curve = automation.curve(control).unwrap_or_default();
        assert!(curve.is_sorted_by_key(|point| point.time_s));
        for point in curve {
            assert!(point.time_s.is_finite() && (min..=max).contains(&(point.value as f32)));
        }
    }
}

/// A time map that is taken never goes backwards, and a pitch map is in order and in range.
pub fn maps(bytes: &[u8]) {
    if let Ok(Ok((points, _))) =
        Map::<Place>::parse(bytes).map(|map| map.points(48_000, Some(48_000)))
    {
        let map = Automation::default().time_map(
            &Settings::default(),
            &points,
            &Texture::default(),
            48_000.0,
        );
        assert!(
            (0..64)
                .map(|n| map.output_at(points.end() * f64::from(n) / 60.0))
                .is_sorted()
        );
    }
    if let Ok(Ok(curve)) = Map::<Semitones>::parse(bytes).map(|map| map.curve(48_000, 0.0)) {
        assert!(curve.is_sorted_by_key(|point| point.time_s));
        assert!(curve.iter().all(|point| point.value.abs() as f32 <= 24.0));
    }
}

/// The keys change in order, at times that are numbers.
pub fn midi(bytes: &[u8]) {
    let changes = cli::midi::parse(bytes).unwrap_or_default();
    assert!(changes.is_sorted_by_key(|change| change.0));
    assert!(changes.iter().all(|change| change.0.is_finite()));
}

/// A file of any format is refused or gives whole frames, and its metadata can be written again.
pub fn audio_file(bytes: &[u8]) {
    invariants::check_file(bytes);
}

/// An iXML chunk can be brought up to date and written again.
pub fn xml(bytes: &[u8]) {
    invariants::check_xml(bytes);
}

/// An epoch chunk that is taken is written back the same.
pub fn seal(bytes: &[u8]) {
    if let Ok(seal) = Seal::parse(bytes) {
        assert_eq!(seal.to_chunk(), bytes);
    }
}

/// Times and tempos are in range.
pub fn times(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    if let Ok(seconds) = time::seconds(&text) {
        assert!(seconds.is_finite() && seconds >= 0.0);
    }
    if let Ok(stretch) = time::tempo_stretch(&text) {
        assert!((0.25..=4.0).contains(&(stretch as f32)));
    }
}

/// A map that is taken gives a finite contour.
pub fn contour_map(bytes: &[u8]) {
    if let Ok(map) = String::from_utf8_lossy(bytes).parse::<ContourMap>() {
        let contour: Vec<_> = (0..64u8).map(|n| Some(60.0 + f32::from(n).sin())).collect();
        let mapped = map.apply(&contour, 1.5);
        assert!(mapped.into_iter().flatten().all(f32::is_finite));
    }
}
