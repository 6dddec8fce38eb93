//! The shape of the source: which module may use which, and that each constant is explained.

mod source;

use std::collections::{BTreeMap, BTreeSet};

use source::{Name, Source};

/// The modules of a folder, from the lowest. Each may use only those before it.
const LAYERS: [(&str, &str); 2] = [
    (
        "",
        "engine system keyboard presets gig editor plugin cli fuzzing main",
    ),
    (
        "engine",
        "dsp controls input chords alignment time melody voice chain live offline",
    ),
];

/// Each use from one module of a folder to another: the folder, the user and the used.
fn crossings(source: &Source) -> BTreeSet<(String, String, String)> {
    let crossing = |(from, to): (&Name, Name)| {
        let fork = from.iter().zip(&to).position(|(a, b)| a != b)?;
        Some((
            from[..fork].join("::"),
            from[fork].clone(),
            to[fork].clone(),
        ))
    };
    source.uses().filter_map(crossing).collect()
}

fn upward_uses(source: &Source) -> Vec<String> {
    let mut faults = Vec::new();
    for (folder, from, to) in crossings(source) {
        if let Some((_, layers)) = LAYERS.iter().find(|(name, _)| *name == folder) {
            let height = |name: &str| layers.split(' ').position(|layer| layer == name);
            match (height(&from), height(&to)) {
                (Some(user), Some(used)) if used < user => {}
                (Some(_), Some(_)) => faults.push(format!("{from} uses {to}")),
                _ => faults.push(format!("{from} or {to} has no place in LAYERS")),
            }
        }
    }
    faults
}

/// The uses that lead back to their own start.
fn circles(source: &Source) -> Vec<String> {
    let mut graph: BTreeMap<_, Vec<_>> = BTreeMap::new();
    let crossings = crossings(source);
    for (folder, from, to) in &crossings {
        graph.entry((folder, from)).or_default().push(to);
    }
    let leads_back = |(folder, from, to): &&(String, String, String)| {
        let (mut seen, mut ahead) = (BTreeSet::new(), vec![to]);
        while let Some(next) = ahead.pop() {
            if seen.insert(next) {
                ahead.extend(graph.get(&(folder, next)).into_iter().flatten());
            }
        }
        seen.contains(from)
    };
    let name =
        |(folder, from, to): &(String, String, String)| format!("{folder}: {from} uses {to}");
    crossings.iter().filter(leads_back).map(name).collect()
}

/// What a folder of the engine uses beyond what the head of its `mod.rs` allows.
fn undeclared_uses(source: &Source) -> BTreeSet<String> {
    let mut faults = BTreeSet::new();
    let uses: Vec<_> = source.uses().collect();
    for (folder, module) in &source.0 {
        if !module.is_folder || folder.len() < 2 || folder[0] != "engine" {
            continue;
        }
        let name = folder.join("::");
        let mut head = module
            .text
            .lines()
            .take_while(|line| line.starts_with("//!"));
        let Some(allowed) = head.find_map(|line| line.strip_prefix("//! May use: ")) else {
            faults.insert(format!("{name} does not say what it may use"));
            continue;
        };
        for (_, to) in uses.iter().filter(|(from, _)| from.starts_with(folder)) {
            if let Some((_, used)) = folder.iter().zip(to).find(|(a, b)| a != b)
                && !allowed.contains(&format!("`{used}`"))
            {
                faults.insert(format!("{name} uses {used}"));
            }
        }
    }
    faults
}

#[test]
fn no_layer_uses_a_higher_one() {
    assert_eq!(upward_uses(&Source::of_the_crate()), [""; 0]);
}

#[test]
fn no_modules_use_each_other_in_a_circle() {
    for folder in ["src", "audio-file/src", "xtask/src"] {
        assert_eq!(circles(&Source::under(folder)), [""; 0]);
    }
}

#[test]
fn each_folder_of_the_engine_uses_only_what_it_says() {
    assert_eq!(undeclared_uses(&Source::of_the_crate()), BTreeSet::new());
}

#[test]
fn each_constant_of_the_engine_says_why_it_has_its_value() {
    let mut bare = Vec::new();
    let source = Source::of_the_crate();
    for (name, module) in source
        .0
        .iter()
        .filter(|(name, _)| name.starts_with(&["engine".into()]))
    {
        let code = module.text.lines().map(str::trim);
        let lines: Vec<_> = code.take_while(|line| *line != "mod tests {").collect();
        for pair in lines.windows(2).filter(|_| name.last().unwrap() != "tests") {
            if let Some((constant, value)) = pair[1].split_once(" = ")
                && constant.contains("const ")
                && value.contains(|c: char| c.is_ascii_digit())
                && !pair[0].starts_with("///")
            {
                bare.push(format!("{}: {constant}", name.join("::")));
            }
        }
    }
    assert_eq!(bare, [""; 0]);
}

/// A crate in which `live` uses `dsp`, and `dsp::ring` has this text.
fn with_ring(text: &str) -> Source {
    Source::of([
        ("lib.rs", "pub use engine::Engine;"),
        ("engine/mod.rs", "pub use live::{Engine};"),
        (
            "engine/dsp/mod.rs",
            "//! May use: nothing.\npub use ring::Ring;",
        ),
        ("engine/dsp/ring.rs", text),
        (
            "engine/live/mod.rs",
            "//! May use: `dsp`.\nuse super::dsp::Ring;",
        ),
    ])
}

#[test]
fn an_upward_use_is_found_however_it_is_written() {
    for text in [
        "use crate::engine::live::Engine;",
        "use crate::engine::{Key, live::{self, Engine as E}};",
        "use super::super::live::*;",
        "use crate::Engine;",
        "use crate::engine; type E = engine::Engine;",
        "fn f() { assert!(crate::engine::live::is_on()) }",
        "mod tests { use super::super::super::live; }",
    ] {
        let source = with_ring(text);
        assert_eq!(upward_uses(&source), ["dsp uses live"], "{text}");
        assert_eq!(
            circles(&source),
            ["engine: dsp uses live", "engine: live uses dsp"]
        );
        assert_eq!(
            undeclared_uses(&source),
            ["engine::dsp uses live".to_owned()].into()
        );
    }
}

#[test]
fn a_mention_is_no_use() {
    let source = with_ring("/// See [`crate::Engine`].\npub(in crate::engine::live) use std::io;");
    assert_eq!(upward_uses(&source), [""; 0]);
    assert_eq!(circles(&source), [""; 0]);
    assert_eq!(undeclared_uses(&source), BTreeSet::new());
}
