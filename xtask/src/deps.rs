//! Holds each crate to the dependencies that the architecture allows it.

use anyhow::{Result, ensure};
use serde::Deserialize;

use crate::shell::{capture, cargo};

/// Each library with the workspace crates that it may use, less their `replan-` prefix.
const LIBRARIES: [(&str, &str); 13] = [
    ("question", "replan goals pack report formats"),
    ("report", "replan goals pack"),
    ("pack", "replan model"),
    ("goals", "replan model"),
    ("formats", "model treewidth graph"),
    ("replan", "bounds dp model treewidth paths partition graph"),
    ("bounds", "model paths graph"),
    ("dp", "model partition treewidth paths graph"),
    ("model", "partition paths graph"),
    ("treewidth", "graph"),
    ("paths", "graph"),
    ("partition", ""),
    ("graph", ""),
];
/// These may use any library, and nothing may use them.
const PROGRAMS: [&str; 4] = ["cli", "python", "bench", "xtask"];
/// Outside crates that belong to programs alone.
const FOR_PROGRAMS: [&str; 5] = ["anyhow", "clap", "indicatif", "pyo3", "tracing-subscriber"];

/// A crate of the workspace, as `cargo metadata` describes it.
#[derive(Deserialize)]
pub struct Package {
    pub name: String,
    /// An empty list for a crate that is not published.
    pub publish: Option<Vec<String>>,
    dependencies: Vec<Dependency>,
}

#[derive(Deserialize)]
struct Dependency {
    name: String,
    kind: Option<String>,
    path: Option<String>,
}

/// The crates of the workspace.
pub fn packages() -> Result<Vec<Package>> {
    #[derive(Deserialize)]
    struct Metadata {
        packages: Vec<Package>,
    }
    let text = capture(&mut cargo("metadata --no-deps --format-version 1"))?;
    Ok(serde_json::from_str::<Metadata>(&text)?.packages)
}

pub fn run() -> Result<()> {
    let packages = packages()?;
    let faults: Vec<String> = packages.iter().flat_map(faults).collect();
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    println!("{} crates use only what they may", packages.len());
    Ok(())
}

fn short(name: &str) -> &str {
    name.strip_prefix("replan-").unwrap_or(name)
}

fn faults(package: &Package) -> Vec<String> {
    let user = short(&package.name);
    let row = LIBRARIES.iter().find(|row| row.0 == user);
    if row.is_none() && !PROGRAMS.contains(&user) {
        return vec![format!("{} has no row in {}", package.name, file!())];
    }
    let allowed = |used: &Dependency| match (short(&used.name), row) {
        // It is unmaintained, so it stays where it can be replaced.
        ("bincode", _) => user == "formats",
        (name, None) => !PROGRAMS.contains(&name),
        (name, Some((_, below))) if used.path.is_some() => below.split(' ').any(|x| x == name),
        (name, Some(_)) => !FOR_PROGRAMS.contains(&name),
    };
    // What only tests and examples use never reaches a user's build.
    (package.dependencies.iter())
        .filter(|used| used.kind.as_deref() != Some("dev") && !allowed(used))
        .map(|used| format!("{} may not use {}", package.name, used.name))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_listed_dependencies_pass() {
        for (user, used, kind, passes) in [
            ("replan-dp", "replan-treewidth", None, true),
            ("replan-bounds", "replan-treewidth", None, false),
            ("replan-bounds", "replan-treewidth", Some("build"), false),
            ("replan-bounds", "replan-treewidth", Some("dev"), true),
            ("replan-graph", "replan", None, false),
            ("replan-graph", "petgraph", None, true),
            ("replan", "clap", None, false),
            ("replan-formats", "bincode", None, true),
            ("replan-cli", "bincode", None, false),
            ("replan-cli", "replan-graph", None, true),
            ("replan-bench", "replan-cli", None, false),
            ("replan-new", "petgraph", None, false),
        ] {
            let package = Package {
                name: user.into(),
                publish: None,
                dependencies: vec![Dependency {
                    name: used.into(),
                    kind: kind.map(Into::into),
                    path: used.starts_with("replan").then(|| used.into()),
                }],
            };
            assert_eq!(faults(&package).is_empty(), passes, "{user} uses {used}");
        }
    }
}
