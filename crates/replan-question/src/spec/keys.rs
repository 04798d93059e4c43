//! The list of options. A row here makes a flag, a plan's key and a Python keyword. The rules' rows
//! are those of [`RuleOption`].

use std::sync::LazyLock;

use replan_formats::{Lengths, RuleOption};

use super::key::{Group, Key, Shape};
use super::rows::rule;
use super::{Input, parse};

pub(super) static KEYS: LazyLock<Vec<Key>> = LazyLock::new(|| {
    let groups = [
        input(),
        file(),
        constraints(),
        search(),
        goals(),
        commands(),
    ];
    groups.into_iter().flatten().collect()
});

#[rustfmt::skip]
fn input() -> Vec<Key> {
    let row = Group::Input;
    vec![
        Group::Network.path(("network", "NETWORK"), "The network, in any format and perhaps gzipped; \"-\" reads standard input",
            |to, path| to.network = Some(Input::Path(path))),
        row.path(("sites", "FILE"), "A table of site,reads,writes,storage",
            |to, path| to.sites = Some(Input::Path(path))),
        row.path(("clients", "FILE"), "Places that only read and write; the network's points are then the candidates",
            |to, path| to.clients = Some(Input::Path(path))),
        row.choice(("repeats", "HOW"), "How rows of the sites table that name one site combine, as in a log",
            |to, how| to.reading.repeats = Some(how)).rare(),
        row.parsed(("id", "COLUMN"), Shape::Words, "The column of names in a table of points, sites or clients; repeat it for several tables",
            parse::word, |to, name| to.reading.id.push(name)).rare(),
        row.parsed(("xy", "X,Y"), Shape::Words, "The columns of coordinates in those tables, longitude first",
            parse::word, |to, names| to.axes.extend(names.split(',').map(|it| it.trim().to_owned()))).rare(),
        row.amount("reads", "The attribute that holds reads, or a number for sites with none of their own [default: 1]",
            |to| &mut to.reading.reads),
        row.amount("writes", "The attribute that holds writes, or a number for sites with none of their own [default: 0]",
            |to| &mut to.reading.writes),
        row.amount("storage", "A replica's price, in units of traffic × length: an attribute, or a number for sites with none [default: 0]",
            |to| &mut to.reading.storage),
        row.choice(("write_policy", "POLICY"), "How a write reaches the replicas [default: tree]",
            |to, policy| to.reading.write_policy = Some(policy)),
        row.word(("length", "ATTRIBUTE"), "The links' attribute that holds lengths; \"coordinates\" measures them instead",
            |to, name| to.reading.lengths = Lengths::named(&name)),
        row.switch("hops", "Give every link length 1",
            |to| to.reading.lengths = Lengths::Hops).excluding(&["length", "missing_length"]),
        row.choice(("routing", "KIND"), "Whether data takes the shortest route, or each link is a final cost [default: shortest; none for rectangles and points]",
            |to, routing| to.reading.routing = Some(routing)),
        row.parsed(("latency", "ATTRIBUTE|FILE"), Shape::PathOrWord, "A second measure, which limits on distance are then in: the links' attribute, or a table",
            parse::word, |to, name| to.set_latency(name)),
        row.choice(("round", "WAY"), "Make whole numbers of lengths that are computed from coordinates",
            |to, way| to.reading.round = Some(way)).rare(),
        row.choice(("coordinates", "KIND"), "Whether coordinates are longitude and latitude, or x and y",
            |to, system| to.reading.coordinates = Some(system)),
        row.parsed(("missing_length", "NUMBER"), Shape::Number, "The length of links that lack the length attribute",
            parse::decimal, |to, length| to.reading.missing_length = Some(length)).rare(),
        row.choice(("parallel", "WHICH"), "Which of several links between two sites counts [default: shortest; in pmed, last]",
            |to, which| to.reading.parallel = Some(which)).rare(),
        row.choice(("directions", "WHICH"), "The length of a link whose two directions differ [default: mean]",
            |to, which| to.reading.directions = Some(which)).rare(),
        row.choice(("decimal_mark", "MARK"), "The decimal mark in tables, where a number such as 1,234 leaves it open",
            |to, mark| to.reading.decimal_mark = Some(mark)).rare(),
    ]
}

