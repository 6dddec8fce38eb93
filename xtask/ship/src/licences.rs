//! Checks the dependencies' licences, and gathers the notices that they ask for.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;

use anyhow::{Context, Result};
use cargo_metadata::Package;
use spdx::{Expression, LicenseId, Licensee, ParseMode};

/// The licences that let the binaries ship under ours, the most wanted first. A list of what is
/// allowed stops the GPL, and also whatever nobody has yet read.
const ACCEPTED: [&str; 13] = [
    "MIT",
    "Apache-2.0",
    "ISC",
    "0BSD",
    "BSD-1-Clause",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "BSL-1.0",
    "Zlib",
    "Unlicense",
    "CC0-1.0",
    "Unicode-3.0",
    "MPL-2.0",
];

const PREFACE: &str = "\
ESOLA is built from the Rust standard library (MIT OR Apache-2.0, copyright the Rust Project
Contributors) and the crates below. Each is listed with the licence under which it is used here.
The texts of the licences follow the list.

Symphonia, and any other crate marked MPL-2.0, is used unchanged. Its source code is available
under that licence, free of charge, from the address beside its name.
";

/// The licences under which we use a crate, out of those that it offers.
fn terms_of(package: &Package) -> Result<Vec<LicenseId>> {
    let offer = package.license.as_deref().context("it names no licence");
    offer
        .and_then(choose)
        .with_context(|| format!("cannot ship {}", title(package)))
}

fn choose(offer: &str) -> Result<Vec<LicenseId>> {
    let accepted = ACCEPTED.map(Licensee::parse);
    let accepted = accepted.into_iter().collect::<Result<Vec<_>, _>>()?;
    // Older crates write `MIT/Apache-2.0`.
    let chosen = Expression::parse_mode(offer, ParseMode::LAX)?
        .minimized_requirements(&accepted)
        .with_context(|| format!("{offer} is not an accepted licence"))?;
    Ok(chosen.iter().filter_map(|term| term.license.id()).collect())
}

/// A list of the crates, then each distinct text once, under the crates that it belongs to.
/// Fails if one may not be shipped.
pub fn notices(packages: &[Package]) -> Result<String> {
    let mut page = PREFACE.to_owned();
    let mut owners = BTreeMap::<String, Vec<String>>::new();
    for package in packages {
        let terms = terms_of(package)?;
        let names: Vec<_> = terms.iter().map(|term| term.name).collect();
        writeln!(page, "\n{}: {}", title(package), names.join(" AND "))?;
        if !package.authors.is_empty() {
            writeln!(page, "  By {}", package.authors.join(", "))?;
        }
        if let Some(repository) = &package.repository {
            writeln!(page, "  Source: {repository}")?;
        }
        for text in texts(package, &terms)? {
            owners.entry(text).or_default().push(title(package));
        }
    }
    let rule = "=".repeat(80);
    for (text, owners) in owners {
        writeln!(page, "\n{rule}\n{}\n{rule}\n\n{text}", owners.join("\n"))?;
    }
    Ok(page)
}

fn texts(package: &Package, terms: &[LicenseId]) -> Result<Vec<String>> {
    const NAMES: [&str; 5] = ["licen", "unlicen", "copying", "copyright", "notice"];
    let mut texts = Vec::new();
    let root = package.manifest_path.with_file_name("").into_std_path_buf();
    let mut entries = Vec::from_iter(fs::read_dir(&root)?);
    // clap-wrapper keeps the C++ libraries that it compiles here, each with its own licence.
    for library in fs::read_dir(root.join("external")).into_iter().flatten() {
        entries.extend(fs::read_dir(library?.path()).into_iter().flatten());
    }
    for entry in entries {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        if entry.path().is_file() && NAMES.iter().any(|start| name.starts_with(start)) {
            let text = String::from_utf8_lossy(&fs::read(entry.path())?).replace('\r', "");
            texts.push(text.trim().to_owned());
        }
    }
    // Crates from a workspace often leave its licence file behind.
    if texts.is_empty() {
        texts.extend(terms.iter().map(|term| term.text().trim().to_owned()));
    }
    Ok(texts)
}

fn title(package: &Package) -> String {
    format!("{} {}", package.name, package.version)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crate_that_cannot_be_had_without_the_gpl_is_refused() {
        for offer in [
            "GPL-3.0-only",
            "GPL-2.0+",
            "LGPL-2.1-or-later",
            "AGPL-3.0",
            "MIT AND GPL-3.0-or-later",
            "ask the author",
        ] {
            assert!(choose(offer).is_err(), "{offer}");
        }
    }

    #[test]
    fn the_most_wanted_licence_on_offer_is_taken() -> Result<()> {
        for (offer, taken) in [
            ("Apache-2.0 OR GPL-2.0-only", &["Apache-2.0"][..]),
            ("Apache-2.0/MIT", &["MIT"]),
            ("(MIT OR Apache-2.0) AND Zlib", &["MIT", "Zlib"]),
        ] {
            let names: Vec<_> = choose(offer)?.iter().map(|term| term.name).collect();
            assert_eq!(names, taken, "{offer}");
        }
        Ok(())
    }
}
