//! Which side of a table holds the clients.

use replan_formats::{
    AssumptionKind as Kind, Format, Latency, Routing, SiteFinder, Source, to_prepared,
};

use crate::common::{File, file};

fn rectangle(text: &str) -> File {
    file(text).with(|o| o.format = Some(Format::Rectangle))
}

#[test]
fn a_list_of_pairs_is_a_rectangle_if_its_header_or_the_option_says_so() {
    let rows = "1,1,40\n2,1,9\n1,2,7\n2,2,30\n1,3,22\n2,3,25\n";
    let under = |header: &str| format!("{header}\n{rows}");
    file(under("Plant ID,Customer ID,Distance"))
        .costs("2", "64")
        .warns(&[]);
    file(under("facility,client,cost").replace("40", "n/a")).fails(&["line 2", "n/a"]);
    file(under("facility,client,price")).costs("1", "69");
    file(under("from,to,km")).warns(&["--format rectangle"]);
    rectangle(rows).costs("1", "49").warns(&[]);
    rectangle(&under("depot,shop,km"))
        .with(|o| o.transpose = true)
        .costs("2", "64");
    rectangle(&under("plant,customer,km"))
        .costs("3", "47")
        .warns(&["--transpose"]);
    file("a,p,4\na,q,9\nb,p,7\nb,q,3\n").warns(&["--format rectangle"]);
    file("Client A,Depot 1,4\nClient A,Depot 2,9\nClient B,Depot 1,7\n")
        .has("Client A-Depot 1=4 Client A-Depot 2=9 Client B-Depot 1=7");
    file("a,p,1\na,q,1\nb,p,1\nb,q,1\n").warns(&[]);
    rectangle("client,n,s\na,1,8\nb,6,2\n").costs("n", "7");
}

#[test]
fn a_list_of_pairs_may_repeat_the_demand_and_the_price() {
    let text = "km,name,Destination,demand,rent\n4,p,a,2,10\n7,p,b,3,10\n9,q,a,2,20\n3,q,b,3,20\n";
    let read = || rectangle(text).with(|o| o.storage = "rent".parse().unwrap());
    read()
        .with(|o| o.transpose = true)
        .has_workload("2/0/0 3/0/0 0/0/10 0/0/20")
        .costs("q", "47");
    read().fails(&["\"demand\"", "--transpose"]);
}

#[test]
fn a_client_and_a_candidate_of_one_name_stay_two_sites() {
    let text = "client,a,b\na,0,50\nb,50,4\nc,22,25\n";
    file(text).warns(&["--format rectangle"]);
    file(",1,2,3\n1,7,9,4\n2,1,8,6\n3,5,2,3\n").assumes(
        Kind::Format,
        &["farther from themselves", "--format rectangle"],
    );
    let sites = "site,reads,storage,zone\na,2,100,x\nb,3,200,y\nc,1,,y\n";
    let read = rectangle(text)
        .sites(sites)
        .has_workload("2/0/0 3/0/0 1/0/0 0/0/100 0/0/200")
        .costs("b", "337");
    let network = read.load().network;
    let found = SiteFinder::new(&network).find("B,zone=x").unwrap();
    assert_eq!(
        Vec::from_iter(found.iter().map(|site| site.index())),
        [4, 3]
    );
    file(to_prepared(&rectangle(text).load(), None))
        .sites(sites)
        .costs("b", "337");
    let pings = Latency::Table(Source::from_bytes(
        "pings",
        "client,a,b\na,0,2\nb,3,4\nc,5,6\n",
    ));
    let timed = rectangle(text).with(|o| o.latency = Some(pings)).load();
    assert_eq!(
        timed.network.latencies().unwrap(),
        [0, 2, 3, 4, 5, 6].map(Into::into)
    );
    rectangle(r#"{"1":{"1":0,"2":9},"2":{"1":5,"2":9}}"#).costs("1", "5");
}

#[test]
fn the_demand_shows_that_a_rectangle_is_the_other_way_round() {
    let wide = || file("Plant,a,b,c\np,40,7,22\nq,9,30,25\n");
    let demand = "site,demand\na,1\nb,2\nc,3\n";
    wide().warns(&["--transpose"]);
    wide().sites(demand).fails(&["\"demand\"", "--transpose"]);
    wide()
        .sites(demand)
        .with(|o| o.transpose = true)
        .costs("p", "120")
        .warns(&[]);
    file("x,y\n0,0\n3,4\n")
        .with(|o| o.transpose = true)
        .fails(&["--transpose", "points"]);
}

#[test]
fn an_option_can_name_a_row_or_a_column_of_a_rectangle() {
    let text = "Town,Orders,Depot A,Depot B\na,3,40,9\nb,2,7,30\nc,1,2,3\nLease,,100,200\n";
    file(text).warns(&["\"Orders\"", "--reads"]);
    file(text)
        .with(|o| (o.reads, o.storage) = ("Orders".parse().unwrap(), "lease".parse().unwrap()))
        .costs("Depot A", "236")
        .warns(&[]);
    file(r#"{"costs":[[1,3],[3,1],[4,5]],"price":[10,20],"demand":[1,1,9]}"#).costs("c1", "50");
    file("demand,town,p,q\n3,a,40,9\n2,b,7,30\n").costs("p", "134");
}

#[test]
fn pandas_writes_its_columns_outside() {
    let costs = || file(r#"{"p":{"a":1,"b":5},"q":{"a":20,"b":30}}"#);
    costs()
        .warns(&["--transpose"])
        .with(|o| o.transpose = true)
        .costs("p", "6")
        .warns(&[]);
    let directed =
        file(r#"{"a":{"a":0,"b":50},"b":{"a":1,"b":0}}"#).with(|o| o.routing = Some(Routing::None));
    directed
        .costs("a", "50")
        .warns(&["pandas", "--transpose"])
        .with(|o| o.transpose = true)
        .costs("a", "1")
        .warns(&[]);
    (file(",a,b\na,0,50\nb,1,0\n").with(|o| o.routing = Some(Routing::None)))
        .assumes(Kind::Directed, &["a row is the replica"]);
}

#[test]
fn a_gap_one_way_is_not_filled_in_silence() {
    let reply = r#"{"code":"Ok","durations":[[0,5,null],[null,0,100],[5,100,0]]}"#;
    file(reply)
        .with(|o| o.routing = Some(Routing::Shortest))
        .warns(&["null", "--format rectangle"])
        .with(|o| o.routing = Some(Routing::None))
        .fails(&["null", "from 1 to 3"]);
    rectangle(reply).costs("c2", "105");
    let unrouted = |text: &str| file(text).with(|o| o.routing = Some(Routing::None));
    unrouted(",a,b,c\na,0,5,inf\nb,5,0,7\nc,9,7,0\n").warns(&["\"a\"–\"c\""]);
    unrouted(",a,b,c\na,0,5,9\nb,NA,0,7\nc,NA,NA,0\n").warns(&[]);
}
