//! The list of options, and plans.

use std::path::Path;

use replan_formats::{Objects, ReadOptions, Source};

use crate::{Group, Key, Shape, Spec};

/// Uses that the option accepts, with awkward characters where it takes any.
fn examples(key: &Key) -> Vec<Vec<&'static str>> {
    const ODD: &str = "a \"b\"\\\n\u{7f}é";
    match key.shape {
        _ if !key.choices.is_empty() => vec![vec![key.choices[1].0]],
        Shape::Switch => vec![vec!["true"]],
        Shape::Word | Shape::PathOrWord => vec![vec!["007"]],
        Shape::Words | Shape::Sites => vec![vec![ODD], vec!["1e3"]],
        Shape::Columns => vec![vec!["a,b", "2"]],
        Shape::Count => vec![vec!["3"]],
        Shape::Number => vec![vec!["12345678.123456789012"]],
        Shape::Real => vec![vec!["0.25"]],
        Shape::Amount => vec![vec![ODD], vec!["0.5"]],
        Shape::PerValue => vec![vec![ODD, "1"], vec!["region", "2"]],
        Shape::Among => vec![vec!["x", "y", "1"], vec!["a", "2"], vec!["a", "3"]],
        Shape::Path | Shape::Paths => vec![vec!["links.csv"]],
    }
}

#[test]
fn every_option_comes_back_from_a_plan_and_through_serde() {
    for key in Key::all() {
        let mut spec = Spec::default();
        for words in examples(key) {
            spec.add(key.name, words).unwrap();
        }
        let json = serde_json::to_string(&spec).unwrap();
        assert_eq!(serde_json::from_str::<Spec>(&json).unwrap(), spec, "{json}");
        let plan = spec.to_plan("plan.toml").unwrap();
        let kept = if key.group == Group::Output {
            Spec::default()
        } else {
            spec
        };
        assert_eq!(Spec::from_plan(&plan, "plan.toml").unwrap(), kept, "{plan}");
    }
}

#[test]
fn a_plan_of_version_1_is_read() {
    let plan = "\u{feff}version = 1\r\nmax_latency = 1_000.000_000_000_000_01\r\nmin = 0x10\r\n\
        min-in = [[['a', 7], 2]]\r\nmax-in = ['b', 1]\r\nhops = false\r\n[max-per]\r\nregion = 2\r\n";
    let options = [
        ("max_distance", &["1000.00000000000001"][..]),
        ("min", &["16"]),
        ("min_in", &["a", "7", "2"]),
        ("max_in", &["b", "1"]),
        ("hops", &["false"]),
        ("max_per", &["region", "2"]),
    ];
    let spec = options
        .iter()
        .try_fold(Spec::default(), |spec, it| spec.with(it.0, it.1));
    assert_eq!(Spec::from_plan(plan, "p.toml"), spec);
}

#[test]
fn a_bad_plan_names_its_line_and_the_cause() {
    for (plan, message) in [
        (
            "\nsurvives = 'site'",
            r#"line 2: no key is called "survives"; the nearest is "survive""#,
        ),
        ("max = 0", "line 1: max: it must be at least 1"),
        ("max = 2.5", "max: it must be a whole number"),
        ("max = [1, 2]", "not a list"),
        ("hops = 'yes'", "true or false"),
        ("max-per = 'region'", "it takes counts"),
        ("max-distance = nan", "not a finite number"),
        (
            "max-distance = 1\nmax-latency = 2",
            "line 2: max-latency: it is given twice",
        ),
        ("write-policy = \"\\u001b\"", r#""\u{1b}" is none of tree"#),
        ("new = 1\nversion = 2", "line 2: the plan has version 2"),
        ("min = 1\nnetwork = links.csv", "line 2: it is not TOML"),
    ] {
        let error = Spec::from_plan(plan, "p.toml").unwrap_err().to_string();
        assert!(
            error.starts_with("p.toml, line ") && error.contains(message),
            "{error}"
        );
    }
}

#[test]
fn an_object_can_have_every_constraint() {
    let reading = ReadOptions::default();
    let loaded =
        replan_formats::read(Source::from_bytes("n.csv", "a,b,1\n"), None, &reading).unwrap();
    let is_ignored = |name: &str| {
        let line = std::io::Cursor::new(format!(r#"{{"object": "o", "{name}": null}}"#));
        let mut objects = Objects::new("o", line, &loaded.network, None, &reading).unwrap();
        objects.by_ref().for_each(drop);
        !objects.take_assumptions().is_empty()
    };
    assert!(is_ignored("colour"));
    for key in Key::all()
        .iter()
        .filter(|key| key.group == Group::Constraint)
    {
        assert!(!is_ignored(key.name), "{key:?}");
    }
}

fn python_type(key: &Key) -> String {
    let choices = Vec::from_iter(key.choices.iter().map(|it| format!("{:?}", it.0)));
    let kind = match key.shape {
        // Such a word has other spellings.
        _ if key.choices.iter().any(|it| !it.1.is_empty()) => "str",
        _ if !choices.is_empty() => &format!("Literal[{}]", choices.join(", ")),
        Shape::Switch => "bool",
        Shape::Word => "str",
        Shape::Words | Shape::Paths => "str | Iterable[str]",
        Shape::Columns => "tuple[str | int, str | int]",
        Shape::Count => "int",
        Shape::Number | Shape::Real => "Real",
        Shape::Amount => "Amount",
        Shape::Sites => "SiteList",
        Shape::PerValue | Shape::Among => "Counts",
        Shape::Path if key.group == Group::Input => "Any",
        Shape::Path => "Path",
        Shape::PathOrWord => "Any",
    };
    format!("{kind} | None")
}

/// Type checkers need the keywords spelt out.
#[test]
fn the_types_of_pythons_keywords_are_those_of_the_list() {
    let mut text = String::from(
        "\"\"\"The keywords. Each means what the command's flag of its name does.\n\n\
         `REPLAN_UPDATE=1 cargo test -p replan-question` writes this file from the list of options.\n\"\"\"\n\n\
         from collections.abc import Iterable\nfrom typing import Any, Literal, TypedDict\n\n\
         from ._values import Amount, Counts, Path, PlanKeywords, Real, SiteList\n",
    );
    for (class, bases, groups) in [
        ("FileKeywords", "PlanKeywords", &[Group::File][..]),
        ("LimitKeywords", "TypedDict", &[Group::Limit]),
        (
            "ProblemKeywords",
            "FileKeywords",
            &[Group::Input, Group::Constraint],
        ),
        (
            "Keywords",
            "ProblemKeywords, LimitKeywords",
            &[Group::Search],
        ),
        (
            "SolveKeywords",
            "Keywords",
            &[Group::Objective, Group::Solve],
        ),
        ("SweepKeywords", "Keywords", &[Group::Sweep]),
    ] {
        text += &format!("\n\nclass {class}({bases}, total=False):\n");
        let is_listed = |key: &&Key| match key.name {
            "sites" => false,
            "unit" => groups.contains(&Group::Input),
            _ => groups.contains(&key.group),
        };
        for key in Key::all().iter().filter(is_listed) {
            for name in [key.name].into_iter().chain(key.alias) {
                text += &format!("    {}: {}\n", name.replace('-', "_"), python_type(key));
            }
        }
    }
    let path =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../replan-python/python/replan/_options.py");
    if std::env::var_os("REPLAN_UPDATE").is_some() {
        std::fs::write(&path, &text).unwrap();
    }
    let written = std::fs::read_to_string(path).unwrap();
    assert!(written == text, "run this test with REPLAN_UPDATE=1");
}
