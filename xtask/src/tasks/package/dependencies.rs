//! Finds the crates that go into the binaries.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result};
use cargo_metadata::{DependencyKind, MetadataCommand, Package};

use super::licences;

pub struct Dependencies {
    pub root: Package,
    /// By name. Cargo unites features across the workspace here, so there may be a few too many.
    pub packages: Vec<Package>,
}

impl Dependencies {
    /// Fails if one of them may not be shipped, which is better known before the build than after.
    pub fn on(triples: &[&str]) -> Result<Self> {
        let mut options = vec!["--locked".to_owned()];
        options.extend(triples.iter().map(|t| format!("--filter-platform={t}")));
        let metadata = MetadataCommand::new().other_options(options).exec()?;
        let root = metadata.root_package().context("no root package")?;
        let graph = metadata.resolve.as_ref().context("no dependency graph")?;
        let uses: HashMap<_, _> = graph.nodes.iter().map(|n| (&n.id, &n.deps)).collect();

        let (mut found, mut waiting) = (HashSet::new(), vec![&root.id]);
        while let Some(id) = waiting.pop() {
            for used in uses[id] {
                let mut kinds = used.dep_kinds.iter().map(|info| info.kind);
                if kinds.any(|kind| kind == DependencyKind::Normal) && found.insert(&used.pkg) {
                    waiting.push(&used.pkg);
                }
            }
        }

        let mut packages: Vec<_> = found.into_iter().map(|id| metadata[id].clone()).collect();
        packages.sort_by(|a, b| (&a.name, &a.version).cmp(&(&b.name, &b.version)));
        for package in &packages {
            licences::terms_of(package)?;
        }
        Ok(Self {
            root: root.clone(),
            packages,
        })
    }
}
