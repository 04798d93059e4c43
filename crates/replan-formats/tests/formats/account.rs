//! Every part of the input is used or named, and a default beside a likelier value is a warning.

use fastrand::Rng;
use replan_formats::{AssumptionKind as Kind, Lengths, Parallel, Repeats, Routing};

use crate::common::{file, flag};

const PATH: &str = "from,to,length\na,b,30\nb,c,50\n";

/// Clean inputs. Between `«` and `»` stands something added, in which `N` is its name and `V` its value.
const CLEAN: &[&str] = &[
    "from,to,length«,N»\na,b,30«,V»\nb,c,50«,V»\n",
    ",a,b,c«,remark N»\na,0,3,4«,x V»\nb,3,0,5«,x V»\nc,4,5,0«,x V»\n",
    "«N,»site,a,b,c\n«V,»a,0,3,4\n«V,»b,3,0,5\n«V,»c,4,5,0\n",
    "name,lat,lon«,N»\na,1,2«,V»\nb,3,4«,V»\n",
    r#"{«"N":"V",»"nodes":[{"id":"a"},{"id":"b"}],"edges":[{"source":"a","target":"b","length":3}]}"#,
    r#"{"graph":{«"N":"V"»},"nodes":[{"id":"a"},{"id":"b"}],"edges":[{"source":"a","target":"b"}]}"#,
    r#"{"nodes":[{"id":"a"«,"N":"V"»},{"id":"b"}],"edges":[{"source":"a","target":"b","length":3}]}"#,
    r#"{"nodes":[{"id":"a"},{"id":"b"}],"edges":[{"source":"a","target":"b","length":3«,"N":{"x":"V"}»}]}"#,
    r#"{"names":["a","b"],"matrix":[[0,3],[3,0]]«,"N":["V","V"]»}"#,
    r#"{"names":["a","b"],"matrix":[[0,3],[3,0]]«,"N":"V"»}"#,
    r#"{«"N":"V",»"data":{"a":{"b":3},"b":{"a":3}}}"#,
    r#"[{"u":"a","v":"b","km":3«,"N":"V"»}]"#,
    r#"{"code":"Ok",«"N":"V",»"durations":[[0,3],[3,0]]}"#,
    r#"<graphml><graph>«<data key="N">V</data>»<node id="a"/></graph></graphml>"#,
    r#"<graphml><graph><node id="a">«<data key="N">V</data>»</node></graph></graphml>"#,
    r#"<graphml><graph><node id="a"/><node id="b"/><edge source="a" target="b">«<data key="N">V</data>»</edge></graph></graphml>"#,
    r#"graph [ «N "V"» node [ id 0 ] ]"#,
    r#"graph [ node [ id 0 «N [ x "V" ]» ] ]"#,
    r#"graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 «N "V"» ] ]"#,
    r#"graph { «N="V";» a -- b }"#,
    r#"graph { «graph [N="V"];» a -- b }"#,
    r#"graph { a «[N="V"]»; a -- b }"#,
    r#"graph { a -- b «[N="V"]» }"#,
    r#"<gexf><graph><nodes><node id="a">«<N value="V"/>»</node></nodes></graph></gexf>"#,
    r#"<gexf><graph>«<attributes class="node"><attribute id="0" title="N"/></attributes>»<nodes><node id="a">«<attvalues><attvalue for="0" value="V"/></attvalues>»</node></nodes></graph></gexf>"#,
    "*Vertices 2\n1 a\n2 b\n*Edges\n1 2 3« N \"V\"»\n",
    "*Vertices 2\n1 a\n2 b\n*Edges\n1 2 3\n«*Vector N\n*Vertices 2\n1\n2\n»",
    "?SNDlib native format\nNODES ( a ( 0 0 ) )\n«N ( V )»",
    r#"<network>«<N>V</N>»<networkStructure><nodes><node id="a"/></nodes></networkStructure></network>"#,
    "NAME: t\n«N: V\n»DIMENSION: 1\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\nEOF\n",
    "NAME: t\nDIMENSION: 1\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n«N_SECTION\nV\n»EOF\n",
    r#"{"type":"FeatureCollection",«"N":"V",»"features":[{"geometry":{"type":"Point","coordinates":[1,2]}}]}"#,
    r#"{"type":"FeatureCollection","features":[{"id":"a",«"properties":{"N":"V"},»"geometry":{"type":"Point","coordinates":[1,2]}}]}"#,
    r#"{"type":"FeatureCollection","features":[{"geometry":{"type":"Point","coordinates":[1,2]}}«,{"id":"N","geometry":{"type":"MultiPoint","coordinates":[[1,2],[3,4]]}}»]}"#,
    r#"{"type":"FeatureCollection","features":[{«"properties":{"N":"V"},»"geometry":{"type":"LineString","coordinates":[[1,2],[3,4]]}}]}"#,
    r#"{"type":"FeatureCollection","features":[{"geometry":{"type":"LineString","coordinates":[[1,2],[3,4]]}}«,{"id":"N","geometry":{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1],[0,0]]]}}»]}"#,
];
const CLEAN_SITES: &[&str] = &[
    "site,reads«,N»\na,1«,V»\nb,2«,V»\n",
    r#"{«"N":"V",»"sites":[{"site":"a","reads":2}]}"#,
    r#"{"a":{"reads":2«,"N":"V"»},"b":{"reads":3},"c":{"reads":3}}"#,
];

