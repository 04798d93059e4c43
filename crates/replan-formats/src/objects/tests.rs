use std::io::{Cursor, Write};

use replan_graph::SiteId;
use replan_model::{Constraints, Decimal, Workload};

use super::*;

const JSON: &str = r#"{"object": "logo, big", "size": 2.5, "reads": {"Malmö": 1200.5, "01": 3}, "writes": {"1": 1}, "min": 2}
{"object": 7, "reads": {"1": "4"}, "max": null}
"#;
const TABLE: &str = "object,site,reads,writes,size,min
\"logo, big\",01,3,,2.5,2
\"logo, big\",Malmö,1200.5,,2.5,
\"logo, big\",1,,1,,
7,1,4,,,
";

fn open(bytes: impl Into<Vec<u8>>) -> Result<Objects, Error> {
    let network = Network::new(["1", "01", "Malmö"].into_iter().collect(), Vec::new()).unwrap();
    Objects::new(
        "objects",
        Cursor::new(bytes.into()),
        &network,
        None,
        &ReadOptions::default(),
    )
}

fn good(bytes: impl Into<Vec<u8>>) -> Vec<(String, Object)> {
    let entries = open(bytes).unwrap().map(Result::unwrap);
    entries
        .map(|x| (x.name.unwrap(), x.object.unwrap()))
        .collect()
}

fn fatal(text: &str) -> String {
    let all = open(text).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    all.unwrap_err().to_string()
}

#[test]
fn an_object_has_its_own_demand_and_scales_the_prices() {
    let objects = good(JSON);
    assert_eq!([&objects[0].0, &objects[1].0], ["logo, big", "7"]);
    let workload = objects[0]
        .1
        .workload(&Workload::uniform(3, 9.into(), 9.into(), 4.into()));
    assert_eq!(
        workload.reads,
        [0.into(), 3.into(), Decimal::new(12005, -1)]
    );
    assert_eq!(workload.writes, [1.into(), 0.into(), 0.into()]);
    assert_eq!(workload.storage, [10.into(); 3]);
}

#[test]
fn every_way_to_save_a_catalogue_gives_the_same_objects() {
    let spreadsheet = "Traffic in May\n\nSize;Node;Object Name;Read;WRITES;Min\n\
        2,5;01;logo, big;3;;2\n;Malmö;logo, big;1.000,5\n;Malmö;logo, big;200\n\
        ;1;logo, big;;1\n;;;;\n# a remark\n;1;7;4";
    for text in [JSON, TABLE, spreadsheet] {
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(text.as_bytes()).unwrap();
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        for bytes in [
            text.into(),
            text.replace('\n', "\r").into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.into(),
            gzip.finish().unwrap(),
        ] {
            assert_eq!(good(bytes), good(JSON), "{text}");
        }
    }
    assert_eq!(good(encoding_rs::WINDOWS_1252.encode(TABLE).0), good(JSON));
    assert_eq!(
        good("x\t1\t4\t0\n"),
        good("object,site,reads,writes\nx,1,4,0")
    );
    assert_eq!(good("object,site,reads\n\"a\nb\",1,4")[0].0, "a\nb");
    assert!(good("").is_empty() && good("object,site,reads\n").is_empty());
}

