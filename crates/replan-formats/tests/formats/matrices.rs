//! Distance matrices.

use replan_formats::{AssumptionKind as Kind, Format};

use crate::common::file;

#[test]
fn every_layout_gives_the_same_links() {
    for text in [
        ",a,b,c\na,0,1,9\nb,1,0,2.5\nc,9,2.5,0\n",
        "Latencies\n\nfrom/to;A;B;C\na;-;1;9\nb;1;-;2,5\nc;9;2,5;-\n",
        "site,c,a,b\na,9,,1\nb,2.5,1,\nc,,9,2.5\n",
        "   a b c\na  0 1 9\nb  1 0 2.5\nc  9 2.5 0\n",
        "a,b,c\n0,1,9\n1,0,2.5\n9,2.5,0\n",
        ",a,b,c\na,,1,9\nb,,,2.5\nc\n",
        ",a,b,c\na\nb,1\nc,9,2.5\n",
        ",a,b,c,remarks\na,0,1,9,checked\nb,1,0,2.5,\nc,9,2.5,0,old\n",
        r#"{"a":{"a":0,"b":1,"c":9},"b":{"c":2.5,"a":null}}"#,
        r#"{"unit":"ms","data":{"a":{"b":1,"c":9},"b":{"c":"2.5"}}}"#,
        r#"{"a":{"b":{"weight":1},"c":{"weight":9}},"b":{"c":{"weight":2.5}},"c":{}}"#,
    ] {
        let loaded = file(text).has("a-b=1 a-c=9 b-c=2.5").load();
        assert_eq!(loaded.description.format, Format::Matrix);
    }
}

#[test]
fn sites_may_be_numbers_or_have_no_names() {
    for text in [
        ",1,2,3\n1,0,4,9\n2,4,0,2\n3,9,2,0\n",
        "id,1,2,3\n1,0,4,9\n2,4,0,2\n3,9,2,0\n",
        "0 4 9\n4 0 2\n9 2 0\n",
        "[[0,4,9],[4,0,2],[9,2,0]]",
    ] {
        file(text).has("1-2=4 1-3=9 2-3=2");
    }
}

#[test]
fn links_between_numbers_are_not_a_matrix() {
    file("1,2,3\n2,3,4\n3,1,5\n").has("1-2=3 1-3=5 2-3=4");
    file("0 1 2\n1 2 3\n2 0 4\n").has("0-1=2 0-2=4 1-2=3");
    file("x,1,2\n1,2,3\n2,x,4\n")
        .with(|o| o.format = Some(Format::EdgeList))
        .has("1-2=3 1-x=2 2-x=4");
    file("[[0,1,5],[1,2,6],[2,0,7]]").has("0-1=5 0-2=7 1-2=6");
}

#[test]
fn sites_may_be_called_like_the_ends_of_a_link() {
    file(",u,v,w\nu,0,1,2\nv,1,0,3\nw,2,3,0\n").has("u-v=1 u-w=2 v-w=3");
}

#[test]
fn a_matrix_larger_than_the_sample_is_read_whole() {
    let cells = |row: usize| (0..70usize).map(move |column| format!(",{}", row.abs_diff(column)));
    let header: String = (0..70).map(|site| format!(",s{site}")).collect();
    let rows: String = (0..70)
        .map(|row| format!("\ns{row}{}", cells(row).collect::<String>()))
        .collect();
    assert_eq!(
        file(header + &rows).load().network.links().len(),
        70 * 69 / 2
    );
}

#[test]
fn directions_are_averaged_and_the_diagonal_is_dropped() {
    file(",a,b\na,3,1\nb,2,4\n")
        .has("a-b=1.5")
        .assumes(Kind::Directed, &["third site", "mean"])
        .assumes(Kind::SelfLoops, &["2 self-loops"]);
}

#[test]
fn a_zero_is_a_link_and_a_lone_row_is_a_site() {
    file(",a,b\na,0,0\nb,0,0\n")
        .has("a-b=0")
        .assumes(Kind::Lengths, &["length 0"]);
    file(",a,b\na,0,1\nb,1,0\nc,3,4\n")
        .has("a-b=1 a-c=3 b-c=4")
        .assumes(Kind::Layout, &["1 site", "\"c\""]);
}

#[test]
fn a_fault_is_an_error_with_its_line() {
    file(",a,b,c\na,0,1,2\nb,1,0,3\nk,2,3,0\n").fails(&["line 4", "\"k\"", "\"c\""]);
    file(",a,b\na,0,1\nb,1,0,7\n").fails(&["line 3", "2 numbers"]);
    file(",a,b\na,0,1\nb,-2,0\n").fails(&["line 3", "-2"]);
    file(r#"{"name":"x"}"#).fails(&["\"nodes\"", "matrix"]);
}
