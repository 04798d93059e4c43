//! Matrices and workloads that are numbers already.

use replan_formats::{Error, Format, Latency, Loaded, ReadOptions, SiteValues, Source, read};
use replan_model::Decimal;

use crate::common::file;

fn matrix(rows: &str, columns: &str, cells: &[f64]) -> Result<Source, Error> {
    let names = |names: &str| names.split(',').map(String::from).collect();
    Source::from_matrix("array", names(rows), names(columns), cells)
}

/// The kind of network and its links, in any order.
fn shown(loaded: &Loaded) -> (Format, bool, Vec<String>) {
    let (network, names) = (&loaded.network, loaded.network.names());
    let link = |&(a, b, length): &_| format!("{}>{}={length:?}", names.id(a), names.id(b));
    let mut links: Vec<_> = network.links().iter().map(link).collect();
    links.sort();
    (loaded.description.format, network.is_routed(), links)
}

#[test]
fn numbers_give_what_their_text_gives() {
    let cases: [(_, _, &[f64]); _] = [
        ("a,b,c", "a,b,c", &[0., 2.5, 9., 3.5, 0., 0.1, 9., 0.1, 0.]),
        ("a,b,c", "a,b,c", &[0., 2., 7., 0., 0., 3., 0., 0., 0.]),
        (
            "a,b,c",
            "a,b,c",
            &[0., 0., f64::NAN, 0., 0., 3., -1., 3., 0.],
        ),
        ("a,b,c", "0,1,2", &[0., 1., 2., 1., 0., 3., 2., 3., 0.]),
        ("a,b,c", "p,q", &[1e20, 0., 3., f64::INFINITY, 5., 6.25]),
    ];
    for (rows, columns, cells) in cases {
        let mut text = format!(",{columns}\n");
        for (name, row) in rows.split(',').zip(cells.chunks(cells.len() / 3)) {
            let row: Vec<_> = row.iter().map(f64::to_string).collect();
            text += &format!("{name},{}\n", row.join(","));
        }
        let loaded = read(
            matrix(rows, columns, cells).unwrap(),
            None,
            &ReadOptions::default(),
        );
        assert_eq!(
            shown(&loaded.unwrap()),
            shown(&file(&text).load()),
            "{text}"
        );
    }
}

#[test]
fn a_bad_matrix_is_refused_with_its_place() {
    let cause = |rows, columns, cells: &[f64]| {
        let read = |source| read(source, None, &ReadOptions::default());
        matrix(rows, columns, cells)
            .and_then(read)
            .unwrap_err()
            .to_string()
    };
    let negative = "array: row \"b\", column \"p\": -2.0 is negative";
    assert_eq!(cause("a,b", "p", &[1., -2.]), negative);
    assert!(cause("a,b", "p", &[1.]).contains("2 rows"));
    assert!(cause("a,a", "p", &[1., 2.]).contains("each row needs a name of its own"));
}

#[test]
fn latencies_may_be_numbers() {
    let pings = matrix("a,b", "a,b", &[0., 7., 7., 0.]).unwrap();
    let links = file("from,to,length\na,b,2\n").with(|it| it.latency = Some(Latency::Table(pings)));
    assert_eq!(links.load().network.latencies(), Some(&[7.into()][..]));
}

#[test]
fn values_go_by_name_or_by_position() {
    let rectangle = |reads, storage| {
        file(",p,q\na,1,2\nb,3,4\nc,5,6\n")
            .with(|it| it.format = Some(Format::Rectangle))
            .with(|it| (it.reads.values, it.storage.values) = (Some(reads), Some(storage)))
    };
    let named = |name: &str| SiteValues::Named(vec![(name.into(), 9.into())]);
    let listed = |count| SiteValues::Listed((1..=count).map(|x| Some(Decimal::from(x))).collect());
    rectangle(named("b"), listed(2)).has_workload("0/0/0 9/0/0 0/0/0 0/0/1 0/0/2");
    rectangle(listed(3), listed(5)).has_workload("1/0/1 2/0/2 3/0/3 0/0/4 0/0/5");
    rectangle(named("bb"), listed(2)).fails(&["--reads: no site is called \"bb\""]);
    rectangle(listed(2), listed(2)).fails(&["--reads: the list has 2 values, but needs 3"]);
    rectangle(listed(3), named("p")).fails(&["no storage price for 1 site (\"q\")"]);
}
