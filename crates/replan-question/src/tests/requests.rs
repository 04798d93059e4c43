//! Requests on small networks: the answers, the notes, the warnings and the errors.

use crate::{Options, Purpose, Question, QuestionError, Request, RuleOption};
use replan::ProblemError;
use replan_formats::{ReadOptions, RuleError, Source};

const PATH: &str = "from,to,length\na,b,2\nb,c,2\nc,d,2\n";

fn ask(network: &str, request: &Request) -> Result<Question, QuestionError> {
    let source = Source::from_bytes("input", network);
    let loaded = replan_formats::read(source, None, &ReadOptions::default())?;
    Question::new(loaded, request, Purpose::Solve)
}

fn any() -> Request {
    Request::default()
}

#[test]
fn todays_placement_stays_on_a_tie_only() {
    for (today, best) in [("b", "b"), ("c", "c"), ("a", "b or c")] {
        let question = ask(
            PATH,
            &any().with_max(1).with_rule(RuleOption::Current, [today]),
        )
        .unwrap();
        let solution = question.solve(&Options::default()).unwrap();
        let found = question.problem.network().ids(&solution.placement.replicas);
        assert!(
            best.split(" or ").any(|site| found == [site]),
            "{found:?} from {today}"
        );
    }
}

#[test]
fn errors_are_values_that_name_fields_until_they_are_spelled() {
    let error = |request| ask(PATH, &request).unwrap_err();
    let both = error(any().with_required("a").with_forbidden("b,a"));
    assert_eq!(both, ProblemError::RequiredAndForbidden("a".into()).into());
    assert_eq!(
        error(any().with_exactly(2).with_max(3)),
        QuestionError::TwoCounts
    );
    let moves = error(any().with_rule(RuleOption::MaxAdded, [1]));
    assert_eq!(moves, RuleError::NeedsCurrent(RuleOption::MaxAdded).into());
    let crossed = error(any().with_min(3).with_max(2));
    assert_eq!(crossed.to_string(), "`min` 3 is above `max` 2");
    assert_eq!(crossed.describe(str::to_uppercase), "MIN 3 is above MAX 2");
}

#[test]
fn a_rule_takes_its_sites_as_several_values() {
    let request = any()
        .with_exactly(2)
        .with_rule(RuleOption::MinIn, ["a", "d", "2"]);
    let question = ask(PATH, &request).unwrap();
    let replicas = question
        .solve(&Options::default())
        .unwrap()
        .placement
        .replicas;
    assert_eq!(question.problem.network().ids(&replicas), ["a", "d"]);
}

#[test]
fn what_may_change_the_answer_comes_first_and_the_defaults_share_a_line() {
    let gml = "graph [ node [ id 1 lon 5 lat 50 ] node [ id 2 ] node [ id 3 lon 7 lat 50 ] \
               edge [ source 1 target 1 ] edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]";
    let notes = ask(gml, &any()).unwrap().assumptions;
    assert!(
        notes[0].starts_with("no coordinates for 1 site"),
        "{notes:#?}"
    );
    let defaults = "by default reads are 1 at every site, writes are 0 and storage prices are 0; \
                    `reads`, `writes` and `storage` change that";
    assert_eq!(notes.last().unwrap(), defaults);
    assert_eq!(
        notes
            .iter()
            .filter(|note| note.contains("`writes`"))
            .count(),
        1
    );
}

#[test]
fn a_replica_on_a_marked_node_gets_a_warning_whose_advice_works() {
    let star = "graph [ node [ id 0 label \"Hub\" Internal 1 hyperedge 1 ] node [ id 1 Internal 0 ] \
                node [ id 2 Internal 1 ] node [ id 3 Internal 1 ] edge [ source 0 target 1 ] \
                edge [ source 0 target 2 ] edge [ source 0 target 3 ] ]";
    let warnings = |request: Request| {
        let question = ask(star, &request.with_max(1)).unwrap();
        question.warnings(&question.solve(&Options::default()).unwrap().placement)
    };
    let warning = "\"Hub\" [0] holds a replica, but the file marks it as a junction; \
                   `forbid` Internal=0,hyperedge=1 excludes such sites";
    assert_eq!(warnings(any()), [warning]);
    assert!(warnings(any().with_forbidden("Internal=0,hyperedge=1")).is_empty());
    assert!(warnings(any().with_required("Hub")).is_empty());
}
