//! `replan prepare`, and the files that it wrote in earlier releases.

use std::fs;

use serde_json::json;

use crate::batch::{GERMANY, catalogue};
use crate::harness::Folder;

#[test]
fn a_prepared_network_gives_the_same_answers() {
    let folder = Folder::with(&[("objects", &catalogue(5))]);
    let made = folder.run(&format!("prepare {GERMANY} --output ready --json"));
    assert_eq!(made.succeeds().json()["sites"], 50);
    for (command, rest) in [
        ("solve", "--max 3"),
        ("solve", "--hops --write-policy direct"),
        ("cost", "--replicas Berlin,Koeln"),
        ("batch", "objects --min 3"),
    ] {
        let on = |network| {
            folder
                .run(&format!("{command} {network} {rest} --json"))
                .succeeds()
        };
        assert_eq!(on("ready").stdout, on(GERMANY).stdout, "{command} {rest}");
    }
}

#[test]
fn a_file_of_version_1_opens() {
    let folder = Folder::with(&[]);
    let old = "fixtures/prepared/version-1.replan";
    let original = "fixtures/examples/links.csv --sites fixtures/examples/sites.csv";
    let answer = folder.run(&format!("solve {old} --json")).succeeds().json();
    let expected = folder
        .run(&format!("solve {original} --json"))
        .succeeds()
        .json();
    assert_eq!(
        (&answer["status"], &answer["width"]),
        (&json!("optimal"), &json!(3))
    );
    assert_eq!(answer["cost"], expected["cost"]);
    assert_eq!(answer["assignment"], expected["assignment"]);
}

#[test]
fn a_damaged_or_newer_file_is_refused() {
    let folder = Folder::with(&[]);
    folder
        .run(&format!("prepare {GERMANY} --output ready"))
        .succeeds();
    let good = fs::read(folder.path("ready")).unwrap();
    let with = |at: usize, byte| [&good[..at], &[byte], &good[at + 1..]].concat();
    for (bytes, said) in [
        (good[..good.len() / 2].to_vec(), "truncated"),
        (with(19, 0x7f), "truncated"),
        (with(900, !good[900]), "checksum"),
        (with(8, 2), "newer"),
    ] {
        fs::write(folder.path("damaged"), bytes).unwrap();
        folder.run("solve damaged").ends(2, &["damaged: ", said]);
    }
}
