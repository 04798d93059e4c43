//! Where lengths come from, and how several links become one.

use replan_formats::{AssumptionKind as Kind, Directions, Lengths, Origin, Parallel};
use replan_model::CoordinateSystem;

use crate::common::{File, file};

/// Links with no lengths, and a table of where some of their sites are.
fn located(links: &str, places: &str) -> File {
    file(format!("from,to\n{links}")).sites(places)
}

#[test]
fn length_wins_and_other_candidates_need_a_choice() {
    file("from,to,weight,Length,length_km\na,b,1,2,3\n").has("a-b=2");
    let text = "from,to,weight,latency\na,b,1,2\n";
    file(text).fails(&["\"weight\"", "\"latency\"", "--length"]);
    file(text)
        .with(|o| o.lengths = Lengths::Attribute("LATENCY".into()))
        .has("a-b=2");
    file(text).with(|o| o.lengths = Lengths::Hops).has("a-b=1");
    file("from,to,lengthm\na,b,4\n")
        .has("a-b=4")
        .assumes(Kind::Lengths, &["lengthm", "--length"]);
}

#[test]
fn a_missing_length_lists_the_attributes() {
    let text = "from,to,length,speed\na,b,1,10\nb,c,,10\n";
    file(text).fails(&["line 3", "\"b\"–\"c\"", "\"speed\"", "--hops"]);
    file(text)
        .with(|o| o.missing_length = Some(9.into()))
        .has("a-b=1 b-c=9");
    file(text)
        .with(|o| o.lengths = Lengths::Attribute("lenght".into()))
        .fails(&["lenght", "\"length\"", "\"speed\""]);
}

