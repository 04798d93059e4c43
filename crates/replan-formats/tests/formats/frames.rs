//! Tables in JSON, as pandas writes them.

use crate::common::file;

#[test]
fn links_come_in_every_orientation() {
    for text in [
        r#"{"source":{"0":"a","1":"b"},"target":{"0":"b","1":"c"},"length":{"0":1.125,"1":2}}"#,
        r#"{"0":{"source":"a","target":"b","km":1.125},"1":{"source":"b","target":"c","km":2}}"#,
        r#"{"0":{"0":"a","1":"b","2":"c","3":"c"},"1":{"0":"b","1":"c","2":"b","3":"b"},"2":{"0":1.125,"1":2,"2":2,"3":2}}"#,
        r#"{"city1":["a","b"],"city2":["b","c"],"km":[1.125,2]}"#,
        r#"{"columns":["u","v","km"],"index":[0,1],"data":[["a","b",1.125],["b","c",2]]}"#,
        r#"{"schema":{"fields":[]},"data":[{"index":0,"u":"a","v":"b","km":1.125},{"index":1,"u":"b","v":"c","km":2}]}"#,
        r#"[{"origin":"a","peer":"b","km":1.125,"note":"2,5"},{"km":2,"peer":"c","origin":"b"}]"#,
        "{\"source\":\"a\",\"target\":\"b\",\"km\":1.125}\n{\"source\":\"b\",\"target\":\"c\",\"km\":2}\n",
    ] {
        file(text).has("a-b=1.125 b-c=2");
    }
    file(r#"{"source":{"0":1,"1":2},"target":{"0":2,"1":0},"km":{"0":5,"1":6}}"#)
        .has("0-2=6 1-2=5");
}

#[test]
fn a_matrix_may_stand_beside_its_names() {
    let cells = "[[0,3,null],[3,0,4],[null,4,0]]";
    for text in [
        format!(r#"{{"columns":["a","b","c"],"index":["a","b","c"],"data":{cells}}}"#),
        format!(r#"{{"unit":"km","distances":{cells},"nodes":["a","b","c"]}}"#),
    ] {
        file(text).has("a-b=3 b-c=4");
    }
    file("[[null,3,null],[3,null,4],[null,4,null]]").has("1-2=3 2-3=4");
    file(format!(r#"{{"names":["a","b"],"matrix":{cells}}}"#)).fails(&["2 names", "needs 3"]);
    file(r#"{"names":["a","b"],"matrix":[[0,1],[1]]}"#).fails(&["line 1", "length"]);
}

#[test]
fn a_nested_matrix_stays_one() {
    file(r#"{"u":{"v":"3","u":"-"},"v":{"w":"4"}}"#).has("u-v=3 v-w=4");
    file(r#"{"start":{"a":1},"end":{"a":2}}"#).has("a-end=2 a-start=1");
    file(r#"{"a":{"b":{"0":{"km":5},"1":{"km":4}}},"b":{"a":{"0":{"km":5},"1":{"km":4}}}}"#)
        .has("a-b=4");
}

#[test]
fn sites_come_in_every_orientation() {
    for table in [
        r#"{"site":{"0":"a","1":"b"},"reads":{"0":2,"1":3}}"#,
        r#"{"reads":{"a":2,"b":3}}"#,
        r#"{"a":{"reads":2,"writes":0,"storage":0},"b":{"reads":3,"writes":0,"storage":0}}"#,
        r#"{"a":2,"b":3}"#,
        r#"{"sites":[{"site":"a","reads":2},{"site":"b","reads":3}]}"#,
        r#"[["a",2],["b",3]]"#,
    ] {
        file("a,b,1\n").sites(table).has_workload("2/0/0 3/0/0");
    }
}

#[test]
fn a_bad_cell_is_placed_by_its_row() {
    file(r#"{"source":["a","b"],"target":["b","c"],"km":[1,-2]}"#)
        .fails(&["as a table, line 3", "-2"]);
}