#[rustfmt::skip]
fn file() -> Vec<Key> {
    let row = Group::File;
    vec![
        row.switch("largest_component", "Keep only the component with the most sites",
            |to| to.reading.largest_component = true),
        row.format(("format", "NAME"), "The network's format, if its content should not decide",
            |to, format| to.reading.format = Some(format)),
        row.columns(("ends", "A,B"), "The two columns that hold a link's ends, by name or position, if the header does not say",
            |to, ends| to.reading.ends = Some(ends)).rare(),
        row.switch("transpose", "Swap a table's rows and columns, or the two ends of each pair",
            |to| to.reading.transpose = true),
        row.choice(("zeros", "MEANING"), "What 0 off a matrix's diagonal means [default: a length, unless the zeros look like gaps]",
            |to, meaning| to.reading.zeros = Some(meaning)).rare(),
        row.parsed(("sheet", "NAME"), Shape::Words, "The sheet to read in an .xlsx workbook; repeat it for several workbooks",
            parse::word, |to, name| to.sheets.push(name)),
        row.word(("encoding", "NAME"), "The encoding of files that are not Unicode, such as windows-1250",
            |to, name| to.reading.encoding = Some(name)).rare(),
        row.switch("strict", "Refuse to guess how the input is meant, and say which flag decides",
            |to| to.is_strict = true),
    ]
}

#[rustfmt::skip]
fn constraints() -> Vec<Key> {
    let row = Group::Constraint;
    let mut keys = vec![
        row.parsed(("min", "K"), Shape::Count, "Keep at least K replicas",
            parse::count::<0>, |to, count| to.request.min = Some(count)),
        row.parsed(("max", "K"), Shape::Count, "Keep at most K replicas",
            parse::count::<1>, |to, count| to.request.max = Some(count)),
        row.parsed(("exactly", "K"), Shape::Count, "Keep exactly K replicas",
            parse::count::<1>, |to, count| to.request.exactly = Some(count)).excluding(&["min", "max"]),
        row.sites("require", "Sites that must hold a replica, separated by commas",
            |to| &mut to.request.require),
        row.sites("forbid", "Sites that must not hold one",
            |to| &mut to.request.forbid),
        row.parsed(("max_distance", "D"), Shape::Number, "How far a site that reads or writes may be from its replica",
            parse::decimal, |to, limit| to.request.max_distance = Some(limit)).or("max-latency"),
    ];
    keys.extend(RuleOption::ALL.iter().copied().map(rule));
    keys
}

#[rustfmt::skip]
fn search() -> Vec<Key> {
    let (limit, row) = (Group::Limit, Group::Search);
    vec![
        limit.parsed(("time_limit", "SECONDS"), Shape::Real, "Stop after this long with the best placement so far; \"none\" for no limit [default: 60]",
            parse::seconds, |to, limit| to.search.time_limit = limit),
        limit.parsed(("memory_limit", "SIZE"), Shape::Number, "The most memory for the whole process, such as 512M [default: under 2G]",
            parse::size, |to, bytes| to.search.memory_limit = Some(bytes)),
        row.parsed(("gap", "PERCENT"), Shape::Real, "Stop once the cost is proven to be within this of the optimum",
            parse::fraction, |to, gap| to.search.gap = gap),
        limit.parsed(("threads", "N"), Shape::Count, "The number of threads [default: one for each core]",
            parse::threads, |to, count| to.search.threads = Some(count)),
        row.choice(("engine", "ENGINE"), "The algorithm: auto picks the quickest proof, heuristic attempts none, and dp, envelope and paper are dynamic programs [default: auto]",
            |to, engine| to.search.engine = engine),
        row.path(("decomposition", "FILE.td"), "A tree decomposition of the network, in the PACE format",
            |to, path| to.decomposition = Some(path)),
    ]
}

#[rustfmt::skip]
fn goals() -> Vec<Key> {
    vec![
        Group::Objective.choice(("objective", "NAME"), "Tighten --max-distance (worst), --cover (coverage) or --max (count) as far as the other rules allow, and then find the cheapest [default: cost]",
            |to, objective| to.request.objective = objective),
        Group::Solve.parsed(("top", "K"), Shape::Count, "List the K cheapest placements that have no needless replica",
            parse::count::<1>, |to, count| to.extras.top = Some(count)),
        Group::Solve.switch("explain", "Solve again without each rule, in the time that is left, and list the saving",
            |to| to.extras.explain = true),
        Group::Sweep.choice(("over", "WHAT"), "Find the cheapest placement for each count of replicas, or for each worst distance [default: count]",
            |to, over| to.over = over),
    ]
}

/// The flags that commands define for themselves, so that a plan can hold them.
fn commands() -> Vec<Key> {
    let (task, output) = (Group::Task, Group::Output);
    vec![
        task.own("replicas", Shape::Sites),
        task.own("unit", Shape::Word),
        task.own("objects", Shape::Path),
        task.own("objects_format", Shape::Word),
        task.own("prices", Shape::Path),
        task.own("space", Shape::Amount),
        task.own("max_moved", Shape::Number),
        output.own("report", Shape::Path),
        output.own("assignment", Shape::Path),
        output.own("export", Shape::Paths),
        output.own("certificate", Shape::Path),
        output.own("output", Shape::Path),
        output.own("summary", Shape::Path),
        output.own("resume", Shape::Switch),
    ]
}
