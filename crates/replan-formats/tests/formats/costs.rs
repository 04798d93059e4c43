//! Costs as given: pairs that are not routed, rectangles, points and a second measure.

use replan_formats::{
    AssumptionKind as Kind, Format, Latency, Lengths, Loaded, Round, Routing, SiteFinder, Source,
    to_prepared,
};
use replan_model::{Constraints, PointDistance, Problem, WritePolicy};

use crate::common::{File, file};

fn unrouted(text: &str) -> File {
    file(text).with(|o| o.routing = Some(Routing::None))
}

fn latency_table(text: &str) -> Option<Latency> {
    Some(Latency::Table(Source::from_bytes("latencies", text)))
}

/// The network as it was read, and as it comes back from a prepared file.
fn both(read: &File) -> [Loaded; 2] {
    let loaded = read.load();
    let stored = file(to_prepared(&loaded, None)).load();
    assert_eq!(stored.workload, loaded.workload);
    [loaded, stored]
}

/// Asserts the links as `a>b=length`, with `/latency` if they have one.
#[track_caller]
fn assert_arcs(read: &File, expected: &str) {
    for Loaded { network, .. } in both(read) {
        let arcs = network
            .links()
            .iter()
            .enumerate()
            .map(|(at, &(a, b, length))| {
                let latency = network.latencies().map(|all| format!("/{}", all[at]));
                let [a, b] = [a, b].map(|site| network.names().id(site));
                format!("{a}>{b}={length}{}", latency.unwrap_or_default())
            });
        assert_eq!(Vec::from_iter(arcs).join(" "), expected);
    }
}

#[track_caller]
fn assert_cost(read: &File, replicas: &str, expected: &str) {
    for loaded in both(read) {
        let replicas = SiteFinder::new(&loaded.network).find(replicas).unwrap();
        let problem = Problem::new(&loaded.network, &loaded.workload, &Constraints::default());
        let total = problem.unwrap().price(&replicas).unwrap().cost.total;
        assert_eq!(total.to_string(), expected);
    }
}

#[test]
fn without_routing_directions_and_the_diagonal_stay() {
    let links = unrouted("from,to,cost\na,b,1\nb,a,2\nb,a,7\nb,c,3\nc,c,4\na,c,9\nc,a,9\n");
    assert_arcs(&links, "a>b=1 b>a=2 a>c=9 b>c=3 c>c=4");
    assert_cost(&links, "a", "10");
    assert_cost(&links, "c", "16");
    assert_arcs(&unrouted(",a,b\na,5,1\nb,2,0\n"), "a>a=5 a>b=1 b>a=2");
    assert_arcs(
        &unrouted("graph { a -- b [len=3]; b -- a [len=2] }"),
        "a>b=2",
    );
    // A provider may charge nothing for what enters it.
    assert_arcs(
        &unrouted(",a,b,c\na,0,1,0\nb,1,0,0\nc,2,2,0\n"),
        "a>b=1 a>c=0 c>a=2 b>c=0 c>b=2",
    );
}

#[test]
fn a_latency_goes_with_its_link() {
    let text = "from,to,cost,rtt\na,b,1,50\na,b,1,40\na,b,2,5\nb,a,3,60\n";
    let with_rtt = |read: File| read.with(|o| o.latency = Some(Latency::Attribute("RTT".into())));
    assert_arcs(&with_rtt(unrouted(text)), "a>b=1/40 b>a=3/60");
    assert_arcs(&with_rtt(file(text)), "a>b=2/50");
    with_rtt(file("from,to,cost,rtt\na,b,1,\nb,c,1,2\n")).fails(&["line 2", "no latency"]);
    with_rtt(file("from,to,cost\na,b,1\n")).fails(&["--latency", "\"cost\""]);
    with_rtt(file("from,to,rtt\na,b,1\n")).fails(&["--length"]);
}

#[test]
fn a_latency_may_come_from_a_second_table() {
    let pings = ",b,a,other\nb,1,30,9\na,20,0,9\nother,9,9,0\n";
    let with_pings = |read: File| read.with(|o| o.latency = latency_table(pings));
    assert_arcs(
        &with_pings(unrouted("a,b,7\n")),
        "a>b=7/20 b>a=7/30 b>b=0/1",
    );
    assert_arcs(&with_pings(file("a,b,7\n")), "a>b=7/25");
    assert_arcs(
        &with_pings(file("name,x,y\na,0,0\nb,3,4\n")),
        "a>b=5/20 b>b=0/1 b>a=5/30",
    );
    with_pings(file("a,b,7\nb,c,1\n")).fails(&["latencies", "\"b\"–\"c\""]);
}

