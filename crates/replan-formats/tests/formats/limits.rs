//! Input past each limit is refused as such, and input within it is read.

use replan_formats::{ErrorKind, Source};

use crate::common::{file, gzip};

#[track_caller]
fn refused(bytes: impl AsRef<[u8]>, words: &[&str]) {
    assert_eq!(file(bytes).fails(words).kind(), ErrorKind::Limit);
}

#[test]
fn a_file_that_is_too_large_is_not_read() {
    let sparse = tempfile::NamedTempFile::new().unwrap();
    sparse.as_file().set_len((2 << 30) + 1).unwrap();
    let error = Source::open(sparse.path()).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Limit && error.message().contains("2 GiB"),
        "{error}"
    );
}

#[test]
fn a_gzip_bomb_is_stopped() {
    refused(
        gzip(&[b' '; 1 << 20]).repeat(4000),
        &["250 times", "gunzip"],
    );
    let mut claims_much = gzip(b"a,b,1\n");
    claims_much.resize(4 << 20, 0xf0);
    refused(claims_much, &["2 GiB"]);
}

#[test]
fn nesting_is_limited_in_every_format() {
    let shapes = [
        (r#"{"edges":[[1,2]],"x":"#, "[", "]", "}"),
        (
            "<graphml><graph><node id='a'/>",
            "<x>",
            "</x>",
            "</graph></graphml>",
        ),
        (
            "<graphml><graph><node id='a'/>",
            "<graph>",
            "</graph>",
            "</graph></graphml>",
        ),
        ("graph [ node [ id 0 ] ", "x [ ", "] ", "]"),
        ("graph { a ", "{ ", "} ", "}"),
        ("NODES ( a ) X ", "( ", ") ", ""),
    ];
    for (start, open, close, end) in shapes {
        let nested = |depth| [start, &open.repeat(depth), &close.repeat(depth), end].concat();
        assert!(file(nested(990)).load().network.site_count() > 0);
        refused(nested(200_000), &["1000 levels"]);
    }
}

#[test]
fn declared_counts_are_refused_before_any_site_is_made() {
    for header in [
        "p tw 4000000000 0",
        "p sp 2 99999999999999999999999",
        "p tw 1000100 0",
    ] {
        refused(header, &["limit"]);
    }
    refused("3 4000000000 1\n1 2 1\n2 3 1\n", &["limit"]);
}

#[test]
fn entities_are_neither_fetched_nor_expanded() {
    for declaration in [
        r#"<!ENTITY a "x"><!ENTITY e "&a;&a;">"#,
        r#"<!ENTITY e SYSTEM "other.txt">"#,
    ] {
        let start = format!("<!DOCTYPE graphml [{declaration}]><graphml><graph>");
        file(format!("{start}<node id='&e;'/></graph></graphml>"))
            .fails(&["\"e\"", "not expanded"]);
        file(format!(
            "{start}<node id='a'><data key='k'>&e;</data></node></graph></graphml>"
        ))
        .fails(&["not expanded"]);
        file(format!("{start}<node id='a'/></graph></graphml>")).has("");
    }
}

#[test]
fn what_a_file_implies_is_limited() {
    let nodes: String = (0..5000).map(|node| format!("n{node} ")).collect();
    refused(
        format!("graph {{ {{{nodes}}} -- {{{nodes}}} }}"),
        &["64 MiB"],
    );
    let long = "x".repeat(100_000);
    refused(
        format!("graph {{ node [label={long}] {nodes} }}"),
        &["64 MiB"],
    );
    let nodes: String = (0..5000)
        .map(|node| format!("<node id='{node}'/>"))
        .collect();
    refused(
        format!(
            "<graphml><key id='label'><default>{long}</default></key><graph>{nodes}</graph></graphml>"
        ),
        &["64 MiB"],
    );
}

#[test]
fn attributes_cells_and_digits_are_limited() {
    let attributes: String = (0..100_001).map(|name| format!("a{name} 1 ")).collect();
    refused(format!("graph [ node [ id 0 {attributes} ] ]"), &["100000"]);
    refused(
        format!("from,to\na,b{}\n", ",1".repeat(100_000)),
        &["100000"],
    );
    refused(
        format!("from,to,km\na,b,0.{}\n", "1".repeat(1000)),
        &["1000 bytes"],
    );
}

#[test]
fn a_coordinate_has_the_range_of_any_number() {
    let network = |x: &str| format!("graph {{ a [x=\"{x}\", y=0]; b [x=\"-{x}\", y=0]; a -- b }}");
    assert_eq!(
        file(network("1e100")).load().network.links()[0].2,
        "2e100".parse().unwrap()
    );
    file(network("2e100")).fails(&["2e100", "1e100"]);
}
