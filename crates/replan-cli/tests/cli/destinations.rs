//! What an output may be written to, and what must survive it.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use crate::harness::{Folder, PATH};

const OBJECTS: (&str, &str) = ("o.jsonl", "{\"object\":\"logo\",\"reads\":{\"oslo\":1}}\n");

fn names(folder: &Folder) -> Vec<String> {
    let entries = fs::read_dir(folder.path("")).unwrap();
    let mut names: Vec<_> =
        (entries.map(|x| x.unwrap().file_name().into_string().unwrap())).collect();
    names.sort();
    names
}

#[test]
fn a_file_behind_a_descriptor_is_added_to() {
    for (line, word) in [
        (
            "solve links.csv --assignment /dev/stderr 2>>log",
            "site,replica",
        ),
        ("solve links.csv --assignment log 2>>log", "site,replica"),
        (
            "solve links.csv --assignment /dev/fd/3 3>>log",
            "site,replica",
        ),
        ("solve links.csv --assignment alias 3>>log", "site,replica"),
        (
            "batch links.csv o.jsonl --output /dev/stderr 2>>log",
            "\"logo\"",
        ),
        (
            "batch links.csv o.jsonl --output /dev/fd/3 3>>log",
            "\"logo\"",
        ),
    ] {
        let folder = Folder::with(&[PATH, OBJECTS, ("log", "yesterday\n")]);
        symlink("/dev/fd/3", folder.path("alias")).unwrap();
        folder.shell(&format!("$REPLAN {line}")).succeeds();
        let log = folder.read("log");
        assert!(
            log.starts_with("yesterday\n") && log.contains(word),
            "{line}: {log}"
        );
        assert_eq!(names(&folder), ["alias", "links.csv", "log", "o.jsonl"]);
    }
}

#[test]
fn later_messages_do_not_overwrite_an_output_on_standard_error() {
    let folder = Folder::with(&[PATH]);
    (folder.shell("$REPLAN solve links.csv --assignment /dev/stderr 2>log")).succeeds();
    let log = folder.read("log");
    assert!(
        log.contains("\nsite,replica,") && log.contains(",,\nwarning: "),
        "{log}"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_descriptor_that_is_open_for_reading_is_refused() {
    let folder = Folder::with(&[PATH, ("kept", "old")]);
    let run = folder.shell("$REPLAN solve links.csv --assignment /dev/fd/3 3<kept");
    run.ends(2, &["only for reading"]);
    assert_eq!(folder.read("kept"), "old");
}

#[test]
fn a_read_only_file_is_kept() {
    let folder = Folder::with(&[PATH, OBJECTS, ("replan.1", "old")]);
    fs::set_permissions(folder.path("replan.1"), Permissions::from_mode(0o444)).unwrap();
    for line in [
        "solve links.csv --report replan.1",
        "batch links.csv o.jsonl --output replan.1",
        "prepare links.csv --output replan.1",
        "man --output .",
    ] {
        folder.run(line).ends(2, &["replan.1", "read-only"]);
        assert_eq!(folder.read("replan.1"), "old");
    }
}

#[test]
fn a_dangling_link_is_followed() {
    let folder = Folder::with(&[PATH]);
    fs::create_dir(folder.path("plans")).unwrap();
    symlink("plans/latest", folder.path("out")).unwrap();
    symlink("today.csv", folder.path("plans/latest")).unwrap();
    let twice = folder.run("solve links.csv --assignment out --report plans/today.csv");
    twice.ends(2, &["two outputs"]);
    folder.run("solve links.csv --assignment out").succeeds();
    assert!(folder.path("out").is_symlink() && folder.path("plans/latest").is_symlink());
    assert!(folder.read("plans/today.csv").starts_with("site,replica"));
}

#[test]
fn an_unwritable_target_is_found_before_anything_is_read() {
    let folder = Folder::with(&[PATH]);
    symlink("missing/out", folder.path("astray")).unwrap();
    symlink("round", folder.path("round")).unwrap();
    let long = "x".repeat(300);
    for target in [
        "astray",
        "round",
        "new/",
        "links.csv/out",
        "/dev/fd/77",
        &long,
    ] {
        let run = folder.run(&format!("solve absent.csv --assignment {target}"));
        run.ends(2, &["cannot write", target]);
    }
    assert_eq!(names(&folder), ["astray", "links.csv", "round"]);
}

#[test]
fn a_signal_while_writing_leaves_no_temporary_file() {
    let links: String = (1..100_000)
        .map(|at| format!("{},{at},1\n", at / 2))
        .collect();
    for (signal, number) in [("-INT", 2), ("-TERM", 15)] {
        let folder = Folder::with(&[("links.csv", &links)]);
        let mut command = folder.command("cost links.csv -q --replicas 0 --export out.graphml");
        let mut child = command.stdout(Stdio::null()).spawn().unwrap();
        let is_output = |name: &String| name.starts_with(".replan-") || name == "out.graphml";
        while child.try_wait().unwrap().is_none() && !names(&folder).iter().any(is_output) {}
        if child.try_wait().unwrap().is_none() {
            folder.shell(&format!("kill {signal} {}", child.id()));
        }
        // On a busy machine the command may finish first.
        let status = child.wait().unwrap();
        assert!(
            status.signal() == Some(number) || status.success(),
            "{status}"
        );
        assert_eq!(names(&folder), ["links.csv", "out.graphml"]);
        assert!(folder.read("out.graphml").ends_with("</graphml>\n"));
    }
}