#[test]
fn a_rectangle_is_clients_by_candidates() {
    let named = || file("client,north,south\na,1,8\nb,6,0\nc,4,\n");
    assert_eq!(named().load().description.format, Format::Rectangle);
    assert_arcs(
        &named(),
        "a>north=1 a>south=8 b>north=6 b>south=0 c>north=4",
    );
    assert_cost(
        &named().has_workload("1/0/0 1/0/0 1/0/0 0/0/0 0/0/0"),
        "north,south",
        "5",
    );
    named()
        .sites("site,storage\nnorth,5\nsouth,6\n")
        .with(|o| (o.reads, o.writes) = ("3".parse().unwrap(), "2".parse().unwrap()))
        .has_workload("3/2/0 3/2/0 3/2/0 0/0/5 0/0/6");
    let routed = named().with(|o| o.routing = Some(Routing::Shortest)).load();
    assert!(routed.network.is_routed() && routed.network.candidates().is_none());
    assert_cost(&file("0.5,3,4,9\n2.5,1,6,9\n"), "c2", "4");
    file(",n,s,demand\na,1,8,3\nb,6,2,4\nprice,10,20\n").has_workload("3/0/0 4/0/0 0/0/10 0/0/20");
    let nested = file(r#"{"a": {"n": 1, "s": 8}, "b": {"n": 6, "s": 0}}"#);
    assert_cost(
        &nested.assumes(Kind::Format, &["2 clients (\"a\", \"b\")"]),
        "s",
        "8",
    );
    let square = file("5,1,2\n7,4,3\n9,8,6\n").with(|o| o.format = Some(Format::Rectangle));
    assert_cost(&square, "c1", "21");
}

#[test]
fn points_are_never_a_list_of_links() {
    for text in [
        "id,x,y,demand\n1,10,20,1\n2,13,24,5\n3,16,28,1\n",
        "X coordinate;Y coordinate;reads\n10;20;1\n13;24;5\n16;28;1\n",
        "Our shops\nname,id,easting,northing,demand\nA,1,10,20,1\nA,2,13,24,5\nB,3,16,28,1\n",
    ] {
        let read = file(text).has("");
        assert_eq!(read.load().description.format, Format::Points);
        assert_cost(&read, "1", "35");
    }
    assert_cost(
        &file("a 0 0\nb 3 4\n").with(|o| o.format = Some(Format::Points)),
        "a",
        "5",
    );
    let globe =
        file("city,country,lat,lon\na,x1,0,0\nb,x1,0,1\n").with(|o| o.round = Some(Round::Down));
    assert_cost(&globe, "a", "111");
    file("id,x,y\n1,0,0\n2,1,1\n3,5,\n").fails(&["no coordinates", "\"3\""]);
    (file("id,x,y\n1,0,0\n2,1,1\n").with(|o| o.lengths = Lengths::Hops))
        .fails(&["points", "--hops"]);
}

#[test]
fn places_in_the_sites_table_are_further_clients() {
    let depots = || file("name,x,y,storage\nnorth,0,4,10\nsouth,0,0,20\n");
    let read = depots().sites("name,x,y,demand\na,3,0,2\nb,0,5,1\n");
    assert_cost(&read, "north", "21");
    assert!(
        both(&read)
            .iter()
            .all(|x| x.network.candidates().unwrap().len() == 2)
    );
    assert_cost(&depots().sites("x,y,demand\n3,0,2\n0,5,1\n"), "north", "21");
    depots().sites("name,demand\na,2\n").fails(&["\"a\""]);
    (depots().sites("name,x,y\nnorth,9,9\n")).assumes(Kind::Coordinates, &["moves", "\"north\""]);
}

#[test]
fn links_that_are_measured_can_be_rounded() {
    let measured = |round| {
        file("from,to\na,b\n")
            .sites("site,x,y\na,0,0\nb,2,2\n")
            .with(|o| o.round = Some(round))
    };
    measured(Round::Down).has("a-b=2");
    measured(Round::Nearest).has("a-b=3");
    (file("a,b,2.5\n").with(|o| o.round = Some(Round::Down)))
        .assumes(Kind::Lengths, &["--round is not used"]);
}

#[test]
fn tsplib_has_its_own_rounding() {
    let tsp = |kind: &str, data: &str| {
        file(format!(
            "NAME : t\nDIMENSION: 2\nEDGE_WEIGHT_TYPE : {kind}\n{data}\nEOF\n"
        ))
    };
    let plane = |kind| tsp(kind, "NODE_COORD_SECTION\n 1 0 0\n2 2.0e+01 20");
    for (kind, cost) in [("EUC_2D", "28"), ("CEIL_2D", "29"), ("ATT", "9")] {
        assert_cost(&plane(kind), "1", cost);
    }
    let rounded = plane("CEIL_2D")
        .with(|o| o.round = Some(Round::Down))
        .load();
    assert_eq!(rounded.network.point_distance(), Some(PointDistance::Down));
    // Half a degree of TSPLIB's equator is 55.66 km.
    assert_cost(
        &tsp("GEO", "NODE_COORD_SECTION\n1 0.00 0.00\n2 0.00 0.30"),
        "1",
        "56",
    );
    let explicit = |layout, weights| {
        tsp(
            "EXPLICIT",
            &format!("EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}"),
        )
    };
    assert_arcs(&explicit("FULL_MATRIX", "9999 3\n4 9999"), "1>2=3 2>1=4");
    assert_arcs(&explicit("LOWER_DIAG_ROW", "0 3 0"), "2>1=3");
    explicit("UPPER_ROW", "3 4").fails(&["1 weight"]);
    plane("MAN_2D").fails(&["MAN_2D"]);
    tsp("EUC_2D", "NODE_COORD_SECTION\n1 0 0").fails(&["cut short"]);
}

#[test]
fn a_warehouse_file_prices_each_whole_demand() {
    let text = " 2 2 \n 50 75. \n capacity 0. \n 14 \n 6.5 \n 10 \n 8 \n 3 1\n";
    let read = file(text).has_workload("1/0/0 1/0/0 0/0/75 0/0/0");
    assert_cost(&read, "c1", "84.5");
    for Loaded { network, .. } in both(&read) {
        assert_eq!(network.request_sizes().unwrap()[..2], [14.into(), 8.into()]);
        assert_eq!(
            Vec::from_iter(network.attribute("capacity").unwrap().values()),
            ["50"]
        );
    }
    file(&text[..text.len() - 2]).fails(&["2 candidates", "cut short"]);
    file("1 2\n2 3\n3 4\n4 5\n").has("1-2=1 2-3=1 3-4=1 4-5=1");
    let median = file("2 1 1\n1 2 5\n")
        .with(|o| o.format = Format::from_name("orlib"))
        .load();
    assert_eq!(median.description.format, Format::Pmed);
}

#[test]
fn ufllibs_simple_form_has_a_row_for_each_candidate() {
    let text = "FILE: u.txt\n2 3 0 \n1 10 1 2 3\n2 20 6 5 4\n";
    assert_cost(&file(text), "c1", "16");
    assert_cost(&file(text), "c2", "35");
    file(&text[..text.len() - 2]).fails(&["2 candidates", "cut short"]);
    file(text.replace("\n2 20", "\n3 20")).fails(&["line 4", "candidate 2"]);
}

#[test]
fn a_prepared_file_keeps_its_kind_of_costs() {
    let original = unrouted("from,to,km\na,b,1\nb,a,2\nb,c,3\nx,y,4\n")
        .with(|o| o.write_policy = Some(WritePolicy::Primary));
    let stored = || file(to_prepared(&original.load(), None));
    assert_eq!(stored().load().workload.policy, WritePolicy::Primary);
    assert_arcs(
        &stored().with(|o| o.largest_component = true),
        "a>b=1 b>a=2 b>c=3",
    );
    (stored().with(|o| o.routing = Some(Routing::Shortest))).fails(&["--routing cannot change"]);
}

#[test]
fn the_clients_of_a_rectangle_may_have_numbers_for_names() {
    for (corner, [a, b]) in [
        ("DestinationName", ["0607.01", "0607.02"]),
        ("Bezirk", ["01067", "04109"]),
        ("Bezirk", ["80331", "20095"]),
        ("customer", ["17", "5"]),
        ("Kunde", ["1", "2"]),
    ] {
        let read = file(format!("{corner},north,south\n{a},1.5,8\n{b},6,2.5\n"));
        assert_arcs(
            &read,
            &format!("{a}>north=1.5 {a}>south=8 {b}>north=6 {b}>south=2.5"),
        );
    }
}

#[test]
fn a_rectangle_may_be_longer_than_what_is_weighed() {
    let rows: String = (0..12_000)
        .map(|client| format!("shop{client},2.5,4\n"))
        .collect();
    let loaded = file(format!("client,n,s\n{rows}Total,30000,48000\nprice,7,9\n")).load();
    assert_eq!(loaded.network.site_count(), 12_002);
    assert_eq!(loaded.workload.storage[12_000..], [7.into(), 9.into()]);
}
