//! `--plan`, `--save-plan` and `--strict`.

use std::fs;

use replan_question::Key;

use crate::harness::{Folder, PATH};

const SITES: &str = "site,reads,storage,zone\noslo,9,1,a\nbern,1,1,a\ncork,5,1,b\n";
const PLAN: &str =
    "network = 'links.csv'\nsites = 'sites.csv'\nexactly = 2\nforbid = '@barred.txt'\n";

/// A plan in a folder below the working directory, beside its files.
fn with_plan(plan: &str) -> Folder {
    let folder = Folder::with(&[("objects", r#"{"object": "o", "reads": {"oslo": 1}}"#)]);
    fs::create_dir(folder.path("q")).unwrap();
    for (name, text) in [
        PATH,
        ("sites.csv", SITES),
        ("barred.txt", "oslo\n"),
        ("p.toml", plan),
    ] {
        fs::write(folder.path("q").join(name), text).unwrap();
    }
    folder
}

#[test]
fn a_flag_replaces_its_key_and_those_that_exclude_it() {
    let folder = with_plan(PLAN);
    for (flags, replicas) in [
        ("", r#"["bern","cork"]"#),
        ("--forbid cork", r#"["oslo","bern"]"#),
        ("--max 1", r#"["bern"]"#),
    ] {
        let json = folder
            .run(&format!("solve --plan q/p.toml --json {flags}"))
            .succeeds()
            .json();
        assert_eq!(json["replicas"].to_string(), replicas);
        assert_eq!(json["version"], env!("CARGO_PKG_VERSION"));
    }
}

#[test]
fn every_command_takes_a_plan() {
    let folder = with_plan(&format!(
        "{PLAN}replicas = ['oslo']\ngap = 1\noutput = 'placed'"
    ));
    let priced = folder
        .run("cost --plan q/p.toml --json")
        .ends(0, &["no use for the plan's gap"]);
    assert_eq!(priced.json()["faults"].as_array().unwrap().len(), 2);
    for command in [
        "sweep",
        "inspect",
        "decompose",
        "prepare -o n",
        "batch objects",
        "batch q/links.csv objects",
    ] {
        folder.run(&format!("{command} --plan q/p.toml")).succeeds();
    }
    assert!(folder.read("q/placed").contains(r#"["bern","cork"]"#));
    folder.run("prepare --plan q/p.toml").ends(2, &["--output"]);
    folder
        .run("solve --plan absent.toml")
        .ends(2, &["absent.toml: cannot be read"]);
    with_plan("max = 1")
        .run("solve --plan q/p.toml")
        .ends(2, &["NETWORK"]);
}

#[test]
fn a_saved_plan_has_paths_from_its_own_folder_and_overwrites_no_input() {
    let folder = with_plan(PLAN);
    folder
        .run("solve --plan q/p.toml --max-per zone 1 --report r.html --save-plan saved.toml")
        .succeeds();
    let saved = "version = 1\nnetwork = \"q/links.csv\"\nsites = \"q/sites.csv\"\nexactly = 2\n\
        forbid = [\"@q/barred.txt\"]\nmax-per = { zone = 1 }\n";
    assert_eq!(folder.read("saved.toml"), saved);
    for input in ["q/p.toml", "q/sites.csv", "q/barred.txt"] {
        folder
            .run(&format!("solve --plan q/p.toml --save-plan {input}"))
            .ends(2, &["over the input"]);
    }
    folder
        .run("solve --plan q/p.toml --report q/p.toml")
        .ends(2, &["over the input"]);
}

#[test]
fn strict_refuses_each_guess_and_passes_the_saved_plan_with_the_same_answer() {
    let places = r#"{"nodes": [{"id": "a", "x": 1, "y": 2, "users": 4}, {"id": "b", "x": 4, "y": 6, "users": 3}],
        "links": [{"source": "a", "target": "b"}]}"#;
    let cases: [(&[u8], &[&str]); 9] = [
        (
            b"name,x,y\na,1.5,2.5\nb,30.5,4.5\nc,61.5,40.5\n",
            &["--coordinates"],
        ),
        (b"a,b,2\nb,c,3\n", &["--ends \"column1,column2\""]),
        (b"from,to,Weg\na,b,3\nb,c,4\n", &["--hops"]),
        (
            b"from,to,avg_rtt\na,b,2\na,b,3\n",
            &["--length \"avg_rtt\"", "--parallel \"shortest\""],
        ),
        (
            b"from;to;length\na;b;1,234\n",
            &["--decimal-mark \"comma\""],
        ),
        (b"from,to,length\nZ\xfcrich,Gen\xe8ve,2\n", &["--encoding"]),
        (
            b"[[0, 1, 0], [3, 0, 2], [0, 2, 0]]",
            &["--format", "--directions", "--zeros"],
        ),
        (b",p,q\na,1,2\nb,3,1\nc,2,2\n", &["--format \"rectangle\""]),
        (
            places.as_bytes(),
            &["--reads \"1\"", "--coordinates \"plane\""],
        ),
    ];
    for (network, flags) in cases {
        let folder = Folder::with(&[]);
        fs::write(folder.path("n"), network).unwrap();
        folder.run("solve n --max 1 --strict").ends(2, flags);
        let first = folder
            .run("solve n --max 1 --json --save-plan p.toml")
            .succeeds()
            .json();
        let again = folder
            .run("solve --plan p.toml --json --strict")
            .succeeds()
            .json();
        assert_eq!(
            (&first["cost"], &first["replicas"]),
            (&again["cost"], &again["replicas"])
        );
    }
    // Reads of 1 are a default, and no guess.
    Folder::with(&[PATH])
        .run("solve links.csv --strict")
        .succeeds();
}

#[test]
fn every_flag_of_a_question_is_a_key() {
    let of_the_run = ["plan", "save-plan", "json", "verbose", "quiet", "help"];
    for command in ["solve", "cost", "sweep", "batch", "prepare"] {
        let help = Folder::with(&[])
            .run(&format!("{command} --help"))
            .succeeds()
            .stdout;
        let lines = help
            .lines()
            .filter(|line| line.starts_with("  -") || line.starts_with("      --"));
        let flags = Vec::from_iter(
            lines.filter_map(|line| line.split("--").nth(1)?.split([' ', '.']).next()),
        );
        assert!(flags.len() > 20);
        for flag in flags {
            assert!(
                of_the_run.contains(&flag) || Key::named(flag).is_some(),
                "{flag}"
            );
        }
    }
}
