//! PACE, DIMACS and pmed.

use replan_formats::{AssumptionKind as Kind, Format, Parallel};

use crate::common::file;

#[test]
fn the_problem_line_tells_pace_from_dimacs() {
    let pace = file("c a path\n\np tw 4 2\n1 2\nc between\n2 3\n").has("1-2=1 2-3=1");
    assert_eq!(pace.load().network.site_count(), 4);
    file("p sp 3 3\na 1 2 4\na 2 1 6\na 2 3 7\n").has("1-2=5 2-3=7");
    file("p edge 2 2\ne 1 2\n").has("1-2=1");
}

#[test]
fn gr_faults() {
    file("p tw 2 1\n1 3\n").fails(&["line 2", "\"3\"", "1 to 2"]);
    file("p tw 3 2\n1 2\n").fails(&["2 links", "cut short"]);
    file("p sp 2 1\na 1 2\n").fails(&["line 2", "LENGTH"]);
    file("p sp 2 1\na 1 2 -7\n").fails(&["line 2", "-7"]);
}

const PMED: &str = " 3 3 2 \r\n 1 2 5 \r\n 2 3 1 \r\n 2 1 8 \r\n";

#[test]
fn in_pmed_the_last_link_counts() {
    let read = file(PMED)
        .has("1-2=8 2-3=1")
        .has_workload("1/0/0 1/0/0 1/0/0")
        .assumes(Kind::ParallelLinks, &["last"])
        .assumes(Kind::ReplicaCount, &["--exactly 2"]);
    assert_eq!(read.load().replica_count, Some(2));
    read.with(|o| o.parallel = Some(Parallel::Shortest))
        .has("1-2=5 2-3=1");
}

#[test]
fn pmed_is_told_from_an_edge_list_of_numbers() {
    file("1 2 1\n2 3 4\n3 4 5\n").has("1-2=1 2-3=4 3-4=5");
    file("4 1 2\n1 2 4\n2 3 5\n").has("1-2=4 1-4=2 2-3=5");
    file(PMED)
        .assumes(Kind::Format, &["--format edge-list"])
        .with(|o| o.format = Some(Format::EdgeList))
        .assumes(Kind::SelfLoops, &[]);
}

#[test]
fn a_damaged_pmed_file_is_not_an_edge_list() {
    file("4 9 2\n1 2 5\n2 3 1\n3 4 1\n").fails(&["9 links", "cut short", "--format edge-list"]);
    file("3 3 1\n1 2 5\n2 3 1\n3 7 1\n").fails(&["line 4", "\"7\""]);
}
