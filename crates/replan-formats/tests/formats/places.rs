//! Coordinates and names as people write them.

use replan_formats::{AssumptionKind as Kind, Source};
use replan_model::CoordinateSystem::{self, Degrees, Plane};

use crate::common::{File, file};

#[track_caller]
fn assert_places(read: &File, system: CoordinateSystem, expected: &str) {
    let network = read.load().network;
    let found = network.coordinates().unwrap();
    let place = |site: replan_graph::SiteId| {
        let [x, y] = found.points[site.index()].unwrap();
        format!("{}@{x:.2},{y:.2}", network.names().id(site))
    };
    assert_eq!(
        (
            found.system,
            &*Vec::from_iter(network.sites().map(place)).join(" ")
        ),
        (system, expected)
    );
}

fn features(crs: &str, features: &[(&str, &str)]) -> File {
    let feature = |(properties, geometry): &(&str, &str)| {
        let (kind, coordinates) = geometry.split_once(' ').unwrap();
        format!(
            r#"{{"properties":{{{properties}}},"geometry":{{"type":"{kind}","coordinates":{coordinates}}}}}"#
        )
    };
    let features = Vec::from_iter(features.iter().map(feature)).join(",");
    file(format!(
        r#"{{"type":"FeatureCollection","crs":{{"properties":{{"name":"{crs}"}}}},"features":[{features}]}}"#
    ))
}

#[test]
fn degrees_come_under_many_names_and_in_many_forms() {
    for text in [
        "store,store_lat,store_lon\na,48.5,2.25\nb,-40.5,-3.75\n",
        "store,kind,StoreLongitude,StoreLatitude\na,x,2.25,48.5\nb,y,-3.75,-40.5\n",
        "ciudad,latitud,longitud\na,48.5,2.25\nb,-40.5,-3.75\n",
        "name,lat,lon\n,-,-\na,48.5,2.25\nb,-40.5,-3.75\n",
        "name,lat,lon\na,48.5N,2.25E\nb,40.5S,3.75W\n",
        "name;lat;lon\na;N 48,5°;E 2,25°\nb;40°30'S;3°45′0″ W\n",
        r#"{"regions":[{"name":"a","at":{"lat":48.5,"lng":2.25}},{"name":"b","at":{"lat":-40.5,"lng":-3.75}}]}"#,
        "name,lat_long\na,\"(48.5, 2.25)\"\nb,\"(-40.5, -3.75)\"\n",
        "name,geometry\na,POINT (2.25 48.5)\nb,SRID=4326;POINT(-3.75 -40.5)\n",
        r#"{"a":{"lat":48.5,"lon":2.25},"b":{"lat":-40.5,"lon":-3.75,"note":4}}"#,
    ] {
        assert_places(
            &file(text).warns(&[]),
            Degrees,
            "a@2.25,48.50 b@-3.75,-40.50",
        );
    }
    let shown =
        file("name,location\na,\"48.5, 2.25\"\nb,\"-40.5, -3.75\"\n").warns(&["latitude first"]);
    assert_places(&shown, Degrees, "a@2.25,48.50 b@-3.75,-40.50");
    file("name,Breite,Länge\na,48.1,11.5\nb,52.5,13.4\nc,50.1,8.6\n").warns(&["unlike", "--xy"]);
    file("WKT,id,speed\n\"LINESTRING (0 0, 3 4)\",1,50\n\"LINESTRING (3 4, 6 8)\",2,50\n")
        .fails(&["WKT", "GeoJSON"]);
    file("from,to,from_lat,from_lon\na,b,1.5,2.5\n").warns(&["hops", "\"from_lat\""]);
    file("name,lat,lon\na,north,east\nb,south,west\n").fails(&["line 2", "\"east\""]);
}

#[test]
fn a_plane_comes_under_many_names() {
    for text in [
        ",name,geometry\n0,a,\"POLYGON ((1 -1, 1 1, -1 1, -1 -1, 1 -1))\"\n1,b,\"POLYGON ((301 399, 301 401, 299 401, 299 399, 301 399))\"\n",
        "name,POINT_X,POINT_Y\na,0,0\nb,300,400\n",
        "name,WKT\na,\"POLYGON ((-1 -1, 1 -1, 1 1, -1 1, -1 -1))\"\nb,POINT (300 400)\n",
        r#"{"a":{"x":0,"y":0},"b":{"x":300,"y":400}}"#,
        r#"{"x":{"a":0,"b":300},"y":{"a":0,"b":400}}"#,
    ] {
        assert_places(&file(text).warns(&[]), Plane, "a@0.00,0.00 b@300.00,400.00");
    }
    file("name,x,y\na,1.5,2.5\nb,30.5,4.5\n").warns(&["--coordinates plane"]);
    file("n,pickup_lat,pickup_lon,drop_lat,drop_lon\na,1.5,2.5,3.5,4.5\nb,2.5,3.5,4.5,5.5\n")
        .warns(&["pickup_lon", "--xy"]);
}