#[test]
fn whatever_is_added_to_a_clean_input_is_used_or_named() {
    let values = [
        "7",
        "2.5",
        "60 GB",
        "1.2M",
        "0:30",
        "north",
        "true",
        "2024-05-01",
    ];
    for seed in 0..24 {
        let mut rng = Rng::with_seed(seed);
        let name = format!("q{}", String::from_iter((0..6).map(|_| rng.lowercase())));
        let value = values[seed as usize % values.len()];
        let networks = CLEAN.iter().map(|text| (text, false));
        for (template, is_sites) in networks.chain(CLEAN_SITES.iter().map(|text| (text, true))) {
            let written = |is_added: bool| {
                let parts = template
                    .split(['«', '»'])
                    .enumerate()
                    .map(|(at, part)| match at % 2 {
                        0 => part.to_owned(),
                        _ if is_added => Vec::from_iter(
                            part.split_inclusive(|c: char| !c.is_alphabetic())
                                .map(|word| {
                                    let rest = word.trim_start_matches(char::is_alphabetic);
                                    match &word[..word.len() - rest.len()] {
                                        "N" => format!("{name}{rest}"),
                                        "V" => format!("{value}{rest}"),
                                        _ => word.to_owned(),
                                    }
                                }),
                        )
                        .concat(),
                        _ => String::new(),
                    });
                let text = String::from_iter(parts);
                if is_sites {
                    file(PATH).sites(text)
                } else {
                    file(text)
                }
            };
            let (clean, added) = (written(false).warns(&[]).load(), written(true).load());
            let is_used = (added.description.parts.iter())
                .any(|it| it.name.contains(&name) && it.used_as.is_some());
            let is_named = added
                .assumptions
                .iter()
                .any(|it| it.describe(flag).contains(&name));
            assert!(
                is_used || is_named,
                "{value} in {template}: {:#?}",
                added.assumptions
            );
            assert_eq!(
                added.network.site_count(),
                clean.network.site_count(),
                "{template}"
            );
        }
    }
}

#[test]
fn the_account_says_what_each_part_gave() {
    let loaded = file("id,from,to,km,owner\n7,a,b,3,x\n")
        .sites("site,demand,region\na,1,eu\n")
        .load();
    let parts = loaded
        .description
        .parts
        .iter()
        .map(|it| format!("{}:{}", it.name, it.used_as.unwrap_or("-")));
    assert_eq!(
        Vec::from_iter(parts).join(", "),
        "from:names, to:names, site:names, id:the rows' own ids, km:lengths, owner:-, demand:reads, region:-"
    );
}

