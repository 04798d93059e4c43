use replan_model::{Budget, WritePolicy};

use super::*;
use crate::Lengths;

const NETWORK: &str = r#"{"nodes": [
    {"id": "a", "name": "Århus", "pos": [10.2, 56.1], "reads": 90, "storage": 2.5},
    {"id": "b", "pos": [7.4, 46.9], "storage": 7}, {"id": "c", "reads": 1e-3, "storage": 0}],
    "edges": [{"source": "a", "target": "b", "length": 0.25}, {"source": "b", "target": "c", "length": 3}]}"#;

fn load(bytes: &[u8], table: Option<&str>, options: &ReadOptions) -> Result<Loaded, Error> {
    let table = table.map(|text| Source::from_bytes("sites.csv", text));
    crate::read(Source::from_bytes("network", bytes), table, options)
}

fn original() -> (Loaded, TreeDecomposition) {
    let loaded = load(NETWORK.as_bytes(), None, &ReadOptions::default()).unwrap();
    loaded
        .network
        .metric()
        .distances(&Budget::default())
        .unwrap();
    let decomposition = replan_treewidth::min_fill(loaded.network.graph());
    (loaded, decomposition)
}

fn file() -> Vec<u8> {
    let (loaded, decomposition) = original();
    to_prepared(&loaded, Some(&decomposition))
}

fn refusal(bytes: &[u8]) -> String {
    load(bytes, None, &ReadOptions::default())
        .unwrap_err()
        .to_string()
}

#[test]
fn everything_comes_back() {
    let (before, decomposition) = original();
    let after = load(&file(), None, &ReadOptions::default()).unwrap();
    assert_eq!(after.network.links(), before.network.links());
    assert_eq!(after.network.coordinates(), before.network.coordinates());
    assert_eq!(
        after.network.names().get("Århus"),
        before.network.names().get("a")
    );
    assert_eq!(after.workload, before.workload);
    let [before, stored] = [&before, &after].map(|x| x.network.metric().known_distances());
    assert_eq!(stored, before);
    assert_eq!(after.decomposition, Some(decomposition));
    assert_eq!(to_prepared(&after, after.decomposition.as_ref()), file());
}

#[test]
fn the_workload_changes_as_the_originals_would() {
    let mut options = ReadOptions::default();
    options.reads.number = Some(4.into());
    options.writes.number = Some(2.into());
    options.lengths = Lengths::Attribute("length".into());
    options.write_policy = Some(WritePolicy::Direct);
    for table in [None, Some("site,reads,writes\nÅrhus,5,6\n")] {
        let [a, b] = [NETWORK.as_bytes(), &file()].map(|x| load(x, table, &options).unwrap());
        assert_eq!(a.workload, b.workload);
    }
    options.storage.attribute = Some("Storage".into());
    assert!(load(&file(), None, &options).is_ok());
    options.lengths = Lengths::Coordinates;
    let error = load(&file(), None, &options).unwrap_err();
    assert!(error.message().starts_with("`lengths` cannot change"));
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused_by_name() {
    let file = file();
    for end in 1..file.len() {
        assert!(refusal(&file[..end]).contains("truncated"), "{end}");
    }
    for bit in 0..8 * file.len() {
        let mut damaged = file.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(refusal(&damaged).contains("prepare"), "{bit}");
    }
    assert!(refusal(&[&file[..], b"\n"].concat()).contains("longer"));
    let mut newer = file;
    newer[8] = 2;
    assert!(refusal(&newer).contains("version 2.1, which is newer"));
}

#[test]
fn content_with_a_good_checksum_is_checked_too() {
    let (loaded, decomposition) = original();
    let changed = |change: fn(&mut v1::Content<'_>)| {
        let mut content = v1::Content::of(&loaded, Some(&decomposition));
        change(&mut content);
        container::pack(&(content, Addition::of(&loaded)))
    };
    for (bytes, cause) in [
        (changed(|x| x.sites[1].0 = "a"), "one id"),
        (changed(|x| x.links[0].0 = 9), "only 3 sites"),
        (changed(|x| x.links[0].2 = (1, 999)), "out of range"),
        (changed(|x| x.workload[2].1.truncate(1)), "each site"),
        (changed(|x| x.links.push((0, 2, (1, 0)))), "decomposition"),
        (
            changed(|x| x.coordinates = Some((true, vec![Some([f64::NAN; 2])]))),
            "finite",
        ),
        // A list of sites, and then an id, that claim to be as long as memory.
        (container::pack(&(u64::MAX >> 1)), "decoded"),
        (container::pack(&(1u64, u64::MAX >> 1)), "decoded"),
    ] {
        assert!(refusal(&bytes).contains(cause), "{}", refusal(&bytes));
    }
    let wrong = changed(|x| x.distances.as_mut().unwrap().0[1] += 1);
    let loaded = load(&wrong, None, &ReadOptions::default()).unwrap();
    assert_eq!(loaded.network.metric().known_distances(), None);
}

#[test]
fn a_value_that_only_a_dropped_site_had_still_keeps_the_default_away() {
    let options = ReadOptions {
        largest_component: true,
        ..ReadOptions::default()
    };
    let network = b"graph { a -- b; lone [reads=2] }";
    let stored = to_prepared(&load(network, None, &options).unwrap(), None);
    let opened = load(&stored, None, &ReadOptions::default()).unwrap();
    assert_eq!(opened.workload.reads, [0.into(); 2]);
}
