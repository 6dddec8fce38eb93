//! Finds the crates that go into the binaries.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result};
use cargo_metadata::{CargoOpt, DependencyKind, MetadataCommand, Package};
use xtask::cargo::{PACKAGE, Target};

const OURS: [&str; 3] = [PACKAGE, "esola-audio-file", "esola-audio-unit"];

/// By name. Cargo unites features across the workspace here, so there may be a few too many.
pub fn shipped_on(targets: &[Target]) -> Result<Vec<Package>> {
    let mut options = vec!["--locked".to_owned()];
    options.extend(
        targets
            .iter()
            .map(|target| format!("--filter-platform={}", target.triple)),
    );
    let features = ["esola/standalone", "esola-audio-unit/wrapper"].map(String::from);
    let metadata = MetadataCommand::new()
        .features(CargoOpt::SomeFeatures(features.into()))
        .other_options(options)
        .exec()?;
    let graph = metadata.resolve.as_ref().context("no dependency graph")?;
    let uses: HashMap<_, _> = graph.nodes.iter().map(|n| (&n.id, &n.deps)).collect();

    let is_ours = |package: &&Package| OURS.contains(&package.name.as_str());
    let ours = metadata.packages.iter().filter(is_ours);
    let (mut found, mut waiting) = (
        HashSet::new(),
        Vec::from_iter(ours.map(|package| &package.id)),
    );
    while let Some(id) = waiting.pop() {
        for used in uses[id] {
            let mut kinds = used.dep_kinds.iter().map(|info| info.kind);
            if kinds.any(|kind| kind == DependencyKind::Normal) && found.insert(&used.pkg) {
                waiting.push(&used.pkg);
            }
        }
    }

    let packages = found.into_iter().map(|id| &metadata[id]);
    let mut packages: Vec<_> = packages
        .filter(|package| !is_ours(package))
        .cloned()
        .collect();
    packages.sort_by(|a, b| (&a.name, &a.version).cmp(&(&b.name, &b.version)));
    Ok(packages)
}
