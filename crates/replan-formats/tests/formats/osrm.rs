//! OSRM's tables.

use replan_formats::{Format, Lengths};

use crate::common::{File, file};

const TWO: &str =
    r#"[{"name":"Main St","location":[13.1,52.5]},{"name":"","location":[13.2,52.5]}]"#;

fn table(measures: &str, destinations: &str) -> File {
    file(format!(
        r#"{{"code":"Ok",{measures},"sources":{TWO},"destinations":{destinations}}}"#
    ))
}

#[test]
fn one_measure_is_the_length_and_two_need_a_choice() {
    let read = table(r#""durations":[[0,10],[20,0]]"#, TWO)
        .has("1-2=15")
        .load();
    assert!(read.network.names().get("Main St").is_some() && read.network.coordinates().is_some());
    let both = || {
        table(
            r#""durations":[[0,10],[null,0]],"distances":[[0,7],[null,0]]"#,
            TWO,
        )
    };
    both().fails(&["durations", "distances", "--length"]);
    both()
        .with(|o| o.lengths = Lengths::Attribute("distances".into()))
        .has("1-2=7");
    file(r#"{"code":"Ok","distances":[[0,0],[0,0]]}"#).has("1-2=0");
}

#[test]
fn other_destinations_make_a_rectangle() {
    let elsewhere = r#"[{"location":[9,50]},{"location":[8,50]}]"#;
    let read = table(r#""durations":[[1,2],[3,4]]"#, elsewhere).load();
    assert_eq!(read.description.format, Format::Rectangle);
    assert!(
        ["r1", "r2", "c1", "c2"]
            .iter()
            .all(|id| read.network.names().get(id).is_some())
    );
}

#[test]
fn parts_of_different_sizes_are_refused() {
    table(r#""durations":[[0,1],[1]]"#, TWO).fails(&["2 sources", "2 destinations"]);
    table(r#""durations":[[0],[1]]"#, TWO).fails(&["1 destination"]);
}
