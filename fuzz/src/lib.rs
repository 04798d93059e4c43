//! What each fuzz target does with its bytes. Besides not crashing, a reader must give either a
//! sound network or a message of one printable line.

use std::io::{Cursor, Write};
use std::sync::LazyLock;

use replan_formats::{
    DecimalMark, Error, Format, Latency, Lengths, Loaded, Objects, ReadOptions, Round, Routing,
    Source, pace, read, read_topology, to_prepared,
};
use replan_model::{CoordinateSystem, Constraints, Problem};

/// The network that tables of sites and objects, and decompositions, refer to.
const NETWORK: &str = "oslo,bern\nbern,cork\ncork,oslo\ncork,Zürich\n";

static LOADED: LazyLock<Loaded> =
    LazyLock::new(|| read(source(NETWORK.as_bytes()), None, &ReadOptions::default()).unwrap());

fn source(data: &[u8]) -> Source {
    Source::from_bytes("input", data)
}

/// Options chosen by the input's length, so that a seed is a plain file of its format.
fn options(data: &[u8]) -> ReadOptions {
    let mut options = ReadOptions::default();
    match data.len() % 16 {
        1 => options.largest_component = true,
        3 => options.lengths = Lengths::Hops,
        5 => options.lengths = Lengths::Coordinates,
        7 => options.missing_length = Some(1.into()),
        9 => options.coordinates = Some(CoordinateSystem::Plane),
        11 => options.decimal_mark = Some(DecimalMark::Comma),
        13 => options.storage.number = Some(5.into()),
        14 => options.routing = Some(Routing::None),
        15 => options.round = Some(Round::Down),
        _ => {}
    }
    options
}

fn check_line(line: &str) {
    assert!(
        !line.is_empty() && !line.contains(char::is_control),
        "{line:?}"
    );
}

fn accepted<T>(result: Result<T, Error>) -> Option<T> {
    result.map_err(|error| check_line(&error.to_string())).ok()
}

fn check(loaded: &Loaded) {
    let Loaded {
        network, workload, ..
    } = loaded;
    let count = network.site_count();
    assert!(count > 0);
    assert_eq!(
        [
            workload.reads.len(),
            workload.writes.len(),
            workload.storage.len()
        ],
        [count; 3]
    );
    for assumption in &loaded.assumptions {
        check_line(&assumption.message);
    }
    // Scaling to integers must not overflow, whatever the numbers.
    drop(Problem::new(network, workload, &Constraints::default()));
}

/// A network in `format`, or in whatever format the content shows.
pub fn network(format: Option<Format>, data: &[u8]) {
    let mut options = options(data);
    options.format = format;
    let Some(loaded) = accepted(read(source(data), None, &options)) else {
        return;
    };
    check(&loaded);
    // A header can declare a million sites, and more work on those would only slow the search.
    if loaded.network.site_count() > data.len() || loaded.description.format == Format::Prepared {
        return;
    }
    let (names, graph) = (loaded.network.names(), loaded.network.graph());
    assert!(
        graph
            .sites()
            .all(|site| names.get(names.id(site)) == Some(site))
    );
    if loaded.network.is_routed() {
        assert_eq!(graph.link_count(), loaded.network.links().len());
        let topology = read_topology(source(data), &options).unwrap();
        assert!(
            (graph.sites()).all(|site| graph.neighbours(site) == topology.graph.neighbours(site))
        );
    }
    let stored = read(
        source(&to_prepared(&loaded, None)),
        None,
        &ReadOptions::default(),
    )
    .unwrap();
    assert_eq!(stored.network.links(), loaded.network.links());
    assert!(stored.network.attributes().eq(loaded.network.attributes()));
    assert_eq!(stored.workload, loaded.workload);
}

/// A workbook whose one sheet is `data`. Changes to a whole archive would only break its checksums.
pub fn workbook(data: &[u8]) {
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let relation = |name: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="a" Type="{kind}/{name}" Target="{target}"/></Relationships>"#
        )
    };
    let main = format!(
        r#"<workbook xmlns:r="{kind}"><sheets><sheet name="s" r:id="a"/></sheets></workbook>"#
    );
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in [
        (
            "_rels/.rels",
            relation("officeDocument", "xl/workbook.xml").as_bytes(),
        ),
        ("xl/workbook.xml", main.as_bytes()),
        (
            "xl/_rels/workbook.xml.rels",
            relation("worksheet", "worksheets/s.xml").as_bytes(),
        ),
        ("xl/worksheets/s.xml", data),
    ] {
        let options = zip::write::SimpleFileOptions::default();
        archive.start_file(name, options).unwrap();
        archive.write_all(content).unwrap();
    }
    network(None, &archive.finish().unwrap().into_inner());
}

/// A table for `--sites`, beside links and beside points.
pub fn sites(data: &[u8]) {
    for network in [NETWORK, "name,x,y\noslo,0,0\nbern,3,4\n"] {
        let result = read(
            source(network.as_bytes()),
            Some(source(data)),
            &options(data),
        );
        accepted(result).inspect(check);
    }
}

/// A table for `--latency`.
pub fn latency(data: &[u8]) {
    let mut options = options(data);
    options.latency = Some(Latency::Table(source(data)));
    accepted(read(source(NETWORK.as_bytes()), None, &options)).inspect(check);
}

/// A strict PACE graph, or a decomposition of the fixed network.
pub fn pace(data: &[u8]) {
    let (names, graph) = (LOADED.network.names(), LOADED.network.graph());
    accepted(pace::read_graph(source(data)));
    let strict = pace::read_decomposition(source(data), graph);
    let named = pace::read_network_decomposition(source(data), graph, names);
    for decomposition in [strict, named].into_iter().filter_map(accepted) {
        assert!(decomposition.width() >= 2, "the network has a triangle");
    }
}

/// A catalogue of objects, as JSON Lines or as a table.
pub fn objects(data: &[u8]) {
    let stream = Cursor::new(data.to_vec());
    let objects = Objects::new("input", stream, &LOADED.network, None, &options(data));
    for entry in accepted(objects).into_iter().flatten().filter_map(accepted) {
        if let Some(object) = accepted(entry.object) {
            let limits = object.limits(&Constraints::default());
            drop(Problem::new(
                &LOADED.network,
                &object.workload(&LOADED.workload),
                &limits,
            ));
        }
    }
}

/// A prepared network. Its length field is set to fit, and fuzzing builds skip the checksum.
pub fn prepared(data: &[u8]) {
    let mut data = data.to_vec();
    if let Some(length) = data.len().checked_sub(24) {
        data[12..20].copy_from_slice(&(length as u64).to_le_bytes());
    }
    network(Some(Format::Prepared), &data);
}

/// A plan, which must come back the same once it has been saved.
pub fn plan(data: &[u8]) {
    let save = |text: &str| {
        let spec = replan_question::Spec::from_plan(text, "plan.toml")?;
        // Options may exclude each other, but must not panic.
        let _ = spec.settings();
        spec.to_plan("plan.toml")
    };
    match save(&String::from_utf8_lossy(data)) {
        Ok(saved) => assert_eq!(save(&saved), Ok(saved)),
        Err(error) => assert!(!error.to_string().contains(char::is_control)),
    }
}
