//! The flags for failure domains, migration, capacities and the primary.

use replan_formats::RuleOption;

/// Their values are checked where they are looked up in the network.
#[derive(clap::Args)]
#[command(next_help_heading = "Constraints")]
pub struct RuleArgs {
    /// Only these sites may hold a replica
    #[arg(long, value_name = "SITES")]
    candidates: Vec<String>,
    /// Keep at least K replicas for each value of an attribute of the sites; may be repeated
    #[arg(long, num_args = 2, value_names = ["ATTRIBUTE", "K"], allow_negative_numbers = true)]
    min_per: Vec<String>,
    /// Keep at most K replicas for each value; may be repeated
    #[arg(long, num_args = 2, value_names = ["ATTRIBUTE", "K"], allow_negative_numbers = true)]
    max_per: Vec<String>,
    /// Keep at least K replicas among these sites; may be repeated
    #[arg(long, num_args = 2, value_names = ["SITES", "K"], allow_negative_numbers = true)]
    min_in: Vec<String>,
    /// Keep at most K replicas among these sites; may be repeated
    #[arg(long, num_args = 2, value_names = ["SITES", "K"], allow_negative_numbers = true)]
    max_in: Vec<String>,
    /// Still serve all demand if any one site, or all sites with one value, fail; may be repeated
    #[arg(long, value_name = "site|ATTRIBUTE")]
    survive: Vec<String>,
    /// How far a site may be from a replica after a failure; alone it implies --survive site
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    failover_distance: Option<String>,
    /// Today's replicas, to compare with: the saving, and what to add and remove
    #[arg(long, value_name = "SITES")]
    current: Vec<String>,
    /// Keep at most N replicas that are not among --current
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    max_added: Option<String>,
    /// The one-off price of a replica that is not among --current: an attribute or a number
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    add_cost: Vec<String>,
    /// The most demand that a replica serves: an attribute or a number
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    capacity: Vec<String>,
    /// The sites that may be the primary, under --write-policy primary or quorum
    #[arg(long, value_name = "SITES")]
    primary: Vec<String>,
}

impl RuleArgs {
    /// Each use of a flag, with its values.
    pub fn uses(&self) -> Vec<(RuleOption, Vec<String>)> {
        let given: [(_, &[String]); _] = [
            (RuleOption::Candidates, &self.candidates),
            (RuleOption::MinPer, &self.min_per),
            (RuleOption::MaxPer, &self.max_per),
            (RuleOption::MinIn, &self.min_in),
            (RuleOption::MaxIn, &self.max_in),
            (RuleOption::Survive, &self.survive),
            (
                RuleOption::FailoverDistance,
                self.failover_distance.as_slice(),
            ),
            (RuleOption::Current, &self.current),
            (RuleOption::MaxAdded, self.max_added.as_slice()),
            (RuleOption::AddCost, &self.add_cost),
            (RuleOption::Capacity, &self.capacity),
            (RuleOption::Primary, &self.primary),
        ];
        let uses = given.into_iter().flat_map(|(option, words)| {
            let each = words.chunks(1 + usize::from(option.takes_count()));
            each.map(move |words| (option, words.to_vec()))
        });
        uses.collect()
    }
}
