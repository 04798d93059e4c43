//! Known formats that are not read. Most would pass for an edge list, and give a wrong answer.

use hashbrown::HashSet;

use super::json::{Json, find};
use crate::text::Text;
use crate::{Error, ErrorKind};

/// How many lines are looked at.
const SAMPLE: usize = 500;

/// Formats that show in how one of their first lines starts.
const MARKED: &[(&str, &str)] = &[
    ("Topology: (", "a BRITE topology"),
    ("<NUMBER OF ZONES>", "a TNTP file"),
    ("<NUMBER OF NODES>", "a TNTP file"),
    ("33D32945 STP", "a SteinLib problem"),
    ("LEDA.GRAPH", "a LEDA graph"),
    ("nodedef>", "a GDF graph"),
    ("(tlp \"", "a Tulip graph"),
    (">>graph6<<", "a graph6 file"),
    (">>sparse6<<", "a sparse6 file"),
];

/// Refuses `text` by its format's name, if that is one of these.
pub(super) fn refuse(text: Text<'_>) -> Result<(), Error> {
    let head = &text.body[..text.body.floor_char_boundary(1 << 16)];
    let head: Vec<_> = lines(head).take(SAMPLE).collect();
    let starts = |mark| head.iter().take(8).any(|line| line.starts_with(mark));
    refuse_reply(text)?;
    let has_key = |key: &str| {
        head.first().is_some_and(|it| it.starts_with('{'))
            && head.iter().any(|line| line.contains(key))
    };
    let name = match MARKED.iter().find(|(mark, _)| starts(*mark)) {
        Some((_, name)) => name,
        None if starts("VEHICLE") && starts("CUSTOMER") => {
            "a vehicle routing problem in Solomon's format"
        }
        None if has_key("\"sources_to_targets\"") => "a matrix from Valhalla",
        None if has_key("\"destination_addresses\"") => "a reply of Google's Distance Matrix",
        None if is_containerlab(&head) => "a containerlab topology",
        None if is_lgl(text.name, &head) => "an LGL file",
        None if is_inet(&head, text.body) => "an Inet topology",
        None => return Ok(()),
    };
    let message = format!(
        "this is {name}, which replan does not read; write it as a table of \
         source,target,length or of name,x,y, or give `format` if it is something else"
    );
    Err(Error::new(ErrorKind::Syntax, text.name, message))
}

/// A service that fails sends a short reply with its reason, which is easily saved for the table.
fn refuse_reply(text: Text<'_>) -> Result<(), Error> {
    let members = (text.body.len() < 4096).then(|| Json::new(text).members().ok());
    let members = members
        .flatten()
        .filter(|all| all.iter().all(|it| it.nesting[0] != b'['))
        .unwrap_or_default();
    let text_of = |key| {
        find(&members, key)
            .filter(|it| it.clone().peek() == b'"')?
            .value()
            .ok()
    };
    match ["message", "error", "error_message"]
        .into_iter()
        .find_map(text_of)
    {
        Some(reason) => Err(Error::new(
            ErrorKind::Value,
            text.name,
            format!("this is a service's reply that holds no table, but the error {reason:?}"),
        )),
        None => Ok(()),
    }
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    (text.split(['\n', '\r']).map(str::trim)).filter(|line| !line.is_empty())
}

/// Its own YAML, or the JSON that it exports.
fn is_containerlab(head: &[&str]) -> bool {
    let has = |key| {
        head.iter()
            .any(|line| line.split('#').next().map(str::trim_end) == Some(key))
    };
    let is_typed =
        |line: &&str| line.contains("\"type\": \"clab\"") || line.contains("\"type\":\"clab\"");
    (has("topology:") && has("nodes:")) || head.iter().take(4).any(is_typed)
}

/// `# site`, then a line for each of its neighbours with perhaps a weight, and so on.
fn is_lgl(file: &str, head: &[&str]) -> bool {
    let (mut sites, mut neighbours, mut is_unlike_links) = (Vec::new(), HashSet::new(), false);
    // The sample may end within a line.
    for line in &head[..head.len() - usize::from(head.len() > 100)] {
        match line.split_whitespace().take(3).collect::<Vec<_>>()[..] {
            ["#", site] => sites.push(site),
            _ if sites.is_empty() || line.starts_with('#') || line.contains([',', ';', '|']) => {
                return false;
            }
            [neighbour] => {
                neighbours.insert(neighbour);
                is_unlike_links = true;
            }
            [neighbour, weight] if weight.parse::<f64>().is_ok() => {
                neighbours.insert(neighbour);
                is_unlike_links |= sites.len() > 1 && weight.contains('.');
            }
            _ => return false,
        }
    }
    let is_named = file
        .to_lowercase()
        .trim_end_matches(".gz")
        .ends_with(".lgl");
    !neighbours.is_empty()
        && (is_named || is_unlike_links || sites.iter().any(|site| neighbours.contains(site)))
}

/// The numbers of nodes and of links, a line of `number x y` for each node, then one for each link.
/// Only a file whose `head` is like that has its lines counted.
fn is_inet(head: &[&str], text: &str) -> bool {
    fn whole<const N: usize>(line: &str) -> Option<[usize; N]> {
        let numbers = line
            .split_whitespace()
            .take(N + 1)
            .map(|word| word.parse().ok());
        numbers.collect::<Option<Vec<_>>>()?.try_into().ok()
    }
    let Some([nodes @ (2..), links]) = head.first().and_then(|line| whole(line)) else {
        return false;
    };
    let is_node =
        |(node, line): (usize, &&str)| matches!(whole(line), Some([id, _, _]) if id == node);
    head[1..].iter().take(nodes).enumerate().all(is_node)
        && lines(text).count().checked_sub(nodes) == links.checked_add(1)
}