#[test]
fn degrees_give_great_circles_to_the_millimetre() {
    // A degree of a circle of radius 6371.0088 km is 111.1950802 km.
    let read = located(
        "a,b\nb,c\nc,d\n",
        "site,lon,lat\na,179.5,0\nb,-179.5,0\nc,0.5,0\nd,0.5,0\n",
    );
    let read = read
        .has("a-b=111.19508 b-c=20015.114442 c-d=0")
        .assumes(Kind::Lengths, &["great-circle", "--hops"]);
    assert_eq!(read.load().description.lengths, Origin::GreatCircles);
    file(r#"{"nodes":[{"id":"a","pos":[10,60]},{"id":"b","pos":[10,61]}],"edges":[["a","b"]]}"#)
        .has("a-b=111.19508");
}

#[test]
fn x_and_y_are_degrees_only_if_they_look_it() {
    located("a,b\n", "site,x,y\na,0,0\nb,3,4\n").has("a-b=5");
    located("a,b\n", "site,x,y\na,0.5,100\nb,3.5,104\n").has("a-b=5");
    let small = || located("a,b\n", "site,x,y\na,0.5,0\nb,1.5,0\n");
    small()
        .has("a-b=111.19508")
        .assumes(Kind::Lengths, &["--coordinates plane"]);
    small()
        .with(|o| o.coordinates = Some(CoordinateSystem::Plane))
        .has("a-b=1");
}

#[test]
fn bad_coordinates_matter_only_where_they_give_lengths() {
    let places = "site,lon,lat\na,0,0\nb,10,95\n";
    located("a,b\n", places).fails(&["\"b\"", "95", "--coordinates plane"]);
    located("a,b\n", "site,lon,lat\na,0,0\nb,NaN,0\n").fails(&["line 3", "NaN"]);
    file("a,b,3\n")
        .sites(places)
        .has("a-b=3")
        .assumes(Kind::Coordinates, &["not used"]);
}

#[test]
fn coordinates_can_replace_an_attribute() {
    let read = file("a,b,9\n")
        .sites("site,x,y\na,0,0\nb,3,4\n")
        .has("a-b=9");
    read.with(|o| o.lengths = Lengths::Coordinates).has("a-b=5");
    file("a,b,9\n")
        .with(|o| o.lengths = Lengths::Coordinates)
        .fails(&["coordinates", "--hops"]);
}

#[test]
fn a_site_without_coordinates_is_placed_among_its_neighbours() {
    located("a,p\np,q\nq,b\nq,r\nr,s\n", "site,x,y\na,0,0\nb,300,0\n")
        .has("a-p=100 b-q=100 p-q=100 q-r=0 r-s=0")
        .assumes(Kind::Coordinates, &["4 sites", "\"p\"", "neighbours"]);
    located("a,p\np,b\n", "site,lon,lat\na,179,0\nb,-179,0\n").has("a-p=111.19508 b-p=111.19508");
}

#[test]
fn a_component_without_coordinates_takes_the_median() {
    let places = "site,x,y\na,0,0\nb,1,0\nc,4,0\nd,104,0\n";
    located("a,b\nb,c\nc,d\np,q\n", places)
        .has("a-b=1 b-c=3 c-d=100 p-q=3")
        .assumes(Kind::Coordinates, &["median"]);
    located("a,b\nb,c\nd,d\np,q\n", places).has("a-b=1 b-c=3 p-q=2");
}

#[test]
fn with_no_coordinates_in_what_is_solved_links_are_hops() {
    located("a,b\np,q\nq,r\n", "site,x,y\na,0,0\nb,7,0\n")
        .with(|o| o.largest_component = true)
        .has("p-q=1 q-r=1")
        .assumes(Kind::Lengths, &["hop"])
        .assumes(Kind::Components, &["2 sites", "\"a\""]);
}

#[test]
fn what_is_left_out_needs_no_values() {
    file("from,to,km\na,b,\np,q,1\nq,r,2\nr,r,\n")
        .sites("site,storage\np,1\nq,2\nr,3\n")
        .with(|o| o.largest_component = true)
        .has("p-q=1 q-r=2")
        .has_workload("1/0/1 1/0/2 1/0/3");
}

#[test]
fn the_shortest_parallel_link_counts_and_loops_are_dropped() {
    let read = file("a,b,7\nb,a,3\na,b,9\na,b,5\nb,c,1\nc,c,2\n")
        .has("a-b=3 b-c=1")
        .assumes(
            Kind::ParallelLinks,
            &["\"a\"–\"b\"", "shortest", "--parallel"],
        )
        .assumes(Kind::SelfLoops, &["\"c\""]);
    let read = read
        .with(|o| o.parallel = Some(Parallel::Longest))
        .has("a-b=9 b-c=1");
    read.with(|o| o.parallel = Some(Parallel::Last))
        .has("a-b=5 b-c=1");
}

#[test]
fn directions_are_averaged_after_parallel_links() {
    let read = file("digraph { a -> b [len=1] a -> b [len=9] b -> a [len=4] b -> c [len=2] }")
        .has("a-b=2.5 b-c=2")
        .assumes(Kind::Directed, &["\"a\"–\"b\"", "--directions"]);
    let read = read
        .with(|o| o.directions = Some(Directions::Shortest))
        .has("a-b=1 b-c=2");
    read.with(|o| o.directions = Some(Directions::Longest))
        .has("a-b=4 b-c=2");
}

#[test]
fn an_edge_list_is_directed_if_every_link_appears_both_ways() {
    file("a b 1\nb a 2\nb c 3\nc b 3\n").has("a-b=1.5 b-c=3");
    let partly = file("a b 1\nb a 2\nb c 3\n").has("a-b=1 b-c=3");
    partly
        .with(|o| o.directions = Some(Directions::Mean))
        .has("a-b=1.5 b-c=3");
}

#[test]
fn the_mean_of_one_place_is_that_place() {
    let places = "site,x,y\na,100.1,100.1\nb,100.1,100.1\nc,100.1,100.1\n";
    located("a,p\nb,p\nc,p\n", places).has("a-p=0 b-p=0 c-p=0");
}
