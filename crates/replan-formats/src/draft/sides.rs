//! Clients and candidates as two sides. Clients come first, and a name on both sides is two sites.

use replan_graph::SiteId;

use super::{Draft, Ids, Shape};
use crate::synonyms::{READS, WRITES, is_site_fact};
use crate::{Error, ReadOptions};

impl Draft<'_> {
    /// Swaps the two ends of every link, and the two sides of a rectangle.
    pub fn transpose(&mut self) {
        for link in &mut self.links {
            (link.from, link.to) = (link.to, link.from);
        }
        if let Shape::Rectangle { clients } = self.shape {
            self.arrange(
                (0..self.ids.len())
                    .map(|site| [site >= clients, site < clients])
                    .collect(),
            );
        }
    }

    /// Makes a rectangle of pairs, whose first end is the client and whose second the candidate.
    pub fn split(&mut self, options: &ReadOptions) -> Result<(), Error> {
        let mut sides = vec![[false; 2]; self.ids.len()];
        for link in &self.links {
            (sides[link.from.index()][0], sides[link.to.index()][1]) = (true, true);
        }
        sides.iter_mut().for_each(|side| side[0] |= !side[1]);
        self.arrange(sides);
        self.lift_attributes(options)
    }

    /// Numbers the sites afresh, by whether each is a client and whether a candidate.
    fn arrange(&mut self, sides: Vec<[bool; 2]>) {
        let (old, mut new) = (std::mem::take(&mut self.ids), vec![[None; 2]; sides.len()]);
        for side in [0, 1] {
            self.shape = Shape::Rectangle {
                clients: self.ids.len(),
            };
            for site in (0..sides.len()).filter(|&site| sides[site][side]) {
                new[site][side] = Some(self.ids.add_apart(old.names.id(SiteId::new(site))));
            }
        }
        for link in &mut self.links {
            let end =
                |site: SiteId, side: usize| new[site.index()][side].expect("an end has its side");
            (link.from, link.to, link.directed) = (end(link.from, 0), end(link.to, 1), true);
        }
        (self.site_attributes).renumber(|row| new[row].into_iter().flatten().map(SiteId::index));
        self.declared_at = vec![0; self.ids.len()];
    }

    /// A list of pairs repeats a client's demand or a candidate's price on each of its rows.
    fn lift_attributes(&mut self, options: &ReadOptions) -> Result<(), Error> {
        let pairs = &self.link_attributes;
        self.site_attributes.delimiter = pairs.delimiter;
        for column in pairs.in_use() {
            let name = pairs.name(column);
            let is_named = |amount: &crate::Amount| {
                amount.attribute.as_ref().and_then(|it| pairs.find(it)) == Some(column)
            };
            let is_demand = READS.has(name)
                || WRITES.has(name)
                || is_named(&options.reads)
                || is_named(&options.writes);
            let site =
                |row: usize, side: usize| [self.links[row].from, self.links[row].to][side].index();
            let is_its_own =
                |&side: &usize| pairs.disagreement(column, |row| site(row, side)).is_none();
            let is_fact = (is_site_fact(name) || options.names(name))
                && self.unnamed_length.as_deref() != Some(name);
            let sides = if is_demand { [0, 1] } else { [1, 0] };
            if let Some(side) = sides.into_iter().filter(|_| is_fact).find(is_its_own) {
                pairs.mark(column, "an attribute of sites");
                let mut is_set = vec![false; self.ids.len()];
                for cell in pairs.cells(column) {
                    if !std::mem::replace(&mut is_set[site(cell.row, side)], true) {
                        self.site_attributes
                            .set(name, site(cell.row, side), cell.text, cell.at)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Puts `clients` before the points, which become the candidates.
    pub fn follow(&mut self, clients: Ids) {
        let (count, own) = (clients.len(), std::mem::replace(&mut self.ids, clients));
        for site in (0..own.len()).map(SiteId::new) {
            self.ids.add_apart(own.names.id(site));
        }
        self.site_attributes.renumber(|row| [row + count]);
        self.declared_at = vec![0; self.ids.len()];
    }
}
