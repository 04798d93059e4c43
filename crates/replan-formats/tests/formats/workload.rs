//! Reads, writes and storage prices, and the sites table.

use replan_formats::AssumptionKind as Kind;

use crate::common::{File, file};

fn path() -> File {
    file("oslo,bern,1\n")
}

fn labelled() -> File {
    file(
        r#"graph [ node [ id 0 label "Perth" reads 1 ] node [ id 1 label "Perth" reads 2 ] node [ id 2 label "Darwin" reads 3 ] node [ id 3 label "2" ] ]"#,
    )
}

#[test]
fn with_no_workload_every_site_reads_once() {
    path()
        .has_workload("1/0/0 1/0/0")
        .assumes(Kind::Reads, &["--reads"])
        .assumes(Kind::Writes, &["--writes"])
        .assumes(Kind::Storage, &["--storage"]);
    path()
        .with(|o| o.writes = "2.5".parse().unwrap())
        .has_workload("1/2.5/0 1/2.5/0");
}

#[test]
fn every_dialect_of_the_sites_table_gives_the_same_workload() {
    for table in [
        "site,reads,writes,storage\noslo,1.5,2,3000\nbern,4,5,6\n",
        "Traffic by site\n\nStorage cost;Node;Writes/s;READS;note\n3.000;oslo;2;1,5;x\n6;bern;5;4;\n",
        "id\tname\tread_rate\twrites\tprice\noslo\tOslo\t1.5\t2\t$3,000.00\nbern\tBern\t4\t5\t$6.00\n",
        "bern 4 5 6\noslo 1.5 2 3000\n",
        "Standort,reads,writes,storage\noslo,1.5,2,3000\nbern,4,5,6\n",
    ] {
        path().sites(table).has_workload("1.5/2/3000 4/5/6");
    }
}

#[test]
fn missing_reads_are_zero_but_a_missing_price_is_an_error() {
    let some = || path().sites("site,reads,writes\noslo,3,1\n");
    some()
        .has_workload("3/1/0 0/0/0")
        .assumes(Kind::Reads, &["\"bern\"", "--reads"]);
    some()
        .with(|o| o.reads = "7".parse().unwrap())
        .has_workload("3/1/0 7/0/0");
    let priced = || path().sites("site,storage\noslo,3\nbern,\n");
    priced().fails(&["sites", "\"bern\"", "--storage"]);
    priced()
        .with(|o| o.storage = "9".parse().unwrap())
        .has_workload("1/0/3 1/0/9");
}

#[test]
fn a_number_that_no_site_needs_is_noted() {
    path()
        .sites("site,reads\noslo,1\nbern,2\n")
        .with(|o| o.reads = "9".parse().unwrap())
        .has_workload("1/0/0 2/0/0")
        .assumes(Kind::Reads, &["--reads 9 is not used"]);
}

#[test]
fn an_attribute_can_be_named() {
    let table = || path().sites("site,reads,Population\noslo,1,700\nbern,2,130\n");
    table()
        .with(|o| o.reads = "population".parse().unwrap())
        .has_workload("700/0/0 130/0/0");
    table()
        .with(|o| o.reads = "people".parse().unwrap())
        .fails(&["people", "\"Population\""]);
    path()
        .sites("site,read,demand\noslo,1,2\n")
        .fails(&["\"read\"", "\"demand\"", "--reads"]);
}

#[test]
fn a_site_is_named_by_its_id_or_else_a_unique_label() {
    labelled()
        .sites("site,reads\nDarwin,30\n1,20\n")
        .has_workload("1/0/0 20/0/0 30/0/0 0/0/0");
    labelled()
        .sites("site,reads\n2,30\n")
        .has_workload("1/0/0 2/0/0 30/0/0 0/0/0");
    labelled()
        .sites("site,reads\nPerth,1\n")
        .fails(&["line 2", "Perth", "id"]);
    labelled()
        .sites("site,reads\nDarwn,1\n")
        .fails(&["sites, line 2", "Darwn", "Darwin"]);
    labelled().sites("site,reads\n01,1\n").fails(&["\"01\""]);
    labelled()
        .sites("site,reads\nDarwin,1\n2,1\n")
        .fails(&["line 3", "line 2"]);
}

#[test]
fn a_bad_value_names_its_file() {
    path()
        .sites("site,reads\noslo,-1\n")
        .fails(&["sites, line 2", "-1", "\"oslo\""]);
    path().sites("site,reads\n").fails(&["sites", "no values"]);
}

#[test]
fn attributes_are_described() {
    let description = labelled().sites("site,note\n0,x\n").load().description;
    let counts: Vec<_> = description
        .site_attributes
        .iter()
        .map(|one| (one.name.as_str(), one.count))
        .collect();
    assert_eq!(counts, [("label", 4), ("reads", 3), ("note", 1)]);
}
