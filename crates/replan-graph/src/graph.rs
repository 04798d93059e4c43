//! Flat adjacency arrays.

/// A site, numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SiteId(u32);

impl SiteId {
    /// The site with this index, which must fit in 32 bits.
    #[inline]
    pub const fn new(index: usize) -> Self {
        debug_assert!(index <= u32::MAX as usize);
        Self(index as u32)
    }

    /// The site's position in per-site arrays.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The length of a link or a path. Never negative.
pub type Length = i64;

/// No simple path of a [`Graph`] is longer, so a few distances can be added without overflow.
pub const MAX_PATH_LENGTH: Length = 1 << 61;

/// An undirected link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// One end.
    pub a: SiteId,
    /// The other end.
    pub b: SiteId,
    /// The length, which may be zero.
    pub length: Length,
}

impl Link {
    /// A link between `a` and `b`.
    pub const fn new(a: SiteId, b: SiteId, length: Length) -> Self {
        Self { a, b, length }
    }
}

/// Why links do not make a [`Graph`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GraphError {
    /// A link ends at a site that does not exist.
    #[error("a link ends at site {}, but there are only {} sites", .0.index(), .1)]
    UnknownSite(SiteId, usize),
    /// A link's length is below zero.
    #[error("the link between sites {} and {} has the negative length {}", .0.a.index(), .0.b.index(), .0.length)]
    NegativeLength(Link),
    /// A path could exceed [`MAX_PATH_LENGTH`].
    #[error("the links are so long that a path could exceed 2^61")]
    TooLong,
    /// Sites or link ends cannot be numbered in 32 bits.
    #[error("there are too many sites or links to number in 32 bits")]
    TooLarge,
}

/// An undirected graph without loops or parallel links.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    /// Site `v` owns the positions `first[v]..first[v + 1]` of `heads` and `lengths`.
    first: Vec<u32>,
    /// Ascending within each site's range.
    heads: Vec<SiteId>,
    lengths: Vec<Length>,
}

impl Graph {
    /// Builds a graph. Loops are dropped, and of parallel links the shortest is kept.
    pub fn new(
        site_count: usize,
        links: impl IntoIterator<Item = Link>,
    ) -> Result<Self, GraphError> {
        let mut links: Vec<Link> = links.into_iter().collect();
        if site_count.max(2 * links.len()) >= u32::MAX as usize {
            return Err(GraphError::TooLarge);
        }
        for link in &links {
            let last = link.a.max(link.b);
            if last.index() >= site_count {
                return Err(GraphError::UnknownSite(last, site_count));
            }
            if link.length < 0 {
                return Err(GraphError::NegativeLength(*link));
            }
        }
        links.retain(|link| link.a != link.b);
        let graph = Self::from_checked(site_count, &links);
        let total = graph.lengths.iter().map(|&x| i128::from(x)).sum::<i128>() / 2;
        let longest = i128::from(graph.lengths.iter().copied().max().unwrap_or(0));
        if total.min(longest * site_count as i128) > i128::from(MAX_PATH_LENGTH) {
            return Err(GraphError::TooLong);
        }
        Ok(graph)
    }

    /// Builds a graph whose links all have length 1 from pairs of site indices.
    pub fn unweighted(
        site_count: usize,
        pairs: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, GraphError> {
        let site = |index: usize| SiteId::new(index.min(u32::MAX as usize));
        let link = |(a, b)| Link::new(site(a), site(b), 1);
        Self::new(site_count, pairs.into_iter().map(link))
    }

    fn from_checked(site_count: usize, links: &[Link]) -> Self {
        let mut end = vec![0u32; site_count + 1];
        for link in links {
            end[link.a.index() + 1] += 1;
            end[link.b.index() + 1] += 1;
        }
        for site in 0..site_count {
            end[site + 1] += end[site];
        }
        let mut arcs = vec![(SiteId(0), 0); 2 * links.len()];
        for link in links {
            for (tail, head) in [(link.a, link.b), (link.b, link.a)] {
                arcs[end[tail.index()] as usize] = (head, link.length);
                end[tail.index()] += 1;
            }
        }
        let mut graph = Self {
            first: Vec::with_capacity(site_count + 1),
            heads: Vec::with_capacity(arcs.len()),
            lengths: Vec::with_capacity(arcs.len()),
        };
        graph.first.push(0);
        let mut start = 0;
        for &end in &end[..site_count] {
            let own = &mut arcs[start..end as usize];
            own.sort_unstable();
            for parallel in own.chunk_by(|x, y| x.0 == y.0) {
                graph.heads.push(parallel[0].0);
                graph.lengths.push(parallel[0].1);
            }
            graph.first.push(graph.heads.len() as u32);
            start = end as usize;
        }
        graph
    }

    /// The number of sites.
    #[inline]
    pub fn site_count(&self) -> usize {
        self.first.len() - 1
    }

    /// The number of links.
    pub fn link_count(&self) -> usize {
        self.heads.len() / 2
    }

    /// The sites and links together, which is what a pass over the graph visits.
    #[doc(hidden)]
    pub fn item_count(&self) -> usize {
        self.site_count() + self.link_count()
    }

    /// All sites in ascending order.
    pub fn sites(&self) -> impl DoubleEndedIterator<Item = SiteId> + ExactSizeIterator + use<> {
        (0..self.site_count()).map(SiteId::new)
    }

    #[inline]
    fn range(&self, site: SiteId) -> std::ops::Range<usize> {
        self.first[site.index()] as usize..self.first[site.index() + 1] as usize
    }

    /// The neighbours of `site` in ascending order.
    #[inline]
    pub fn neighbours(&self, site: SiteId) -> &[SiteId] {
        &self.heads[self.range(site)]
    }

    /// The neighbours of `site` in ascending order, each with the length of the link to it.
    #[inline]
    pub fn arcs(&self, site: SiteId) -> impl ExactSizeIterator<Item = (SiteId, Length)> + '_ {
        let lengths = self.lengths[self.range(site)].iter().copied();
        self.neighbours(site).iter().copied().zip(lengths)
    }

    /// The length of the link between `a` and `b`, if there is one.
    pub fn length(&self, a: SiteId, b: SiteId) -> Option<Length> {
        let at = self.neighbours(a).binary_search(&b).ok()?;
        Some(self.lengths[self.range(a).start + at])
    }

    /// Each link once, with `a < b`, in ascending order.
    pub fn links(&self) -> impl Iterator<Item = Link> + '_ {
        self.sites().flat_map(move |a| {
            let later = self.arcs(a).filter(move |&(b, _)| a < b);
            later.map(move |(b, length)| Link::new(a, b, length))
        })
    }

    /// The subgraph on `sites`, which must ascend; `sites[i]` becomes site `i`.
    pub fn induced(&self, sites: &[SiteId]) -> Self {
        assert!(sites.is_sorted_by(|a, b| a < b), "sites must ascend");
        let mut links = Vec::new();
        for (a, &site) in sites.iter().enumerate() {
            for (head, length) in self.arcs(site).filter(|&(head, _)| head < site) {
                if let Ok(b) = sites[..a].binary_search(&head) {
                    links.push(Link::new(SiteId::new(a), SiteId::new(b), length));
                }
            }
        }
        Self::from_checked(sites.len(), &links)
    }
}