#[test]
fn numbers_may_name_the_places() {
    assert_places(
        &file("x,y,customer_id\n0,0,3\n300,0,1\n").warns(&[]),
        Plane,
        "3@0.00,0.00 1@300.00,0.00",
    );
    assert_places(
        &file("Filiale,x,y\n7,0,0\n4,300,0\n").warns(&["--id"]),
        Plane,
        "7@0.00,0.00 4@300.00,0.00",
    );
    let named = |id: &str| {
        file("folk,ost,nord,kod\n5,0,0,7\n2,300,0,9\n")
            .with(|o| (o.id, o.xy) = (vec![id.into()], vec![["ost".into(), "nord".into()]]))
    };
    assert_places(&named("kod"), Plane, "7@0.00,0.00 9@300.00,0.00");
    named("code").fails(&["--id \"code\"", "\"kod\""]);
    (file("1,2,5\n")
        .sites("row,code,reads\n1,2,7\n2,1,3\n")
        .with(|o| o.id = vec!["code".into()]))
    .has_workload("3/0/0 7/0/0");
    assert_places(
        &file(",customer_id,x,y\n0,3,0,0\n1,1,300,0\n"),
        Plane,
        "3@0.00,0.00 1@300.00,0.00",
    );
    let stores = features(
        "EPSG:27700",
        &[
            (r#""store_id":17"#, "Point [0,0]"),
            (r#""store_id":4"#, "Point [3,0]"),
        ],
    );
    assert_places(&stores, Plane, "17@0.00,0.00 4@3.00,0.00");
}

#[test]
fn a_crs_says_whether_coordinates_are_degrees() {
    for (crs, system, is_open) in [
        ("urn:ogc:def:crs:EPSG::4674", Degrees, false),
        ("http://www.opengis.net/def/crs/EPSG/0/4326", Degrees, false),
        (
            "PROJCS[UTM, GEOGCS[WGS 84, AUTHORITY[EPSG,4326]]]",
            Plane,
            false,
        ),
        ("EPSG:27700", Plane, false),
        ("EPSG:9057", Degrees, true),
    ] {
        let words = if is_open { &["--coordinates"][..] } else { &[] };
        assert_places(
            &features(crs, &[("", "Point [0.5,1.5]")]).warns(words),
            system,
            "1@0.50,1.50",
        );
    }
}

#[test]
fn a_polygon_counts_at_its_centroid() {
    // The hole takes the left half of the square's height, which moves the centre to the right.
    let holed = "Polygon [[[0,0],[4,0],[4,4],[0,4],[0,0]],[[0,1],[2,1],[2,3],[0,3],[0,1]]]";
    let areas = [
        ("", holed),
        (
            "",
            "MultiPolygon [[[[0,0],[0,2],[2,2],[2,0]]],[[[8,0],[10,0],[10,2],[8,2]]]]",
        ),
    ];
    assert_places(
        &features("EPSG:27700", &areas).warns(&[]),
        Plane,
        "1@2.33,2.00 2@5.00,1.00",
    );
    features("EPSG:27700", &[("", holed), ("", "Point [9,9]")]).warns(&["centroid"]);
    features(
        "EPSG:27700",
        &[("", "MultiPoint [[1,1],[2,2]]"), ("", "Point [9,9]")],
    )
    .warns(&["left out", "MultiPoint"]);
}

#[test]
fn lines_meet_where_one_ends() {
    let roads = |own| {
        features(
            "EPSG:27700",
            &[
                (own, "LineString [[0,0],[10,0],[20,0]]"),
                (own, "LineString [[10,0],[10,5]]"),
            ],
        )
    };
    roads("")
        .has("0 0-10 0=10 10 0-10 5=5 10 0-20 0=10")
        .warns(&[]);
    roads(r#""length":7"#).warns(&["middle of 1 line"]);
    let pacific = features(
        "EPSG:4326",
        &[
            ("", "LineString [[170,0],[180,0]]"),
            ("", "LineString [[-180,0],[-170,0]]"),
        ],
    );
    assert_eq!(pacific.load().network.site_count(), 3);
    let gap = (
        r#""source":"a","target":"b","length":3"#,
        "MultiLineString [[[0,0],[1,0]],[[2,0],[3,0]]]",
    );
    features("EPSG:4326", &[gap]).has("a-b=3");
}

#[test]
fn clients_come_from_a_file_of_their_own() {
    let with = |network: &str, clients: &str| {
        file(network).with(|o| o.clients = Some(Source::from_bytes("clients", clients)))
    };
    let depots = "id,x,y,storage\n1,0,0,10\n2,1000,0,20\n";
    with(
        depots,
        "id,x,y,demand\n1,400,0,2\n2,1000,300,1\n3,1000,0,5\n",
    )
    .has_workload("2/0/0 1/0/0 5/0/0 0/0/10 0/0/20")
    .costs("2", "1520")
    .warns(&[]);
    with(depots, "shop_x,shop_y\n400,0\n")
        .costs("1", "410")
        .assumes(Kind::Coordinates, &["shop_x"]);
    with(depots, "lon,lat\n4,0\n").fails(&["globe"]);
    with("a,b,1\n", "x,y\n4,0\n").fails(&["--clients", "points"]);
}
