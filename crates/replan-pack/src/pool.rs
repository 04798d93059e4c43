//! The few good sets of one object that are kept between passes: its *columns*.

use replan::SiteId;

use crate::alone::Choice;

#[derive(Clone, Copy)]
pub(crate) struct Column<'a> {
    pub replicas: &'a [SiteId],
    /// How many of them are new.
    pub added: u32,
    pub cost: f64,
}

impl Column<'_> {
    /// The price of what it uses for a unit of size.
    pub fn charge(&self, prices: &[f64]) -> f64 {
        let sites: f64 = self.replicas.iter().map(|it| prices[it.index()]).sum();
        sites + f64::from(self.added) * prices[prices.len() - 1]
    }

    pub fn value(&self, size: f64, prices: &[f64]) -> f64 {
        self.cost + size * self.charge(prices)
    }

    /// Adds what it uses at `size` to `used`.
    pub fn add_to(&self, used: &mut [f64], size: f64) {
        self.replicas.iter().for_each(|it| used[it.index()] += size);
        used[used.len() - 1] += size * f64::from(self.added);
    }

    /// Lists each resource that it uses more of than `other`, or less, with how many times the size.
    pub fn changes_from(&self, other: &Column<'_>, moved: usize, changes: &mut Vec<(u32, f32)>) {
        let (mut ours, mut theirs) = (self.replicas, other.replicas);
        while !ours.is_empty() || !theirs.is_empty() {
            let [a, b] = [ours, theirs].map(|it| it.first().map_or(moved, |site| site.index()));
            if a != b {
                changes.push((a.min(b) as u32, if a < b { 1.0 } else { -1.0 }));
            }
            (ours, theirs) = (&ours[usize::from(a <= b)..], &theirs[usize::from(b <= a)..]);
        }
        if self.added != other.added {
            changes.push((moved as u32, self.added as f32 - other.added as f32));
        }
    }

    pub fn to_choice(self) -> Choice {
        Choice {
            replicas: self.replicas.into(),
            cost: self.cost,
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Pool {
    /// Each column's cost, its number of replicas, and how many are new.
    heads: Box<[(f64, u32, u32)]>,
    replicas: Box<[SiteId]>,
}

impl Pool {
    /// The `most` cheapest of `columns` at `prices`, the cheapest first and each once.
    pub fn new<'a>(
        columns: impl Iterator<Item = Column<'a>>,
        size: f64,
        prices: &[f64],
        most: usize,
    ) -> Self {
        let mut kept: Vec<(f64, Column<'_>)> = Vec::new();
        for column in columns {
            if kept.iter().all(|it| it.1.replicas != column.replicas) {
                kept.push((column.value(size, prices), column));
            }
        }
        kept.sort_by(|a, b| a.0.total_cmp(&b.0));
        kept.truncate(most);
        let head = |it: &Column<'_>| (it.cost, it.replicas.len() as u32, it.added);
        Self {
            heads: kept.iter().map(|it| head(&it.1)).collect(),
            replicas: Vec::from_iter(kept.iter().map(|it| it.1.replicas))
                .concat()
                .into(),
        }
    }

    pub fn columns(&self) -> impl Iterator<Item = Column<'_>> {
        let mut rest = &self.replicas[..];
        self.heads.iter().map(move |&(cost, count, added)| {
            let replicas;
            (replicas, rest) = rest.split_at(count as usize);
            Column {
                replicas,
                added,
                cost,
            }
        })
    }

    /// The first of the cheapest columns at `prices`, with its value.
    pub fn cheapest(&self, size: f64, prices: &[f64]) -> Option<(f64, Column<'_>)> {
        let valued = self.columns().map(|it| (it.value(size, prices), it));
        valued.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + 32 + size_of_val(&*self.heads) + size_of_val(&*self.replicas)
    }
}