#[test]
fn a_bad_object_names_its_line_and_cause_and_reading_goes_on() {
    let in_json = [
        ("oops", "not one JSON object"),
        (r#"{"object": "x", "reads": {"1": 2"#, "column 32"),
        (r#"{"object": "x", "size": NaN}"#, "NaN at column 25"),
        (r#"{"object": "x"} {"object": "z"}"#, "trailing"),
        (r#"{"reads": {}}"#, "no name"),
        (r#"{"object": "x", "reads": {"Malmo": 1}}"#, "Malmö"),
        (
            r#"{"object": "x", "reads": {"1": -4}}"#,
            r#""-4" is negative"#,
        ),
        (r#"{"object": "x", "writes": {"1": "NaN"}}"#, "not a finite"),
        (
            r#"{"object": "x", "reads": {"1": 1, "1": 2}}"#,
            "named twice",
        ),
        (r#"{"object": "x", "size": 1, "Size": 1}"#, "repeats"),
        (r#"{"object": "x", "reads": [1]}"#, "a number for each site"),
        (r#"{"object": "x", "min": 1.5}"#, "not a number of replicas"),
        (r#"{"object": "x", "max": 0}"#, "not a number of replicas"),
        (r#"{"object": "x", "min": 1, "exactly": 2}"#, "contradicts"),
        (r#"{"object": "x", "forbid": ["1", "2"]}"#, r#"called "2""#),
    ];
    let in_table = [
        ("x,1,many,0,1", "not a number"),
        ("x,1,1,0,1,5", "6 cells"),
        ("x,,1,0,1", "no site"),
        (",1,1,0,1", "no object"),
    ];
    let json = in_json.map(|(bad, why)| (format!("\n{bad}\n{{\"object\": \"y\"}}"), why));
    let table =
        in_table.map(|(bad, why)| (format!("object,site,reads,writes,size\n{bad}\ny,1,1"), why));
    for (text, cause) in json.into_iter().chain(table) {
        let entries: Vec<_> = open(&*text).unwrap().map(Result::unwrap).collect();
        let error = entries[0].object.as_ref().unwrap_err().to_string();
        assert!(
            error.starts_with("objects, line 2:") && error.contains(cause),
            "{error}"
        );
        assert_eq!(
            entries[0].name.is_some(),
            text.contains("\"x\"") || text.contains("\nx,")
        );
        assert!(entries.len() == 2 && entries[1].object.is_ok(), "{text}");
    }
}

#[test]
fn a_file_that_cannot_give_right_answers_is_refused() {
    let apart = fatal("object,site,reads\nx,1,1\ny,1,1\nx,01,1\n");
    assert!(apart.contains("line 4") && apart.contains("sort the table"));
    assert!(fatal("site,reads,writes\n1,2,3\n").contains("no column for the object"));
    assert!(fatal("object,site,hits\nx,1,3\n").contains("no column of reads"));
    assert!(fatal("object,site,reads\nx,1,1\n\"y,1,1\n").contains("line 3: a quote"));
    assert!(fatal("[{\"object\": \"x\"}]").contains("one object on each line"));
    assert!(
        fatal("object,reads,writes,size,min\nx,9,0,1\nx,4,0,1\n").contains("none for the site")
    );
    assert!(fatal("#\n").contains("no column"));
}

#[test]
fn what_is_ignored_or_added_up_is_said_once() {
    for (text, said) in [
        (r#"{"object": 1, "size": null}"#.into(), "taken as 1"),
        (
            "{\"object\": 1, \"raeds\": {}}\n".repeat(3),
            "\"raeds\" is ignored",
        ),
        (
            "object,site,reads\nx,1,1\nx,1,1\ny,1,1\ny,1,1".into(),
            "added up",
        ),
    ] {
        let mut objects = open(text).unwrap();
        objects.by_ref().for_each(drop);
        assert!(matches!(objects.take_assumptions(), [only] if only.message.contains(said)));
        assert!(objects.take_assumptions().is_empty());
    }
}

#[test]
fn an_objects_own_limits_replace_the_defaults() {
    let mut defaults = Constraints::default();
    (defaults.min, defaults.max) = (3, Some(4));
    defaults.forbidden = vec![SiteId::new(0)];
    let limits = |own: &str| {
        good(format!(r#"{{"object": "x", {own}}}"#))[0]
            .1
            .limits(&defaults)
    };
    for (own, counts) in [
        (r#""size": 1"#, (3, Some(4))),
        (r#""min": 2"#, (2, Some(4))),
        (r#""max": 9"#, (3, Some(9))),
        (r#""max": 2"#, (1, Some(2))),
        (r#""min": 5"#, (5, None)),
        (r#""exactly": 2.0"#, (2, Some(2))),
    ] {
        assert_eq!((limits(own).min, limits(own).max), counts, "{own}");
        assert_eq!(limits(own).forbidden, defaults.forbidden);
    }
    let own = limits(r#""forbid": [], "require": "Malmö, 1", "max-distance": 5"#);
    assert_eq!((own.forbidden.len(), own.required.len()), (0, 2));
    assert_eq!(own.max_distance, Some(5.into()));
}

#[test]
fn a_quoted_cell_may_run_over_twenty_lines() {
    let table = |lines: usize| {
        format!(
            "object,site,reads\nx,1,1\n\"y{}\",1,1\n",
            "\nz".repeat(lines - 1)
        )
    };
    assert_eq!(good(table(20)).len(), 2);
    assert!(
        fatal(&table(21))
            .contains("line 3: a quote opens here and is not closed within the limit of 20")
    );
}