#[test]
fn a_default_beside_what_could_be_the_thing_is_a_warning() {
    let sites = |header: &str, [a, b]: [&str; 2]| {
        file(PATH).sites(format!("site,{header}\na,{a}\nb,{b}\nc,{b}\n"))
    };
    file("from,to,Entfernung\na,b,3\n")
        .has("a-b=1")
        .warns(&["hops", "\"Entfernung\"", "--length"]);
    file("from,to,price,rtt\na,b,3,4\n")
        .has("a-b=4")
        .warns(&["\"price\"", "--length"]);
    file("from,to,Entfernung\na,b,3\n")
        .with(|o| o.lengths = Lengths::Hops)
        .warns(&[]);
    file("from,to,speed,owner\na,b,10 Gbps,x\n").warns(&[]);
    sites("Einwohner,Haushalte", ["9,4", "7,3"])
        .warns(&["--reads", "\"Einwohner\", \"Haushalte\""]);
    sites("Einwohner", ["9", "7"])
        .has_workload("9/0/0 7/0/0 7/0/0")
        .warns(&["\"Einwohner\"", "--reads"]);
    sites("reads,fixed_cost", ["9,4", "7,3"]).warns(&["--storage", "\"fixed_cost\""]);
    sites("reads,puts", ["9,4", "7,3"]).warns(&["--writes", "\"puts\""]);
    sites("reads,rent", ["9,4", "7,3"])
        .with(|o| o.storage = "0".parse().unwrap())
        .warns(&[]);
    sites("reads,floors", ["9,4", "7,3"]).warns(&[]);
    file(r#"{"data":{"a":{"b":3}},"demand":{"a":5}}"#).warns(&["\"demand\"", "--sites"]);
    file("graph [ node [ id 0 Internal 1 width 30 ] node [ id 1 ] edge [ source 0 target 1 LinkSpeedRaw 1e10 ] ]").warns(&[]);
    file("graph [ node [ id 0 population 30 ] ]").warns(&["\"population\""]);
}

#[test]
fn amounts_come_with_units_multipliers_and_colons() {
    let traffic =
        |[a, b]: [&str; 2]| file("a,b,1\n").sites(format!("site,traffic\na,{a}\nb,{b}\n"));
    traffic(["60 GB", "20 GB"])
        .has_workload("60/0/0 20/0/0")
        .assumes(Kind::Numbers, &["\"GB\""]);
    traffic(["1.2 GB", "900 MB"]).has_workload("1.2/0/0 0.9/0/0");
    traffic(["1.2M", "900k"]).has_workload("1200000/0/0 900000/0/0");
    traffic(["500 req/s", "7 req/s"]).has_workload("500/0/0 7/0/0");
    traffic(["1.2m", "900k"]).fails(&["line 3", "unit"]);
    traffic(["1 GiB", "900 MiB"]).fails(&["line 3", "unit"]);
    file("from,to,travel_time\na,b,0:30\nb,c,1:10\n").has("a-b=30 b-c=70");
    file("from,to,duration\na,b,0:30\nb,c,1:10:00\n").fails(&["line 3", "unit"]);
    file("from,to,duration\na,b,1h 30m\n").fails(&["duration", "1h 30m"]);
    file(",a,b\na,0:00,1:05\nb,1:05,0:00\n").has("a-b=65");
    file("from,to,min,avg,max\na,b,28,30,41\n").has("a-b=30");
    file("from,to,microseconds\na,b,30\n").has("a-b=30");
}

#[test]
fn values_that_look_alike_are_pointed_out() {
    let regions = || file(PATH).sites("site,region,reads\na,NORTH,1\nb,north,1\nc,south,1\n");
    regions()
        .warns(&[])
        .assumes(Kind::Layout, &["\"NORTH\" and \"north\""]);
    regions()
        .with(|o| o.other_attributes = vec!["region".into()])
        .warns(&["\"NORTH\""]);
}

#[test]
fn a_table_that_routes_undercut_is_a_warning() {
    let prices = || file("from,to,cost\na,b,1\nb,a,1\nb,c,1\nc,b,1\na,c,9\nc,a,9\n");
    prices().warns(&["\"a\"–\"c\"", "--routing none"]);
    prices()
        .with(|o| o.routing = Some(Routing::None))
        .warns(&[]);
    prices()
        .with(|o| o.routing = Some(Routing::Shortest))
        .warns(&[]);
    file("from,to,cost\na,b,1\nb,c,1\na,c,9\n").warns(&[]);
    file(",a,b,c\na,0,3,4\nb,3,0,5\nc,4,5,0\n").warns(&[]);
    file(",h,a,b,c,d\nh,0,1,1,1,1\na,1,0,0,0,0\nb,1,0,0,0,0\nc,1,0,0,0,0\nd,1,0,0,0,0\n")
        .warns(&["--zeros no-link"]);
}

#[test]
fn rows_that_repeat_combine_when_asked() {
    let log = |rule, table: &str| file("a,b,1\n").sites(table).with(|o| o.repeats = rule);
    let hours = "hour,site,reads,storage\n0,a,5,9\n0,b,8,4\n1,a,7,9\n1,b,1,4\n";
    log(None, hours).fails(&["line 4", "--repeats"]);
    log(Some(Repeats::Sum), hours).has_workload("12/0/9 9/0/4");
    log(Some(Repeats::Mean), hours).has_workload("6/0/9 4.5/0/4");
    log(Some(Repeats::Max), hours).has_workload("7/0/9 8/0/4");
    log(Some(Repeats::Sum), "hour,edge,load\n0,a,5\n1,a,7\n").has_workload("12/0/0 0/0/0");
    log(Some(Repeats::Sum), "site,path\na,/x\nb,/y\na,/x\n").has_workload("2/0/0 1/0/0");
    (log(Some(Repeats::Sum), "site,zone\na,x\na,y\n")
        .with(|o| o.other_attributes = vec!["zone".into()]))
    .fails(&["line 3", "\"zone\""]);
    log(Some(Repeats::Sum), "site,reads\n").fails(&["no values"]);
    log(
        Some(Repeats::Sum),
        "hour, site, traffic\n#N/A, a, 2 GB\n1, a, 3 GB\n",
    )
    .has_workload("5/0/0 0/0/0");
    let pings = |rule| file("a,b,1\na,b,2\na,b,9\nb,c,1\nb,c,2\n").with(|o| o.parallel = rule);
    pings(None).has("a-b=1 b-c=1").warns(&["--parallel"]);
    pings(Some(Parallel::Mean)).has("a-b=4 b-c=1.5").warns(&[]);
    pings(Some(Parallel::Median)).has("a-b=2 b-c=1.5");
}

#[test]
fn a_decimal_mark_that_two_files_need_differently_is_no_option() {
    let read = file("a;b;2.5\n")
        .sites("site;reads\na;1,500\n")
        .warns(&["1,500", "--decimal-mark"]);
    assert!(
        read.load()
            .assumptions
            .iter()
            .flat_map(|it| &it.guesses)
            .all(|it| it.option != "decimal_mark")
    );
}

#[test]
fn what_other_programs_write_around_the_data() {
    file("level_0,level_1,0\na,b,30\nb,c,50\n").has("a-b=30 b-c=50");
    file("from,to,0\na,b,30\nb,c,50\n").has("a-b=30 b-c=50");
    file("| | **a** | **b** |\n|---|---|---|\n| **a** | 0 | 3 |\n| **b** | 3 | 0 |\n").has("a-b=3");
    file(",01001,12005\n1001,0,3\n12005,3,0\n").has("1001-12005=3");
    file("*Network \"N\"\n*Description \"Two\"\n*Vertices 2\n*Edges\n1 2 3\n").has("1-2=3");
    file("%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 2\n2 1 4\n3 2 5\n")
        .has("1-2=4 2-3=5");
    file(r#"{"names":["a","b"],"matrix":[[0,3],[3,0]],"demand":[10,1]}"#)
        .has_workload("10/0/0 1/0/0");
    let grid = r#"{"elements":{"nodes":[{"data":{"id":"(0, 0)","value":[0,0]}},{"data":{"id":"(0, 1)","value":[0, 1]}}],
        "edges":[{"data":{"source":[0,0],"target":[0,1]}}]}}"#;
    file(grid).has("(0, 0)-(0, 1)=1");
    let tiers = file("a,b,1\n")
        .sites(r#"[{"site":"a","tier":2.125},{"site":"b","tier":1}]"#)
        .load();
    assert_eq!(
        Vec::from_iter(tiers.network.attribute("tier").unwrap().values()),
        ["2.125", "1"]
    );
    let tsp = "NAME: t\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nEDGE_DATA_FORMAT: F\nNODE_COORD_SECTION\n1 0 0\n2 30 0\n3 60 40\nEDGE_DATA_SECTION\n";
    file(tsp.replace(": F", ": EDGE_LIST") + "1 3\n2 3\n-1\n").has("1-3=72 2-3=50");
    file(tsp.replace(": F", ": ADJ_LIST") + "3 1 2 -1\n-1\n").has("1-3=72 2-3=50");
}

#[test]
fn what_is_not_read_is_refused_by_name() {
    for (bytes, word) in [
        (&b"PAR1\x15\x04\0"[..], "Parquet"),
        (b"SQLite format 3\0\x10\0", "GeoPackage"),
        (b"\0\0\x27\x0a\0\0\0\0", "shapefile"),
        (
            b"C1\n\nVEHICLE\nNUMBER CAPACITY\n3 50\n\nCUSTOMER\n",
            "Solomon",
        ),
        (br#"{"sources_to_targets":[[{"time":0}]]}"#, "Valhalla"),
        (br#"{"code":"TooBig","message":"Too many"}"#, "Too many"),
        (
            b"3 1\n4091 4355 120 9\n4130 4540 120 1\n4160 4580 120 1\n",
            "--format",
        ),
    ] {
        file(bytes).fails(&[word]);
    }
    file(PATH)
        .sites(r#"{"status":"ok","data":{"result":[{"site":"a"}]}}"#)
        .fails(&["JSON is no table"]);
}
