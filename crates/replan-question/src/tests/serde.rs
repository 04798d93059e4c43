//! Problems and solutions through serde, for each kind of network that a file can hold.

use crate::{Options, Purpose, Question, Request, RuleOption};
use replan::{Problem, Solution};
use replan_formats::{Latency, ReadOptions, Source};

fn problem(network: &str, options: &ReadOptions, request: &Request) -> Problem {
    let loaded = replan_formats::read(Source::from_bytes("input", network), None, options).unwrap();
    Question::new(loaded, request, Purpose::Solve)
        .unwrap()
        .problem
}

#[test]
fn what_is_read_back_has_the_same_answer() {
    let (plain, mut with_latency) = (ReadOptions::default(), ReadOptions::default());
    with_latency.latency = Some(Latency::Attribute("ms".into()));
    let two = Request::default().with_max(2);
    let moves = (two.clone().with_rule(RuleOption::Current, ["a"]))
        .with_rule(RuleOption::AddCost, [0.25])
        .with_rule(RuleOption::MaxPer, ["zone", "1"])
        .with_rule(RuleOption::Capacity, [2.5]);
    for problem in [
        problem(
            "from,to,km,ms\na,b,0.1,9\nb,c,1e90,1\n",
            &with_latency,
            &two.clone().with_max_distance(5),
        ),
        problem(
            "name,x,y,zone,reads\na,0,0,n,1\nb,3,4,n,2\nc,9,1,s,1\n",
            &plain,
            &moves,
        ),
        problem(",p,q,r\na,1.5,2,7\nb,3,4.25,1\n", &plain, &two),
        problem(
            "name,x,y,reads\na,0,0,1e90\nb,3e40,0,1e90\n",
            &plain,
            &two.with_max(1),
        ),
    ] {
        let text = serde_json::to_string(&problem).unwrap();
        let read: Problem = serde_json::from_str(&text).unwrap();
        assert_eq!(serde_json::to_string(&read).unwrap(), text);
        let [first, again] =
            [problem, read].map(|it| replan::solve(&it, &Options::default()).unwrap());
        let stored: Solution =
            serde_json::from_value(serde_json::to_value(&first).unwrap()).unwrap();
        assert_eq!(stored, again, "{text}");
    }
}

#[test]
fn what_is_read_is_checked() {
    let workload =
        r#""workload": {"reads": ["1", "1"], "writes": ["0", "0"], "storage": ["0", "0"]}"#;
    for (network, cause) in [
        (r#""ids": ["a", "a"]"#, "ids must differ"),
        (r#""ids": ["a"]"#, "2 values of reads for 1 sites"),
        (r#""ids": ["a", "b"], "links": [[0, 2, "1"]]"#, "site"),
        (
            r#""ids": ["a", "b"], "links": [[0, 1, "-1"]]"#,
            "is negative",
        ),
        (
            r#""ids": ["a", "b"], "routing": {"points": "up"}"#,
            "coordinates",
        ),
        (r#""ids": ["a", "b"], "edges": []"#, "unknown field"),
    ] {
        let text = format!(r#"{{"network": {{{network}}}, {workload}}}"#);
        let error = serde_json::from_str::<Problem>(&text)
            .unwrap_err()
            .to_string();
        assert!(error.contains(cause), "{error}");
    }
}
