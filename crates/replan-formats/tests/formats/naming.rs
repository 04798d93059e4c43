//! How the sites table and lists name sites, and the attributes that sites keep.

use replan_formats::{
    AssumptionKind as Kind, Loaded, Objects, ReadOptions, SiteFinder, to_prepared,
};

use crate::common::{File, file};

const SITES: &str =
    "site;Region;reads;rent\nOslo;eu;1;2,5\nBern;eu;2;1.000,5\nLima;South, far;3;4\n";

fn path() -> File {
    file("from,to,km\nOslo,Bern,3\nBern,Lima,5\n")
}

fn find(loaded: &Loaded, list: &str) -> String {
    match SiteFinder::new(&loaded.network).find(list) {
        Ok(sites) => Vec::from_iter(sites.iter().map(|&x| loaded.network.names().id(x))).join(" "),
        Err(error) => error.to_string(),
    }
}

#[test]
fn all_unknown_names_are_in_one_message() {
    (path().sites("site,reads\nOsl,1\nBern,2\nLyma,3\n")).fails(&[
        "2 rows",
        "\"Osl\" (line 2",
        "\"Lyma\" (line 4",
        "\"Lima\"",
    ]);
    let said = find(&path().load(), "Osl,Bern,Lyma");
    assert!(
        said.contains("\"Osl\"") && said.contains("\"Lyma\""),
        "{said}"
    );
}

#[test]
fn another_letter_case_counts_where_it_is_unique() {
    (path().sites("site,reads\nOSLO,1\nbern,2\nLima,9\nTotal,12\n"))
        .has_workload("1/0/0 2/0/0 9/0/0")
        .assumes(Kind::Layout, &["\"OSLO\" as \"Oslo\""])
        .assumes(Kind::Layout, &["\"Total\""]);
    file("ab,Ab,1\n")
        .sites("site,reads\nAB,1\n")
        .fails(&["\"AB\""]);
    file("from,to\n1,2\n")
        .sites("site,reads\n2.0,5\n")
        .has_workload("0/0/0 5/0/0");
    file("from,to\na,Total\n")
        .sites("site,reads\nTotal,5\n")
        .has_workload("0/0/0 5/0/0");
}

#[test]
fn the_names_are_in_the_column_that_the_network_knows() {
    for table in [
        "id,name,reads\n0,Oslo,1\n1,Bern,2\n2,Lima,3\n",
        ",Standort,reads\n0,Oslo,1\n1,Bern,2\n2,Lima,3\n",
        "\"site\" \"reads\"\n\"1\" \"Oslo\" 1\n\"2\" \"Bern\" 2\n\"3\" \"Lima\" 3\n",
    ] {
        path().sites(table).has_workload("1/0/0 2/0/0 3/0/0");
    }
}

#[test]
fn a_label_that_is_another_id_is_pointed_out() {
    file(
        "graph [ node [ id 0 label \"1\" ] node [ id 1 label \"0\" ] edge [ source 0 target 1 ] ]",
    )
    .sites("site,reads\n0,7\n")
    .has_workload("7/0/0 0/0/0")
    .assumes(Kind::Layout, &["label", "the id counts"]);
}

#[test]
fn a_lone_column_of_traffic_is_the_reads() {
    let table = |name: &str| path().sites(format!("PoP,{name}\nOslo,4\nBern,5\nLima,6\n"));
    for name in ["Peak traffic (Gbps)", "population", "Anfragen"] {
        table(name)
            .has_workload("4/0/0 5/0/0 6/0/0")
            .assumes(Kind::Reads, &[name]);
    }
    for name in ["capacity", "fixed_cost", "zone"] {
        table(name)
            .has_workload("1/0/0 1/0/0 1/0/0")
            .assumes(Kind::Unused, &[name]);
    }
    (table("room").with(|o| o.other_attributes = vec!["Room".into()]))
        .has_workload("1/0/0 1/0/0 1/0/0");
    (table("rent").with(|o| o.storage = "rent".parse().unwrap())).has_workload("1/0/4 1/0/5 1/0/6");
    (table("traffic").with(|o| o.reads = "2".parse().unwrap())).has_workload("2/0/0 2/0/0 2/0/0");
}

#[test]
fn an_item_may_be_a_value_of_an_attribute() {
    let loaded = path().sites(SITES).load();
    let stored = file(to_prepared(&loaded, None)).load();
    for (list, sites) in [
        ("region=eu", "Oslo Bern"),
        ("lima, Region = EU", "Lima Oslo Bern"),
        ("region=South, far", "Lima"),
        ("rent=1000.5", "Bern"),
        (
            "region=us",
            "no site has \"us\" as its \"Region\"; the values are: \"eu\", \"South, far\"",
        ),
        (
            "zone=1",
            "no site has the attribute \"zone\"; they have \"Region\", \"reads\", \"rent\"",
        ),
    ] {
        assert_eq!([find(&loaded, list), find(&stored, list)], [sites; 2]);
    }
    let named = file("graph { \"k=v\" -- b; b [k=v] }").load();
    assert_eq!([find(&named, "k=v"), find(&named, "K = v")], ["k=v", "b"]);
}

#[test]
fn a_table_changes_the_attributes_of_a_prepared_network() {
    let stored = file(to_prepared(&path().sites(SITES).load(), None))
        .sites("site,region\nLima,eu\n")
        .with(|o| o.storage = "rent".parse().unwrap())
        .has_workload("1/0/2.5 2/0/1000.5 3/0/4");
    assert_eq!(find(&stored.load(), "region=eu"), "Oslo Bern Lima");
}

#[test]
fn an_item_may_be_a_file_of_names() {
    let (folder, loaded) = (tempfile::tempdir().unwrap(), path().load());
    let list = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        format!("@{}", folder.path().join(name).display())
    };
    assert_eq!(
        find(
            &loaded,
            &list("good", "\u{feff}# ours\r\nLima\r\n\r\n oslo\r\n")
        ),
        "Lima Oslo"
    );
    assert!(find(&loaded, &list("bad", "Lima\nBurn\n")).contains("\"Burn\""));
    assert!(find(&loaded, &list("blank", "\n")).contains("empty"));
    assert!(find(&loaded, "@no-such-file").contains("cannot be read"));
}

#[test]
fn a_catalogue_names_sites_the_same_way() {
    let network = path().sites(SITES).load().network;
    let required = |text: &'static str| {
        let objects = Objects::new(
            "objects",
            text.as_bytes(),
            &network,
            None,
            &ReadOptions::default(),
        );
        let limits = |entry: Result<replan_formats::Entry, _>| {
            entry.unwrap().object.unwrap().limits(&Default::default())
        };
        Vec::from_iter(objects.unwrap().map(|entry| limits(entry).required.len()))
    };
    assert_eq!(
        required(r#"{"object": "a", "reads": {"OSLO": 1}, "require": ["region=eu"]}"#),
        [2]
    );
    let composed_both_ways =
        "object,site,reads,require\ncaf\u{e9},Oslo,1,region=eu\ncafe\u{301},Lima,1,\n";
    assert_eq!(required(composed_both_ways), [2]);
}

#[test]
fn attributes_that_would_take_the_square_of_the_file_are_dropped() {
    let nodes: String = (0..4000)
        .map(|node| format!("n{node} [a{node}=1] "))
        .collect();
    let read =
        file(format!("graph {{ {nodes} }}")).assumes(Kind::Unused, &["first 1000 attributes"]);
    assert_eq!(read.load().network.attributes().count(), 1000);
}
